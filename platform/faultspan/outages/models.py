"""Observations are the facts. A line's state and its outages are derived from them."""

from django.db import models
from django.utils import timezone

from faultspan.events.models import Event, Record
from faultspan.grid.models import Line

NOTE_LENGTH = 200


class State(models.TextChoices):
    IN_SERVICE = "in_service", "In service"
    OUT = "out"
    UNKNOWN = "unknown"


class Source(models.TextChoices):
    RECORD = "record", "A record"
    DISPATCHER = "dispatcher", "A dispatcher"
    OUTSIDE = "outside", "Another system"


class Observation(models.Model):
    """What a record, a person or another system saw of a line at one moment."""

    line = models.ForeignKey(Line, models.CASCADE, related_name="observations", db_index=False)
    state = models.CharField(max_length=10, choices=State)
    observed_at = models.DateTimeField()
    source = models.CharField(max_length=10, choices=Source)
    record = models.ForeignKey(Record, models.CASCADE, null=True, related_name="+")
    event = models.ForeignKey(Event, models.SET_NULL, null=True, related_name="+")
    #: It came too late to say that the line is still out.
    historical = models.BooleanField(default=False)
    #: The user's name as it then was.
    actor = models.CharField(max_length=200, blank=True)
    note = models.CharField(max_length=NOTE_LENGTH, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["observed_at", "id"]
        indexes = [models.Index(fields=["line", "observed_at"])]

    def __str__(self) -> str:
        return f"line {self.line_id} {self.state} at {self.observed_at}"


class Outage(models.Model):
    """A stretch of time for which a line was out."""

    line = models.ForeignKey(Line, models.CASCADE, related_name="outages", db_index=False)
    #: When it was first seen out.
    began_at = models.DateTimeField()
    #: When it was first seen back. Null while it is out, and if nobody saw it return.
    ended_at = models.DateTimeField(null=True)
    #: False if it was seen back only by a much later record, so it may have returned long before.
    end_is_exact = models.BooleanField(default=False)
    #: The first event that showed it out.
    event = models.ForeignKey(Event, models.SET_NULL, null=True, related_name="+")
    historical = models.BooleanField(default=False)

    class Meta:
        ordering = ["-began_at", "-id"]
        indexes = [models.Index(fields=["line", "began_at"])]

    def __str__(self) -> str:
        return f"outage {self.pk}"

    @property
    def is_ongoing(self) -> bool:
        return self.line.state.outage_id == self.pk


class LineState(models.Model):
    """How a line stands: the one value that the board, the map, alerts and the API read."""

    line = models.OneToOneField(Line, models.CASCADE, primary_key=True, related_name="state")
    value = models.CharField(max_length=10, choices=State, default=State.UNKNOWN, db_index=True)
    #: The same, except that it is ``out`` where only history says so and ``value`` is unknown.
    last_seen = models.CharField(max_length=10, choices=State, default=State.UNKNOWN)
    #: The one that was observed last.
    observation = models.ForeignKey(Observation, models.SET_NULL, null=True, related_name="+")
    #: Set while the line is out.
    outage = models.ForeignKey(Outage, models.SET_NULL, null=True, related_name="+")
    #: When faultspan learnt of this value or this outage.
    changed_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"line {self.line_id} {self.value}"

    @property
    def is_out(self) -> bool:
        return self.value == State.OUT
