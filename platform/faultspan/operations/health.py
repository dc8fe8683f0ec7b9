"""How the background processes are doing, as the database shows it."""

from datetime import timedelta

from django.db.models import Max, Min
from django.utils import timezone

from faultspan.jobs.models import Job, Lease
from faultspan.jobs.pulses import SCHEDULER
from faultspan.jobs.running import due

#: Longer than it takes to notice a dead process and hand its work on.
SILENCE = timedelta(seconds=60)


def scheduler_is_running() -> bool:
    return Lease.objects.filter(name=SCHEDULER, renewed_at__gt=timezone.now() - SILENCE).exists()


def longest_wait(queue: str) -> timedelta:
    """Return how long the oldest live job that could run has waited for a worker."""
    oldest = due(queue).filter(backlog=False).aggregate(at=Min("run_at"))["at"]
    return timezone.now() - oldest if oldest else timedelta()


def queue_is_served(queue: str) -> bool:
    """A long queue is healthy for as long as some worker is at it."""
    if not due(queue).filter(run_at__lt=timezone.now() - SILENCE).exists():
        return True
    jobs = Job.objects.filter(queue=queue)
    latest = jobs.aggregate(at=Max("heartbeat_at"))["at"]
    return latest is not None and timezone.now() - latest < SILENCE
