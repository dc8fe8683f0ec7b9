"""The list of open faults, and their pins."""

from typing import Any

from django.db.models import Count, Prefetch, Q

from faultspan.accounts.models import User
from faultspan.dispatch.models import Crew, Order
from faultspan.dispatch.queries import open_faults
from faultspan.events.models import Event
from frontend.maps import Map, Place

MOST_LISTED = 100
MOST_PINNED = 1000


def fault_list(user: User, search: str) -> dict[str, Any]:
    """Return the context of ``home/_faults.html``, in a fixed number of queries."""
    matching = open_faults()
    if search:
        matching = matching.filter(Q(line__name__icontains=search) | Q(ticket__icontains=search))
    counts = matching.aggregate(
        all=Count("pk"), out=Count("pk", filter=Q(line__state__value="out"))
    )
    # Sorting bare ids spares the database from carrying each location's JSON through the sort.
    ids = list(matching.values_list("pk", flat=True)[:MOST_PINNED])
    orders = Order.objects.open().visible_to(user).select_related("crew").order_by("pk")
    events = (
        Event.objects.select_related("line__state", "location")
        .defer("line__route")
        .prefetch_related(Prefetch("orders", orders, to_attr="open_orders"))
        .in_bulk(ids[:MOST_LISTED])
    )
    faults = [events[pk] for pk in ids if pk in events]
    return {"faults": faults, "counts": counts, "pins": _pins(ids), "search": search}


def fault_key(event_id: int) -> str:
    return f"fault-{event_id}"


def _pins(event_ids: list[int]) -> Map:
    layer = Map()
    rows = Event.objects.filter(pk__in=event_ids).values_list(
        "pk",
        "line__name",
        "line__state__value",
        "location__result__latitude",
        "location__result__longitude",
    )
    for pk, name, line_state, latitude, longitude in rows:
        if latitude is not None:
            out = line_state == "out"
            layer.add_pin(
                Place(latitude, longitude, name),
                kind="fault" if out else "problem",
                key=fault_key(pk),
                hover=f"{name}: {'line out' if out else 'open fault'}",
            )
    for crew in Crew.objects.filter(is_active=True):
        if crew.latitude is not None and crew.longitude is not None:
            base = Place(crew.latitude, crew.longitude, crew.name)
            layer.add_pin(base, kind="crew", hover=f"Base of {crew.name}")
    return layer
