"""When a location gives its turn to files that are waiting to be read.

In a storm the other end's record is often in the queue already. A fit from one end costs twice as
much as one from two, and its answer would move a moment after it was announced.
"""

from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from faultspan.events import steps
from faultspan.events.models import Record
from faultspan.grid.models import Terminal
from faultspan.jobs.models import Job
from faultspan.jobs.registry import current_job
from faultspan.prepared import prepared

#: Once it has waited this long, a location goes ahead with the ends that it has.
LONGEST_WAIT = timedelta(seconds=30)


def should_wait(event_id: int) -> bool:
    """Whether the event lacks an end, and live files that may hold it have been accepted."""
    job, now = current_job.get(), timezone.now()
    if job is None or job.backlog or now - job.created_at > LONGEST_WAIT:
        return False
    return bool(_a_live_reading(job.queue, now) and _an_absent_end(event_id))


@prepared
def _a_live_reading(queue: str, now: datetime) -> QuerySet[Job]:
    waiting = Job.objects.filter(state=Job.State.WAITING, queue=queue, backlog=False)
    return waiting.filter(name=steps.job_name("read_files"), run_at__lte=now).only("id")[:1]


@prepared
def _an_absent_end(event_id: int) -> QuerySet[Terminal]:
    recorded = Record.objects.filter(event=event_id, terminal__isnull=False).values("terminal")
    own = Terminal.objects.filter(line__events=event_id, line__events__requested_by=None)
    return own.exclude(pk__in=recorded).order_by().only("id")[:1]
