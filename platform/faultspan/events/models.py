"""Data runs one way: upload, stored file, record, event, location."""

import uuid
from typing import IO

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import models
from django.utils import timezone

from faultspan.database import Immutable
from faultspan.errors import FileLost
from faultspan.grid.models import NAME_LENGTH, Line, LineRevision, Terminal
from locators import line as physics

FILE_NAME_LENGTH = 500


class Upload(models.Model):
    """Files that arrived together."""

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    #: ``web``, ``api``, ``folder:NAME``, ``stream:NAME`` or ``demo``.
    source = models.CharField(max_length=300)
    uploaded_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    #: Where the files come from, if the sender knows.
    terminal = models.ForeignKey(Terminal, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"upload {self.pk} from {self.source}"


def storage_name(sha256: str) -> str:
    return f"records/{sha256[:2]}/{sha256}"


def open_stored(name: str, sha256: str) -> File:
    try:
        return default_storage.open(storage_name(sha256))
    except FileNotFoundError as error:
        raise FileLost(name) from error


class StoredFile(models.Model):
    """One file of an upload. Its bytes are kept once, under their hash, however often they come."""

    class State(models.TextChoices):
        QUEUED = "queued"
        WAITING = "waiting", "Waiting for a companion file"
        READ = "read"
        DUPLICATE = "duplicate", "Already received"
        UNREADABLE = "unreadable"
        DISMISSED = "dismissed"

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="files")
    name = models.CharField(max_length=FILE_NAME_LENGTH)
    #: What a file's name has in common with its companions'.
    stem = models.CharField(max_length=FILE_NAME_LENGTH, db_index=True)
    #: Shared by the files that are read together: one of their ids. Null until they are found.
    bundle = models.BigIntegerField(null=True, db_index=True)
    sha256 = models.CharField(max_length=64, db_index=True)
    size = models.PositiveBigIntegerField()
    state = models.CharField(max_length=12, choices=State, default=State.QUEUED, db_index=True)
    cause = models.TextField(blank=True)
    received_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    def open(self) -> IO[bytes]:
        return open_stored(self.name, self.sha256)

    def read(self) -> bytes:
        with self.open() as file:
            return file.read()


class EventQuerySet(models.QuerySet["Event"]):
    def open(self) -> "EventQuerySet":
        return self.filter(closed_at=None).exclude(status=Event.Status.NOT_ON_LINE)

    def live(self) -> "EventQuerySet":
        return self.filter(historical=False)


class UnmergedEvents(models.Manager["Event"]):
    def get_queryset(self) -> EventQuerySet:
        return EventQuerySet(self.model, using=self._db).filter(merged_into=None)

    def open(self) -> EventQuerySet:
        return self.get_queryset().open()

    def live(self) -> EventQuerySet:
        return self.get_queryset().live()


class Event(models.Model):
    """One fault at one place, with the recloses and tests onto it.

    It is never deleted, so its id can be passed on.
    """

    class Status(models.TextChoices):
        PENDING = "pending"
        LOCATED = "located"
        NOT_ON_LINE = "not_on_line", "Not on the line"
        UNDETERMINED = "undetermined"

    uuid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    line = models.ForeignKey(Line, models.PROTECT, related_name="events", db_index=False)
    occurred_at = models.DateTimeField(db_index=True)
    #: The outage system's own number for it.
    ticket = models.CharField(max_length=100, blank=True, db_index=True)
    location = models.ForeignKey("Location", models.PROTECT, null=True, related_name="+")
    # Copied from the current location, so that lists need not open its JSON.
    status = models.CharField(max_length=12, choices=Status, default=Status.PENDING)
    fault_type = models.CharField(max_length=3, blank=True)
    #: A new location has been asked for, and is not there yet.
    locating = models.BooleanField(default=False)
    #: Counts those requests, so that a run can tell that it has been overtaken.
    request_number = models.PositiveIntegerField(default=0)
    request_reason = models.TextField(blank=True)
    requested_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    #: It happened long before its records came, so it pages nobody and stays off the board.
    historical = models.BooleanField(default=False, db_default=False)
    closed_at = models.DateTimeField(null=True, blank=True)
    merged_into = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", db_index=False
    )
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    updated_at = models.DateTimeField(auto_now=True, db_index=True)

    objects = UnmergedEvents()
    with_merged = EventQuerySet.as_manager()

    class Meta:
        ordering = ["-occurred_at", "-id"]
        indexes = [
            models.Index(fields=["line", "occurred_at"]),
            models.Index(
                fields=["occurred_at"], condition=models.Q(closed_at=None), name="unclosed_events"
            ),
        ]

    def __str__(self) -> str:
        return f"event {self.pk}"


class RecordQuerySet(models.QuerySet["Record"]):
    def waiting(self) -> "RecordQuerySet":
        return self.filter(state__in=[Record.State.UNMATCHED, Record.State.UNMAPPED])

    def current(self) -> "RecordQuerySet":
        """Leave out those in the events of deleted lines, which may be received anew."""
        return self.filter(event__line__deleted_at=None)

    def unplaced(self) -> "RecordQuerySet":
        """Return those that a line may yet claim."""
        return self.waiting() | self.filter(state=Record.State.DISMISSED, spare=True)


class Record(models.Model):
    """What one device recorded of one circuit and one fault. The samples stay in the files."""

    class State(models.TextChoices):
        PLACED = "placed"
        UNMATCHED = "unmatched", "Terminal unknown"
        UNMAPPED = "unmapped", "Channels unknown"
        DISMISSED = "dismissed"

    #: Every file that it has arrived in, repeats included.
    files = models.ManyToManyField(StoredFile, related_name="records")
    #: Name to hash of the files that it is read from, and its place among their records.
    sources = models.JSONField(default=dict)
    index = models.PositiveIntegerField(default=0)
    #: A digest of the device's samples and times, however they were named or packed. The
    #: records of one recording, a circuit each, share it.
    fingerprint = models.CharField(max_length=64)
    #: Tells those records apart.
    part = models.PositiveSmallIntegerField(default=0)
    #: A circuit that no line uses, dismissed by faultspan because a user once dismissed it.
    spare = models.BooleanField(default=False)
    #: The names of its current channels.
    circuit = models.TextField(blank=True)
    name = models.CharField(max_length=FILE_NAME_LENGTH)
    station = models.CharField(max_length=NAME_LENGTH, blank=True)
    station_key = models.TextField(blank=True)
    device = models.CharField(max_length=NAME_LENGTH, blank=True)
    kind = models.CharField(max_length=10, default="waveform")
    samples = models.PositiveIntegerField(default=0)
    duration_s = models.FloatField(default=0)
    #: The first sample's time as the file states it, in ISO 8601.
    stated_start = models.CharField(max_length=40)
    started_at = models.DateTimeField()
    #: When the fault begins; failing that, the trigger or the first sample.
    disturbance_at = models.DateTimeField(db_index=True)
    #: Seconds from the first sample to the fault, if it shows the start of one.
    inception_s = models.FloatField(null=True, blank=True)
    #: The sum of the three phases' power at its start, which tells one end from the other.
    load_mw = models.FloatField(null=True, blank=True)
    relay = models.JSONField(null=True, blank=True)
    #: Notices from reading it, and from finding its terminal.
    warnings = models.JSONField(default=list)
    doubts = models.JSONField(default=list)
    state = models.CharField(max_length=12, choices=State, default=State.UNMATCHED, db_index=True)
    cause = models.TextField(blank=True)
    terminal = models.ForeignKey(Terminal, models.SET_NULL, null=True, related_name="records")
    #: Channels, ratios and time zone chosen for this record alone.
    chosen = models.JSONField(default=dict)
    event = models.ForeignKey(Event, models.PROTECT, null=True, related_name="records")
    #: A person put it in its event, so grouping leaves it there.
    pinned = models.BooleanField(default=False, db_default=False)
    #: Its share of a recording that holds several faults, in seconds from the first sample.
    excerpt_s = models.JSONField(null=True, blank=True)
    #: What grouping needs of the samples: a ``locators.grouping.Signature``.
    signature = models.JSONField(null=True, blank=True)
    #: Where an engineer put a travelling wave's arrival, in seconds from the first sample.
    pick_s = models.FloatField(null=True, blank=True)
    left_out = models.BooleanField(default=False)
    window_from_s = models.FloatField(null=True, blank=True)
    window_to_s = models.FloatField(null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    objects = RecordQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint("fingerprint", "part", name="one_record_per_circuit"),
            models.CheckConstraint(
                condition=models.Q(state="placed", event__isnull=False)
                | (~models.Q(state="placed") & models.Q(event__isnull=True)),
                name="in_an_event_or_in_the_inbox",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_unplaced(self) -> bool:
        return self.spare or self.state in (self.State.UNMATCHED, self.State.UNMAPPED)

    @property
    def window_s(self) -> tuple[float, float] | None:
        if self.window_from_s is None or self.window_to_s is None:
            return None
        return self.window_from_s, self.window_to_s


class Location(Immutable):
    """One answer for an event, with all that went into it."""

    class Origin(models.TextChoices):
        RECORDS = "records", "From records"
        MANUAL = "manual", "Entered by hand"

    event = models.ForeignKey(Event, models.PROTECT, related_name="locations", db_index=False)
    number = models.PositiveIntegerField()
    #: ``locators.result.Result.to_dict()``
    result = models.JSONField()
    line_revision = models.ForeignKey(LineRevision, models.PROTECT, related_name="+")
    software_version = models.CharField(max_length=40)
    records = models.ManyToManyField(Record, related_name="locations")
    #: For each record used: its ``record`` id, its ``terminal``'s name and any ``window_s``;
    #: for a wave record also ``pick_s``.
    inputs = models.JSONField(default=list)
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.RECORDS)
    reason = models.TextField(blank=True)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint("event", "number", name="one_location_per_number")]

    def __str__(self) -> str:
        return f"location {self.number} of event {self.event_id}"

    @property
    def line(self) -> physics.Line:
        """The line as it was when this was computed."""
        return self.line_revision.to_physics()


class MergeSuggestion(models.Model):
    """Two events whose waveforms show one fault, though their clocks disagree."""

    #: The one that was created first.
    event = models.ForeignKey(Event, models.CASCADE, related_name="+")
    other = models.ForeignKey(Event, models.CASCADE, related_name="+")
    dismissed = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint("event", "other", name="one_suggestion_per_pair")]

    def __str__(self) -> str:
        return f"events {self.event_id} and {self.other_id}"


class Change(models.Model):
    """An entry in the changed-since feed. See ``changes``."""

    #: The feed's order and cursor. Null until the entry has been committed and seen.
    position = models.BigIntegerField(null=True, unique=True)
    kind = models.CharField(max_length=20)
    object_id = models.CharField(max_length=60)
    action = models.CharField(max_length=20)
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.kind} {self.object_id} {self.action}"
