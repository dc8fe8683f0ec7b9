"""The watch, which every web process and scheduler keeps, so that each can report the other.

One holds the lease and reviews. It needs no worker, broker or scheduler to be heard.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import Error, connection
from django.db.models.functions import Now
from django.utils import timezone

from faultspan.health import conf, heartbeat, services
from faultspan.health.models import Problem
from faultspan.health.outage import OutageAlarm
from faultspan.health.review import Reviewer
from faultspan.jobs import leases, processes, pulses, running
from faultspan.jobs.models import Job, Queue

logger = logging.getLogger(__name__)

#: A delivery worker that is at work takes a message much sooner than this.
DELIVERY_OVERDUE = timedelta(seconds=5)


@contextmanager
def watching(duty: str) -> Iterator[None]:
    """Give this process a pulse, and a turn at the watch, for the length of a ``with`` block."""
    watch, over = Watch(), threading.Event()
    # Each may block on what the others must report, so each has a thread.
    for step in (watch.review, watch.sound_alarm, watch.deliver_overdue, watch.call_monitor):
        threading.Thread(target=_repeat, args=(step, over), name=step.__name__, daemon=True).start()
    with pulses.beating([duty]):
        try:
            yield
        finally:
            over.set()


class Watch:
    def __init__(self, reviewer: Reviewer | None = None) -> None:
        self.name, self.leader = processes.own_name(), ""
        self.reviewer, self.alarm = reviewer or Reviewer(), OutageAlarm()
        self.is_well = False
        self.call_at = 0.0

    @property
    def is_leading(self) -> bool:
        return self.leader == self.name

    def review(self) -> None:
        self.leader = leases.take(services.LEASE, self.name)
        # While the database was away, no other process could show that it was alive.
        if not self.is_leading or self.alarm.waited_s > 2 * conf.ROUND_S:
            self.reviewer.forget()
        self.alarm.reset()
        if self.is_leading:
            self.reviewer.review()
            self.is_well = not Problem.objects.open().filter(critical=True).exists()
        if (in_hand := Job.objects.filter(state=Job.State.RUNNING, worker=self.name)).exists():
            in_hand.update(heartbeat_at=Now())

    def sound_alarm(self) -> None:
        # A leader that hangs in a transaction is itself what locks SQLite.
        self.alarm.tick(conf.ROUND_S, may_alert=self.is_leading or processes.is_halted(self.leader))

    def deliver_overdue(self) -> None:
        """Stand in for the delivery worker, whose failure would keep its own report from going."""
        while self.is_leading:
            overdue = running.due(Queue.DELIVERIES).filter(
                run_at__lt=timezone.now() - DELIVERY_OVERDUE
            )
            if not (overdue.exists() and (row := running.claim([Queue.DELIVERIES], self.name))):
                return
            running.run(row)

    def call_monitor(self) -> None:
        """A critical problem stops the calls too, in case no alert of it can get out."""
        is_well = self.is_leading and self.is_well and not self.alarm.is_overdue
        if conf.HEARTBEAT_URL and is_well and time.monotonic() >= self.call_at:
            self.call_at = time.monotonic() + conf.HEARTBEAT_S
            heartbeat.call(conf.HEARTBEAT_URL)


def _repeat(step: Callable[[], None], over: threading.Event) -> None:
    while not over.is_set():
        try:
            step()
        except Error:  # The alarm reports it, if it lasts.
            connection.close()
        except Exception:
            logger.exception("%s failed, and will run again", step.__name__)
        over.wait(conf.ROUND_S)
    connection.close()
