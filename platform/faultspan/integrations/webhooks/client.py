"""The HTTP client for addresses that users type in.

It resolves the host once, checks the addresses, and opens the socket itself, so no second look-up,
proxy or redirect can lead it anywhere else.
"""

import socket
import ssl
import threading
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from ipaddress import ip_address

from urllib3.util import Url, parse_url

from faultspan.integrations.webhooks.addresses import Address, is_permitted

DEFAULT_PORTS = {"http": 80, "https": 443}
EXCERPT_BYTES = 500


class RequestFailed(Exception):
    """No answer came. The message is fit for the delivery log: it never holds the URL's path."""


class AddressRefused(RequestFailed):
    """The host is not public, and the allow-list does not name it."""


@dataclass(frozen=True)
class Reply:
    status: int
    excerpt: str


def parse(url: str) -> Url:
    """Return the parts of a URL that this client can use, or raise ``ValueError``."""
    parts = parse_url(url)
    if parts.scheme not in DEFAULT_PORTS or not parts.host:
        raise ValueError("Enter an address that starts with https:// or http://.")
    if parts.auth:
        raise ValueError("Leave out the user name and password: the signature proves the sender.")
    return parts


def post(
    url: str,
    body: bytes,
    headers: Mapping[str, str],
    *,
    allow_list: Collection[str],
    timeout_s: float,
) -> Reply:
    """Send one request and return the answer, whatever its status."""
    parts = parse(url)
    host = str(parts.host).strip("[]")
    port = parts.port or DEFAULT_PORTS[str(parts.scheme)]
    addresses = _checked_addresses(host, allow_list)
    deadline = time.monotonic() + timeout_s
    try:
        with ExitStack() as stack:
            sock = stack.enter_context(_connect(addresses, port, timeout_s))
            stack.enter_context(_cut_off_at(deadline, sock))
            if parts.scheme == "https":
                tls = ssl.create_default_context()
                sock = stack.enter_context(tls.wrap_socket(sock, server_hostname=host))
            reply = _exchange(sock, parts, body, headers)
        if time.monotonic() >= deadline:
            raise TimeoutError
    except (OSError, HTTPException) as error:
        late = isinstance(error, TimeoutError) or time.monotonic() >= deadline
        cause = f"no answer within {timeout_s:g} s" if late else _cause(error)
        raise RequestFailed(f"{host}: {cause}") from error
    return reply


def resolve(host: str) -> list[Address]:
    found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    return list(dict.fromkeys(ip_address(entry[4][0]) for entry in found))


def _checked_addresses(host: str, allow_list: Collection[str]) -> list[Address]:
    try:
        addresses = resolve(host)
    except (OSError, UnicodeError) as error:
        raise RequestFailed(f"{host}: no such host was found") from error
    if permitted := [address for address in addresses if is_permitted(host, address, allow_list)]:
        return permitted
    raise AddressRefused(
        f"{host}: {addresses[0]} is not a public address, and the allow-list does not name it"
    )


def _connect(addresses: list[Address], port: int, timeout_s: float) -> socket.socket:
    """Return a socket to the first address that answers; they share the time allowed."""
    for address in addresses:
        sock = socket.socket(socket.AF_INET if address.version == 4 else socket.AF_INET6)
        sock.settimeout(timeout_s / len(addresses))
        try:
            sock.connect((str(address), port))
        except OSError as error:
            sock.close()
            failure = error
        else:
            sock.settimeout(timeout_s)
            return sock
    raise failure


@contextmanager
def _cut_off_at(deadline: float, sock: socket.socket) -> Iterator[None]:
    """End the connection at the deadline: a socket's own timeout restarts with every byte."""

    def cut_off() -> None:
        with suppress(OSError):
            handle.shutdown(socket.SHUT_RDWR)

    # TLS takes over the original socket object, so the timer holds its own.
    with sock.dup() as handle:
        timer = threading.Timer(deadline - time.monotonic(), cut_off)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()


def _exchange(sock: socket.socket, url: Url, body: bytes, headers: Mapping[str, str]) -> Reply:
    connection = HTTPConnection(str(url.netloc))
    connection.sock = sock
    connection.request("POST", url.request_uri, body, {**headers, "Host": str(url.netloc)})
    with connection.getresponse() as response:
        text = response.read(EXCERPT_BYTES).decode(errors="replace")
        return Reply(response.status, text.replace("\0", ""))


def _cause(error: OSError | HTTPException) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate was not accepted ({error.verify_message})"
    if isinstance(error, OSError):
        return error.strerror or "it closed the connection"
    return "the answer was not HTTP"
