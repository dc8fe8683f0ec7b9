import json
from copy import deepcopy

import pytest

from faultspan.api.examples import LINE_FILE
from faultspan.grid.models import Line
from ingest.assets.line_file import line_to_dict
from tests.factories import make_line, physics_line
from tests.faultspan.api.client import ROOT


def test_a_line_file_comes_back_as_it_went_in(api):
    file = line_to_dict(physics_line())

    created = api.send("POST", "lines/", file, expect=201)

    assert created.items() >= file.items()
    assert (created["revision"], created["tower_count"]) == (1, 101)
    assert api.read(f"lines/{created['id']}/") == created


def test_the_same_line_again_is_harmless_and_another_under_its_name_is_refused(api):
    first = api.send("POST", "lines/", LINE_FILE, expect=201)

    assert api.send("POST", "lines/", LINE_FILE, expect=200) == first
    api.send("POST", "lines/", LINE_FILE | {"nominal_kv": 400}, expect=409)
    assert Line.objects.get().nominal_kv == 230


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(api, encoding):
    body = json.dumps(LINE_FILE | {"name": "Åby - Öja"}, ensure_ascii=False).encode(encoding)

    assert api.post(f"{ROOT}lines/", body, "application/json").json()["name"] == "Åby - Öja"


def test_a_bad_value_is_named_by_its_path(api):
    file = deepcopy(LINE_FILE)
    file["sections"][0]["length_km"] = "far"

    [detail] = api.send("POST", "lines/", file, expect=400)["error"]["details"]

    assert detail == {"field": "sections.0.length_km", "message": "must be a number, found 'far'"}


def test_a_tower_file_is_never_opened(api, tmp_path):
    (towers := tmp_path / "towers.csv").write_text("structure,latitude,longitude\nA,1,1\nB,1,2\n")

    line = api.send("POST", "lines/", LINE_FILE | {"towers": str(towers)}, expect=201)

    assert line["tower_count"] == 0
    assert "Send the towers as a list" in line["warnings"][-1]


def test_a_listed_line_can_be_edited_and_put_back_without_losing_its_towers(api, line):
    [listed] = api.read("lines/")["results"]
    assert "towers" not in listed
    listed["sections"][0]["length_km"] = 101

    changed = api.send("PUT", f"lines/{line.pk}/", listed)

    assert (changed["revision"], changed["length_km"], changed["tower_count"]) == (2, 101, 101)
    revisions = api.read(f"lines/{line.pk}/revisions/")["results"]
    assert [(r["number"], r["created_by"]) for r in revisions] == [(2, "engineer"), (1, None)]
    assert api.read(f"lines/{line.pk}/revisions/1/")["sections"][0]["length_km"] == 100
    api.send("PUT", f"lines/{line.pk}/", listed | {"nominal_kv": 400}, expect=409)


def test_towers_are_paged_in_route_order_and_can_be_replaced(api, line):
    first = api.read(f"lines/{line.pk}/towers/")
    towers = first["results"] + api.read(first["next"])["results"]
    assert [tower["structure"] for tower in towers] == [f"T{n}" for n in range(1, 102)]

    towers[1]["access_notes"] = "Gate code at the farm"
    changed = api.send("PUT", f"lines/{line.pk}/towers/", {"towers": towers})

    assert changed["towers"][1]["access_notes"] == "Gate code at the farm"


def test_a_deleted_line_keeps_its_events_and_revisions(api, event):
    api.send("DELETE", f"lines/{event.line_id}/", expect=204)

    api.read(f"lines/{event.line_id}/", expect=404)
    assert api.ids("events/") == [event.pk]
    assert api.read(f"lines/{event.line_id}/revisions/1/")["name"] == "Alder - Birch"


def test_filters(api, line):
    other = make_line("Elm - Fir", nominal_kv=400.0, towers=())

    assert api.ids("lines/?name=alder - birch") == [line.pk]
    assert api.ids("lines/?search=FIR") == api.ids("lines/?min_kv=300") == [other.pk]
    assert api.ids("lines/?max_kv=230") == [line.pk]
