"""Every route, tried as each role and as a stranger. A new route must be added to the tables."""

import re
from urllib.parse import urlsplit

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from tests.everything import make_everything
from tests.faultspan.dispatch.factories import make_crew, make_finding, make_order, make_photo
from tests.faultspan.operations.provider import enable_single_sign_on
from tests.network import fence, serve  # noqa: F401

ADMINISTRATOR = {"administrator"}
ENGINEERS = ADMINISTRATOR | {"engineer"}
OFFICE = ENGINEERS | {"dispatcher"}
FIELD = OFFICE | {"crew"}
USERS = FIELD | {"viewer"}
ANYONE = USERS | {"stranger"}

#: Who may open each page, and the rows or values that fill in its path.
PAGES = {
    "accounts:login": (ANYONE,),
    "accounts:logout": (ANYONE,),
    "accounts:setup": (ANYONE, "spent"),
    "accounts:preferences": (USERS,),
    "accounts:password": (USERS,),
    "accounts:users": (ADMINISTRATOR,),
    "accounts:add_user": (ADMINISTRATOR,),
    "accounts:edit_user": (ADMINISTRATOR, "user"),
    "accounts:audit": (ADMINISTRATOR,),
    "oidc_authentication_init": (ANYONE,),
    "oidc_authentication_callback": (ANYONE,),
    "alerts:index": (OFFICE,),
    "alerts:alert": (OFFICE, "alert"),
    "alerts:resend": (OFFICE, "alert"),
    "alerts:add": (ADMINISTRATOR,),
    "alerts:edit": (ADMINISTRATOR, "target"),
    "alerts:test": (ADMINISTRATOR, "target"),
    "alerts:delete": (ADMINISTRATOR, "target"),
    "api:schema": (ANYONE,),
    "api:docs": (ANYONE,),
    "api:not-found": (ANYONE,),
    "basemap:choose": (ADMINISTRATOR,),
    "basemap:tile": (USERS, "1", "1", "1"),
    "crew:index": (FIELD,),
    "crew:order": (FIELD, "order"),
    "crew:order_sheet": (FIELD, "order"),
    "crew:order_gpx": (FIELD, "order"),
    "crew:order_kml": (FIELD, "order"),
    "crew:worker": (ANYONE,),
    "crew:link": (ANYONE, "link"),
    "crew:link_sheet": (ANYONE, "link"),
    "crew:link_gpx": (ANYONE, "link"),
    "crew:link_kml": (ANYONE, "link"),
    "dispatch:index": (USERS,),
    "dispatch:order": (USERS, "order"),
    "dispatch:photo": (USERS, "photo"),
    "dispatch:panel": (USERS, "event"),
    "dispatch:order_act": (OFFICE, "order"),
    "dispatch:reassign": (OFFICE, "order"),
    "dispatch:link": (OFFICE, "order"),
    "dispatch:send": (OFFICE, "event"),
    "dispatch:fault_act": (OFFICE, "event"),
    "dispatch:tidy": (OFFICE,),
    "dispatch:crews": (OFFICE,),
    "dispatch:crew_new": (OFFICE,),
    "dispatch:crew": (OFFICE, "crew"),
    "dispatch:quick": (OFFICE,),
    "events:index": (USERS,),
    "events:export": (USERS,),
    "events:detail": (USERS, "event"),
    "events:update": (USERS, "event"),
    "events:report": (USERS, "event"),
    "events:waveforms": (USERS, "event", "record"),
    "events:waves": (USERS, "event"),
    "events:move_picks": (ENGINEERS, "event"),
    "events:originals": (USERS, "event"),
    "events:file": (USERS, "file"),
    "events:relocate": (ENGINEERS, "event"),
    "events:make_live": (OFFICE, "event"),
    "events:merge": (OFFICE, "event"),
    "events:split": (OFFICE, "event"),
    "events:dismiss_suggestion": (OFFICE, "suggestion"),
    "folders:index": (ADMINISTRATOR,),
    "folders:add": (ADMINISTRATOR,),
    "folders:detail": (ADMINISTRATOR, "folder"),
    "folders:edit": (ADMINISTRATOR, "folder"),
    "folders:take_skipped": (ADMINISTRATOR, "folder"),
    "folders:delete": (ADMINISTRATOR, "folder"),
    "health:index": (USERS,),
    "health:banner": (USERS,),
    "health:acknowledge": (OFFICE, "problem"),
    "health:recorders": (ENGINEERS,),
    "health:expect": (ENGINEERS,),
    "home:index": (USERS,),
    "home:faults": (USERS,),
    "home:fault": (USERS, "event"),
    "home:line": (USERS, "line"),
    "home:outages": (USERS, "line"),
    "home:search": (USERS,),
    "home:acknowledge": (OFFICE,),
    "home:close": (OFFICE,),
    "home:line_act": (OFFICE, "line"),
    "imports:export": (USERS,),
    "imports:export-line": (USERS, "line"),
    "imports:export-towers": (USERS, "line"),
    "imports:template": (USERS, "towers"),
    "imports:index": (ENGINEERS,),
    "imports:detail": (ENGINEERS, "draft"),
    "imports:add-files": (ENGINEERS, "draft"),
    "imports:commit": (ENGINEERS, "draft"),
    "imports:discard": (ENGINEERS, "draft"),
    "inbox:index": (ENGINEERS,),
    "inbox:dismissed": (ENGINEERS,),
    "inbox:act": (ENGINEERS,),
    "inbox:file": (ENGINEERS, "inbox_file"),
    "inbox:import_lines": (ENGINEERS, "inbox_file"),
    "inbox:record": (ENGINEERS, "inbox_record"),
    "inbox:preview": (ENGINEERS, "inbox_record"),
    "inbox:create_line": (ENGINEERS, "inbox_record"),
    "learning:proposals": (USERS, "line"),
    "learning:faults": (USERS, "line"),
    "learning:reliability": (USERS,),
    "learning:outages_csv": (USERS,),
    "learning:errors_csv": (USERS,),
    "learning:proposal": (USERS, "line", "proposal"),
    "learning:learn": (ENGINEERS, "line"),
    "learning:accept": (ENGINEERS, "proposal"),
    "learning:decline": (ENGINEERS, "proposal"),
    "lines:index": (USERS,),
    "lines:detail": (USERS, "line"),
    "lines:history": (USERS, "line"),
    "lines:towers": (USERS, "line"),
    "lines:create": (ENGINEERS,),
    "lines:edit": (ENGINEERS, "line"),
    "lines:delete": (ENGINEERS, "line"),
    "lines:rerun": (ENGINEERS, "line"),
    "lines:edit-tower": (ENGINEERS, "line", "1", "1"),
    "lines:add-tower": (ENGINEERS, "line", "1", "1"),
    "methods:plots": (USERS, "location"),
    "streams:index": (ADMINISTRATOR,),
    "streams:add": (ADMINISTRATOR,),
    "streams:detail": (ADMINISTRATOR, "stream"),
    "streams:edit": (ADMINISTRATOR, "stream"),
    "streams:delete": (ADMINISTRATOR, "stream"),
    "studies:line": (USERS, "line"),
    "studies:progress": (USERS, "line"),
    "studies:cases": (USERS, "line"),
    "studies:index": (ENGINEERS,),
    "studies:start": (ENGINEERS, "line"),
    "tokens:index": (USERS,),
    "tokens:revoke": (USERS, "own_token"),
    "uploads:index": (OFFICE,),
    "uploads:progress": (OFFICE,),
    "viewer:page": (USERS, "record"),
    "viewer:plot": (USERS, "record"),
    "viewer:readings": (USERS, "record"),
    "viewer:export": (USERS, "record"),
    "viewer:answer": (USERS, "record"),
    "viewer:locate": (ENGINEERS, "record"),
    "webhooks:index": (ADMINISTRATOR,),
    "webhooks:add": (ADMINISTRATOR,),
    "webhooks:edit": (ADMINISTRATOR, "endpoint"),
    "webhooks:test": (ADMINISTRATOR, "endpoint"),
    "webhooks:secret": (ADMINISTRATOR, "endpoint"),
    "webhooks:resend_failed": (ADMINISTRATOR, "endpoint"),
    "webhooks:delete": (ADMINISTRATOR, "endpoint"),
    "webhooks:delivery": (ADMINISTRATOR, "delivery"),
    "webhooks:resend": (ADMINISTRATOR, "delivery"),
    "webhooks:allow_list": (ADMINISTRATOR,),
    "webhooks:disallow": (ADMINISTRATOR, "allowed_host"),
}
READ = {"GET": USERS}
#: The same by method, for the routes that take a token and no login.
API = {
    "metrics": (READ,),
    "api:changes-list": (READ,),
    "api:crews-list": (READ | {"POST": OFFICE},),
    "api:crews-detail": (READ | {"PATCH": OFFICE}, "crew"),
    "api:events-list": (READ | {"POST": OFFICE},),
    "api:events-detail": (READ | {"PATCH": OFFICE}, "event"),
    "api:events-close": ({"POST": OFFICE}, "event"),
    "api:events-reopen": ({"POST": OFFICE}, "event"),
    "api:events-merge": ({"POST": OFFICE}, "event"),
    "api:events-split": ({"POST": OFFICE}, "event"),
    "api:events-make-live": ({"POST": OFFICE}, "event"),
    "api:events-records": (READ, "event"),
    "api:events-relocate": ({"POST": ENGINEERS}, "event"),
    "api:events-locations": (READ, "event"),
    "api:events-location": (READ, "event", "1"),
    "api:exports-all-geojson": (READ,),
    "api:exports-geojson": (READ, "event"),
    "api:exports-cim": (READ, "event"),
    "api:files-list": (READ | {"POST": OFFICE},),
    "api:files-detail": (READ, "file"),
    "api:files-content": (READ, "file"),
    "api:findings-list": (READ | {"POST": FIELD},),
    "api:findings-detail": (READ, "finding"),
    "api:findings-photo": (READ, "finding", "photo"),
    "api:line-states-list": (READ | {"POST": OFFICE},),
    "api:line-states-detail": (READ, "line"),
    "api:line-states-observations": (READ, "line"),
    "api:outages-list": (READ,),
    "api:health-list": (READ,),
    "api:lines-list": (READ | {"POST": ENGINEERS},),
    "api:lines-detail": (READ | {"PUT": ENGINEERS, "DELETE": ENGINEERS}, "line"),
    "api:lines-revisions": (READ, "line"),
    "api:lines-revision": (READ, "line", "1"),
    "api:lines-towers": (READ | {"PUT": ENGINEERS}, "line"),
    "api:strokes-list": ({"POST": OFFICE},),
    "api:locate-list": ({"POST": USERS},),
    "api:orders-list": (READ | {"POST": OFFICE},),
    "api:orders-detail": (READ, "order"),
    "api:orders-advance": ({"POST": FIELD}, "order"),
    "api:orders-reassign": ({"POST": OFFICE}, "order"),
    "api:orders-close": ({"POST": OFFICE}, "order"),
    "api:orders-cancel": ({"POST": OFFICE}, "order"),
    "api:uploads-detail": (READ, "upload_uuid"),
}
#: These answer 404 to those who may ask, since the rows above give them nothing to show.
NOTHING_THERE = {"accounts:setup", "api:not-found", "studies:cases"}
#: Any request may write to the asker's own login and tokens, and number the feed's new entries.
OWN_BUSINESS = re.compile(r'django_session|axes_|accounts_(auditentry|apitoken)|_change" SET')


@pytest.fixture(autouse=True)
def _every_optional_route(settings, serve):  # noqa: F811
    enable_single_sign_on(settings, serve)


@pytest.fixture
def made(db):
    made = make_everything()
    made.location, made.upload_uuid = made.event.location, made.upload.uuid
    return made


def routes(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            space = f"{pattern.namespace}:" if pattern.namespace else ""
            yield from routes(pattern.url_patterns, prefix + space)
        else:
            yield f"{prefix}{pattern.name}", pattern.callback


def path_of(name, made):
    values = [getattr(made, part, part) for part in (PAGES | API)[name][1:]]
    return reverse(name, args=[getattr(value, "pk", value) for value in values])


def attempt(client, method, path):
    """Return the response and the statements that wrote, and undo them."""
    cookies = {name: morsel.value for name, morsel in client.cookies.items()}
    connection.queries_log.clear()
    with transaction.atomic(), CaptureQueriesContext(connection) as queries:
        response = client.generic(method, path)
        transaction.set_rollback(True)
    client.cookies.clear()
    client.cookies.load(cookies)
    writes = [q["sql"] for q in queries if q["sql"].startswith(("INSERT", "UPDATE", "DELETE"))]
    return response, [sql for sql in writes if not OWN_BUSINESS.search(sql[:50])]


def is_refusal(response):
    target = urlsplit(response.get("Location", ""))
    to_log_in = target.path == reverse("accounts:login") and "next=" in target.query
    return to_log_in or response.status_code in (401, 403)


def faults(client, role, name, method, allowed, made):
    response, writes = attempt(client, method, path_of(name, made))
    status = response.status_code
    if is_refusal(response) == allowed and (status != 405 or name in API):
        yield f"{method} {name}: {status}, but should be {'allowed' if allowed else 'refused'}"
    if status >= 500 or (status == 404 and method == "GET" and name not in NOTHING_THERE):
        yield f"{method} {name}: {status}"
    if writes and (not allowed or method == "GET" or role in ("viewer", "stranger")):
        yield f"{method} {name} wrote: {writes[0][:80]}"


def test_every_route_is_listed():
    found = list(routes(get_resolver().url_patterns))

    assert sorted(name for name, _ in found) == sorted([*PAGES, *API])
    for name, view in found:
        if hasattr(view, "actions"):
            assert {method.upper() for method in view.actions} - {"HEAD"} == set(API[name][0]), name


@pytest.mark.parametrize("role", sorted(ANYONE))
def test_each_role_reaches_what_it_should_and_no_more(role, made, client_for):
    if role == "stranger":
        browser, robot = Client(), Client()
        made.own_token = made.tokens["viewer"][0]
    else:
        made.own_token, secret = made.tokens[role]
        browser = client_for(made.users[role])
        robot = Client(headers={"Authorization": f"Bearer {secret}"})

    found = []
    for name, (roles, *_) in PAGES.items():
        for method in ("GET", "POST"):
            found += faults(browser, role, name, method, role in roles, made)
        if role == "administrator" and roles != ANYONE:
            found += faults(robot, "a token", name, "GET", False, made)
    for name, (methods, *_) in API.items():
        for method, roles in methods.items():
            found += faults(robot, role, name, method, role in roles, made)
            if role == "administrator":
                found += faults(browser, "a login", name, method, False, made)

    assert not found, "\n".join(found)


def test_a_crew_reaches_no_other_crews_order(made, client_for):
    made.order = make_order(made.other_event, make_crew("Crew South"), note="Gate code 4711")
    made.finding = make_finding(made.order, photos=[make_photo()])
    made.photo = made.finding.photos.get()
    client = client_for(made.users["crew"])
    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {made.tokens['crew'][1]}"

    for name, (_, *parts) in (PAGES | API).items():
        if {"order", "finding", "photo"} & set(parts):
            for method in ("GET", "POST"):
                response, writes = attempt(client, method, path_of(name, made))
                assert (response.status_code in (403, 404, 405), writes) == (True, []), name

    made.event = made.other_event
    for name in (
        "home:fault",
        "dispatch:panel",
        "dispatch:index",
        "events:detail",
        "events:report",
    ):
        assert "Gate code" not in client.get(path_of(name, made)).text, name
