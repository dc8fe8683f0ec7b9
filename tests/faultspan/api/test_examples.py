"""The example client and receiver, against a real server."""

import runpy
from http.server import HTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import requests

from faultspan.accounts.tokens import issue_token
from faultspan.integrations.webhooks import services
from faultspan.integrations.webhooks.models import AllowedHost, Delivery, Endpoint, Topic
from tests.factories import fault_files
from tests.network import LOOPBACK

EXAMPLES = Path(__file__).parents[3] / "examples" / "api"


@pytest.fixture
def endpoint(transactional_db, serve, monkeypatch):
    monkeypatch.setattr("socket.getfqdn", str)
    handler = runpy.run_path(EXAMPLES / "receiver.py")["Handler"]
    url = f"http://{LOOPBACK}:{serve(HTTPServer((LOOPBACK, 0), handler)).server_port}/"
    AllowedHost.objects.create(entry=LOOPBACK)
    endpoint = Endpoint.objects.create(name="Example", url=url, topics=[Topic.LOCATED])
    monkeypatch.setenv("WEBHOOK_SECRET", endpoint.secret)
    return endpoint


def test_the_client_uploads_and_the_receiver_hears_once(
    live_server, fence, endpoint, line, dispatcher, tmp_path, monkeypatch, capsys
):
    port = urlsplit(live_server.url).port
    fence.ports.add(port)
    monkeypatch.setenv("FAULTSPAN_URL", f"http://{LOOPBACK}:{port}")
    monkeypatch.setenv("FAULTSPAN_TOKEN", issue_token(dispatcher, "example")[1])
    files = {
        n: d for end in fault_files(line.to_physics(), km=41.3).values() for n, d in end.items()
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)

    runpy.run_path(EXAMPLES / "client.py")["main"]("OMS-7", *(tmp_path / name for name in files))
    services.resend([Delivery.objects.get()], None)

    heard, printed = capsys.readouterr().out.splitlines()
    assert heard.startswith("event.located Alder - Birch: ")
    assert printed.startswith("OMS-7: Alder - Birch: ")
    assert "between T42 and T43" in printed
    assert [outcome for _, outcome in Delivery.objects.get().history] == ["HTTP 204"] * 2


def test_the_receiver_refuses_what_is_not_signed(endpoint):
    assert requests.post(endpoint.url, json={"type": "test", "data": {}}).status_code == 401
