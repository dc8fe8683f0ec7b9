from datetime import timedelta
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.db import models

from faultspan.encryption import EncryptedField
from faultspan.integrations.outbox import Outgoing
from faultspan.integrations.webhooks import client
from faultspan.integrations.webhooks.signing import new_secret


class Topic(models.TextChoices):
    LOCATED = "event.located", "A fault is located"
    REVISED = "event.revised", "Its location is revised"
    DISPATCHED = "order.dispatched", "A crew is dispatched"
    EN_ROUTE = "order.en_route", "The crew is on its way"
    ON_SITE = "order.on_site", "The crew is on site"
    NOTHING_FOUND = "order.nothing_found", "The crew finds nothing"
    FOUND = "order.found", "The crew finds the fault"
    ORDER_CLOSED = "order.closed", "An order is closed or cancelled"
    EVENT_CLOSED = "event.closed", "A fault is closed, or merged into another"
    REOPENED = "event.reopened", "A closed fault is reopened"
    SPLIT = "event.split", "A fault is split in two"
    LINE_OUT = "line.out", "A line goes out"
    LINE_BACK = "line.back", "A line is back in service"
    PROBLEM = "health.problem", "faultspan has a problem"
    PROBLEM_CLEARED = "health.cleared", "That problem is over"


def validate_url(url: str) -> None:
    try:
        client.parse(url)
    except ValueError as error:
        raise ValidationError(str(error)) from error


class Endpoint(models.Model):
    """Another system's address, and what it wants to hear of."""

    name = models.CharField(max_length=100, unique=True)
    url = models.CharField("URL", max_length=2000, validators=[validate_url])
    topics = models.JSONField(default=list)
    secret = EncryptedField(default=new_secret, editable=False)
    is_active = models.BooleanField(default=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def origin(self) -> str:
        """The URL without its path and query, where receivers often put a key."""
        parts = client.parse(self.url)
        return f"{parts.scheme}://{parts.netloc}"


class AllowedHost(models.Model):
    """A host name, address or network that webhooks may reach though it is not public."""

    entry = models.CharField(max_length=253, unique=True)

    class Meta:
        ordering = ["entry"]

    def __str__(self) -> str:
        return self.entry


def new_message_id() -> str:
    return f"msg_{uuid4().hex}"


class Delivery(Outgoing):
    """One message to one endpoint. Its id and body stay the same on every attempt."""

    RETRY_FOR = timedelta(days=3)

    endpoint = models.ForeignKey(Endpoint, models.CASCADE, related_name="deliveries")
    message_id = models.CharField(max_length=40, default=new_message_id)
    topic = models.CharField(max_length=40)
    event = models.ForeignKey("events.Event", models.SET_NULL, null=True, related_name="+")
    body = models.TextField()

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "deliveries"

    def __str__(self) -> str:
        return self.message_id

    @property
    def subject(self) -> str:
        return self.topic

    @property
    def recipient(self) -> str:
        return self.endpoint.name

    @property
    def destination(self) -> str:
        return f"webhook:{self.endpoint_id}"
