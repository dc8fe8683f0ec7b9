"""Messages that are written in the transaction of the change they tell of, and sent afterwards.

A message is marked delivered only once it has been, so a crash sends it twice and never not at all.
"""

from collections.abc import Callable
from datetime import datetime, timedelta
from time import monotonic
from typing import Any, ClassVar, Self

from django.db import models
from django.utils import timezone

from faultspan.jobs.registry import Retry

#: The wait after each failure. The last repeats.
BACKOFF_S = (5, 30, 120, 600, 1800, 3600, 2 * 3600, 4 * 3600, 6 * 3600)
KEEP_FOR = timedelta(days=30)
LOG_LENGTH = 50
#: A destination that took this long to fail is left alone for ``REST_S``. Otherwise, in a storm,
#: its timeouts would fill the queue and hold up the messages of every other.
SLOW_FAILURE_S = 3
REST_S = 60

_resting_until: dict[str, float] = {}


class NotDelivered(Exception):
    """Why an attempt failed, in words fit for the log: no secrets."""

    def __init__(self, cause: str, *, final: bool = False) -> None:
        super().__init__(cause)
        self.final = final


class Outgoing(models.Model):
    class State(models.TextChoices):
        PENDING = "pending"
        DELIVERED = "delivered"
        FAILED = "failed"
        SUPERSEDED = "superseded"

    RETRY_FOR: ClassVar[timedelta]

    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    state = models.CharField(max_length=20, choices=State, default=State.PENDING, db_index=True)
    #: Each resend starts a new round of attempts, and ends the job of the round before.
    round = models.PositiveIntegerField(default=0)
    round_started_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)
    next_attempt_at = models.DateTimeField(null=True, blank=True)
    #: Each attempt's time and outcome, newest first.
    log = models.JSONField(default=list)

    class Meta:
        abstract = True

    @classmethod
    def pending(cls, pk: int, round: int) -> Self | None:
        return cls._default_manager.filter(pk=pk, round=round, state=cls.State.PENDING).first()

    @classmethod
    def abandon(cls, cause: str, pk: int, round: int) -> None:
        """Show that the job itself kept failing."""
        if message := cls.pending(pk, round):
            message.finish(cls.State.FAILED, "The worker failed. The cause is in its log.")

    @property
    def destination(self) -> str:
        """Names the server that this goes to."""
        raise NotImplementedError

    @property
    def history(self) -> list[tuple[datetime, str]]:
        return [(datetime.fromisoformat(at), outcome) for at, outcome in self.log]

    @property
    def outcome(self) -> str:
        return self.log[0][1] if self.log else ""

    def start_again(self) -> None:
        """Begin a new round. The caller queues its job, in the same transaction."""
        self._rows().update(
            state=self.State.PENDING,
            round=models.F("round") + 1,
            round_started_at=timezone.now(),
            attempts=0,
            next_attempt_at=None,
        )
        self.refresh_from_db()

    def attempt(self, send: Callable[[], str]) -> None:
        """Call ``send`` and keep its outcome. Raises ``Retry`` while there is time for more."""
        by_hand = self.round and not self.attempts
        if _resting_until.get(self.destination, 0) > monotonic() and not by_hand:
            self._retry("The destination is not answering.", REST_S)
        started = monotonic()
        try:
            outcome = send()
        except NotDelivered as failure:
            if monotonic() - started > SLOW_FAILURE_S:
                _resting_until[self.destination] = monotonic() + REST_S
            self._failed(failure)
        else:
            _resting_until.pop(self.destination, None)
            self.finish(self.State.DELIVERED, outcome)

    def finish(self, state: str, outcome: str) -> None:
        self._update(state=state, next_attempt_at=None, **self._logged(outcome))

    def _failed(self, failure: NotDelivered) -> None:
        if failure.final or timezone.now() >= self.round_started_at + self.RETRY_FOR:
            self.finish(self.State.FAILED, str(failure))
        else:
            wait_s = BACKOFF_S[min(self.attempts, len(BACKOFF_S) - 1)]
            self._retry(str(failure), wait_s, **self._logged(str(failure)))

    def _retry(self, cause: str, wait_s: int, **fields: Any) -> None:
        self._update(next_attempt_at=timezone.now() + timedelta(seconds=wait_s), **fields)
        raise Retry(cause, after_s=wait_s)

    def _logged(self, outcome: str) -> dict[str, Any]:
        log = [[timezone.now().isoformat(), outcome], *self.log]
        return {"attempts": self.attempts + 1, "log": log[:LOG_LENGTH]}

    def _update(self, **fields: Any) -> None:
        self._rows().filter(round=self.round, state=self.State.PENDING).update(**fields)

    def _rows(self) -> models.QuerySet[Any]:
        return type(self)._default_manager.filter(pk=self.pk)


#: Messages that are being retried, or were given up.
TROUBLED = models.Q(state=Outgoing.State.FAILED) | models.Q(
    state=Outgoing.State.PENDING, next_attempt_at__isnull=False
)


def prune(model: type[Outgoing]) -> None:
    old = model._default_manager.filter(round_started_at__lt=timezone.now() - KEEP_FOR)
    old.exclude(state=Outgoing.State.PENDING).delete()
