"""Taking jobs back from workers that have died."""

import logging
from datetime import timedelta

from django.db.models import Q
from django.db.models.functions import Now

from faultspan.jobs import processes
from faultspan.jobs.models import Job
from faultspan.jobs.running import give_up, postpone

logger = logging.getLogger(__name__)

HEARTBEAT_S = 2
SILENCE = timedelta(seconds=15)
#: A process seen to be alive may only be waiting for SQLite's write lock.
SILENCE_WHILE_ALIVE = timedelta(seconds=90)
MAX_CRASHES = 3


def recover_abandoned(*, blame: bool = True) -> int:
    """Put back the jobs of dead workers, and return how many there were.

    With ``blame``, a job that keeps being found like this is taken for the cause and set aside.
    """
    running = Job.objects.filter(state=Job.State.RUNNING).annotate(
        silent=Q(heartbeat_at__lt=Now() - SILENCE),
        long_silent=Q(heartbeat_at__lt=Now() - SILENCE_WHILE_ALIVE),
    )
    abandoned = [
        row
        for row in running
        if processes.is_dead(row.worker)
        or (row.long_silent if processes.is_local(row.worker) else row.silent)
    ]
    for row in abandoned:
        crashes = row.crashes + blame
        if crashes >= MAX_CRASHES:
            logger.error("%s is set aside: its worker died %d times", row, crashes)
            give_up(row, f"the worker died or hung on it {crashes} times", crashes=crashes)
        else:
            logger.warning("%s lost its worker and will run again", row)
            postpone(row, 0, crashes=crashes)
    return len(abandoned)
