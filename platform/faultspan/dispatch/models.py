from datetime import timedelta
from typing import Self

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from faultspan.accounts.models import User
from faultspan.accounts.roles import Role

NOTE_LENGTH = 4000


class Crew(models.Model):
    """A team that patrols lines. Its coordinates are those of its base."""

    name = models.CharField(max_length=100)
    phone = models.CharField(max_length=40, blank=True)
    email = models.EmailField("e-mail", blank=True)
    latitude = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(-90), MaxValueValidator(90)]
    )
    longitude = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(-180), MaxValueValidator(180)]
    )
    is_active = models.BooleanField("on duty", default=True)
    members = models.ManyToManyField(settings.AUTH_USER_MODEL, blank=True, related_name="crews")
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                name="crew_name_is_unique",
                violation_error_message="Another crew has this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if (self.latitude is None) != (self.longitude is None):
            raise ValidationError("Give the base both a latitude and a longitude, or neither.")


class Status(models.TextChoices):
    ASSIGNED = "assigned", "Assigned"
    EN_ROUTE = "en_route", "En route"
    ON_SITE = "on_site", "On site"
    FOUND = "found", "Found"
    NOTHING_FOUND = "nothing_found", "Nothing found"
    CLOSED = "closed", "Closed"
    CANCELLED = "cancelled", "Cancelled"


#: The crew is busy with the order.
ACTIVE = (Status.ASSIGNED, Status.EN_ROUTE, Status.ON_SITE)
#: The crew has reported, and the order waits to be closed.
REPORTED = (Status.FOUND, Status.NOTHING_FOUND)


class OrderQuerySet(models.QuerySet["Order"]):
    def open(self) -> Self:
        return self.filter(status__in=ACTIVE + REPORTED)

    def active(self) -> Self:
        return self.filter(status__in=ACTIVE)

    def visible_to(self, user: User) -> Self:
        return self.filter(crew__members=user) if user.role == Role.CREW else self


class Order(models.Model):
    """One crew sent to one fault."""

    Status = Status

    event = models.ForeignKey("events.Event", models.PROTECT, related_name="orders")
    crew = models.ForeignKey(Crew, models.PROTECT, related_name="orders")
    status = models.CharField(
        max_length=20, choices=Status.choices, default=Status.ASSIGNED, db_index=True
    )
    note = models.TextField(blank=True, max_length=NOTE_LENGTH)
    #: The revision that the crew was last told of.
    location = models.ForeignKey("events.Location", models.PROTECT, null=True, related_name="+")
    #: When the location moved, and from where. Both are cleared once the crew knows.
    moved_at = models.DateTimeField(null=True)
    moved_from = models.ForeignKey("events.Location", models.PROTECT, null=True, related_name="+")
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    objects = OrderQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Order {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("dispatch:order", args=[self.pk])

    @property
    def is_active(self) -> bool:
        return self.status in ACTIVE

    @property
    def is_open(self) -> bool:
        return self.status in ACTIVE + REPORTED


class Remark(models.TextChoices):
    """What an order's history holds besides its changes of status."""

    MOVED = "moved", "Location moved"
    MOVE_SEEN = "move_seen", "Crew knows of the move"
    MERGED = "merged", "Fault merged with another"
    LINK_MADE = "link_made", "Link made"
    LINK_REVOKED = "link_revoked", "Links revoked"


class Step(models.Model):
    """What happened to an order, who did it and when."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="steps")
    kind = models.CharField(max_length=20, choices=Status.choices + Remark.choices)
    at = models.DateTimeField(default=timezone.now)
    #: For what a phone queued: when it arrived, and the key by which it is taken only once.
    received_at = models.DateTimeField(null=True)
    key = models.CharField(max_length=64, blank=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    #: The name as it then was; empty for what faultspan did by itself.
    actor = models.CharField(max_length=200, blank=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["at", "id"]

    def __str__(self) -> str:
        return self.get_kind_display()

    @property
    def came_late(self) -> bool:
        return self.received_at is not None and self.received_at - self.at > timedelta(minutes=1)


class TowerCheck(models.Model):
    """A crew's last word on a tower: that it found nothing there, or that it takes that back."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="checks")
    section = models.TextField()
    structure = models.TextField()
    #: How many towers before it in the section have the same name.
    namesakes = models.PositiveIntegerField(default=0)
    checked = models.BooleanField()
    at = models.DateTimeField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["at"]

    def __str__(self) -> str:
        return self.structure


class FindingQuerySet(models.QuerySet["Finding"]):
    def confirmed(self) -> Self:
        """Leave out the reports that were withdrawn by cancelling their order."""
        return self.exclude(order__status=Status.CANCELLED)


class Finding(models.Model):
    """Where a crew found the fault, and what caused it."""

    class Cause(models.TextChoices):
        LIGHTNING = "lightning", "Lightning"
        VEGETATION = "vegetation", "Tree or vegetation"
        WILDLIFE = "wildlife", "Bird or animal"
        WIND = "wind", "Wind"
        ICE = "ice", "Ice or snow"
        FIRE = "fire", "Fire or smoke"
        CONTAMINATION = "contamination", "Dirty insulators"
        EQUIPMENT = "equipment", "Failed equipment"
        THIRD_PARTY = "third_party", "Vehicle, machine or vandalism"
        OTHER = "other", "Other"
        UNKNOWN = "unknown", "Cannot tell"

    order = models.OneToOneField(Order, models.CASCADE, related_name="finding")
    section = models.TextField()
    #: From the section's ``from`` node. A span is taken at its middle.
    section_km = models.FloatField()
    structure = models.TextField(blank=True)
    #: The span's other tower; empty for a fault at a tower.
    next_structure = models.TextField(blank=True)
    latitude = models.FloatField(null=True)
    longitude = models.FloatField(null=True)
    cause = models.CharField(max_length=20, choices=Cause.choices)
    note = models.TextField(blank=True, max_length=NOTE_LENGTH)
    reported_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    #: When the crew made the report, which may be long before it had the signal to send it.
    reported_at = models.DateTimeField(default=timezone.now)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    objects = FindingQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.place}: {self.get_cause_display()}"

    @property
    def place(self) -> str:
        if self.next_structure:
            return f"{self.structure} – {self.next_structure}"
        return self.structure or f"{self.section_km:.1f} km along {self.section}"


class Photo(models.Model):
    finding = models.ForeignKey(Finding, models.CASCADE, related_name="photos")
    image = models.FileField(max_length=200)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Photo {self.pk}"


class LinkQuerySet(models.QuerySet["Link"]):
    def live(self) -> Self:
        return self.filter(revoked_at=None, expires_at__gt=timezone.now())


class Link(models.Model):
    """A secret address that opens one order without a login. Only its digest is kept."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="links")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)

    objects = LinkQuerySet.as_manager()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Link to order {self.order_id}"
