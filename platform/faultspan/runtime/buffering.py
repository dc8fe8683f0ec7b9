"""Answering 507 when the web server has no room for a request's body.

Waitress puts a large body in a temporary file before Django sees the request. Left to itself, it
drops the connection if that fails, and the sender never learns why.
"""

import json
import logging
from contextlib import suppress
from typing import Any

from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import Error

from faultspan.api.errors import error_body
from faultspan.errors import DISK_FULL

logger = logging.getLogger(__name__)


class _NoRoom(Error):
    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], bytes]:
        body = json.dumps(error_body(507, DISK_FULL)).encode()
        return "507 Insufficient Storage", [("Content-Type", "application/json")], body


class _Buffer(OverflowableBuffer):
    """After a failed write it discards the rest, since a sender listens only once it is done."""

    failed = False

    def append(self, data: bytes) -> None:
        if self.failed:
            return
        try:
            super().append(data)
        except OSError as error:
            logger.error("A request could not be written to a temporary file: %s", error)
            self.failed = True

    def close(self) -> None:
        with suppress(OSError):  # The last write fails again.
            super().close()


class _Parser(HTTPRequestParser):
    error: Any

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = _Buffer(self.adj.inbuf_overflow)

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if self.completed and self.body_rcv is not None and self.body_rcv.buf.failed:
            self.error = _NoRoom(DISK_FULL)
        return consumed


class Channel(HTTPChannel):
    parser_class = _Parser
