from django.conf import settings
from django.db import models
from django.utils import timezone

from faultspan.grid.models import Line, LineRevision
from faultspan.jobs.models import Job


class Study(models.Model):
    """One run of the study bench on a line. A finished one replaces those before it."""

    class State(models.TextChoices):
        PENDING = "pending"
        DONE = "done"
        FAILED = "failed"

    line = models.ForeignKey(Line, models.CASCADE, related_name="studies")
    line_revision = models.ForeignKey(LineRevision, models.PROTECT, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    requested_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    requested_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True, blank=True)
    #: Why it failed.
    cause = models.TextField(blank=True)
    #: ``locators.study.summary.summarise``
    summary = models.JSONField(null=True, blank=True)
    #: Every case, as gzipped CSV.
    cases = models.BinaryField(default=b"")

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "studies"
        constraints = [
            models.UniqueConstraint(
                "line", condition=models.Q(state="pending"), name="one_pending_study_per_line"
            )
        ]

    def __str__(self) -> str:
        return f"study {self.pk} of line {self.line_id}"
