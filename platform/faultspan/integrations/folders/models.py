from datetime import timedelta
from pathlib import Path

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from faultspan.grid.models import Terminal
from faultspan.integrations.folders import conf
from faultspan.integrations.folders.paths import objection

#: How late a scan's report may be before the folder is shown as stalled.
LATE_S = 60


def validate_path(path: str) -> None:
    if cause := objection(Path(path), conf.ROOTS):
        raise ValidationError(cause)


class Folder(models.Model):
    class State(models.TextChoices):
        OFF = "off"
        STARTING = "starting"
        WATCHING = "watching"
        #: Reachable, but some files cannot be taken.
        TROUBLED = "troubled"
        UNREACHABLE = "unreachable"
        #: The share hangs, or no scheduler is running.
        STALLED = "stalled"

    name = models.CharField(max_length=60)
    path = models.CharField(max_length=1000, validators=[validate_path])
    subfolders = models.BooleanField(default=True)
    #: Patterns of names to leave, separated by commas.
    ignore = models.CharField(max_length=500, blank=True)
    #: Where all its records come from, for a device whose headers do not say.
    terminal = models.ForeignKey(Terminal, models.SET_NULL, null=True, blank=True, related_name="+")
    poll_s = models.PositiveIntegerField(
        default=2, validators=[MinValueValidator(1), MaxValueValidator(3600)]
    )
    settle_s = models.PositiveIntegerField(
        default=5, validators=[MinValueValidator(1), MaxValueValidator(3600)]
    )
    #: The next scan notes the files that are there without taking them, and clears this.
    skip_existing = models.BooleanField(default=False)
    #: Another program clears it out, so being empty is no sign of a share that is not mounted.
    may_be_empty = models.BooleanField(default=False, db_default=False)
    is_active = models.BooleanField(default=True)
    changed_at = models.DateTimeField(default=timezone.now, editable=False)
    #: The fields of ``scanner.Health``, as last reported.
    health = models.JSONField(default=dict, editable=False)
    reported_at = models.DateTimeField(null=True, editable=False)
    reached_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = [Lower("name")]
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                name="folder_name_unique",
                violation_error_message="Another folder has this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def source(self) -> str:
        """What its uploads are marked with."""
        return f"folder:{self.name}"

    @property
    def state(self) -> "Folder.State":
        if not self.is_active:
            return self.State.OFF
        allowed = timedelta(seconds=LATE_S + self.poll_s + 2 * self.health.get("scan_s", 0))
        if timezone.now() - (self.reported_at or self.changed_at) > allowed:
            return self.State.STALLED
        if self.reported_at is None:
            return self.State.STARTING
        if self.health["unreachable"]:
            return self.State.UNREACHABLE
        return self.State.TROUBLED if self.health["problems"] else self.State.WATCHING


class SeenFile(models.Model):
    """The version of a file that has been dealt with, so that a restart does not repeat it."""

    class Outcome(models.TextChoices):
        SKIPPED = "skipped"
        TAKEN = "taken"
        #: Half of a COMTRADE record, taken without the other.
        ALONE = "alone"
        #: Taken with another half that it did not fit.
        CUT = "cut"

    folder = models.ForeignKey(Folder, models.CASCADE, related_name="seen", db_index=False)
    #: A digest of the path within the folder, which may be too long to index, or not be text.
    key = models.CharField(max_length=64)
    size = models.PositiveBigIntegerField()
    modified_ns = models.BigIntegerField()
    sha256 = models.CharField(max_length=64, blank=True)
    outcome = models.CharField(max_length=10, choices=Outcome)

    class Meta:
        constraints = [models.UniqueConstraint("folder", "key", name="one_row_per_seen_file")]

    def __str__(self) -> str:
        return f"{self.key} {self.outcome}"
