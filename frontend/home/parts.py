"""The board in parts, each with a digest, so that a poll sends only those that have changed."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import Any

from django.template.loader import get_template

from faultspan.accounts.models import User
from faultspan.accounts.roles import Capability
from faultspan.board.rows import Row, rows
from faultspan.dispatch.models import Crew
from faultspan.integrations.alerts.services import failing
from frontend.home.forms import BoardFilter
from frontend.home.grid import line_key
from frontend.maps import Map, Place

MOST_LISTED = 100
MOST_PINNED = 1000
#: The pins are dealt into this many layers, of which one change renews one.
LAYERS = 32


@dataclass(unsafe_hash=True)
class Part:
    """Its markup must follow from its context alone, since that is all that the digest covers."""

    key: str
    template: str
    context: dict[str, Any] = field(compare=False)
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        self.digest = hashlib.sha256(repr((self.key, self.context)).encode()).hexdigest()[:10]

    def html(self) -> str:
        return _rendered(self)


@lru_cache(maxsize=1000)
def _rendered(part: Part) -> str:
    return get_template(part.template).render({"part": part, **part.context})


def board_parts(user: User, form: BoardFilter) -> dict[str, list[Part]]:
    """Return the parts by the id of the element that holds them. Only rows are filtered."""
    every = rows(user)
    matching, may_dispatch = form.apply(every), user.can(Capability.DISPATCH)
    reader = {"may_dispatch": may_dispatch, "units": user.units}
    listed = matching[:MOST_LISTED]
    notes = {
        "hidden": len(every) - len(matching),
        "matching": len(matching),
        "listed": len(listed),
        **reader,
    }
    notes["failing"] = may_dispatch and failing().exclude(event=None, line=None).count()
    notes["many"] = sum(len(row.faults) for row in every) > 20
    return {
        "counts": [Part("counts", "home/_counts.html", _counts(every) | notes)],
        "rows": [Part(f"row-{r.line_id}", "home/_row.html", {"row": r, **reader}) for r in listed],
        "notes": [Part("notes", "home/_notes.html", notes)],
        "layers": [Part(key, "home/_layer.html", {"layer": each}) for key, each in _layers(every)],
    }


def fault_key(event_id: int) -> str:
    return f"fault-{event_id}"


def _counts(every: list[Row]) -> dict[str, Any]:
    new = [fault for row in every for fault in row.new_faults]
    needy = [row for row in every if row.needs_crew]
    return {
        "new": len(new),
        "out": sum(row.is_out for row in every),
        "needy": len(needy),
        # Ids only rise, so one of these does whenever there is something new to hear of.
        "newest": [
            max((fault.id for fault in new), default=0),
            max((fault.location_id or 0 for fault in new if fault.has_moved), default=0),
            max((row.outage_id or 0 for row in needy), default=0),
        ],
    }


def _layers(every: list[Row]) -> Iterator[tuple[str, Map]]:
    layers = [Map() for _ in range(LAYERS)]
    for row in every:
        if row.is_out:
            layers[row.line_id % LAYERS].dead.append(line_key(row.line_id))
    for row, fault in islice(((r, fault) for r in every for fault in r.faults), MOST_PINNED):
        if fault.latitude is not None and fault.longitude is not None:
            layers[fault.id % LAYERS].add_pin(
                Place(fault.latitude, fault.longitude, row.name),
                kind="fault" if row.is_out else "problem",
                key=fault_key(fault.id),
                hover=f"{row.name}: {'line out' if row.is_out else 'open fault'}",
            )
    for number, layer in enumerate(layers):
        layer.dead.sort()
        layer.pins.sort(key=lambda pin: pin["key"])
        if layer or layer.dead:
            yield f"layer-{number}", layer
    yield "bases", _crew_bases()


def _crew_bases() -> Map:
    layer = Map()
    for crew in Crew.objects.filter(is_active=True):
        if crew.latitude is not None and crew.longitude is not None:
            base = Place(crew.latitude, crew.longitude, crew.name)
            layer.add_pin(base, kind="crew", hover=f"Base of {crew.name}")
    return layer
