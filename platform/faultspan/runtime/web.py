"""The web server."""

import socket
import threading
from importlib import import_module
from typing import Any

from django.conf import settings
from waitress import create_server

from faultspan.environment import env
from faultspan.wsgi import application

PROXY_HEADERS = {"x-forwarded-for", "x-forwarded-proto"}


def load() -> None:
    """Import every view now, and not during the first request."""
    import_module(settings.ROOT_URLCONF)


def invitation(link: str) -> str:
    return f"Open this link to create the administrator. It works once, within a day:\n{link}"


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
        ident="faultspan",
        **(proxy if settings.TRUSTED_PROXY else {}),
    )
    threading.Thread(target=server.run, name="web", daemon=True).start()
    return server


def stop(server: Any) -> None:
    """Take no more connections, and give the requests in hand a moment to finish."""
    server.accepting = False
    server.task_dispatcher.shutdown(timeout=5)
