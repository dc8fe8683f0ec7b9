"""Years of events, made by copying one that went through the pipeline. Needs ``harness.join``."""

import json
import random
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, TypeVar

from django.db import models, transaction
from django.utils import timezone

from benchmarks.server.grid import numbered_line
from faultspan.dispatch.models import Crew, Finding, Order
from faultspan.events.models import Event, Location, Record
from faultspan.grid.models import Line
from faultspan.outages.services import report
from locators.route import section_routes

Row = TypeVar("Row", bound=models.Model)

CREWS = 60
#: The newest events are a storm's: open, and every other one with its line out.
OPEN_FAULTS = 200
EVENTS_PER_ORDER = 4


def add_history(original: Event, count: int) -> None:
    """Add events that have the original's two records and every revision, on all the lines."""
    lines = list(Line.objects.defer("route").prefetch_related("terminals").order_by("name"))
    crews = Crew.objects.bulk_create(
        Crew(name=f"Crew {n}", latitude=35 + n / 5, longitude=-115 + n * 7 % 25)
        for n in range(CREWS)
    )
    records, locations = list(original.records.all()), list(original.locations.order_by("number"))
    ages = random.Random(0).sample(range(count), count)
    for number, line in enumerate(lines):
        with transaction.atomic():
            events = _add_events(original, line, ages[number :: len(lines)])
            inputs = _add_records(records, line, events)
            for location in locations:
                _add_locations(location, number, line, events, inputs)
            _add_orders(events, crews)
            _add_state(line, events)


def _copy(row: Row, **changes: Any) -> Row:
    values = {f.attname: getattr(row, f.attname) for f in row._meta.fields if not f.unique}
    return type(row)(**values | changes)


def _add_events(original: Event, line: Line, ages: Sequence[int]) -> list[Event]:
    events = []
    for age in ages:
        is_open = age < OPEN_FAULTS
        at = timezone.now() - timedelta(minutes=age if is_open else 60 * age)
        event = _copy(original, line_id=line.pk, occurred_at=at, created_at=at, ticket=f"OMS-{age}")
        event.closed_at, event.historical = None if is_open else at, False
        events.append(event)
    return Event.objects.bulk_create(events)


def _add_state(line: Line, events: Sequence[Event]) -> None:
    """Half of the open faults leave their line out."""
    if last := max(events, key=lambda event: event.occurred_at, default=None):
        state = "out" if last.closed_at is None and last.pk % 2 else "in_service"
        report(line, state, by=None, source="record", observed_at=last.occurred_at, event=last)


def _add_records(
    originals: Sequence[Record], line: Line, events: Sequence[Event]
) -> dict[int, list[dict[str, Any]]]:
    """Return each event's ``Location.inputs``. The copies share the original's files."""
    inputs: dict[int, list[dict[str, Any]]] = {event.pk: [] for event in events}
    for original, terminal in zip(originals, line.terminals.all(), strict=True):
        place = {"terminal_id": terminal.pk, "station": terminal.name}
        copies = Record.objects.bulk_create(
            _copy(original, event_id=event.pk, fingerprint=f"{event.pk} {terminal.pk}", **place)
            for event in events
        )
        link = Record.files.through
        files = list(original.files.all())
        link.objects.bulk_create(link(record=r, storedfile=f) for r in copies for f in files)
        for record in copies:
            inputs[record.event_id].append({"record": record.pk, "terminal": terminal.name})
    return inputs


def _add_locations(
    original: Location,
    number: int,
    line: Line,
    events: Sequence[Event],
    inputs: dict[int, list[dict[str, Any]]],
) -> None:
    text = json.dumps(original.result)
    result = json.loads(
        text.replace("WEST 0", f"WEST {number}").replace("EAST 0", f"EAST {number}")
    )
    route = section_routes(numbered_line(number))[result["section"]]
    result["latitude"], result["longitude"] = route.coordinates(result["section_km"])
    same = {"result": result, "line_revision_id": line.revision_id}
    copies = Location.objects.bulk_create(
        _copy(original, event_id=event.pk, inputs=inputs[event.pk][: len(original.inputs)], **same)
        for event in events
    )
    for event, location in zip(events, copies, strict=True):
        event.location = location
    Event.objects.bulk_update(events, ["location"])


def _add_orders(events: Sequence[Event], crews: Sequence[Crew]) -> None:
    orders = Order.objects.bulk_create(
        Order(
            event=event,
            location=event.location,
            crew=crews[event.pk // EVENTS_PER_ORDER % CREWS],
            status=Order.Status.CLOSED if event.closed_at else Order.Status.EN_ROUTE,
        )
        for event in events
        if event.pk % EVENTS_PER_ORDER == 0
    )
    Finding.objects.bulk_create(
        Finding(order=order, section="S1", section_km=20, structure="T56", cause="lightning")
        for order in orders
        if not order.is_open
    )
