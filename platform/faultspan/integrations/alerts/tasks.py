"""Sending alerts."""

from datetime import timedelta
from functools import partial

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from faultspan.encryption import KEY_MISSING, is_encrypted
from faultspan.events.models import Event
from faultspan.integrations import outbox
from faultspan.integrations.alerts import announcing, channels
from faultspan.integrations.alerts.models import Alert
from faultspan.integrations.alerts.wording import defused
from faultspan.integrations.outbox import NotDelivered
from faultspan.jobs.registry import Queue, Retry, job, periodic
from faultspan.outages.models import LineState

#: A location takes under a second. One that is stuck must not keep an outage quiet.
WAIT_FOR_LOCATION = timedelta(seconds=20)


@job(queue=Queue.DELIVERIES, attempts=10, on_give_up=Alert.abandon)
def send_alert(pk: int, round: int) -> None:
    if alert := Alert.pending(pk, round):
        alert.attempt(partial(send_now, alert))
        Alert.objects.filter(pk=pk, state=Alert.State.DELIVERED).exclude(link="").update(link="")


@job(queue=Queue.DELIVERIES)
@transaction.atomic
def announce_line_state(line_id: int) -> None:
    """Tell of a line going out or coming back, unless the alert of its fault is about to."""
    state = LineState.objects.select_related("line").get(line=line_id)
    waited = timezone.now() - state.changed_at
    left = WAIT_FOR_LOCATION - waited
    if left > timedelta() and Event.objects.live().filter(line=line_id, locating=True).exists():
        # Each wait doubles, since in a storm every line is waiting.
        after_s = max(min(waited, left).total_seconds(), 1)
        raise Retry("a fault on the line is being located", after_s=after_s)
    announcing.announce_outage(state.line)
    announcing.announce_return(state.line)


@periodic(every_s=3600)
def prune_alert_log() -> None:
    outbox.prune(Alert)


def send_now(alert: Alert) -> str:
    """Send without touching the database. Return the outcome, or raise ``NotDelivered``."""
    body, target = alert.body, alert.target
    if alert.link:
        body += f"\nWithout logging in: {settings.BASE_URL}{alert.link}"
    if target is None:
        return channels.send_email(alert.email, alert.subject, body)
    if not target.is_active:
        raise NotDelivered("The target is switched off.", final=True)
    if target.email:
        return channels.send_email(target.email, alert.subject, body)
    if is_encrypted(target.apprise_url):
        raise NotDelivered(KEY_MISSING)
    return channels.send_apprise(target.apprise_url, defused(alert.subject), defused(body))
