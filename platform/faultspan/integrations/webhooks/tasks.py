"""Sending the outbox."""

from functools import partial

from django.utils import timezone

from faultspan.accounts import audit
from faultspan.encryption import KEY_MISSING, is_encrypted
from faultspan.integrations import outbox
from faultspan.integrations.outbox import NotDelivered
from faultspan.integrations.webhooks import client, conf
from faultspan.integrations.webhooks.models import AllowedHost, Delivery, Endpoint
from faultspan.integrations.webhooks.signing import signed_headers
from faultspan.jobs.registry import Queue, job, periodic

GONE = 410


@job(queue=Queue.DELIVERIES, attempts=10, on_give_up=Delivery.abandon)
def deliver_webhook(pk: int, round: int) -> None:
    if delivery := Delivery.pending(pk, round):
        delivery.attempt(partial(_post, delivery))


@periodic(every_s=3600)
def prune_webhook_log() -> None:
    outbox.prune(Delivery)


def _post(delivery: Delivery) -> str:
    endpoint = delivery.endpoint
    if not endpoint.is_active:
        raise NotDelivered("The endpoint is switched off.", final=True)
    if is_encrypted(endpoint.secret):
        raise NotDelivered(KEY_MISSING)
    try:
        reply = client.post(
            endpoint.url,
            delivery.body.encode(),
            signed_headers(endpoint.secret, delivery.message_id, delivery.body, timezone.now()),
            allow_list=list(AllowedHost.objects.values_list("entry", flat=True)),
            timeout_s=conf.WEBHOOK_TIMEOUT_S,
        )
    except client.RequestFailed as error:
        raise NotDelivered(str(error)) from error
    if 200 <= reply.status < 300:
        return f"HTTP {reply.status}"
    if reply.status == GONE:
        Endpoint.objects.filter(pk=endpoint.pk).update(is_active=False)
        audit.record(None, "webhook.switched_off", endpoint, actor="The receiver, by HTTP 410")
        raise NotDelivered("HTTP 410: the receiver asked to be switched off.", final=True)
    if 300 <= reply.status < 400:
        raise NotDelivered(f"HTTP {reply.status}: redirects are not followed. Enter the final URL.")
    raise NotDelivered(f"HTTP {reply.status} {reply.excerpt}".strip())
