import pytest

from faultspan.dispatch import services
from faultspan.dispatch.errors import Conflict
from faultspan.events.grouping.merging import merge
from tests.factories import make_event, revise
from tests.faultspan.dispatch.factories import make_crew, make_finding, make_order


def test_a_move_is_announced_until_the_crew_confirms_it(order, heard):
    first, second = order.location, revise(order.event, 47)
    order.refresh_from_db()
    assert heard == [("moved", {"order": order, "previous": first, "location": second})]
    assert (order.moved_from, order.location) == (first, second)
    assert services.acknowledge_move(order, second.pk, by=None).moved_at is None


def test_confirming_one_move_does_not_hide_the_next(order):
    first, second = order.location, revise(order.event, 47)
    revise(order.event, 55)
    with pytest.raises(Conflict, match="moved again"):
        services.acknowledge_move(order, second.pk, by=None)
    order.refresh_from_db()
    assert order.moved_from == first


def test_small_shifts_are_quiet_until_they_add_up(order, heard):
    revise(order.event, 41.45)
    assert heard == []
    revise(order.event, 41.6)
    assert [name for name, _ in heard] == ["moved"]


def test_a_crew_at_the_fault_is_not_called_away(order, heard):
    make_finding(order)
    revise(order.event, 47)
    assert [name for name, _ in heard] == ["found"]


@pytest.mark.parametrize(
    ("before", "after"),
    [("located", "not_on_line"), ("undetermined", "located"), ("undetermined", "not_on_line")],
)
def test_a_new_verdict_is_a_move(line, heard, before, after):
    order = make_order(make_event(line, status=before))
    revise(order.event, 41.3, status=after)
    assert [name for name, _ in heard] == ["dispatched", "moved"]


def test_a_merged_event_keeps_its_orders(order, line, engineer):
    kept = make_event(line, 60)
    merge(kept, order.event, engineer)
    with pytest.raises(Conflict):  # From a page still open on the event that is gone.
        make_order(order.event, make_crew("Crew South"))
    order.refresh_from_db()
    assert (order.event, order.location) == (kept, kept.location)
    assert order.moved_at
