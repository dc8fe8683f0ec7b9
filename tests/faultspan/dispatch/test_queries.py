from datetime import timedelta

import pytest
from django.utils import timezone

from faultspan.dispatch import queries, services
from faultspan.events.models import Event
from tests.factories import make_event, make_line, revise
from tests.faultspan.dispatch.factories import make_crew, make_order

LONG_AGO = timezone.now() - timedelta(days=400)


def on_a_line_each(*states):
    lines = (make_line(f"Line {n}", towers=()) for n in range(len(states)))
    return [make_event(line, line_state=state) for line, state in zip(lines, states, strict=True)]


def test_lines_still_out_come_first_then_the_newest(db):
    events = on_a_line_each("out", "in_service", "out", "unknown")
    assert list(queries.open_faults()) == [events[i] for i in (2, 0, 3, 1)]


def test_only_a_line_out_or_an_open_order_keeps_an_old_fault_listed(db):
    out, attended, earlier = on_a_line_each("out", "unknown", "in_service")
    again = make_event(earlier.line)
    make_order(attended)
    Event.objects.update(created_at=LONG_AGO)
    assert list(queries.open_faults()) == [again, out, attended]


def test_a_wrong_relay_clock_does_not_hide_a_fault(line):
    event = make_event(line, occurred_at=LONG_AGO, line_state="in_service")
    assert list(queries.open_faults()) == [event]


def test_a_fault_elsewhere_is_listed_only_while_a_crew_is_out(order):
    revise(order.event, 0, status="not_on_line")
    assert list(queries.open_faults()) == [order.event]
    services.cancel(order, by=None)
    assert not queries.open_faults().exists()


def test_a_fault_can_be_closed_with_no_order(event):
    services.close_fault(event, by=None)
    assert not queries.open_faults().exists()


def test_the_nearest_free_crew_comes_first(event, line):
    east = event.location.result["longitude"]
    busy = make_crew("Busy", latitude=46, longitude=east)
    make_order(make_event(line, 90), busy)
    make_order(event, make_crew("Already there"))
    make_crew("Baseless")
    make_crew("Far", latitude=47, longitude=east)
    make_crew("Near", latitude=46.1, longitude=east)
    make_crew("Off duty", latitude=46, longitude=east, is_active=False)
    offered = queries.candidates(event)
    assert [each.crew.name for each in offered] == ["Near", "Far", "Baseless", "Busy"]
    assert offered[1].distance_km == pytest.approx(111.2, abs=0.1)
