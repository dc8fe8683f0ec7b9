"""Derives each line's state from the states that its events held. No signal is sent."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db import migrations
from django.db.models import Max

#: An event's state is that of its records' end, about this long after the fault began.
RECORD_LENGTH = timedelta(seconds=1)
RECLOSING = timedelta(minutes=15)


def derive(apps: Any, schema_editor: Any) -> None:
    Observation = apps.get_model("outages", "Observation")
    LineState = apps.get_model("outages", "LineState")
    entries = apps.get_model("accounts", "AuditEntry").objects.filter(action="event.line_state_set")
    said = {entry.target_id: entry for entry in entries.order_by("id")}
    events = apps.get_model("events", "Event")._base_manager.filter(merged_into=None)
    for line_id in list(apps.get_model("grid", "Line")._base_manager.values_list("pk", flat=True)):
        observations = [
            Observation(line_id=line_id, event_id=event.pk, **facts)
            for event in events.filter(line=line_id).annotate(last_record=Max("records"))
            for facts in observed(event, said.get(str(event.pk)))
        ]
        observations.sort(key=lambda seen: seen.observed_at)
        Observation.objects.bulk_create(observations)
        state = LineState(line_id=line_id)
        if observations:
            state.observation = observations[-1]
            state.value = state.last_seen = observations[-1].state
        if outage := add_outages(apps, observations):
            state.value, state.outage = ("unknown", None) if outage.historical else ("out", outage)
        state.save()


def observed(event: Any, entry: Any) -> Iterator[dict[str, Any]]:
    # The board did not show these, so they must not put a line on it.
    historical = event.closed_at is not None or event.status == "not_on_line"
    at = min(event.occurred_at, event.created_at)
    shown = event.line_state
    if event.line_state_confirmed:
        shown = event.location.result["line_state"] if event.location else "unknown"
        yield {
            "state": event.line_state,
            "observed_at": max(entry.at if entry else event.updated_at, at + 2 * RECORD_LENGTH),
            "source": "dispatcher",
            "actor": entry.actor if entry else "",
            "historical": historical,
        }
    recorded = {"source": "record", "record_id": event.last_record, "historical": historical}
    if shown == "out" and event.status == "located":
        yield {"state": "in_service", "observed_at": at, **recorded}
    if shown != "unknown":
        yield {"state": shown, "observed_at": at + RECORD_LENGTH, **recorded}


def add_outages(apps: Any, observations: list[Any]) -> Any:
    """Return the one that has not ended."""
    Outage = apps.get_model("outages", "Outage")
    outages = []
    current: Any = None
    for seen in observations:
        if seen.state != "out":
            if current and seen.state == "in_service":
                current.ended_at = seen.observed_at
                is_reclose = seen.observed_at - current.began_at < RECLOSING
                current.end_is_exact = is_reclose or seen.source != "record"
            current = None
        elif current is None or (current.historical and not seen.historical):
            current = Outage(
                line_id=seen.line_id,
                began_at=seen.observed_at,
                event_id=seen.event_id,
                historical=seen.historical,
            )
            outages.append(current)
    Outage.objects.bulk_create(outages)
    return current


class Migration(migrations.Migration):
    dependencies = [("outages", "0001_initial"), ("accounts", "0001_initial")]

    operations = [migrations.RunPython(derive, migrations.RunPython.noop)]
