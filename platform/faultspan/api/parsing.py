"""Reading requests: only JSON that every database can store gets through."""

import json
from collections.abc import Iterable, Mapping
from math import isfinite
from typing import IO, Any

from django.core.exceptions import RequestDataTooBig
from rest_framework import parsers
from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

#: A line with 100,000 towers fits.
MAX_BYTES = 20_000_000
MAX_DEPTH = 20


class JSONParser(parsers.BaseParser):
    media_type = "application/json"

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        if len(body := stream.read(MAX_BYTES + 1)) > MAX_BYTES:
            raise RequestDataTooBig
        try:
            data = json.loads(body)
            _check(data, MAX_DEPTH)
        except (ValueError, RecursionError) as error:
            raise ParseError(f"The body is not usable JSON: {error}") from error
        if not isinstance(data, dict):
            raise ParseError("The body must be a JSON object.")
        return data


def _check(value: Any, depth: int) -> None:
    if depth == 0:
        raise ValueError("it is nested too deeply")
    if isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(item, depth - 1)
    elif isinstance(value, str) and b"\0" in value.encode():
        raise ValueError("text may not hold a null character")
    elif isinstance(value, float) and not isfinite(value):
        raise ValueError("numbers must be finite")


class AnyAccept(DefaultContentNegotiation):
    """Each route has one type of answer, so it gives that whatever a client says it accepts."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type
