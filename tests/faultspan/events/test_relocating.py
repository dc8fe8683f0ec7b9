from dataclasses import replace

import pytest

from faultspan.errors import Refused
from faultspan.events import services, tasks
from faultspan.events.locating import running
from faultspan.events.models import Event
from faultspan.grid.services import save_line
from tests.factories import physics_line


@pytest.fixture
def located(line, send, ends):
    send(*ends.values())
    return Event.objects.get()


def current():
    return Event.objects.get().location


def test_a_window_and_a_record_left_out_make_a_revision(located, engineer, run_jobs):
    alder, birch = located.records.all()

    services.relocate(located, engineer, windows={alder.pk: (0.12, 0.16)}, left_out=[birch.pk])
    run_jobs()

    assert current().inputs == [{"record": alder.pk, "terminal": "ALDER", "window_s": [0.12, 0.16]}]
    assert current().result["ends"][0]["window_s"] == pytest.approx([0.12, 0.16], abs=0.002)
    assert (current().number, current().created_by) == (2, engineer)


def test_choices_that_leave_nothing_to_fit_are_refused(located):
    ids = [record.pk for record in located.records.all()]
    for choices in ({"left_out": ids}, {"windows": {ids[0]: (0.2, 0.1)}}, {"left_out": [0]}):
        with pytest.raises(Refused):
            services.relocate(located, None, **choices)
    assert not located.records.filter(left_out=True).exists()


def test_a_line_edit_changes_nothing_until_its_events_are_run_again(line, located, run_jobs):
    section = replace(physics_line().sections[0], z1_ohm_per_km=0.055 + 0.5j)
    save_line(physics_line(sections=(section,)), None)
    run_jobs()
    assert (current().number, services.outdated_events(line).count()) == (1, 1)

    assert services.rerun_line(line, None) == 1
    run_jobs()

    assert [each.line_revision.number for each in located.locations.all()] == [2, 1]
    assert not services.outdated_events(line).exists()


def test_records_follow_their_recorders_when_both_terminals_are_replaced(line, located, run_jobs):
    old = physics_line()
    terminals = tuple(replace(t, name=f"{t.name} 230") for t in old.terminals)
    section = replace(old.sections[0], from_node="ALDER 230", to_node="BIRCH 230")
    save_line(replace(old, terminals=terminals, sections=(section,)), None)

    services.rerun_line(line, None)
    run_jobs()

    assert current().result["distances_km"]["ALDER 230"] == pytest.approx(41.3, abs=0.1)


def test_a_failing_run_leaves_the_answer_standing_and_says_so(located, run_jobs, monkeypatch):
    monkeypatch.setattr(running, "locate", lambda *_, **__: 1 / 0)
    services.relocate(located, None)
    for _ in range(tasks.ATTEMPTS):
        with pytest.raises(ZeroDivisionError):
            run_jobs(later=True)

    assert not Event.objects.get().locating
    assert current().result["span"] == ["T42", "T43"]
    assert current().result["warnings"][-1]["code"] == "locating_failed"
