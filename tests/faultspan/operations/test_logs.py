import io
import json
import logging
from urllib.parse import quote

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from faultspan.accounts.first_run import issue_secret
from faultspan.accounts.tokens import issue_token
from faultspan.dispatch import links
from faultspan.integrations.webhooks.signing import new_secret
from faultspan.operations.logs import JsonFormatter, TextFormatter, configuration
from tests.faultspan.dispatch.factories import make_order


@pytest.fixture
def listen(caplog):
    """Return a function that starts collecting the log as a formatter writes it."""
    handler = logging.StreamHandler(io.StringIO())
    caplog.set_level(logging.INFO, "faultspan.requests")

    def listen(formatter):
        handler.setFormatter(formatter)
        logging.getLogger().addHandler(handler)
        return handler.stream

    yield listen
    logging.getLogger().removeHandler(handler)


def entries(log):
    return [json.loads(line) for line in log.getvalue().splitlines()]


def test_a_request_is_one_line_that_names_its_user(listen, viewer_client, engineer):
    _, secret = issue_token(engineer, "robot")
    log = listen(JsonFormatter())

    response = viewer_client.get("/lines/?q=private")
    Client().get("/api/v1/lines/", headers={"Authorization": f"Bearer {secret}"})

    page, api = entries(log)
    expected = {"path": "/lines/", "route": "lines:index", "status": 200, "user": "viewer"}
    assert page.items() >= (expected | {"request_id": response["X-Request-ID"]}).items()
    assert api["user"] == "engineer"
    assert "private" not in log.getvalue()


def test_an_error_carries_its_traceback_and_its_requests_id(listen, viewer_client, monkeypatch):
    monkeypatch.setattr("frontend.accounts.views.render", lambda *_: 1 / 0)
    viewer_client.raise_request_exception = False
    log = listen(JsonFormatter())

    response = viewer_client.get("/accounts/preferences/")

    error, request = entries(log)
    assert "ZeroDivisionError" in error["exception"]
    assert error["request_id"] == request["request_id"] == response["X-Request-ID"]


@pytest.mark.parametrize("formatter", [JsonFormatter(), TextFormatter()])
def test_links_are_masked_even_when_a_request_fails(listen, formatter, event):
    link, setup = links.issue(make_order(event), by=None), issue_secret()
    client, log = Client(enforce_csrf_checks=True), listen(formatter)

    for path in (link, f"{link}typo", link.upper(), link.rstrip("/"), f"/setup/{setup}/"):
        client.get(path)
        client.post(path)

    assert "/crew/link/***/typo" in log.getvalue()
    assert link.split("/")[-2].lower() not in log.getvalue().lower()
    assert setup not in log.getvalue()


@pytest.mark.parametrize("formatter", [JsonFormatter(), TextFormatter()])
def test_secrets_are_masked_in_messages_and_tracebacks(listen, formatter, viewer):
    token, signing, other = issue_token(viewer, "robot")[1], new_secret(), "s3cr3t-v4lue"
    texts = [
        token,
        signing,
        f"Bearer {other}",
        f"redis://:{other}@queue/0",
        f"/cb?a=1&code={other}",
    ]
    log = listen(formatter)

    for text in [*texts, quote(f"/crew/link/{other}/", safe="")]:
        logging.getLogger("a.library").error("saw %s", text, exc_info=ValueError(text))

    assert log.getvalue().count("***") == 12
    assert not any(secret in log.getvalue() for secret in (token, signing, other))


def test_an_unknown_format_or_level_is_refused():
    with pytest.raises(ImproperlyConfigured, match="FAULTSPAN_LOG_FORMAT"):
        configuration("xml", "INFO")
    with pytest.raises(ImproperlyConfigured, match="FAULTSPAN_LOG_LEVEL"):
        configuration("json", "LOUD")
