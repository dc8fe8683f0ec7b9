import json
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from faultspan.events.models import Event
from faultspan.events.services import set_ticket
from faultspan.outages.services import report
from frontend.dispatch import live
from frontend.home import grid
from frontend.home import parts as board
from tests.factories import make_event, make_line, physics_line
from tests.faultspan.dispatch.factories import edit_towers, make_crew, make_order
from tests.faultspan.outages.recorded import ago


@pytest.fixture(autouse=True)
def _still_clock(monkeypatch):
    monkeypatch.setattr(live, "time", lambda: 0)


def parts(response, kind):
    return parts_in(response.text, kind)


def parts_in(html, kind):
    layers = re.findall(r'data-map-layer="grid-map">(.*?)</script>', html or "")
    return [part for layer in layers for part in json.loads(layer)[kind]]


def poll_after(page):
    have = ".".join(re.findall(r'data-digest="(\w+)"', page.text))
    query = {"seen": page.context["version"], "grid": page.context["grid_version"], "have": have}
    return page.client.get(reverse("home:faults"), query)


def listed(client, **query):
    return [part.context["row"].name for part in client.get("/", query).context["parts"]["rows"]]


def test_lines_are_told_apart_by_colour_width_and_legend(viewer_client):
    for kv in (115, 138, 500):
        make_line(f"Line {kv}", nominal_kv=kv)
    paths = sorted(parts(viewer_client.get("/"), "paths"), key=lambda path: path["hover"])
    assert [path["legend"] for path in paths] == ["115–138 kV", "115–138 kV", "500 kV"]
    assert paths[0]["colour"] == paths[1]["colour"] != paths[2]["colour"]
    assert paths[0]["width"] < paths[2]["width"]


def test_lines_that_meet_share_a_substation(line, viewer_client):
    make_line("Alder - Birch 2")
    pins = [(pin["label"], pin["point"]) for pin in parts(viewer_client.get("/"), "pins")]
    assert pins == [("ALDER", [46, 7]), ("BIRCH", [46, 8.27])]


def test_a_poll_sends_nothing_or_what_changed_or_the_grid_too(event, viewer_client):
    other = make_line("Cedar - Dogwood")
    page = viewer_client.get("/")
    assert poll_after(page).status_code == 204

    make_event(other)
    news = poll_after(page).json()
    assert news["order"]["rows"] == [f"row-{event.line_id}", f"row-{other.pk}"]
    assert [key for key in news["html"] if key.startswith("row")] == [f"row-{other.pk}"]
    assert f"line-{other.pk}" in parts_in("".join(news["html"].values()), "dead")
    assert news["grid"] is None

    make_line("Elm - Fir")
    assert len(parts_in(poll_after(page).json()["grid"], "paths")) == 3


def test_queries_do_not_grow_with_the_grid(event, viewer_client):
    def queries():
        viewer_client.get("/")
        with CaptureQueriesContext(connection) as captured:
            viewer_client.get("/")
        return len(captured)

    make_order(event)
    few = queries()
    for n in range(4):
        line = make_line(f"Line {n}", towers=physics_line().towers[:3])
        make_order(make_event(line), make_crew(f"Crew {n}"))
    assert queries() == few


def test_a_long_list_is_cut_but_the_map_has_every_fault(event, viewer_client, monkeypatch):
    monkeypatch.setattr(board, "MOST_LISTED", 1)
    make_event(make_line("Cedar - Dogwood", nominal_kv=500))
    page = viewer_client.get("/")
    assert "the first 1 of 2 lines" in page.text
    assert f"fault-{event.pk}" in [pin["key"] for pin in parts(page, "pins")]


def test_each_filter_narrows_the_board_and_a_bad_one_hides_nothing(event, viewer_client):
    far = edit_towers(make_line("Cedar", nominal_kv=138), lambda _: {"latitude": 50})
    attended = make_order(make_event(far)).event
    set_ticket(attended, "OMS-77", None)
    alder, cedar = "Alder - Birch", "Cedar"

    for query, names in [
        ({"need": "on"}, [alder]),
        ({"kv": "138"}, [cedar]),
        ({"search": "oms-77"}, [cedar]),
        ({"search": "cedar BIRCH"}, [cedar]),
        ({"area": "49,6,51,9"}, [cedar]),
        ({"area": "north", "kv": "1"}, [alder, cedar]),
    ]:
        assert listed(viewer_client, **query) == names, query
    assert "1 hidden by the filter" in viewer_client.get("/", {"need": "on"}).text


def test_several_faults_close_but_not_one_with_a_crew_or_one_unseen(event, dispatcher_client):
    attended = make_order(make_event(make_line("Cedar", towers=()))).event
    unseen = make_event(event.line, 70)
    shown = f"{event.pk}:{event.location_id} {attended.pk}:"

    text = dispatcher_client.post(reverse("home:close"), {"faults": shown}).text

    assert set(Event.objects.open()) == {attended, unseen}
    assert "Closed 1 fault. Left open, as a crew is still out: Cedar." in text
    assert "Tick a line" in dispatcher_client.post(reverse("home:close")).text


def test_a_lines_page_of_outages_gives_each_length(line, viewer_client):
    for state, seconds in (("out", 9000), ("in_service", 4490), ("out", 130)):
        report(line, state, by=None, source="outside", observed_at=ago(seconds))
    text = viewer_client.get(reverse("home:outages", args=[line.pk])).text
    assert re.search(r"Still out.*2 min.*1 h 15 min", text, re.DOTALL)


def test_a_large_grid_is_thinned_but_keeps_its_ends(line, viewer_client, monkeypatch):
    monkeypatch.setattr(grid, "MOST_POINTS", 5)
    edit_towers(line, lambda tower: {"latitude": 46 + int(tower.structure[1:]) % 2 / 50})
    points = parts(viewer_client.get("/"), "paths")[0]["points"]
    assert len(points) <= 6
    assert (points[0][1], points[-1][1]) == (7, 8.27)


def test_a_fault_is_aimed_at_its_search_range_or_else_at_its_line(event, line, viewer_client):
    def aimed_at(fault):
        paths = parts(viewer_client.get(reverse("home:fault", args=[fault.pk])), "paths")
        return [len(path["points"]) for path in paths if path["key"] == f"fault-{fault.pk}"]

    assert aimed_at(event) == [5]
    assert aimed_at(make_event(line, status="undetermined")) == [101]


def test_a_new_installation_says_what_to_do(engineer_client):
    text = engineer_client.get("/").text
    assert "Import lines" in text
    assert "No open faults" in text


def test_a_crew_goes_to_its_orders(crew_client):
    assert crew_client.get("/").url == reverse("crew:index")
