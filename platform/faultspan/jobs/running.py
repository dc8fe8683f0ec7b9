"""Claiming a job, running it, and noting how it ended."""

import logging
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import QuerySet
from django.db.models.functions import Now
from django.utils import timezone

from faultspan.database import storable, without_flushing
from faultspan.errors import Refused
from faultspan.jobs.models import Job, Queue
from faultspan.jobs.registry import TASKS, Retry, current_job, discover
from faultspan.prepared import prepared
from ingest.errors import InputError

logger = logging.getLogger(__name__)

MAX_BACKOFF_S = 600
OUTAGE_WAIT_S = 5


def due(queue: str) -> QuerySet[Job]:
    return _due_by(queue, timezone.now())


def _due_by(queue: str, now: datetime) -> QuerySet[Job]:
    return Job.objects.filter(state=Job.State.WAITING, queue=queue, run_at__lte=now)


@prepared
def _next_in_turn(queue: str, now: datetime, hold: bool) -> QuerySet[Job]:
    in_turn = _due_by(queue, now).order_by("backlog", "run_at", "id")
    return (in_turn.select_for_update(skip_locked=True) if hold else in_turn.only("id"))[:1]


def claim(queues: Sequence[str], worker: str) -> Job | None:
    """Take the oldest due job of the first queue that has one, live work before backlog."""
    for queue in queues:
        now = timezone.now()
        if connection.vendor == "sqlite" and not _next_in_turn(queue, now, False):
            continue  # Without having taken the write lock.
        # A job may run twice, so a power cut may as well undo its claim, or the note of its end.
        with without_flushing(), transaction.atomic():
            for row in _next_in_turn(queue, now, True):
                row.state, row.worker, row.started_at = Job.State.RUNNING, worker, timezone.now()
                Job.objects.filter(pk=row.pk).update(
                    state=row.state, worker=worker, started_at=row.started_at, heartbeat_at=Now()
                )
                return row
    return None


def run(row: Job) -> Exception | None:
    """Run a claimed job. Return what it raised, if that was neither a retry nor a refusal."""
    discover()
    token = current_job.set(row)
    try:
        if row.name not in TASKS:
            raise Refused(f"this version of faultspan has no job named {row.name}")
        result = TASKS[row.name](**row.arguments)
        with without_flushing(), transaction.atomic(savepoint=False):
            _finish(row, Job.State.DONE, result=result, progress=1, error="")
    except Retry as retry:
        postpone(row, retry.after_s, error=storable(str(retry)))
    except (Refused, InputError) as refusal:
        give_up(row, str(refusal))
    except (OperationalError, InterfaceError) as outage:
        # The database is down, busy or full, which is no fault of the job's.
        logger.warning("%s will run again: %s", row, outage)
        postpone(row, OUTAGE_WAIT_S, error=storable(str(outage)))
        return outage
    except Exception as error:
        logger.exception("%s failed", row)
        _count_failure(row, f"{type(error).__name__}: {error}")
        return error
    finally:
        current_job.reset(token)
    return None


def run_inline() -> None:
    """Run every due job in this thread, and raise what a worker would only log."""
    if current_job.get() is not None:  # The loop below, further up the stack, will get to it.
        return
    while row := claim(Queue.values, "inline"):
        if error := run(row):
            raise error


def postpone(row: Job, delay_s: float, **fields: Any) -> None:
    run_at = timezone.now() + timedelta(seconds=delay_s)
    _still_held(row).update(state=Job.State.WAITING, run_at=run_at, worker="", **fields)


@transaction.atomic
def give_up(row: Job, cause: str, **fields: Any) -> None:
    discover()
    cause = storable(cause)
    task = TASKS.get(row.name)
    if _finish(row, Job.State.FAILED, error=cause, **fields) and task and task.on_give_up:
        try:
            with transaction.atomic():
                task.on_give_up(cause, **row.arguments)
        except (OperationalError, InterfaceError):
            raise
        except Exception:  # Or this job would come back for ever, and stall recovery.
            logger.exception("Giving up on %s failed too", row)


def _count_failure(row: Job, cause: str) -> None:
    failures = row.failures + 1
    if failures >= TASKS[row.name].attempts:
        give_up(row, cause, failures=failures)
    else:
        postpone(row, min(2**failures, MAX_BACKOFF_S), failures=failures, error=storable(cause))


def _finish(row: Job, state: Job.State, **fields: Any) -> bool:
    return bool(_still_held(row).update(state=state, finished_at=timezone.now(), **fields))


def _still_held(row: Job) -> QuerySet[Job]:
    """A worker that was taken for dead must not overwrite what its successor did."""
    return Job.objects.filter(pk=row.pk, state=Job.State.RUNNING, started_at=row.started_at)
