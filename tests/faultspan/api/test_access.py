from datetime import timedelta

import pytest
from django.test import Client

from faultspan.accounts.roles import Role
from faultspan.accounts.tokens import issue_token, revoke_token
from faultspan.api.throttling import LocateLimit, RequestLimit
from faultspan.dispatch import services
from faultspan.dispatch.models import Crew
from tests.factories import make_event, make_user
from tests.faultspan.api.client import ROOT, JsonClient, operations

OFFICE = {"dispatcher", "engineer", "administrator"}
ENGINEERS = {"engineer", "administrator"}
#: Who may write, by operation. Every role may read.
WRITERS = {
    "locate": set(Role.values),
    **dict.fromkeys(["orders_advance_create", "findings_create"], OFFICE | {"crew"}),
    "strokes_create": OFFICE,
    **dict.fromkeys(["files_create", "crews_create", "crews_partial_update"], OFFICE),
    **dict.fromkeys(["events_create", "events_partial_update", "line_states_create"], OFFICE),
    **dict.fromkeys(["events_close_create", "events_reopen_create"], OFFICE),
    **{f"events_{verb}_create": OFFICE for verb in ("merge", "split", "make_live")},
    **dict.fromkeys(["orders_create", "orders_reassign_create"], OFFICE),
    **dict.fromkeys(["orders_close_create", "orders_cancel_create"], OFFICE),
    **dict.fromkeys(["lines_create", "lines_update", "lines_destroy"], ENGINEERS),
    **dict.fromkeys(["lines_towers_update", "events_relocate_create"], ENGINEERS),
}


def each_operation():
    for (method, segments), spec in operations().items():
        key = "00000000-0000-0000-0000-000000000000" if "uploads" in segments else "999999"
        yield method, "/".join(key if s is None else s for s in segments), spec["operationId"]


@pytest.mark.parametrize("role", Role.values)
def test_each_role_may_do_only_its_part(api_for, role):
    api = api_for(make_user(role))
    for method, path, name in each_operation():
        allowed = method == "GET" or role in WRITERS[name]
        assert (api.generic(method, path).status_code != 403) == allowed, name


def test_a_cookie_opens_nothing(administrator_client):
    for method, path, name in each_operation():
        response = administrator_client.generic(method, path)
        assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer"), name


def test_a_token_stops_working_when_it_is_revoked_or_expires(engineer):
    revoked, revoked_secret = issue_token(engineer, "old")
    revoke_token(revoked, None)
    _, expired_secret = issue_token(engineer, "older", lifetime=timedelta(seconds=-1))

    for secret in (revoked_secret, expired_secret, "fs_unknown", ""):
        api = JsonClient(headers={"Authorization": f"Bearer {secret}"})
        assert api.read("events/", expect=401)["error"]["code"] == "unauthenticated"


def test_a_crew_sees_and_changes_only_its_own_orders(api_for, crew, order, line):
    south = services.save_crew(Crew(name="Crew South"), by=None)
    other = services.dispatch(make_event(line), south, by=None)
    finding = services.report(other, by=None, cause="ice", structure="T5")
    api = api_for(crew)

    assert api.ids("orders/") == [order.pk]
    assert api.ids("findings/") == []
    api.read(f"orders/{other.pk}/", expect=404)
    api.read(f"findings/{finding.pk}/", expect=404)
    api.send("POST", f"orders/{other.pk}/advance/", {"status": "on_site"}, expect=404)
    api.send("POST", "findings/", {"order": other.pk, "cause": "ice", "structure": "T6"}, 404)
    changes = api.read("changes/")["results"]
    seen = {(c["kind"], c["id"]) for c in changes if c["kind"] in ("order", "finding")}
    assert seen == {("order", order.pk)}


@pytest.fixture
def clock(monkeypatch):
    now = [6015.0]
    monkeypatch.setattr("faultspan.api.throttling.time", lambda: now[0])
    return now


def test_each_token_has_its_own_limit_each_minute(api_for, viewer, clock, monkeypatch):
    monkeypatch.setattr(RequestLimit, "per_minute", 2)
    busy, quiet = api_for(viewer), api_for(viewer)

    responses = [busy.get(f"{ROOT}crews/") for _ in range(3)]

    assert [response.status_code for response in responses] == [200, 200, 429]
    assert responses[-1]["Retry-After"] == "45"
    quiet.read("crews/")
    clock[0] += 45
    busy.read("crews/")


def test_locating_has_a_lower_limit_that_holds_up_nothing_else(api, clock, monkeypatch):
    monkeypatch.setattr(LocateLimit, "per_minute", 1)

    api.send("POST", "locate/", {}, expect=400)
    assert api.send("POST", "locate/", {}, expect=429)["error"]["code"] == "rate_limited"
    api.read("events/")


def test_the_default_limit_lets_a_storm_through(engineer, clock, rf):
    request = rf.get("/")
    request.auth, _ = issue_token(engineer, "storm")

    uploads, polls = 2000, 4000
    assert all(RequestLimit().allow_request(request, None) for _ in range(uploads + polls))


def test_requests_pass_while_the_cache_is_down(api, monkeypatch):
    def refuse(*args, **kwargs):
        raise ConnectionError

    monkeypatch.setattr("faultspan.api.throttling.cache.add", refuse)

    assert api.ids("events/") == []


def test_the_document_and_its_browser_need_no_token(db):
    assert Client().get(f"{ROOT}schema/").json()["openapi"] == "3.1.0"
    assert b"swagger-ui-bundle.js" in Client().get(f"{ROOT}docs/").content
