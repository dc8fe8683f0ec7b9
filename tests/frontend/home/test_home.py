import json
import re
from html import unescape

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from frontend.dispatch import live
from frontend.home import faults, grid
from tests.factories import make_event, make_line, physics_line
from tests.faultspan.dispatch.factories import edit_towers, make_crew, make_order


@pytest.fixture(autouse=True)
def _still_clock(monkeypatch):
    monkeypatch.setattr(live, "time", lambda: 0)


def parts(response, kind):
    layers = re.findall(r'data-map-layer="grid-map">(.*?)</script>', response.text)
    return [part for layer in layers for part in json.loads(layer)[kind]]


def poll_url(response):
    return unescape(re.search(r'hx-get="(/map/faults/\?seen=[^"]+)"', response.text)[1])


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


def test_a_poll_sends_nothing_or_the_list_or_the_grid_too(line, viewer_client):
    url = poll_url(viewer_client.get("/"))
    assert viewer_client.get(url).status_code == 204
    make_event(line)
    news = viewer_client.get(url)
    assert (len(parts(news, "pins")), len(parts(news, "paths"))) == (1, 0)
    make_line("Cedar - Dogwood")
    assert len(parts(viewer_client.get(poll_url(news)), "paths")) == 2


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


def test_a_long_list_is_cut_and_can_be_searched(event, viewer_client, monkeypatch):
    monkeypatch.setattr(faults, "MOST_LISTED", 1)
    make_event(make_line("Cedar - Dogwood"))
    page = viewer_client.get("/")
    assert "2 open" in page.text
    assert event not in page.context["faults"]
    assert f"fault-{event.pk}" in [pin["key"] for pin in page.context["pins"].pins]
    assert viewer_client.get("/", {"search": "ALDER"}).context["faults"] == [event]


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
