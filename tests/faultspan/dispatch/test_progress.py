import pytest

from faultspan.dispatch import services
from faultspan.dispatch.errors import Conflict
from faultspan.dispatch.models import Finding
from faultspan.errors import Refused
from faultspan.events.services import close_event
from tests.faultspan.dispatch.factories import make_crew, make_finding, make_order


def is_closed(event):
    event.refresh_from_db()
    return event.closed_at is not None


def test_each_step_says_who_took_it(order, crew, dispatcher, heard):
    services.advance(order, "en_route", by=crew)
    services.advance(order, "on_site", by=None, actor="Crew North (link)")
    services.report(order, by=crew, structure="T42", cause="ice")
    services.close(order, by=dispatcher)
    assert [(step.kind, step.actor) for step in order.steps.all()] == [
        ("assigned", "dispatcher"),
        ("en_route", "crew"),
        ("on_site", "Crew North (link)"),
        ("found", "crew"),
        ("closed", "dispatcher"),
    ]
    assert [name for name, _ in heard] == ["found", "closed"]
    assert is_closed(order.event)


def test_a_step_sent_twice_counts_once(order):
    for _ in range(2):
        services.advance(order, "on_site", by=None)
    assert order.steps.filter(kind="on_site").count() == 1


@pytest.mark.parametrize("status", ["en_route", "on_site", "nothing_found"])
def test_a_late_step_does_not_undo_a_finding(order, status):
    make_finding(order)
    with pytest.raises(Conflict):
        services.advance(order, status, by=None)


@pytest.mark.parametrize("status", ["closed", "found", "cancelled", "lost"])
def test_a_crew_cannot_step_to_any_other_status(order, status):
    with pytest.raises(Refused, match="must be one of"):
        services.advance(order, status, by=None)


def test_a_crew_that_is_out_keeps_its_order_and_its_fault_open(order):
    with pytest.raises(Conflict, match="has not reported"):
        services.close(order, by=None)
    with pytest.raises(Conflict, match="Still out on this fault: Crew North"):
        services.close_fault(order.event, by=None)


def test_a_fault_stays_open_when_nothing_was_found(order):
    services.advance(order, "nothing_found", by=None)
    services.close(order, by=None)
    assert not is_closed(order.event)


def test_a_fault_closes_only_with_its_last_order(order):
    second = make_order(order.event, make_crew("Crew South"), aware_of=[order.pk])
    make_finding(order)
    services.close(order, by=None)
    assert not is_closed(order.event)
    services.advance(second, "nothing_found", by=None)
    services.close(second, by=None)
    assert is_closed(order.event)


def test_cancelling_withdraws_the_finding(order):
    make_finding(order)
    assert Finding.objects.confirmed().count() == 1
    services.cancel(order, by=None)
    assert not Finding.objects.confirmed().exists()


def test_closing_the_event_itself_calls_the_crew_off(order, heard):
    close_event(order.event, None)
    order.refresh_from_db()
    assert order.status == "cancelled"
    assert heard == [("closed", {"order": order})]
