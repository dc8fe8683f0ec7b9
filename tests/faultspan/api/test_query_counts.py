from django.db import connection
from django.test.utils import CaptureQueriesContext

from faultspan.dispatch import services
from faultspan.dispatch.models import Crew
from faultspan.events.models import Record
from faultspan.grid.services import save_line
from tests.factories import make_event, make_line, physics_line, revise


def add_one_of_everything(api, user, number):
    line = make_line(f"Line {number}", towers=physics_line().towers[:5])
    event = make_event(line)
    crew = services.save_crew(Crew(name=f"Crew {number}"), by=user)
    services.report(services.dispatch(event, crew, by=user), by=user, cause="ice", structure="T2")
    [file] = api.upload({f"{number}.cfg": b"%d" % number}).json()["files"]
    times = {"started_at": event.occurred_at, "disturbance_at": event.occurred_at}
    record = Record.objects.create(fingerprint=number, terminal=line.terminals.first(), **times)
    record.files.add(file["id"])


def test_no_list_asks_more_of_the_database_as_it_grows(api, engineer, event):
    routes = [
        *("lines/", "events/", "events/geojson/", "files/", "crews/", "orders/", "findings/"),
        *("changes/", "line-states/", "outages/", f"events/{event.pk}/locations/"),
        *(f"lines/{event.line_id}/{part}/" for part in ("towers", "revisions")),
    ]

    def counts():
        found = {}
        for route in routes:
            with CaptureQueriesContext(connection) as queries:
                api.read(route)
            found[route] = len(queries)
        return found

    add_one_of_everything(api, engineer, 0)
    before = counts()
    for number in (1, 2, 3):
        add_one_of_everything(api, engineer, number)
        revise(event, 50.0 + number)
        save_line(physics_line(nominal_kv=230.0 + number), engineer)

    assert counts() == before
    assert max(before.values()) <= 15
