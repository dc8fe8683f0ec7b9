"""A revision holds a whole line, and the rows show the current one's main values to queries.

``services.save_edits`` is their only writer.
"""

from datetime import datetime
from functools import lru_cache

from django.conf import settings
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from faultspan.database import Immutable
from faultspan.grid.snapshots import from_snapshot
from locators import line as physics

NAME_LENGTH = 200


class LiveLines(models.Manager["Line"]):
    def get_queryset(self) -> models.QuerySet["Line"]:
        return super().get_queryset().filter(deleted_at=None)


class Line(models.Model):
    name = models.CharField(max_length=NAME_LENGTH)
    nominal_kv = models.FloatField()
    frequency_hz = models.FloatField()
    rotation = models.CharField(max_length=3, default="ABC")
    tolerances = models.JSONField(default=dict)
    length_km = models.FloatField()
    tower_count = models.PositiveIntegerField(default=0)
    #: For a map of the whole grid: a few ``[latitude, longitude]`` points for each section.
    route = models.JSONField(default=list)
    #: Null only inside the transaction that creates the line.
    revision = models.ForeignKey("LineRevision", models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    updated_at = models.DateTimeField(default=timezone.now, db_index=True)
    #: A deleted line is only hidden, since its events outlive it.
    deleted_at = models.DateTimeField(null=True, blank=True)

    objects = LiveLines()
    with_deleted = models.Manager["Line"]()

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"), condition=models.Q(deleted_at=None), name="one_live_line_per_name"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def to_physics(self) -> physics.Line:
        return _physics(self.revision_id, self.updated_at)


class LineRevision(Immutable):
    line = models.ForeignKey(Line, models.PROTECT, related_name="revisions")
    number = models.PositiveIntegerField()
    snapshot = models.JSONField()
    created_at = models.DateTimeField(default=timezone.now)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint("line", "number", name="one_revision_per_number")]

    def __str__(self) -> str:
        return f"revision {self.number}"

    def to_physics(self) -> physics.Line:
        if "snapshot" in self.get_deferred_fields():
            return _physics(self.pk, self.created_at)
        return from_snapshot(self.snapshot)


@lru_cache(maxsize=256)
def _physics(revision_id: int, created_at: datetime) -> physics.Line:
    """The time is in the key because SQLite gives out an id again after a rollback."""
    return from_snapshot(LineRevision.objects.get(pk=revision_id).snapshot)


class Terminal(models.Model):
    line = models.ForeignKey(Line, models.CASCADE, related_name="terminals")
    position = models.PositiveSmallIntegerField()
    name = models.CharField(max_length=NAME_LENGTH)
    #: ``name`` without letter case and spaces.
    name_key = models.TextField(db_index=True)
    source_r1_ohm = models.FloatField(null=True, blank=True)
    source_x1_ohm = models.FloatField(null=True, blank=True)
    source_r0_ohm = models.FloatField(null=True, blank=True)
    source_x0_ohm = models.FloatField(null=True, blank=True)
    capacitor_xc_ohm = models.FloatField(null=True, blank=True)
    capacitor_voltage_measured = models.CharField(max_length=10, blank=True)
    reactor_mvar = models.FloatField(null=True, blank=True)

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return self.name


class Recorder(models.Model):
    terminal = models.ForeignKey(Terminal, models.CASCADE, related_name="recorders")
    position = models.PositiveSmallIntegerField()
    station = models.CharField(max_length=NAME_LENGTH, blank=True)
    #: ``station`` without letter case and spaces.
    station_key = models.TextField(db_index=True)
    device = models.CharField(max_length=NAME_LENGTH, blank=True)
    clock = models.CharField(max_length=10, default="unknown")
    channels = models.JSONField(default=dict)
    time_zone = models.CharField(max_length=64, blank=True)
    ct_ratio = models.FloatField(null=True, blank=True)
    vt_ratio = models.FloatField(null=True, blank=True)
    #: Chosen in the inbox, and so kept when a line file that lacks it is loaded again.
    remembered = models.BooleanField(default=False)

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return f"{self.station} {self.device}".strip()


class Section(models.Model):
    line = models.ForeignKey(Line, models.CASCADE, related_name="sections")
    position = models.PositiveSmallIntegerField()
    name = models.CharField(max_length=NAME_LENGTH)
    from_node = models.CharField(max_length=NAME_LENGTH)
    to_node = models.CharField(max_length=NAME_LENGTH)
    kind = models.CharField(max_length=10, default="overhead")
    length_km = models.FloatField()
    r1_ohm_per_km = models.FloatField()
    x1_ohm_per_km = models.FloatField()
    r0_ohm_per_km = models.FloatField()
    x0_ohm_per_km = models.FloatField()
    b1_us_per_km = models.FloatField(null=True, blank=True)
    b0_us_per_km = models.FloatField(null=True, blank=True)
    r_abc_ohm_per_km = models.JSONField(null=True, blank=True)
    x_abc_ohm_per_km = models.JSONField(null=True, blank=True)
    b_abc_us_per_km = models.JSONField(null=True, blank=True)

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return self.name


class Mutual(models.Model):
    section = models.ForeignKey(Section, models.CASCADE, related_name="mutuals")
    #: A name, since the other circuit need not be in the database.
    other_line = models.CharField(max_length=NAME_LENGTH)
    r0m_ohm_per_km = models.FloatField()
    x0m_ohm_per_km = models.FloatField()
    same_buses = models.BooleanField(default=False)
    from_km = models.FloatField(default=0)
    to_km = models.FloatField(null=True, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"coupling to {self.other_line}"


class Tap(models.Model):
    line = models.ForeignKey(Line, models.CASCADE, related_name="taps")
    node = models.CharField(max_length=NAME_LENGTH)
    rating_mva = models.FloatField()
    winding = models.CharField(max_length=20, default="delta")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.node


class Tower(models.Model):
    line = models.ForeignKey(Line, models.CASCADE, related_name="towers")
    section = models.ForeignKey(Section, models.CASCADE, related_name="towers")
    position = models.PositiveIntegerField()
    structure = models.CharField(max_length=NAME_LENGTH)
    latitude = models.FloatField(null=True, blank=True)
    longitude = models.FloatField(null=True, blank=True)
    span_km = models.FloatField(null=True, blank=True)
    #: Along the conductor from the section's ``from`` node.
    section_km = models.FloatField(null=True, blank=True)
    access_notes = models.TextField(blank=True)

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return self.structure
