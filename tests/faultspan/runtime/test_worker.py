import os
import sys
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from django.db import OperationalError

from faultspan.jobs import running
from faultspan.jobs.models import Job, Queue
from faultspan.jobs.tasks import ping
from faultspan.runtime import worker


def test_the_watch_keeps_a_job_alive_until_its_time_is_up(db, monkeypatch):
    process = worker.Worker([Queue.FAULTS])
    ping.enqueue()
    row = running.claim(process.queues, process.name)
    Job.objects.update(heartbeat_at=None)
    deadlines = iter([float("inf"), float("-inf")])
    clock = SimpleNamespace(
        sleep=lambda _: process.deadlines.update({row.pk: next(deadlines)}), monotonic=lambda: 0
    )
    monkeypatch.setattr(worker, "time", clock)
    monkeypatch.setattr(os, "_exit", sys.exit)

    with pytest.raises(SystemExit):
        process._keep_watch()

    assert Job.objects.get().heartbeat_at is not None


def test_a_job_dropped_in_an_outage_is_put_back_without_blame(db, monkeypatch):
    def outage(row):
        raise OperationalError("the server closed the connection")

    process = worker.Worker([Queue.FAULTS])
    ping.enqueue()
    monkeypatch.setattr(running, "run", outage)
    with pytest.raises(OperationalError):
        process._run(running.claim(process.queues, process.name))
    sleep = Mock(side_effect=[None, SystemExit])
    monkeypatch.setattr(worker, "time", SimpleNamespace(sleep=sleep))

    with pytest.raises(SystemExit):
        process._keep_watch()

    assert list(Job.objects.values_list("state", "crashes")) == [("waiting", 0)]
