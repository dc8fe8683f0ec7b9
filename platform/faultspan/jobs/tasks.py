"""The queue's own upkeep."""

from datetime import timedelta

from django.core.management import call_command
from django.utils import timezone

from faultspan.celery import MAX_UNREAD, prune_sqlite_broker, wake
from faultspan.jobs.models import Job, Queue
from faultspan.jobs.recovery import recover_abandoned
from faultspan.jobs.registry import job, periodic
from faultspan.jobs.running import due

KEEP_FINISHED = timedelta(days=7)


@job(queue=Queue.FAULTS)
def ping() -> None:
    """Do nothing, to show that a worker answers."""


@periodic(every_s=1)
def wake_workers() -> None:
    """Stand in for wake-ups that were lost, and start jobs whose delay is over."""
    recover_abandoned()
    for queue in Queue:
        for _ in due(queue).values_list("id")[:MAX_UNREAD]:
            wake(queue)


@periodic(every_s=60)
def prune_broker() -> None:
    prune_sqlite_broker()


@periodic(every_s=3600)
def prune_database() -> None:
    Job.objects.filter(finished_at__lt=timezone.now() - KEEP_FINISHED).delete()
    call_command("clearsessions")
