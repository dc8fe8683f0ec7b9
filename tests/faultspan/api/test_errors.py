import errno

import pytest
from django.db import OperationalError

from faultspan.api import parsing
from faultspan.events.models import StoredFile
from tests.faultspan.api.client import ROOT


def fail_with(error):
    def fail(*args, **kwargs):
        raise error

    return fail


@pytest.mark.parametrize(
    ("method", "route", "content_type", "status", "code"),
    [
        ("GET", "nothing/", "", 404, "not_found"),
        ("POST", "lines", "application/json", 404, "not_found"),
        ("GET", "events/1/", "", 404, "not_found"),
        ("GET", f"events/{10**30}/", "", 404, "not_found"),
        ("DELETE", "events/", "", 405, "method_not_allowed"),
        ("POST", "schema/", "", 405, "method_not_allowed"),
        ("POST", "docs/", "", 405, "method_not_allowed"),
        ("POST", "lines/", "text/plain", 415, "unsupported_media_type"),
        ("POST", "files/", "multipart/form-data", 400, "invalid"),
        ("GET", "events/?cursor=cD14", "", 400, "invalid"),
        ("GET", "events/?tiket=7", "", 400, "invalid"),
        ("GET", "events/?ticket=%00", "", 400, "invalid"),
        ("GET", "events/?occurred_after=yesterday", "", 400, "invalid"),
        ("GET", "events/?occurred_after=9999-12-31T23:00-05:00", "", 400, "invalid"),
    ],
)
def test_every_error_has_one_shape(api, method, route, content_type, status, code):
    response = api.generic(method, ROOT + route, "{}" if content_type else "", content_type)

    error = response.json()["error"]
    assert (response.status_code, error["code"]) == (status, code)
    assert error.keys() == {"code", "message", "details"}
    assert error["message"]


@pytest.mark.parametrize(
    "body",
    [
        "{",
        "[]",
        '{"name": NaN}',
        '{"name": 1e999}',
        '{"name": "\\u0000"}',
        '{"\\ud800": 1}',
        "[" * 9999,
    ],
    ids=lambda body: body[:20],
)
def test_json_that_cannot_be_stored_is_refused(api, body):
    response = api.post(f"{ROOT}crews/", body, "application/json")

    assert response.status_code == 400
    assert "JSON" in response.json()["error"]["message"]


def test_a_body_that_is_too_large_is_refused(api, monkeypatch):
    monkeypatch.setattr(parsing, "MAX_BYTES", 10)

    assert api.send("POST", "crews/", {"name": "Crew North"}, 413)["error"]["code"] == "too_large"


def test_each_bad_field_is_named(api):
    error = api.send("POST", "crews/", {"latitude": 91}, 400)["error"]

    assert [detail["field"] for detail in error["details"]] == ["name", "latitude"]
    error = api.send("POST", "crews/", {"name": "North", "email": "north"}, 400)["error"]
    assert error["details"][0]["field"] == "email"


@pytest.mark.parametrize("writer", ["os.fsync", "tempfile.SpooledTemporaryFile.write"])
def test_a_full_disk_is_a_clear_error_and_no_202(api, monkeypatch, writer):
    monkeypatch.setattr(writer, fail_with(OSError(errno.ENOSPC, "No space left on device")))

    response = api.upload({"a.cfg": writer.encode()})

    assert (response.status_code, response.json()["error"]["code"]) == (507, "storage_full")
    assert not StoredFile.objects.exists()


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (OperationalError("connection to db.internal refused"), 503),
        (KeyError("db.internal"), 500),
    ],
)
def test_a_failure_gives_nothing_away(api, monkeypatch, caplog, error, status):
    monkeypatch.setattr("faultspan.api.resources.changes.changes_since", fail_with(error))

    assert "db.internal" not in api.read("changes/", expect=status)["error"]["message"]
    assert str(error) in caplog.text
