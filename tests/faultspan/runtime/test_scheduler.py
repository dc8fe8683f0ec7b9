import threading
from datetime import timedelta

from django.utils import timezone

from faultspan.jobs import tasks
from faultspan.jobs.models import Lease
from faultspan.runtime import scheduler


def test_one_scheduler_leads_until_it_falls_silent(db):
    assert scheduler.take_lease("one|1")
    assert not scheduler.take_lease("two|1")

    Lease.objects.update(renewed_at=timezone.now() - timedelta(minutes=1))

    assert scheduler.take_lease("two|1")
    assert not scheduler.take_lease("one|1")


def test_a_service_that_fails_is_restarted_and_stops_when_told(monkeypatch):
    starts, running = [], threading.Event()

    def flaky(stop):
        starts.append(stop)
        if len(starts) == 1:
            raise OSError("connection refused")
        running.set()
        stop.wait()

    monkeypatch.setattr(scheduler, "CHORES", {})
    monkeypatch.setattr(scheduler, "SERVICES", [flaky])
    monkeypatch.setattr(scheduler, "RESTART_S", 0.01)
    shift = scheduler.Shift()
    assert running.wait(30)

    shift.end()

    assert len(starts) == 2
    assert not shift.threads[0].is_alive()


def test_a_job_whose_wake_up_was_lost_gets_another(db, monkeypatch):
    woken = []
    monkeypatch.setattr(tasks, "wake", woken.append)
    tasks.ping.enqueue()

    tasks.wake_workers()

    assert woken == ["faults"]
