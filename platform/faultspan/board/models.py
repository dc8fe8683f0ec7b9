from django.db import models
from django.utils import timezone

from faultspan.events.models import Event, Location


class Acknowledgement(models.Model):
    """Someone has seen a fault. A fault that has none is new."""

    event = models.OneToOneField(
        Event, models.CASCADE, primary_key=True, related_name="acknowledgement"
    )
    #: The one that they saw.
    location = models.ForeignKey(Location, models.CASCADE, null=True, related_name="+")
    #: The fault has since moved from there.
    outdated = models.BooleanField(default=False)
    #: The user's name as it then was.
    actor = models.CharField(max_length=200, blank=True)
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"event {self.event_id} seen by {self.actor}"
