"""The web server."""

import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from typing import Any

from django.conf import settings
from waitress import create_server, wasyncore

from faultspan.environment import env
from faultspan.health.watch import watching
from faultspan.jobs.pulses import WEB
from faultspan.runtime import spare_the_collector
from faultspan.runtime.buffering import Channel
from faultspan.wsgi import application

PROXY_HEADERS = {"x-forwarded-for", "x-forwarded-proto"}


def load() -> None:
    """Import every view now, and not during the first request."""
    import_module(settings.ROOT_URLCONF)
    spare_the_collector()
    # A thread gives up the interpreter at each query. While another draws a page, it would wait
    # the default 5 ms to get it back each time, perhaps holding the database's write lock.
    sys.setswitchinterval(0.001)


def invitation(link: str) -> str:
    return f"Open this link to create the administrator. It works once, within a day:\n{link}"


@contextmanager
def serving(listener: socket.socket) -> Iterator[None]:
    """Answer requests, and watch the installation's health, for the length of a ``with`` block."""
    server = start(listener)
    with watching(WEB):
        yield
        stop(server)


def start(listener: socket.socket) -> Any:
    """Serve in background threads, and return the server for ``stop``."""
    proxy = {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": PROXY_HEADERS}
    server = create_server(
        application,
        sockets=[listener],
        threads=env.int("WEB_THREADS", default=8),
        connection_limit=500,
        asyncore_use_poll=True,
        max_request_body_size=settings.MAX_UPLOAD_BYTES,
        inbuf_overflow=settings.FILE_UPLOAD_MAX_MEMORY_SIZE,
        # Pages and scripts are sent from memory, so that a full disk does not stop them.
        outbuf_overflow=32 * 2**20,
        ident="faultspan",
        **(proxy if settings.TRUSTED_PROXY else {}),
    )
    server.channel_class = Channel
    threading.Thread(target=server.run, name="web", daemon=True).start()
    return server


def stop(server: Any) -> None:
    """Free the port for a successor, and give the requests in hand a moment to finish."""
    # In the server's own thread. Its ``close`` would also cut off the answers in hand.
    server.trigger.pull_trigger(partial(wasyncore.dispatcher.close, server))
    server.task_dispatcher.shutdown(timeout=5)
