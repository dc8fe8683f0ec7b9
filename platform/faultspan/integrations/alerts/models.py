from datetime import timedelta
from math import inf

from django.db import models

from faultspan.accounts.models import Units, validate_time_zone
from faultspan.encryption import EncryptedField
from faultspan.grid.models import Line
from faultspan.integrations.outbox import Outgoing


class Target(models.Model):
    """Someone to alert: of faults on some lines or, with a ``crew``, of that crew's orders."""

    name = models.CharField(max_length=100, unique=True)
    email = models.EmailField("e-mail address", blank=True)
    #: A credential: never shown, logged or audited.
    apprise_url = EncryptedField("Apprise URL", blank=True)
    apprise_service = models.CharField(max_length=100, blank=True, editable=False)
    crew = models.ForeignKey(
        "dispatch.Crew", models.CASCADE, null=True, blank=True, related_name="alert_targets"
    )
    lines = models.ManyToManyField(Line, blank=True, related_name="+")
    min_kv = models.FloatField(null=True, blank=True)
    max_kv = models.FloatField(null=True, blank=True)
    on_located = models.BooleanField(default=True)
    on_moved = models.BooleanField(default=True)
    on_back = models.BooleanField(default=False)
    on_health = models.BooleanField(default=False)
    units = models.CharField(max_length=2, choices=Units, default=Units.KM)
    time_zone = models.CharField(max_length=64, default="UTC", validators=[validate_time_zone])
    is_active = models.BooleanField(default=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def has_voltage_range(self) -> bool:
        return self.min_kv is not None or self.max_kv is not None

    def watches(self, line: Line) -> bool:
        """A target watches the lines that it lists and its voltage range; with neither, all."""
        listed = self.line_ids()
        if not self.has_voltage_range:
            return not listed or line.pk in listed
        return line.pk in listed or (self.min_kv or 0) <= line.nominal_kv <= (self.max_kv or inf)

    def line_ids(self) -> set[int]:
        """Deleted lines count, so that deleting a target's last line does not widen it to all."""
        return set(Target.lines.through.objects.filter(target=self).values_list("line", flat=True))


class Alert(Outgoing):
    """One message to a target or, without one, to a crew's or a dispatcher's ``email``."""

    #: After this long an alert would mislead more than help.
    RETRY_FOR = timedelta(hours=12)

    target = models.ForeignKey(Target, models.CASCADE, null=True, related_name="alerts")
    recipient = models.CharField(max_length=200)
    email = models.EmailField(blank=True)
    line = models.ForeignKey(Line, models.CASCADE, null=True, related_name="+")
    #: The line was out as this was written.
    says_out = models.BooleanField(default=False)
    event = models.ForeignKey("events.Event", models.CASCADE, null=True, related_name="+")
    order = models.ForeignKey("dispatch.Order", models.CASCADE, null=True, related_name="alerts")
    subject = models.CharField(max_length=250)
    body = models.TextField()
    #: The path of the crew's link. It is a secret: never shown, and erased once it is sent.
    link = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.subject} to {self.recipient}"

    @property
    def headline(self) -> str:
        return self.subject.partition(":")[0]

    @property
    def destination(self) -> str:
        return f"apprise:{self.target_id}" if self.target and self.target.apprise_url else "email"
