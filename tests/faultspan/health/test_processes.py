from datetime import timedelta

import pytest
from django.utils import timezone

from faultspan.health.models import Problem
from faultspan.integrations.folders.models import Folder
from faultspan.jobs import pulses, running
from faultspan.jobs.models import Job, Pulse, Queue
from faultspan.jobs.tasks import ping

NOT_LOCATING = "Faults are not being located"


def fall_silent(minutes=20, **which):
    Pulse.objects.filter(**which).update(beat_at=timezone.now() - timedelta(minutes=minutes))


@pytest.mark.parametrize(
    ("duty", "headline"),
    [
        ("faults", NOT_LOCATING),
        ("deliveries", "Alerts and webhooks are going out late"),
        ("bulk", "Imports and studies are not running"),
        ("scheduler", "Folders, PMU streams and retries are not being run"),
        ("web", "Pages and uploads are not being answered"),
    ],
)
def test_a_duty_that_nobody_does_is_reported_until_someone_does(observer, duty, headline):
    fall_silent(duty=duty)
    observer.sees_reported(headline)

    pulses.beat(duty, "host|2")
    observer.sees_cleared(headline)


def test_one_hung_worker_of_two_is_a_warning(observer):
    pulses.beat("faults", "host|2")
    Pulse.objects.update(started_at=timezone.now() - timedelta(days=1))
    fall_silent(process="host|2")
    observer.sees_reported("A fault worker is not answering")
    assert not Problem.objects.get().critical

    pulses.beat("faults", "host|2")
    observer.sees_cleared("A fault worker is not answering")


def test_a_worker_that_was_stopped_on_purpose_is_not_missed(observer):
    pulses.beat("faults", "host|2")
    pulses.retire("faults", "host|2")
    fall_silent(process="host|2")

    observer.sees_nothing()


def test_a_moment_of_silence_alerts_nobody(observer):
    for _ in range(3):
        fall_silent(duty="faults")
        observer.wait(7)
        pulses.beat("faults", "host|1")
        observer.wait(1)

    observer.sees_nothing()


def test_live_workers_that_take_no_work_are_reported_but_a_long_queue_is_not(observer):
    ping.enqueue()
    Job.objects.update(run_at=timezone.now() - timedelta(minutes=5))
    observer.sees_reported(NOT_LOCATING)

    running.claim([Queue.FAULTS], "host|1")
    ping.enqueue()
    Job.objects.update(
        run_at=timezone.now() - timedelta(minutes=5), started_at=timezone.now() + timedelta(hours=1)
    )
    observer.sees_cleared(NOT_LOCATING)


def test_a_dead_scheduler_is_one_alert_and_not_one_for_each_folder(observer):
    for name in ("North", "South"):
        Folder.objects.create(name=name, path="/x", changed_at=timezone.now() - timedelta(hours=1))

    fall_silent(duty="scheduler")

    observer.sees_reported("Folders, PMU streams and retries are not being run")
