import pytest

from faultspan.accounts.models import AuditEntry
from faultspan.dispatch import services, signals
from faultspan.dispatch.errors import Conflict
from faultspan.dispatch.models import Order
from faultspan.errors import Refused
from faultspan.events.changes import changes_since
from tests.factories import make_event
from tests.faultspan.dispatch.factories import make_crew, make_finding, make_order


def test_it_leaves_a_step_an_audit_entry_a_change_and_a_signal(event, dispatcher, heard):
    order = make_order(event, by=dispatcher)
    assert (order.status, order.location) == ("assigned", event.location)
    assert [(step.kind, step.actor) for step in order.steps.all()] == [("assigned", "dispatcher")]
    assert AuditEntry.objects.get(action="order.assigned").user == dispatcher
    assert ("order", str(order.pk)) in [(c.kind, c.object_id) for c in changes_since(0)]
    assert heard == [("dispatched", {"order": order})]


def test_a_receiver_that_fails_takes_the_order_with_it(event):
    def fail(**_):
        raise RuntimeError("the outbox is full")

    signals.dispatched.connect(fail)
    try:
        with pytest.raises(RuntimeError, match="outbox"):
            make_order(event)
    finally:
        signals.dispatched.disconnect(fail)
    assert not Order.objects.exists()


def test_a_second_crew_needs_knowledge_of_the_first(order):
    south = make_crew("Crew South")
    with pytest.raises(Conflict, match="Crew North was already sent to this fault by dispatcher"):
        make_order(order.event, south)
    assert make_order(order.event, south, aware_of=[order.pk]).crew == south


def test_nobody_is_sent_unawares_to_a_fault_already_found(order):
    make_finding(order)
    with pytest.raises(Conflict):
        make_order(order.event, make_crew("Crew South"))


def test_a_busy_crew_is_sent_only_knowingly(order, line):
    other = make_event(line, 80)
    with pytest.raises(Conflict) as refusal:
        make_order(other, order.crew)
    assert refusal.value.orders == (order,)
    assert make_order(other, order.crew, aware_of=[order.pk]).event == other


def test_a_crew_that_has_reported_is_free(order, line):
    make_finding(order)
    assert make_order(make_event(line, 80), order.crew).is_active


def test_one_crew_is_never_sent_twice_to_one_fault(order):
    with pytest.raises(Conflict, match="already on this fault"):
        make_order(order.event, order.crew, aware_of=[order.pk])


def test_it_refuses_an_off_duty_crew_an_endless_note_and_a_closed_fault(event):
    with pytest.raises(Conflict, match="off duty"):
        make_order(event, make_crew("Resting", is_active=False))
    with pytest.raises(Refused, match="at most 4000"):
        make_order(event, make_crew("Patient"), note="x" * 4001)
    services.close_fault(event, by=None)
    with pytest.raises(Conflict, match="closed"):
        make_order(event)


def test_reassigning_cancels_the_old_order_and_keeps_the_note(order, dispatcher, heard):
    successor = services.reassign(order, make_crew("Crew South"), by=dispatcher)
    order.refresh_from_db()
    assert (order.status, successor.status, successor.note) == ("cancelled", "assigned", order.note)
    assert [name for name, _ in heard] == ["dispatched", "closed"]
    with pytest.raises(Conflict, match="cannot be reassigned"):
        services.reassign(order, make_crew("Crew West"), by=dispatcher)


def test_a_refused_reassignment_leaves_the_first_crew_on_the_job(order, line):
    busy = make_order(make_event(line, 80), make_crew("Crew South")).crew
    with pytest.raises(Conflict):
        services.reassign(order, busy, by=None)
    order.refresh_from_db()
    assert order.is_active
