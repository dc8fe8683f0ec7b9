"""One worker process: a Celery worker whose only task is to run the jobs that are due."""

import logging
import os
import threading
import time
import warnings
from collections.abc import Sequence
from importlib import import_module

from celery import signals
from celery.exceptions import SecurityWarning
from celery.worker import state
from django.conf import settings
from django.db import Error, close_old_connections, connection, reset_queries
from django.db.models.functions import Now

from faultspan.celery import DRAIN_TASK, app, prepare_sqlite_broker
from faultspan.jobs import processes, pulses, running
from faultspan.jobs.models import Job, Queue
from faultspan.jobs.recovery import HEARTBEAT_S
from faultspan.jobs.registry import TASKS, discover
from faultspan.runtime import spare_the_collector

logger = logging.getLogger(__name__)

#: Deliveries wait on the network, so one slow receiver must not hold up the rest.
DELIVERY_THREADS = 4


class Worker:
    def __init__(self, queues: Sequence[str]) -> None:
        self.queues = [queue for queue in Queue.values if queue in queues]
        self.name = processes.own_name()
        #: The id of each job in hand, and when its time is up.
        self.deadlines: dict[int, float] = {}
        #: Jobs still marked as running, because the database failed before they could be put back.
        self.dropped: list[Job] = []

    def run(self) -> None:
        discover()
        if Queue.FAULTS in self.queues:
            import_module("scipy.optimize")  # Or the first fault would wait for it.
        self._configure_celery()
        spare_the_collector()
        threading.Thread(target=self._keep_watch, name="heartbeat", daemon=True).start()
        threaded = self.queues == [Queue.DELIVERIES]
        consumer = app.Worker(
            queues=self.queues,
            pool="threads" if threaded else "solo",
            concurrency=DELIVERY_THREADS if threaded else 1,
            prefetch_multiplier=0 if threaded else 1,
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        )
        with pulses.beating(self.queues):
            consumer.start()

    def drain(self) -> None:
        """Run jobs, the most urgent queue's first, until none is due."""
        try:
            while state.should_stop is None and state.should_terminate is None:
                close_old_connections()
                reset_queries()
                if (row := running.claim(self.queues, self.name)) is None:
                    return
                self._run(row)
        except Error as error:
            logger.warning("The database cannot be used; jobs are kept until it can: %s", error)
            connection.close()

    def _run(self, row: Job) -> None:
        limit_s = TASKS[row.name].time_limit_s if row.name in TASKS else 60
        self.deadlines[row.pk] = time.monotonic() + limit_s
        try:
            running.run(row)
        except Error:
            self.dropped.append(row)
            raise
        finally:
            self.deadlines.pop(row.pk, None)

    def _keep_watch(self) -> None:
        while True:
            time.sleep(HEARTBEAT_S)
            deadlines = dict(self.deadlines)
            if overdue := [pk for pk, end in deadlines.items() if time.monotonic() > end]:
                # A thread cannot be stopped from outside; the job is recovered as after a crash.
                logger.error("Job %d ran past its time limit, so this worker exits.", overdue[0])
                os._exit(1)
            try:
                if deadlines:
                    held = Job.objects.filter(pk__in=deadlines, worker=self.name)
                    held.update(heartbeat_at=Now())
                while self.dropped:
                    running.postpone(self.dropped[0], 0)
                    del self.dropped[0]
            except Error:
                connection.close()

    def _configure_celery(self) -> None:
        def drain() -> None:
            self.drain()

        app.task(name=DRAIN_TASK)(drain)
        signals.setup_logging.connect(_keep_django_logging)
        # Celery would print its paragraph about root once for each worker.
        warnings.filterwarnings("ignore", category=SecurityWarning)
        if not settings.REDIS_URL:
            from kombu.transport.sqlalchemy import Transport

            prepare_sqlite_broker(self.queues)
            # Not in the transport's options, which all go to SQLAlchemy.
            Transport.polling_interval = 0.1 if Queue.FAULTS in self.queues else 0.5


def _keep_django_logging(**_: object) -> None:
    """Celery leaves logging alone if this signal has any receiver."""
