from datetime import timedelta

import pytest

from faultspan.errors import Conflict, Refused
from faultspan.events import services
from faultspan.events.grouping import merging
from faultspan.events.models import Event
from locators.study import Timeline
from tests.factories import START, fault_files, make_event, make_line, physics_line

#: No time zone explains this, so the waveforms alone are not enough.
WRONG_CLOCK = START - timedelta(minutes=187)


def test_records_hours_apart_that_match_are_offered_and_merged(
    line, send, ends, run_jobs, engineer
):
    send(ends["ALDER"])
    send(fault_files(physics_line(), start=WRONG_CLOCK)["BIRCH"])
    suggestion = merging.suggestions().get()
    services.close_event(suggestion.event, engineer)
    services.set_ticket(suggestion.other, "OMS-7", engineer)

    merging.merge(suggestion.event, suggestion.other, engineer)
    run_jobs()

    event = Event.objects.open().get()
    assert (event.ticket, event.location.records.count()) == ("OMS-7", 2)
    assert abs(event.occurred_at - START) < timedelta(seconds=1)
    assert event.location.result["section_km"] == pytest.approx(41.3, abs=0.1)
    assert Event.with_merged.get(pk=suggestion.other_id).merged_into == event
    assert not merging.suggestions().exists()
    with pytest.raises(Conflict, match="merged into"):
        services.set_ticket(suggestion.other, "OMS-8", engineer)


def test_another_fault_is_not_offered(line, send, ends):
    other = {"fault_type": "CA", "timeline": Timeline(clear_s=0.11)}
    send(ends["ALDER"], fault_files(physics_line(), 80, WRONG_CLOCK, **other)["BIRCH"])

    assert Event.objects.count() == 2
    assert not merging.suggestions().exists()


def test_a_split_locates_both_events_and_is_not_offered_back(line, send, ends, run_jobs):
    send(*ends.values())
    event = Event.objects.get()
    alder, birch = event.records.all()
    with pytest.raises(Refused, match="not all"):
        merging.split(event, [alder.pk, birch.pk], None)

    merging.split(event, [birch.pk], None)
    run_jobs()

    assert [e.location.records.get() for e in Event.objects.order_by("id")] == [alder, birch]
    assert not merging.suggestions().exists()


def test_events_of_two_lines_cannot_be_merged(event):
    with pytest.raises(Refused, match="one line"):
        merging.merge(event, make_event(make_line("Other")), None)
