from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from faultspan.events.models import Event
from faultspan.events.receiving.intake import accept_files
from faultspan.grid.services import save_line
from frontend.lines.diagram import one_line
from locators.line import Terminal
from tests.factories import fault_files, make_event, make_line, physics_line
from tests.locators.study.lines import line_of, overhead


def listed(client, **query):
    return [line.name for line in client.get(reverse("lines:index"), query).context["page"]]


def test_lines_are_found_by_name_terminal_and_voltage(viewer_client):
    make_line("North 1")
    make_line("North 2", nominal_kv=138, terminals=(Terminal("ALDER"),))
    assert listed(viewer_client, q="nor 2") == ["North 2"]
    assert listed(viewer_client, q="birch") == ["North 1"]
    assert listed(viewer_client, kv="138") == ["North 2"]
    assert listed(viewer_client, q="%\0", kv="x") == []


@pytest.mark.parametrize("route", ["index", "detail", "towers", "history"])
def test_queries_do_not_grow_with_the_data(line, viewer_client, engineer, route):
    url = reverse(f"lines:{route}", args=[] if route == "index" else [line.pk])

    def count():
        viewer_client.get(url)
        with CaptureQueriesContext(connection) as queries:
            assert viewer_client.get(url).status_code == 200
        return len(queries)

    few = count()
    for number in range(3):
        make_line(f"Line {number}", towers=())
        make_event(save_line(physics_line(nominal_kv=220 + number), engineer))
    assert count() == few


def test_the_history_says_who_changed_what(line, engineer, viewer_client):
    old = line.to_physics()
    section = replace(old.sections[0], z0_ohm_per_km=0.3 + 1.2j)
    save_line(replace(old, sections=(section,), towers=old.towers[:90]), engineer, "Survey")
    response = viewer_client.get(reverse("lines:history", args=[line.pk]))
    (revision, changes), (_, created) = response.context["entries"]
    assert (revision.created_by, revision.note, created) == (engineer, "Survey", None)
    assert changes == [
        ("Section S1 · Z0", "0.33 + j1.31 Ω/km", "0.3 + j1.2 Ω/km"),
        ("Towers", "101", "90 (11 removed)"),
    ]


def test_after_an_edit_it_offers_to_locate_again_and_keeps_the_old_answer(
    line, engineer_client, run_jobs
):
    old, page = line.to_physics(), reverse("lines:detail", args=[line.pk])
    accept_files(fault_files(old)["ALDER"].items())
    run_jobs()
    first = Event.objects.get().location
    noted = (replace(old.towers[0], access_notes="Gate"), *old.towers[1:])
    save_line(replace(old, towers=noted), None)
    assert "Locate again" not in engineer_client.get(page).text

    save_line(replace(old, sections=(replace(old.sections[0], z0_ohm_per_km=0.3 + 1.1j),)), None)
    run_jobs()
    assert Event.objects.get().location == first
    assert "1 event was located with earlier" in engineer_client.get(page).text

    engineer_client.post(reverse("lines:rerun", args=[line.pk]))
    run_jobs()
    new, kept = Event.objects.get().locations.all()
    assert kept.result == first.result
    assert new.result["section_km"] > kept.result["section_km"] + 1
    assert "Locate again" not in engineer_client.get(page).text


def test_the_diagram_runs_terminal_to_terminal_and_hangs_each_spur_on_its_own_row():
    line = line_of(
        overhead("1", "J", "S", 10),
        overhead("2", "J", "LONG SPUR", 90),
        overhead("3", "J", "K", 10),
        overhead("4", "K", "SPUR", 1),
        overhead("5", "K", "R", 10),
    )
    nodes = one_line(line).nodes
    rows = sorted({node.y for node in nodes})
    assert {node.name: (node.column, rows.index(node.y)) for node in nodes} == {
        "S": (0, 0),
        "J": (1, 0),
        "K": (2, 0),
        "R": (3, 0),
        "SPUR": (3, 1),
        "LONG SPUR": (2, 2),
    }
