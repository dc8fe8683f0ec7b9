"""Writing to the outbox, and what administrators do to endpoints."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from rest_framework.renderers import JSONRenderer

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.events.models import Event
from faultspan.integrations.webhooks.models import (
    AllowedHost,
    Delivery,
    Endpoint,
    Topic,
    new_message_id,
)
from faultspan.integrations.webhooks.signing import new_secret
from faultspan.integrations.webhooks.tasks import deliver_webhook
from faultspan.prepared import prepared

TEST_TOPIC = "test"


def publish(topic: Topic, event: Event | None, data: Callable[[], dict[str, Any]]) -> None:
    """Write a message for each endpoint that wants it, in the caller's transaction."""
    if endpoints := [e for e in _active_endpoints() if topic in e.topics]:
        message_id, body = new_message_id(), _body(topic, data())
        for endpoint in endpoints:
            _queue(
                endpoint.deliveries.create(
                    message_id=message_id, topic=topic, event=event, body=body
                )
            )


@prepared
def _active_endpoints() -> QuerySet[Endpoint]:
    return Endpoint.objects.filter(is_active=True)


@transaction.atomic
def send_test(endpoint: Endpoint, by: User) -> Delivery:
    delivery = endpoint.deliveries.create(topic=TEST_TOPIC, body=_body(TEST_TOPIC, {}))
    audit.record(by, "webhook.tested", endpoint)
    _queue(delivery)
    return delivery


@transaction.atomic
def resend(deliveries: list[Delivery], by: User) -> None:
    for delivery in deliveries:
        delivery.start_again()
        audit.record(by, "webhook.resent", delivery)
        _queue(delivery)


@transaction.atomic
def save_endpoint(endpoint: Endpoint, by: User) -> None:
    action = "webhook.changed" if endpoint.pk else "webhook.added"
    endpoint.save()
    audit.record(
        by, action, endpoint, to=endpoint.origin, topics=endpoint.topics, on=endpoint.is_active
    )


@transaction.atomic
def replace_secret(endpoint: Endpoint, by: User) -> None:
    endpoint.secret = new_secret()
    endpoint.save(update_fields=["secret"])
    audit.record(by, "webhook.secret_replaced", endpoint)


@transaction.atomic
def delete_endpoint(endpoint: Endpoint, by: User) -> None:
    audit.record(by, "webhook.deleted", endpoint)
    endpoint.delete()


@transaction.atomic
def allow(entry: str, by: User) -> None:
    allowed, is_new = AllowedHost.objects.get_or_create(entry=entry)
    if is_new:
        audit.record(by, "webhook.host_allowed", allowed)


@transaction.atomic
def disallow(allowed: AllowedHost, by: User) -> None:
    audit.record(by, "webhook.host_disallowed", allowed)
    allowed.delete()


def _body(topic: str, data: dict[str, Any]) -> str:
    message = {"type": topic, "timestamp": timezone.now(), "data": data}
    return bytes(JSONRenderer().render(message)).decode()


def _queue(delivery: Delivery) -> None:
    deliver_webhook.enqueue(pk=delivery.pk, round=delivery.round)
