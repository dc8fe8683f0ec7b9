"""The process that runs periodic work and long-running services. Spare ones stand by."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial

from django.db import Error, connection

from faultspan.celery import prepare_sqlite_broker
from faultspan.jobs import leases, processes, pulses
from faultspan.jobs.models import Lease, Queue
from faultspan.jobs.registry import CHORES, SERVICES, discover

logger = logging.getLogger(__name__)

LEASE = pulses.SCHEDULER
RENEW_S = 3
RESTART_S = 2
STOP_WAIT_S = 3


def run(stop: threading.Event) -> None:
    """Run until ``stop`` is set, working whenever this process holds the lease."""
    discover()
    prepare_sqlite_broker(Queue.values)
    name = processes.own_name()
    shift: Shift | None = None
    while not stop.is_set():
        try:
            leading = take_lease(name)
        except Error as error:
            logger.warning("The database cannot be used: %s", error)
            connection.close()
            leading = shift is not None
        if leading and shift is None:
            shift = Shift()
        elif shift and not leading:
            shift.end()
            shift = None
        stop.wait(RENEW_S)
    if shift:
        shift.end()
        Lease.objects.filter(name=LEASE, holder=name).delete()


def take_lease(name: str) -> bool:
    """Take or renew the lease, unless a live process holds it."""
    return leases.take(LEASE, name) == name


class Shift:
    """A thread for each chore and service, so that none can hold up another."""

    def __init__(self) -> None:
        self.over = threading.Event()
        self.threads = [self._start(chore.__name__, chore, s) for chore, s in CHORES.items()]
        self.threads += [
            self._start(s.__name__, partial(s, self.over), RESTART_S) for s in SERVICES
        ]

    def end(self) -> None:
        self.over.set()
        deadline = time.monotonic() + STOP_WAIT_S
        for thread in self.threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def _start(self, name: str, work: Callable[[], object], pause_s: float) -> threading.Thread:
        thread = threading.Thread(target=self._repeat, args=(work, pause_s), name=name, daemon=True)
        thread.start()
        return thread

    def _repeat(self, work: Callable[[], object], pause_s: float) -> None:
        while not self.over.is_set():
            try:
                work()
            except Exception:
                logger.exception("%s failed, and will run again", threading.current_thread().name)
                connection.close()
            if pause_s > RENEW_S:  # Not worth one of PostgreSQL's connections in between.
                connection.close()
            self.over.wait(pause_s)
        connection.close()
