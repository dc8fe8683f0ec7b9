"""Writing alerts, and what administrators do to targets."""

from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import Units, User
from faultspan.accounts.roles import Role
from faultspan.dispatch import links
from faultspan.dispatch.models import Order
from faultspan.errors import Conflict
from faultspan.grid.models import Line
from faultspan.integrations.alerts.models import Alert, Target
from faultspan.integrations.alerts.wording import Story, restated
from faultspan.integrations.outbox import TROUBLED
from faultspan.jobs.registry import named
from faultspan.outages.models import LineState

TEST_SUBJECT = "Test from faultspan"
TEST_BODY = "This is a test of your alerts. There is no fault."
UNSENT = Q(state__in=[Alert.State.PENDING, Alert.State.FAILED])


def alert_target(story: Story, target: Target, link: str = "") -> None:
    _write(story, Alert(target=target, recipient=target.name, link=link), target)


def alert_crew(story: Story, order: Order) -> None:
    """Alert the crew at its own address and at its targets, with a link that needs no login."""
    crew, dispatcher = order.crew, order.created_by
    targets = list(crew.alert_targets.filter(is_active=True))
    email = "" if crew.email in {target.email for target in targets} else crew.email
    link = links.issue(order, by=None) if (targets or email) and order.is_open else ""
    for target in targets:
        alert_target(story, target, link)
    if email:
        _write(story, Alert(email=email, recipient=crew.name, link=link), dispatcher)


def alert_dispatcher(story: Story, order: Order) -> None:
    dispatcher = order.created_by
    if dispatcher and dispatcher.is_active and dispatcher.email not in ("", order.crew.email):
        _write(story, Alert(email=dispatcher.email, recipient=dispatcher.username), dispatcher)


def administrator_alerts(subject: str, body: str) -> list[Alert]:
    """Return an unsaved alert to each administrator, and each target that asks for problems."""
    targets = list(Target.objects.filter(is_active=True, on_health=True))
    alerts = [Alert(target=target, recipient=target.name) for target in targets]
    if settings.EMAIL_ENABLED:
        users = User.objects.filter(is_active=True, role=Role.ADMINISTRATOR)
        others = users.exclude(email__in=["", *(target.email for target in targets)])
        names = dict(others.values_list("email", "username"))
        alerts += [Alert(email=email, recipient=name) for email, name in names.items()]
    for alert in alerts:
        alert.subject, alert.body = subject, body
    return alerts


def alert_administrators(subject: str, body: str) -> None:
    for alert in administrator_alerts(subject, body):
        _queue(alert)


def restate_unsent(state: LineState) -> None:
    """An alert that is being retried must not bring an old state of its line."""
    for alert in Alert.objects.filter(UNSENT, line=state.pk).only("body"):
        body = restated(alert.body, state.value)
        Alert.objects.filter(UNSENT, pk=alert.pk).update(body=body)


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
    _send(alert)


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
    alert.line, alert.event, alert.order = story.line, story.event, story.order
    alert.says_out = story.state.is_out
    alert.subject, alert.body = story.subject(), story.body(units, time_zone)
    _supersede(alert)
    _queue(alert)


def _supersede(alert: Alert) -> None:
    """Replace what is still unsent on this subject: arriving late, it would give an old place."""
    unsent = Alert.objects.filter(UNSENT, target=alert.target, email=alert.email, order=alert.order)
    if alert.order is None:
        unsent = unsent.filter(
            Q(event=alert.event) if alert.event else Q(event=None, line=alert.line)
        )
    unsent.update(state=Alert.State.SUPERSEDED, next_attempt_at=None, link="")


def _queue(alert: Alert) -> None:
    alert.save()
    _send(alert)


def _send(alert: Alert) -> None:
    named("faultspan.integrations.alerts.tasks.send_alert").enqueue(pk=alert.pk, round=alert.round)
