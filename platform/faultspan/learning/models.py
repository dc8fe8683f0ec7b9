from django.conf import settings
from django.db import models

from faultspan.grid.models import Line, LineRevision


class Proposal(models.Model):
    """Line data learnt from events. It changes nothing until an engineer accepts it."""

    class State(models.TextChoices):
        LEARNING = "learning", "Learning"
        PROPOSED = "proposed", "Awaiting a decision"
        NO_CHANGE = "no_change", "Nothing to propose"
        ACCEPTED = "accepted", "Accepted"
        DECLINED = "declined", "Declined"
        SUPERSEDED = "superseded", "Replaced by a newer one"
        FAILED = "failed", "Failed"

    line = models.ForeignKey(Line, models.PROTECT, related_name="proposals")
    based_on = models.ForeignKey(LineRevision, models.PROTECT, related_name="+")
    state = models.CharField(max_length=12, choices=State, default=State.LEARNING)
    #: The proposed line, without towers, in ``grid.snapshots``' form.
    snapshot = models.JSONField(null=True, blank=True)
    #: ``estimates``, ``instruments``, ``checks`` and ``evidence``; see ``tasks.learn_line``.
    report = models.JSONField(default=dict)
    #: Why it failed, or the engineer's reason for declining.
    note = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    decided_at = models.DateTimeField(null=True, blank=True)
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"proposal {self.pk}"

    @property
    def is_stale(self) -> bool:
        """The line has changed since this was learnt."""
        return self.based_on_id != self.line.revision_id
