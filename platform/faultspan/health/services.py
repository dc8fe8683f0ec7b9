"""Opening and clearing problems, and what people do about them."""

import logging
from dataclasses import asdict
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models.functions import Now
from django.utils import timezone

from faultspan.accounts import audit
from faultspan.accounts.models import User
from faultspan.database import lock
from faultspan.errors import Refused
from faultspan.grid.models import Terminal
from faultspan.health import conf, wording
from faultspan.health.models import Expectation, Problem
from faultspan.health.serializers import ProblemSerializer
from faultspan.health.symptoms import Symptom
from faultspan.integrations.alerts.services import alert_administrators
from faultspan.integrations.webhooks.models import Topic
from faultspan.integrations.webhooks.services import publish
from faultspan.jobs.models import Lease

logger = logging.getLogger(__name__)

LEASE = "health"


def current() -> list[Problem]:
    """Return the open problems, headed by the watch's own if it has stopped."""
    problems = list(Problem.objects.open().select_related("acknowledged_by"))
    stale = Now() - timedelta(seconds=1.5 * conf.GRACE_S)
    if lease := Lease.objects.filter(name=LEASE, renewed_at__lt=stale).first():
        problems.insert(0, database_problem(lease.renewed_at))
    return problems


def database_problem(since: datetime) -> Problem:
    """Return, unsaved, the one problem that cannot be stored while it lasts."""
    return Problem(
        kind="database",
        headline="Faults are not being stored or located",
        detail="The database is down, full or locked. Senders of records must send them again.",
        critical=True,
        since=since,
    )


def from_symptom(kind: str, symptom: Symptom) -> Problem:
    return Problem(kind=kind, **asdict(symptom) | {"since": symptom.since or timezone.now()})


@transaction.atomic
def open_problem(problem: Problem) -> None:
    lock("problems")
    if not Problem.objects.open().filter(kind=problem.kind, subject=problem.subject).exists():
        problem.save()
        _announce(problem)


def update_problem(problem: Problem, symptom: Symptom) -> None:
    """Keep its words true. It is announced again only if it has become critical."""
    words = {name: getattr(symptom, name) for name in ("headline", "detail", "critical", "path")}
    if words.items() <= vars(problem).items():
        return
    worse = symptom.critical and not problem.critical
    with transaction.atomic():
        Problem.objects.filter(pk=problem.pk).update(**words)
        if worse:
            problem.refresh_from_db()
            _announce(problem)


@transaction.atomic
def clear_problem(problem: Problem) -> None:
    problem.cleared_at = timezone.now()
    if Problem.objects.open().filter(pk=problem.pk).update(cleared_at=problem.cleared_at):
        _announce(problem)


@transaction.atomic
def record_outage(problem: Problem) -> None:
    """Store a database outage that is over. Webhooks, which had to wait, hear of both its ends."""
    problem.pk, problem.cleared_at = None, None
    problem.save()
    _publish(problem)
    clear_problem(problem)


@transaction.atomic
def acknowledge(problem: Problem, by: User) -> None:
    """Take a problem off the banner, where it would teach dispatchers to ignore the banner."""
    if problem.critical:
        raise Refused("This problem stays on the board until it is mended.")
    Problem.objects.filter(pk=problem.pk).update(acknowledged_by=by)
    audit.record(by, "problem.acknowledged", problem)


@transaction.atomic
def expect(terminal: Terminal, device: str, hours: float | None, by: User) -> None:
    """Say how long a recorder may be silent: 0 for any time, None to judge by its history."""
    Expectation.objects.filter(terminal=terminal, device=device).delete()
    if hours is not None:
        Expectation.objects.create(terminal=terminal, device=device, hours=hours)
    audit.record(
        by, "recorder.expected", terminal.line, at=terminal.name, device=device, hours=hours
    )


def _announce(problem: Problem) -> None:
    subject, body = wording.message(problem)
    logger.log(logging.INFO if problem.cleared_at else logging.ERROR, "%s", subject)
    alert_administrators(subject, body)
    _publish(problem)


def _publish(problem: Problem) -> None:
    topic = Topic.PROBLEM_CLEARED if problem.cleared_at else Topic.PROBLEM
    publish(topic, None, lambda: {"problem": ProblemSerializer(problem).data})
