"""Telling administrators that the database has failed, without using the database."""

import logging

from django.utils import timezone

from faultspan.health import conf, services, wording
from faultspan.health.models import Problem
from faultspan.integrations.alerts.models import Alert
from faultspan.integrations.alerts.services import administrator_alerts
from faultspan.integrations.alerts.tasks import send_now
from faultspan.integrations.outbox import NotDelivered

logger = logging.getLogger(__name__)

RETRY_S = 60


class OutageAlarm:
    """Goes off unless it is reset in time, since a failed database may hang and not refuse."""

    def __init__(self) -> None:
        self.waited_s = 0.0
        self.well_at = timezone.now()
        self.problem: Problem | None = None
        #: An alert to each administrator, made while the database could say who they are.
        self.prepared: list[Alert] = []
        self.unsent: list[Alert] = []
        self.retry_at_s = 0.0

    @property
    def is_overdue(self) -> bool:
        return self.waited_s >= conf.GRACE_S

    def reset(self) -> None:
        """Call whenever the database has taken a write."""
        self.waited_s, self.well_at, self.unsent = 0.0, timezone.now(), []
        if self.problem:
            services.record_outage(self.problem)
            self.problem = None
        self.prepared = administrator_alerts("", "")

    def tick(self, passed_s: float, *, may_alert: bool) -> None:
        """Time is counted here, so that a machine that was suspended raises no alarm."""
        self.waited_s += passed_s
        if not (self.is_overdue and may_alert):
            return
        if self.problem is None:
            self.problem = services.database_problem(self.well_at)
            self.unsent, self.retry_at_s = list(self.prepared), 0.0
            logger.error("Problem: %s. %s", self.problem.headline, self.problem.detail)
        if (problem := self.problem) and self.waited_s >= self.retry_at_s:
            self.retry_at_s = self.waited_s + RETRY_S
            self.unsent = [alert for alert in self.unsent if not _sent(alert, problem)]


def _sent(alert: Alert, problem: Problem) -> bool:
    alert.subject, alert.body = wording.message(problem)
    try:
        send_now(alert)
    except NotDelivered as failure:
        logger.warning("%s could not be told: %s", alert.recipient, failure)
        return False
    return True
