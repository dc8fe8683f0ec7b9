"""``faultspan serve``: the whole product on one machine, with no other service."""

import socket
import threading
import time
from datetime import datetime
from importlib import import_module

from django.conf import settings
from django.db import connection
from django.utils import timezone

from faultspan.accounts import first_run
from faultspan.celery import prepare_sqlite_broker
from faultspan.jobs.models import Job, Queue
from faultspan.jobs.recovery import recover_abandoned
from faultspan.jobs.tasks import ping
from faultspan.runtime import schema, web
from faultspan.runtime.supervisor import Supervisor, stop_on_signal, worker_commands

WORKER_WAIT_S = 20


def serve(listener: socket.socket, *, fault_workers: int, demo: bool, storm: bool = False) -> None:
    schema.migrate()
    prepare_sqlite_broker(Queue.values)
    started_at = timezone.now()
    stop = stop_on_signal()
    with Supervisor([*worker_commands(fault_workers), ["scheduler"]]) as supervisor:
        ping.enqueue()
        notes = [_load_demo(storm)] if demo else []
        web.load()
        _wait_for_a_worker(started_at, stop)
        link = first_run.issue_link()
        connection.close()
        with web.serving(listener):
            print(_greeting(link, notes), flush=True)
            supervisor.watch(stop)
            print("Stopping.", flush=True)
    recover_abandoned(blame=False)


def _load_demo(storm: bool) -> str:
    demo = import_module("faultspan.demo")
    return str(demo.describe(demo.load(storm=storm)))


def _wait_for_a_worker(since: datetime, stop: threading.Event) -> None:
    """Once ``/healthz`` answers, a fault should not have to wait for a worker to load."""
    started = Job.objects.filter(queue=Queue.FAULTS, started_at__gte=since)
    deadline = time.monotonic() + WORKER_WAIT_S
    while not (started.exists() or stop.is_set() or time.monotonic() > deadline):
        time.sleep(0.1)


def _greeting(link: str | None, notes: list[str]) -> str:
    parts = [
        f"faultspan is running at {settings.BASE_URL}/ (Ctrl-C stops it)\n"
        f"Its data is in {settings.DATA_DIR}",
        *notes,
    ]
    if link:
        parts.append(web.invitation(link))
    return "\n\n".join(filter(None, parts))
