"""Sending alerts."""

from functools import partial

from django.conf import settings

from faultspan.integrations import outbox
from faultspan.integrations.alerts import channels
from faultspan.integrations.alerts.models import Alert
from faultspan.integrations.alerts.wording import defused
from faultspan.integrations.outbox import NotDelivered
from faultspan.jobs.registry import Queue, job, periodic


@job(queue=Queue.DELIVERIES, attempts=10, on_give_up=Alert.abandon)
def send_alert(pk: int, round: int) -> None:
    if alert := Alert.pending(pk, round):
        alert.attempt(partial(_send, alert))
        Alert.objects.filter(pk=pk, state=Alert.State.DELIVERED).exclude(link="").update(link="")


@periodic(every_s=3600)
def prune_alert_log() -> None:
    outbox.prune(Alert)


def _send(alert: Alert) -> str:
    body, target = alert.body, alert.target
    if alert.link:
        body += f"\nWithout logging in: {settings.BASE_URL}{alert.link}"
    if target is None:
        return channels.send_email(alert.email, alert.subject, body)
    if not target.is_active:
        raise NotDelivered("The target is switched off.", final=True)
    if target.email:
        return channels.send_email(target.email, alert.subject, body)
    return channels.send_apprise(target.apprise_url, defused(alert.subject), defused(body))
