"""Getting a new job started."""

from django.conf import settings
from django.dispatch import receiver

from faultspan.jobs.models import Queue
from faultspan.jobs.running import run_inline
from faultspan.jobs.signals import job_due


@receiver(job_due)
def start_job(queue: Queue, **_: object) -> None:
    if settings.JOBS_INLINE:
        run_inline()
    else:
        from faultspan.celery import wake  # Slow to load, and most commands enqueue nothing.

        wake(queue)
