"""What grouping tells of records, without the waveforms."""

from datetime import timedelta
from types import SimpleNamespace
from uuid import uuid4

from django.db import transaction
from django.utils import timezone

from faultspan.events.locating.locations import save_event
from faultspan.events.models import Event, Record
from faultspan.events.signals import line_observed


def ago(seconds):
    return timezone.now() - timedelta(seconds=seconds)


def new_event(line, at, **fields):
    event = Event(line=line, occurred_at=at, **fields)
    save_event(event, "created")
    return event


def add_record(event, state, at, end="ALDER", record=None):
    """A record that starts with the line in service, and ends at ``at`` with it in ``state``."""
    record = record or Record.objects.create(
        fingerprint=uuid4().hex,
        event=event,
        state="placed",
        terminal=event.line.terminals.get(name=end),
        started_at=at,
        disturbance_at=at,
    )
    about = {"record_id": record.pk, "event_id": event.pk, "historical": event.historical}
    about["received_at"] = record.created_at
    shown = [("in_service", event.occurred_at), (state, at)]
    tell(event.line, [SimpleNamespace(state=s, observed_at=t, **about) for s, t in shown])
    return record


def trip(line, state, at, **fields):
    """An event whose one record ends at ``at``."""
    event = new_event(line, at - timedelta(seconds=0.3), **fields)
    add_record(event, state, at)
    return event


@transaction.atomic
def tell(line, observations=(), withdrawn=()):
    line_observed.send(Event, line=line, observations=observations, withdrawn=withdrawn)
