"""What goes wrong in a storm when records are grouped by time alone."""

from dataclasses import replace
from itertools import permutations

import pytest

from faultspan.dispatch.models import Crew
from faultspan.dispatch.services import dispatch
from faultspan.events import services
from faultspan.events.grouping import merging, regrouping
from faultspan.events.models import Event, Record
from faultspan.events.placing import inbox
from faultspan.events.receiving.intake import accept_files
from faultspan.grid.services import delete_line
from faultspan.integrations.alerts.models import Alert, Target
from locators.line import Recorder
from tests.factories import START, make_line, state_of
from tests.storms import LINE, closing, fault, files, in_one_record, late, through

FIRST, SECOND = fault(0, 20, "AG", "held"), fault(8, 70, "BG")


@pytest.fixture
def watched(line):
    Target.objects.create(name="Control room", email="control@example.org")
    return line


@pytest.fixture
def arrive(send):
    return lambda *records: [send(files(record)) for record in records]


def answers():
    """Each event's fault type, its place to 5 km, and the number of ends that gave it."""
    return [
        (r["fault_type"], 5 * round(r["section_km"] / 5), len(r["ends"]))
        if r["status"] == "located"
        else r["status"]
        for r in (event.location.result for event in Event.objects.reverse())
    ]


def announced():
    return sorted(Alert.objects.filter(subject__startswith="Fault").values_list("event", flat=True))


def ids():
    return sorted(Event.objects.values_list("pk", flat=True))


def codes(event):
    return [warning["code"] for warning in event.location.result["warnings"]]


@pytest.mark.parametrize("closed_meanwhile", [False, True])
def test_a_second_fault_gets_its_own_event_and_alert(watched, arrive, closed_meanwhile):
    arrive(*FIRST.values())
    if closed_meanwhile:
        services.close_event(Event.objects.get(), None)

    arrive(*SECOND.values())

    assert answers() == [("AG", 20, 2), ("BG", 70, 2)]
    assert Event.objects.first().closed_at is None
    assert announced() == ids()
    assert state_of(watched) == "out"


def test_a_fault_between_two_through_faults_is_found(line, arrive):
    arrive(*through(-2).values(), *through(4).values(), *FIRST.values())

    assert answers() == ["not_on_line", ("AG", 20, 2), "not_on_line"]
    assert state_of(line) == "in_service"


def test_ends_of_different_faults_are_not_fitted_together(line, arrive):
    arrive(FIRST["ALDER"], fault(3, 70, "AG")["BIRCH"])

    assert answers() == [("AG", 20, 1), ("AG", 70, 1)]


@pytest.mark.parametrize(("km", "warned"), [(20, False), (28, True)])
def test_ends_that_pass_for_one_fault_but_fit_badly_say_so(line, arrive, km, warned):
    arrive(fault(0, 20, ohm=3)["ALDER"], fault(5, km, ohm=3)["BIRCH"])

    assert ("maybe_two_faults" in codes(Event.objects.get())) == warned


def test_a_fault_that_only_the_backup_relay_saw_is_found(db, arrive):
    alder, birch = LINE.terminals
    backed_up = replace(alder, recorders=(*alder.recorders, Recorder("ALDER", "R2")))
    make_line(terminals=(backed_up, birch))

    arrive(*FIRST.values(), *(replace(shot["ALDER"], device="R2") for shot in (FIRST, SECOND)))

    assert answers() == [("AG", 20, 2), ("BG", 70, 1)]


@pytest.mark.parametrize("order", list(permutations(range(2))))
def test_a_clock_three_hours_off_needs_nobody_and_is_reported(watched, arrive, order):
    records = SECOND["ALDER"], late(SECOND["BIRCH"], hours=-3)

    arrive(*(records[index] for index in order))

    event = Event.with_merged.get()
    assert answers() == [("BG", 70, 2)]
    assert (event.occurred_at - START).total_seconds() == pytest.approx(8.1, abs=0.01)
    assert "clocks_apart" in codes(event)
    assert announced() == ids()


def test_two_faults_in_one_long_record_are_two_events(line, arrive):
    long = in_one_record(FIRST["ALDER"], SECOND["ALDER"])
    second_s = long.duration_s - SECOND["ALDER"].duration_s

    arrive(long, FIRST["BIRCH"], late(SECOND["BIRCH"], seconds=second_s - 8))

    assert answers() == [("AG", 20, 2), ("BG", 70, 2)]
    assert state_of(line) == "out"


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (1, 2, 0)])
def test_a_test_onto_the_fault_is_not_announced_again(watched, arrive, order):
    records = *SECOND.values(), closing(600, 70, "BG")["BIRCH"]

    arrive(*(records[index] for index in order))

    assert answers() == [("BG", 70, 2)]
    assert Event.objects.get().location.result["reclose"] == "failed"
    assert announced() == ids()


def test_a_closed_event_takes_its_late_record_but_reopens_for_a_later_test(line, arrive):
    arrive(SECOND["ALDER"])
    Event.objects.update(closed_at=late(SECOND["ALDER"], minutes=5).start)

    arrive(SECOND["BIRCH"])
    assert (answers(), Event.objects.open().count()) == ([("BG", 70, 2)], 0)

    arrive(closing(600, 70, "BG")["ALDER"])
    assert Event.objects.open().get().records.count() == 3


def test_when_two_events_prove_one_the_crews_lives_on(line, arrive, dispatcher):
    slow = [late(shot["BIRCH"], minutes=-37) for shot in (FIRST, SECOND)]
    arrive(FIRST["ALDER"], slow[0])
    wanted = merging.suggestions().get().other
    dispatch(wanted, Crew.objects.create(name="North"), by=dispatcher)

    arrive(SECOND["ALDER"], slow[1])

    assert answers() == [("AG", 20, 2), ("BG", 70, 2)]
    assert Event.objects.last() == wanted
    assert "whose records show the same fault" in Event.objects.last().location.reason


def test_when_a_record_parts_an_event_it_keeps_its_first_fault(line, arrive):
    arrive(*SECOND.values(), closing(60, 70, "BG")["ALDER"])
    first = Event.objects.get()

    arrive(closing(30, 70, "BG", "held")["ALDER"])

    assert [event.records.count() for event in Event.objects.reverse()] == [3, 1]
    assert Event.objects.last() == first


def test_a_split_outlasts_later_records(line, arrive, run_jobs):
    arrive(*SECOND.values())
    event = Event.objects.get()
    merging.split(event, [event.records.get(station="BIRCH").pk], None)

    arrive(closing(20, 70, "BG")["ALDER"], *FIRST.values())

    assert sorted(event.records.count() for event in Event.objects.all()) == [1, 2, 2]


def test_a_merge_outlasts_later_records(line, arrive):
    arrive(FIRST["ALDER"], SECOND["ALDER"])
    merging.merge(*Event.objects.all(), None)

    arrive(FIRST["BIRCH"], SECOND["BIRCH"])

    event = Event.objects.get()
    assert (answers(), codes(event)) == ([("AG", 20, 2)], ["second_fault"])


def test_records_of_a_line_that_was_deleted_and_entered_again_are_taken(line, arrive):
    arrive(*SECOND.values())
    delete_line(line, None)
    arrive(SECOND["ALDER"])
    assert inbox.records().count() == 1
    again = make_line()

    arrive(SECOND["BIRCH"], *SECOND.values())

    assert again.events.get().location.records.count() == line.events.get().records.count() == 2
    assert inbox.count() == 0


def test_an_event_ends_when_its_only_record_moves_to_another_line(line, arrive, run_jobs):
    arrive(SECOND["ALDER"])
    unlisted = tuple(replace(terminal, recorders=()) for terminal in LINE.terminals)
    other = make_line("Other", terminals=unlisted)

    inbox.assign(Record.objects.get(), other.terminals.get(name="ALDER"), None, remember=False)
    run_jobs()

    left = line.events.get()
    assert (left.status, left.closed_at is None) == ("not_on_line", False)
    assert Event.objects.open().get().line == other
    assert (state_of(line), state_of(other)) == ("unknown", "out")


def test_a_worker_that_dies_while_regrouping_loses_nothing(watched, arrive, run_jobs, monkeypatch):
    arrive(FIRST["ALDER"])
    accept_files(files(SECOND["ALDER"]).items())
    with monkeypatch.context() as patch:
        patch.setattr(regrouping, "offer", lambda *_, **__: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            run_jobs()
    assert (Event.with_merged.count(), Record.objects.count()) == (1, 1)

    run_jobs(later=True)

    assert answers() == [("AG", 20, 1), ("BG", 70, 1)]
    assert announced() == ids()
