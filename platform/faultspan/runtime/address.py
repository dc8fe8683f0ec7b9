"""The listening socket, and the names that it can be reached by. Runs before the settings load."""

import os
import socket

import psutil

from faultspan.errors import Refused

EVERY_ADDRESS = ("0.0.0.0", "::")


def bind(host: str, port: int) -> socket.socket:
    """Claim the port, and unless a base URL is configured, make one from it."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    if os.name != "nt":  # On Windows this would let two servers share the port.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        cause = f"cannot listen on {host}, port {port}: {error.strerror}"
        raise Refused(f"{cause}. Choose another with --host or --port.") from error
    if not os.environ.get("FAULTSPAN_BASE_URL"):
        name = socket.gethostname() if host in EVERY_ADDRESS else _in_url(host)
        os.environ["FAULTSPAN_BASE_URL"] = f"http://{name}:{listener.getsockname()[1]}"
        if host in EVERY_ADDRESS:
            os.environ.setdefault("FAULTSPAN_ALLOWED_HOSTS", ",".join(_own_addresses()))
    return listener


def _own_addresses() -> list[str]:
    return [
        _in_url(found.address)
        for addresses in psutil.net_if_addrs().values()
        for found in addresses
        if found.family in (socket.AF_INET, socket.AF_INET6)
    ]


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host
