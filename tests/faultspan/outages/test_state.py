import random
from datetime import timedelta
from itertools import permutations

import pytest
from django.db import transaction

from faultspan.dispatch.queries import open_faults
from faultspan.errors import Refused
from faultspan.events.grouping.merging import merge
from faultspan.events.services import make_live
from faultspan.outages import history
from faultspan.outages.models import LineState, Outage
from faultspan.outages.services import report
from tests.factories import make_event, state_of
from tests.faultspan.outages.recorded import add_record, ago, new_event, tell, trip

DAY_S = 86400


def spans(outages):
    return [(o.began_at, o.ended_at, o.end_is_exact, o.event_id) for o in outages]


def test_the_one_observed_last_stands_however_they_arrive(line):
    arrivals = [
        lambda: trip(line, "in_service", ago(300)),
        lambda: report(line, "in_service", by=None, source="outside", observed_at=ago(200)),
        lambda: trip(line, "out", ago(100)),
    ]
    for order in permutations(arrivals):
        with transaction.atomic():
            for arrive in order:
                arrive()
            assert (state_of(line), line.outages.count()) == ("out", 1)
            transaction.set_rollback(True)


def test_outages_kept_step_by_step_are_those_of_all_the_observations(line):
    draw, start = random.Random(4), ago(3600)
    for _ in range(60):
        at = start + timedelta(minutes=draw.randrange(25))
        state = draw.choice(["out", "out", "in_service", "in_service", "unknown"])
        report(line, state, by=None, source="outside", observed_at=at)
        expected = history.outages_in(line.observations.all())
        assert sorted(spans(line.outages.all()), key=str) == sorted(spans(expected), key=str)


def test_a_late_record_moves_an_outages_start_and_names_its_fault(line):
    report(line, "out", by=None)
    reported = line.outages.get()

    event = trip(line, "out", ago(120))
    report(line, "in_service", by=None)

    outage = line.outages.get()
    assert (outage.pk, outage.event, outage.end_is_exact) == (reported.pk, event, True)
    assert (outage.ended_at - outage.began_at).total_seconds() == pytest.approx(120, abs=10)


def test_a_trip_of_a_line_thought_to_be_out_is_another_outage(line):
    first, second = trip(line, "out", ago(7200)), trip(line, "out", ago(60))

    assert [(o.event, o.is_ongoing) for o in Outage.objects.all()] == [
        (second, True),
        (first, False),
    ]
    assert not line.outages.get(event=first).end_is_exact


def test_a_record_that_is_corrected_or_leaves_takes_its_word_back(line):
    event = new_event(line, ago(100))
    record = add_record(event, "out", ago(99))
    add_record(event, "in_service", ago(98), record=record)
    assert (state_of(line), line.outages.count()) == ("in_service", 0)

    tell(line, withdrawn=[record.pk])
    assert state_of(line) == "unknown"


@pytest.mark.parametrize("states", [("out", "in_service"), ("in_service", "out")])
def test_ends_that_disagree_at_one_instant_leave_the_line_out(line, states):
    event, at = new_event(line, ago(100)), ago(99)
    for state, end in zip(states, ("ALDER", "BIRCH"), strict=True):
        add_record(event, state, at, end)
    assert state_of(line) == "out"


def test_a_clock_that_is_ahead_does_not_outrank_what_follows(line):
    trip(line, "out", ago(600 - 3 * 3600))
    report(line, "in_service", by=None, source="outside", observed_at=ago(300))
    assert state_of(line) == "in_service"

    trip(line, "out", ago(-30))
    report(line, "in_service", by=None)
    assert state_of(line) == "in_service"
    with pytest.raises(Refused, match="future"):
        report(line, "out", by=None, observed_at=ago(-3600))


def test_a_persons_word_outlasts_a_late_record_but_not_a_new_trip(line, dispatcher):
    event = trip(line, "out", ago(600))
    report(line, "in_service", by=dispatcher, observed_at=ago(300))
    add_record(event, "out", ago(599), "BIRCH")
    assert state_of(line) == "in_service"

    trip(line, "out", ago(10))
    assert state_of(line) == "out"


def test_history_does_not_put_a_line_out_until_it_is_made_live(line):
    event = trip(line, "out", ago(2000 * DAY_S), historical=True)
    assert (state_of(line), line.outages.get().historical) == ("unknown", True)
    assert not open_faults().exists()

    make_live(event, None)
    assert (state_of(line), list(open_faults())) == ("out", [event])


def test_an_outage_follows_its_event_into_a_merge(line):
    kept, merged = make_event(line, line_state="unknown"), make_event(line)
    merge(kept, merged, None)
    assert LineState.objects.get(line=line).outage.event == kept
