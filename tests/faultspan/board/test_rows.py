import pytest
from django.db import transaction

from faultspan.board import services
from faultspan.board.rows import rows
from faultspan.dispatch.services import advance
from faultspan.errors import Conflict
from faultspan.events.locating.locations import add_location, locked
from faultspan.events.services import close_event
from faultspan.integrations.alerts.models import Alert, Target
from faultspan.outages.services import report
from tests.factories import make_event, make_line, make_result, revise
from tests.faultspan.dispatch.factories import make_crew, make_order
from tests.faultspan.outages.recorded import ago, trip


def fault_on(name, kv=230, **options):
    return make_event(make_line(name, nominal_kv=kv, towers=()), **options)


def test_lines_come_in_order_of_need(viewer):
    fault_on("reclosed", line_state="in_service")
    make_order(fault_on("attended", 500))
    fault_on("out")
    fault_on("out longer", occurred_at=ago(600))
    fault_on("out, higher", 345)
    down = fault_on("conductor down", 69, line_state="in_service")
    with transaction.atomic():
        result = make_result(down.line).to_dict() | {"conductor_down": True}
        add_location(locked(down), result, reason="Record from BIRCH")
    trip(make_line("history", towers=()), "out", ago(86400 * 9), historical=True)

    assert [(row.name, row.needs_crew) for row in rows(viewer)] == [
        *((name, True) for name in ("conductor down", "out, higher", "out longer", "out")),
        *((name, False) for name in ("attended", "reclosed")),
    ]


def test_a_line_is_one_row_with_its_trips_of_the_last_hour(line, viewer):
    close_event(make_event(line, 10, ago(900), line_state="in_service"), None)
    earlier = make_event(line, 20, ago(4000), line_state="in_service")
    make_event(line, status="not_on_line")
    cause = make_event(line, 70, ago(60))

    [row] = rows(viewer)

    assert ([fault.id for fault in row.faults], row.trips) == ([cause.pk, earlier.pk], 2)
    assert row.faults[0].distance_km == 70


def test_a_crew_at_an_earlier_fault_or_one_that_found_nothing_is_no_crew(line, viewer):
    make_order(make_event(line, 20, ago(60), line_state="in_service"))
    cause = make_event(line, 70)
    assert rows(viewer)[0].needs_crew

    order = make_order(cause, make_crew("Crew South"))
    assert not rows(viewer)[0].needs_crew

    advance(order, "nothing_found", by=None)
    assert rows(viewer)[0].needs_crew


def test_a_fault_is_marked_until_acknowledged_and_again_when_it_moves(event, dispatcher):
    def mark():
        [fault] = rows(dispatcher)[0].faults
        return fault.is_new, fault.seen_by

    assert mark() == (True, None)
    services.acknowledge(event, event.location_id, dispatcher)
    revise(event, 41.45)
    assert mark() == (False, "dispatcher")

    shown = revise(event, 41.6)
    assert mark()[0]
    revise(event, 60)
    services.acknowledge(event, shown.pk, dispatcher)
    assert mark()[0]

    make_order(event, by=dispatcher)
    assert not mark()[0]


def test_a_line_reported_out_can_be_given_one_fault_to_patrol(line, dispatcher, run_jobs):
    with pytest.raises(Conflict):
        services.open_fault(line, dispatcher)
    Target.objects.create(name="desk", email="desk@example.org")
    report(line, "out", by=None, source="outside")
    run_jobs()
    assert (rows(dispatcher)[0].needs_crew, rows(dispatcher)[0].faults) == (True, [])

    event = services.open_fault(line, dispatcher)
    assert services.open_fault(line, dispatcher) == event
    make_order(event)

    assert not rows(dispatcher)[0].needs_crew
    assert Alert.objects.count() == 1


@pytest.mark.parametrize(
    ("email", "has_mail_server", "must_be_called"),
    [("", True, True), ("north@example.org", False, True), ("north@example.org", True, False)],
)
def test_a_crew_that_no_alert_reached_must_be_called(
    event, viewer, settings, run_jobs, email, has_mail_server, must_be_called
):
    settings.EMAIL_ENABLED = has_mail_server
    order = make_order(event, make_crew(email=email))
    run_jobs()
    assert rows(viewer)[0].crews[0].must_be_called == must_be_called

    advance(order, "en_route", by=None)
    assert not rows(viewer)[0].crews[0].must_be_called
