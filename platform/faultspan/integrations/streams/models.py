from datetime import timedelta

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from faultspan.integrations.streams.client import host_problem

#: Health older than this means that no scheduler is running the stream.
HEALTH_LIFETIME = timedelta(seconds=30)


def validate_host(host: str) -> None:
    if problem := host_problem(host):
        raise ValidationError(problem)


class Stream(models.Model):
    """A PMU or concentrator to stay connected to."""

    class State(models.TextChoices):
        OFF = "off"
        WAITING = "waiting"
        LIVE = "live"
        DOWN = "down"

    name = models.CharField(max_length=60)
    host = models.CharField(max_length=253, validators=[validate_host])
    port = models.PositiveIntegerField(
        default=4712, validators=[MinValueValidator(1), MaxValueValidator(65535)]
    )
    idcode = models.PositiveIntegerField(
        "ID code", default=1, validators=[MinValueValidator(1), MaxValueValidator(65534)]
    )
    current_step_a = models.FloatField(
        default=100, validators=[MinValueValidator(1), MaxValueValidator(100_000)]
    )
    voltage_step_percent = models.FloatField(
        default=5, validators=[MinValueValidator(1), MaxValueValidator(100)]
    )
    is_active = models.BooleanField(default=True)
    #: The fields of ``watcher.Health``, as last reported.
    health = models.JSONField(default=dict, editable=False)
    reported_at = models.DateTimeField(null=True, editable=False)
    last_frame_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = [Lower("name")]
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                name="stream_name_unique",
                violation_error_message="Another stream has this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def source(self) -> str:
        """What its uploads are marked with."""
        return f"stream:{self.name}"

    @property
    def state(self) -> "Stream.State":
        if not self.is_active:
            return self.State.OFF
        if not self.reported_at or timezone.now() - self.reported_at > HEALTH_LIFETIME:
            return self.State.WAITING
        if self.health.get("live"):
            return self.State.LIVE
        return self.State.DOWN if self.health.get("problem") else self.State.WAITING

    @property
    def problem(self) -> str:
        return self.health.get("problem", "") if self.state in ("live", "down") else ""
