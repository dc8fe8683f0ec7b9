"""Everything that changes a crew, an order or a finding.

``by`` is the user. It is None for a crew that came by its link, which ``actor`` then names.
``made`` comes with what a phone queued: it is taken once, and never undoes what came after it.
"""

from collections.abc import Collection, Iterable
from dataclasses import asdict

from django.core.files import File
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability
from faultspan.dispatch import places, signals
from faultspan.dispatch.errors import Conflict
from faultspan.dispatch.history import (
    Made,
    add_step,
    checked_note,
    has_arrived,
    is_overtaken,
    lock_event,
    lock_order,
)
from faultspan.dispatch.models import NOTE_LENGTH, REPORTED, Crew, Finding, Order, Remark, Status
from faultspan.dispatch.photos import as_jpeg, attach
from faultspan.errors import Refused
from faultspan.events import services as events
from faultspan.events.changes import record_change
from faultspan.events.models import Event

# A crew without signal skips steps, and one that found nothing may be asked to look again.
COMES_AFTER: dict[str, tuple[Status, ...]] = {
    Status.EN_ROUTE: (Status.ASSIGNED, Status.ON_SITE, Status.NOTHING_FOUND),
    Status.ON_SITE: (Status.ASSIGNED, Status.EN_ROUTE, Status.NOTHING_FOUND),
    Status.NOTHING_FOUND: (Status.ASSIGNED, Status.EN_ROUTE, Status.ON_SITE),
}
ENDED = (Status.CLOSED, Status.CANCELLED)


@transaction.atomic
def save_crew(crew: Crew, *, by: User | None, members: Iterable[User] | None = None) -> Crew:
    action = "updated" if crew.pk else "created"
    crew.full_clean()
    crew.save()
    if members is not None:
        crew.members.set(members)
    usernames = [member.get_username() for member in crew.members.all()]
    audit.record(by, f"crew.{action}", crew, on_duty=crew.is_active, members=usernames)
    record_change("crew", crew.pk, action)
    return crew


@transaction.atomic
def dispatch(
    event: Event, crew: Crew, *, by: User | None, note: str = "", aware_of: Collection[int] = ()
) -> Order:
    """Send a crew to a fault.

    A fault may have several crews and a crew several faults, but never by accident:
    ``aware_of`` must hold the id of each open order on this fault and each active one of the crew.
    """
    event = lock_event(event.pk)
    crew = Crew.objects.select_for_update(no_key=True).get(pk=crew.pk)
    if event.closed_at:
        raise Conflict("This fault is closed. Reopen it to send a crew.")
    if not crew.is_active:
        raise Conflict(f"{crew} is off duty.")
    _refuse_surprises(event, crew, aware_of)
    order = Order(
        event=event, crew=crew, note=checked_note(note), location=event.location, created_by=by
    )
    add_step(order, Status.ASSIGNED, by, note)
    signals.dispatched.send(Order, order=order)
    return order


def _refuse_surprises(event: Event, crew: Crew, aware_of: Collection[int]) -> None:
    standing = Order.objects.open().filter(Q(event=event) | Q(crew=crew))
    orders = list(standing.select_related("crew", "created_by", "event__line"))
    for order in orders:
        if order.is_active and (order.event_id, order.crew_id) == (event.pk, crew.pk):
            raise Conflict(f"{crew} is already on this fault, by order {order.pk}.", [order])
    unseen = [o for o in orders if o.pk not in aware_of and (o.is_active or o.event_id == event.pk)]
    if unseen:
        raise Conflict(" ".join(_already_sent(order, event) for order in unseen), unseen)


def _already_sent(order: Order, event: Event) -> str:
    where = "this fault" if order.event_id == event.pk else order.event.line.name
    who = f" by {order.created_by.get_username()}" if order.created_by else ""
    return f"{order.crew} was already sent to {where}{who} (order {order.pk})."


@transaction.atomic
def reassign(
    order: Order, crew: Crew, *, by: User | None, note: str = "", aware_of: Collection[int] = ()
) -> Order:
    """Cancel the order and return a new one for another crew, so that no link changes hands."""
    order = lock_order(order)
    if not order.is_active:
        raise _too_late(order, "reassigned")
    others = Order.objects.open().filter(event=order.event).values_list("pk", flat=True)
    aware_of = {*aware_of, *others}  # The number of crews on the fault stays the same.
    successor = dispatch(order.event, crew, by=by, note=note or order.note, aware_of=aware_of)
    end(order, Status.CANCELLED, by, f"Reassigned to {crew} as order {successor.pk}.")
    return successor


@transaction.atomic
def advance(
    order: Order,
    status: str,
    *,
    by: User | None,
    note: str = "",
    actor: str = "",
    made: Made | None = None,
) -> Order:
    """Mark the order en route, on site or nothing found. Saying it twice does no harm."""
    if status not in COMES_AFTER:
        raise Refused(f"The status must be one of {', '.join(COMES_AFTER)}.")
    order = lock_order(order)
    if has_arrived(order, made):
        return order
    if is_overtaken(order, made, (*COMES_AFTER, Status.FOUND, *ENDED)):
        add_step(order, status, by, note, actor=actor, made=made)
        return order
    if order.status == status and not note:
        return order
    if order.status not in (status, *COMES_AFTER[status]):
        raise _too_late(order, f"marked “{Status(status).label.lower()}”")
    is_new, order.status = order.status != status, status
    add_step(order, status, by, note, actor=actor, made=made)
    if is_new:
        signals.advanced.send(Order, order=order)
    return order


@transaction.atomic
def acknowledge_move(
    order: Order, location_id: int, *, by: User | None, actor: str = "", made: Made | None = None
) -> Order:
    """Note that the crew knows of the move to this location, unless it has moved again since."""
    order = lock_order(order)
    if order.moved_at and not has_arrived(order, made):
        if order.location_id != location_id:
            raise Conflict("The location has moved again. Read the new one first.", [order])
        order.moved_at = order.moved_from = None
        add_step(order, Remark.MOVE_SEEN, by, actor=actor, made=made)
    return order


def report(
    order: Order,
    *,
    by: User | None,
    cause: str,
    structure: str = "",
    next_structure: str = "",
    section: str = "",
    section_km: float | None = None,
    note: str = "",
    photos: Iterable[File] = (),
    actor: str = "",
    made: Made | None = None,
) -> Finding:
    """Record, or correct, what the crew found at a tower, in a span or at a distance."""
    if cause not in Finding.Cause.values:
        raise Refused(f"The cause must be one of {', '.join(Finding.Cause.values)}.")
    line = order.event.line.to_physics()
    if structure:
        place = places.at_towers(line, structure, next_structure, section)
    elif section_km is not None:
        place = places.at_distance(line, section, section_km)
    else:
        raise Refused("Say where the fault was: a tower, a span or a distance.")
    jpegs = [as_jpeg(photo) for photo in photos]  # Slow, so before the lock is taken.
    facts = asdict(place) | {"cause": cause, "note": checked_note(note)}
    return _save_finding(order, facts, jpegs, by, actor, made)


@transaction.atomic
def _save_finding(
    order: Order,
    facts: dict[str, object],
    jpegs: list[bytes],
    by: User | None,
    actor: str,
    made: Made | None,
) -> Finding:
    order = lock_order(order)
    standing = Finding.objects.filter(order=order).first()
    if standing and has_arrived(order, made):
        return standing
    if not may_report(order, by) and not is_overtaken(order, made, ENDED):
        raise _too_late(order, "reported on")
    if standing and is_overtaken(order, made, [Status.FOUND]):
        attach(standing, jpegs)
        earlier = Finding(**facts)
        note = f"Replaced by a later report: {earlier}. {earlier.note}"[:NOTE_LENGTH]
        add_step(order, Status.FOUND, by, note, actor=actor, made=made)
        record_change("finding", standing.pk)
        return standing
    stamp = {"reported_by": by, "reported_at": made.at if made else timezone.now()}
    finding, is_new = Finding.objects.update_or_create(order=order, defaults=facts | stamp)
    attach(finding, jpegs)
    if order.is_open:
        order.status = Status.FOUND
    order.moved_at = order.moved_from = None
    note = f"{'' if is_new else 'Corrected: '}{finding}"
    add_step(order, Status.FOUND, by, note, actor=actor, made=made)
    record_change("finding", finding.pk, "created" if is_new else "updated")
    if order.status != Status.CANCELLED:
        signals.found.send(Order, order=order, finding=finding)
    return finding


def may_report(order: Order, by: User | None) -> bool:
    """The crew reports while the order is open; the office can correct it afterwards."""
    from_office = by is not None and by.can(Capability.DISPATCH)
    return order.is_open or (order.status == Status.CLOSED and from_office)


@transaction.atomic
def close(order: Order, *, by: User | None, note: str = "") -> Order:
    """Close a reported order. A fault that was found closes with its last order."""
    order = lock_order(order)
    if order.is_active:
        raise Conflict(f"{order.crew} has not reported yet. Cancel the order instead.", [order])
    if order.status not in REPORTED:
        raise _too_late(order, "closed")
    end(order, Status.CLOSED, by, note)
    was_found = Finding.objects.confirmed().filter(order__event=order.event).exists()
    if was_found and not Order.objects.open().filter(event=order.event).exists():
        events.close_event(order.event, by)
    return order


@transaction.atomic
def cancel(order: Order, *, by: User | None, note: str = "") -> Order:
    """Call the crew off. Its finding, if it has one, no longer counts."""
    order = lock_order(order)
    if not order.is_open:
        raise _too_late(order, "cancelled")
    end(order, Status.CANCELLED, by, note)
    return order


def end(order: Order, status: Status, by: User | None, note: str) -> None:
    """Close or cancel an order whose event the caller has locked."""
    order.status = status
    order.moved_at = order.moved_from = None
    add_step(order, status, by, note)
    signals.closed.send(Order, order=order)


@transaction.atomic
def close_fault(event: Event, *, by: User | None) -> None:
    """Take a fault off the open list, with any reported orders, unless a crew is still out."""
    event = lock_event(event.pk)
    if out := list(Order.objects.active().filter(event=event).select_related("crew")):
        crews = ", ".join(order.crew.name for order in out)
        raise Conflict(f"Still out on this fault: {crews}. Cancel the order first.", out)
    events.close_event(event, by)


def _too_late(order: Order, action: str) -> Conflict:
    status = order.get_status_display().lower()
    return Conflict(f"{order} is marked “{status}”, so it cannot be {action}.", [order])
