from django.conf import settings
from django.db import models
from django.utils import timezone

from faultspan.grid.models import NAME_LENGTH, Terminal


class ProblemQuerySet(models.QuerySet["Problem"]):
    def open(self) -> "ProblemQuerySet":
        """Return those that have not cleared, the gravest and then the newest first."""
        return self.filter(cleared_at=None).order_by("-critical", "-since", "-id")


class Problem(models.Model):
    """One spell of one thing being wrong. It is announced when it opens and when it clears."""

    #: The check that found it.
    kind = models.CharField(max_length=30)
    #: Tells it from the other problems of its kind.
    subject = models.CharField(max_length=400, blank=True)
    #: What it means to a dispatcher, in words that "since 02:14" can follow.
    headline = models.TextField()
    #: The cause, and what to do about it.
    detail = models.TextField()
    #: Faults on any line may be going unlocated or unannounced.
    critical = models.BooleanField(default=False)
    #: The page at which it can be mended.
    path = models.CharField(max_length=200, blank=True)
    since = models.DateTimeField(default=timezone.now)
    cleared_at = models.DateTimeField(null=True, blank=True, db_index=True)
    acknowledged_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )

    objects = ProblemQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                "kind", "subject", condition=models.Q(cleared_at=None), name="one_open_problem"
            )
        ]

    def __str__(self) -> str:
        return self.headline


class Expectation(models.Model):
    """How long a recorder may send nothing, where a person knows better than its history."""

    terminal = models.ForeignKey(Terminal, models.CASCADE, related_name="+", db_index=False)
    device = models.CharField(max_length=NAME_LENGTH, blank=True)
    #: Zero for a recorder that may be silent for any time.
    hours = models.FloatField()
    set_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint("terminal", "device", name="one_per_recorder")]

    def __str__(self) -> str:
        return f"{self.terminal} {self.device}".strip()
