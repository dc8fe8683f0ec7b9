"""Loopback servers for tests, behind a fence that keeps the test from reaching anything else."""

import socket
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address

import pytest

LOOPBACK = "127.0.0.1"


@dataclass
class Fence:
    """Stands in for the resolver, and lets sockets connect only to the test's own servers."""

    #: Host name to the loopback addresses that it resolves to.
    names: dict = field(default_factory=dict)
    ports: set = field(default_factory=set)
    looked_up: list = field(default_factory=list)
    connected: list = field(default_factory=list)
    stopped: list = field(default_factory=list)

    def getaddrinfo(self, host, port, *args, **kwargs):
        self.looked_up.append(host)
        addresses = [LOOPBACK] if host == LOOPBACK else self.names.get(host)
        if not addresses:
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        assert all(ip_address(address).is_loopback for address in addresses)
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (a, port or 0)) for a in addresses]

    def around(self, method):
        def fenced(sock, *args):
            address = args[-1]
            if address[0] != LOOPBACK or address[1] not in self.ports:
                self.stopped.append(address)
                raise PermissionError(f"the test has no server at {address}")
            self.connected.append(address)
            return method(sock, *args)

        return fenced


@pytest.fixture(autouse=True)
def fence(monkeypatch):
    """Guards every test below a conftest that imports it."""
    fence = Fence()
    monkeypatch.setattr(socket, "getaddrinfo", fence.getaddrinfo)
    for name in ("connect", "connect_ex", "sendto"):
        monkeypatch.setattr(socket.socket, name, fence.around(getattr(socket.socket, name)))
    # With no_proxy set, clients skip a proxy that the environment names.
    monkeypatch.setenv("no_proxy", "*")
    yield fence
    assert not fence.stopped, "the code under test tried to reach an address outside the test"


@dataclass(frozen=True)
class Received:
    path: str
    headers: dict
    body: bytes


class Recording(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        headers = {name.lower(): value for name, value in self.headers.items()}
        self.server.received.append(Received(self.path, headers, body))
        self.server.answer(self)

    do_GET = do_POST  # noqa: N815

    def log_message(self, *args):
        pass


class Receiver(ThreadingHTTPServer):
    """Keeps each request, and answers with ``status``, ``reply`` and ``reply_headers``."""

    def __init__(self):
        super().__init__((LOOPBACK, 0), Recording)
        self.received, self.status, self.reply, self.reply_headers = [], 200, b"", {}
        self.url = f"http://{LOOPBACK}:{self.server_port}"

    def server_bind(self):
        # The standard method asks the real resolver for this machine's name.
        self.socket.bind(self.server_address)
        self.server_port = self.socket.getsockname()[1]

    def answer(self, handler):
        handler.send_response(self.status)
        for name, value in {"content-length": len(self.reply), **self.reply_headers}.items():
            handler.send_header(name, value)
        handler.end_headers()
        handler.wfile.write(self.reply)


@pytest.fixture
def serve(fence):
    """Return a function that runs a loopback server until the test ends."""
    servers = []

    def serve(server):
        fence.ports.add(server.socket.getsockname()[1])
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    yield serve
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def receiver(serve):
    return serve(Receiver())
