from datetime import UTC, datetime

import pytest
from django.urls import reverse

from faultspan.events.models import Event
from tests.factories import make_event, make_line, make_user
from tests.faultspan.dispatch.factories import make_teed_line

READING = {"terminal": "BIRCH", "distance": 20, "unit": "mi", "fault_type": "AG", "still_out": "on"}


def quick(line):
    return f"{reverse('dispatch:quick')}?line={line}"


def test_a_reading_in_miles_becomes_a_span_selected_on_the_map(line, client_for):
    client = client_for(make_user("dispatcher", time_zone="America/Chicago"))
    response = client.post(quick("alder"), READING | {"occurred_at": "2026-01-05T03:00"})
    event = Event.objects.get()
    assert response.url == f"/?fault={event.pk}"
    assert event.location.result["section_km"] == pytest.approx(100 - 32.187, abs=0.001)
    assert event.location.result["span"] == ["T68", "T69"]
    assert (event.fault_type, event.line.state.value) == ("AG", "out")
    assert event.occurred_at == datetime(2026, 1, 5, 9, tzinfo=UTC)


def test_a_reading_past_the_far_end_makes_no_fault(line, dispatcher_client):
    response = dispatcher_client.post(quick("alder"), READING | {"distance": 200})
    assert response.context["form"].non_field_errors()
    assert not Event.objects.exists()


def test_it_never_guesses_between_lines(line, dispatcher_client):
    second = make_line("Alder - Birch 2")
    assert dispatcher_client.get(quick("birch")).context["lines"] == [line, second]
    assert dispatcher_client.get(quick("alder - birch")).context["line"] == line


def test_it_points_to_a_fault_that_is_already_open(event, dispatcher_client):
    assert f"/?fault={event.pk}" in dispatcher_client.get(quick("alder")).text


def test_a_reading_can_place_a_fault_that_the_records_could_not(line, dispatcher_client):
    event = make_event(line, status="undetermined")
    dispatcher_client.post(quick("alder"), READING | {"event": event.pk})
    assert Event.objects.get().status == "located"


def test_it_takes_the_branch_beyond_a_tee(dispatcher_client):
    make_teed_line()
    reading = {"terminal": "A", "distance": 14, "unit": "km", "section": "C"}
    dispatcher_client.post(quick("teed"), reading)
    result = Event.objects.get().location.result
    assert (result["section"], result["section_km"]) == ("C", pytest.approx(6))
