"""Choosing who hears of what, and what administrators do to targets."""

from collections.abc import Iterable
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import Units, User
from faultspan.dispatch import links
from faultspan.dispatch.models import Order
from faultspan.errors import Conflict
from faultspan.grid.models import Line
from faultspan.integrations.alerts.models import Alert, Target
from faultspan.integrations.alerts.tasks import send_alert
from faultspan.integrations.alerts.wording import Story
from faultspan.integrations.outbox import TROUBLED

TEST_SUBJECT = "Test from faultspan"
TEST_BODY = "This is a test of your alerts. There is no fault."


def alert_watchers(story: Story) -> None:
    """Alert the targets that watch the event's line, in the caller's transaction."""
    wanting = Target.objects.filter(is_active=True, crew=None, **{f"on_{story.news}": True})
    for target in wanting:
        if target.watches(story.event.line):
            _write(story, Alert(target=target, recipient=target.name), target)


def alert_crew(story: Story, order: Order) -> None:
    """Alert the crew at its own address and at its targets, with a link that needs no login."""
    crew, dispatcher = order.crew, order.created_by
    targets = list(crew.alert_targets.filter(is_active=True))
    email = "" if crew.email in {target.email for target in targets} else crew.email
    link = links.issue(order, by=None) if (targets or email) and order.is_open else ""
    for target in targets:
        _write(story, Alert(target=target, recipient=target.name, link=link), target)
    if email:
        _write(story, Alert(email=email, recipient=crew.name, link=link), dispatcher)


def alert_dispatcher(story: Story, order: Order) -> None:
    dispatcher = order.created_by
    if dispatcher and dispatcher.is_active and dispatcher.email not in ("", order.crew.email):
        _write(story, Alert(email=dispatcher.email, recipient=dispatcher.username), dispatcher)


def troubled() -> QuerySet[Alert]:
    return Alert.objects.filter(TROUBLED)


def failing() -> QuerySet[Alert]:
    """Return the troubled alerts that are recent enough to be worth a warning."""
    return troubled().filter(round_started_at__gt=timezone.now() - timedelta(days=1))


@transaction.atomic
def send_test(target: Target, by: User) -> Alert:
    alert = Alert(target=target, recipient=target.name, subject=TEST_SUBJECT, body=TEST_BODY)
    audit.record(by, "alert_target.tested", target)
    _queue(alert)
    return alert


@transaction.atomic
def resend(alert: Alert, by: User) -> None:
    if not troubled().select_for_update().filter(pk=alert.pk).exists():
        raise Conflict("This alert has been sent, or a newer one has replaced it.")
    alert.start_again()
    audit.record(by, "alert.resent", alert)
    send_alert.enqueue(pk=alert.pk, round=alert.round)


@transaction.atomic
def save_target(target: Target, lines: Iterable[Line], by: User) -> None:
    action = "alert_target.changed" if target.pk else "alert_target.added"
    target.save()
    Target.lines.through.objects.filter(target=target).delete()  # Deleted lines too.
    target.lines.add(*lines)
    audit.record(by, action, target, to=target.email or target.apprise_service, on=target.is_active)


@transaction.atomic
def delete_target(target: Target, by: User) -> None:
    audit.record(by, "alert_target.deleted", target)
    target.delete()


def _write(story: Story, alert: Alert, reader: Target | User | None) -> None:
    units, time_zone = (reader.units, reader.time_zone) if reader else (Units.KM, "UTC")
    alert.event, alert.order = story.event, story.order
    alert.subject, alert.body = story.subject(), story.body(units, time_zone)
    _queue(alert)


def _queue(alert: Alert) -> None:
    """Replace what is still unsent on this subject: arriving late, it would give an old place."""
    about = {"order": alert.order} if alert.order else {"order": None, "event": alert.event}
    earlier = Alert.objects.filter(target=alert.target, email=alert.email, **about)
    unsent = earlier.filter(state__in=[Alert.State.PENDING, Alert.State.FAILED])
    unsent.update(state=Alert.State.SUPERSEDED, next_attempt_at=None, link="")
    alert.save()
    send_alert.enqueue(pk=alert.pk, round=alert.round)
