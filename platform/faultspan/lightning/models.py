"""Times are nanoseconds since 1970, which a database's own type for them would cut short."""

from django.db import models
from django.utils import timezone

from faultspan.events.models import Event, StoredFile
from locators.lightning.strokes import Strokes


class Stroke(models.Model):
    """A stroke to ground near a line. Its fields are ``Strokes``' columns, and its key."""

    #: Which square of ``squares`` it is in.
    square = models.IntegerField()
    # With the square, these tell a repeat: see ``Strokes.identity``.
    time_ms = models.BigIntegerField()
    place = models.BigIntegerField()
    time_ns = models.BigIntegerField()
    latitude = models.FloatField()
    longitude = models.FloatField()
    current_ka = models.FloatField(null=True)
    semi_major_km = models.FloatField(null=True)
    semi_minor_km = models.FloatField(null=True)
    angle_deg = models.FloatField(null=True)
    time_step_s = models.FloatField(null=True)
    loaded_on = models.DateField()

    class Meta:
        constraints = [
            models.UniqueConstraint("square", "time_ms", "place", name="one_row_per_stroke")
        ]

    def __str__(self) -> str:
        return f"stroke {self.pk}"


class Coverage(models.Model):
    """A period for which strokes were loaded, so that finding none in it means something."""

    first_ns = models.BigIntegerField()
    last_ns = models.BigIntegerField(db_index=True)
    #: South, north, west and east, in degrees. Null if its sender vouched for every line.
    bounds = models.JSONField(null=True)
    #: Null for a batch that was posted.
    file = models.ForeignKey(StoredFile, models.CASCADE, null=True, related_name="+")
    #: When the lines were looked at, to choose which strokes to keep.
    loaded_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"coverage {self.pk}"


class EventStrokes(models.Model):
    """The strokes around an event, kept for good so that it can always be located again."""

    event = models.OneToOneField(Event, models.CASCADE, related_name="+")
    #: ``Strokes.to_columns()``
    columns = models.JSONField()
    covered = models.JSONField()
    kept_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return f"strokes around event {self.event_id}"

    def to_strokes(self) -> Strokes:
        return Strokes.from_columns(self.columns, self.covered)
