"""Declaring background work. Each app's ``tasks`` module is imported to find it."""

import hashlib
import json
import threading
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, partial
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.module_loading import autodiscover_modules

from faultspan.jobs.models import Job, Queue
from faultspan.jobs.signals import job_due
from faultspan.prepared import prepared

__all__ = ["Queue", "Retry", "in_backlog", "job", "named", "periodic", "report_progress", "service"]

Chore = TypeVar("Chore", bound=Callable[[], Any])
Service = Callable[[threading.Event], None]

TASKS: dict[str, "Task"] = {}
#: Each function, with the seconds between its runs.
CHORES: dict[Callable[[], Any], float] = {}
SERVICES: list[Service] = []
current_job: ContextVar[Job | None] = ContextVar("current_job", default=None)


class Retry(Exception):
    """Raise to have the job run again later, without counting as a failure."""

    def __init__(self, cause: str, *, after_s: float) -> None:
        super().__init__(cause)
        self.after_s = after_s


@dataclass(frozen=True)
class Task:
    """A function that workers can run. Calling it runs it here and now."""

    function: Callable[..., Any]
    queue: Queue
    attempts: int
    time_limit_s: float
    on_give_up: Callable[..., None] | None

    @property
    def name(self) -> str:
        return f"{self.function.__module__}.{self.function.__name__}"

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)

    @transaction.atomic(savepoint=False)
    def enqueue(self, *, delay_s: float = 0, backlog: bool = False, **arguments: Any) -> Job:
        """Add a job in the caller's transaction, unless the same one is already waiting.

        A ``backlog`` job yields to all live work of its queue. Asked for twice, a waiting job
        takes the earlier time and the higher priority.
        """
        key = hashlib.sha256(json.dumps([self.name, arguments], sort_keys=True).encode())
        run_at = timezone.now() + timedelta(seconds=delay_s)
        row = next(iter(_hold_waiting(key.hexdigest())), None)
        if row is None:
            row = Job.objects.create(
                name=self.name,
                arguments=arguments,
                key=key.hexdigest(),
                queue=self.queue,
                backlog=backlog,
                run_at=run_at,
            )
        elif run_at < row.run_at or (row.backlog and not backlog):
            row.run_at, row.backlog = min(run_at, row.run_at), row.backlog and backlog
            row.save(update_fields=["run_at", "backlog"])
        if not delay_s:
            transaction.on_commit(partial(_wake, self.queue))
        return row


def job(
    *,
    queue: Queue,
    attempts: int = 3,
    time_limit_s: float = 3600,
    on_give_up: Callable[..., None] | None = None,
) -> Callable[[Callable[..., Any]], Task]:
    """Declare a job: a function of JSON keyword arguments that is safe to run twice.

    ``on_give_up(cause, **arguments)`` runs in the transaction that marks the job as failed.
    """

    def declare(function: Callable[..., Any]) -> Task:
        task = Task(function, queue, attempts, time_limit_s, on_give_up)
        TASKS[task.name] = task
        return task

    return declare


def named(name: str) -> Task:
    """Return a job by its dotted name, for a step that may not import the next one."""
    discover()
    return TASKS[name]


def in_backlog() -> bool:
    """Say whether the caller is running as a backlog job."""
    row = current_job.get()
    return row is not None and row.backlog


def periodic(*, every_s: float) -> Callable[[Chore], Chore]:
    """Have the scheduler call a quick function at intervals."""

    def declare(function: Chore) -> Chore:
        CHORES[function] = every_s
        return function

    return declare


def service(function: Service) -> Service:
    """Have the scheduler keep a function running in a thread, until its argument is set."""
    SERVICES.append(function)
    return function


def report_progress(fraction: float, note: str = "") -> None:
    """Note how far the running job has come. Outside a job, do nothing."""
    if row := current_job.get():
        Job.objects.filter(pk=row.pk).update(progress=fraction, progress_note=note[:200])


@cache
def discover() -> None:
    autodiscover_modules("tasks")


@prepared
def _hold_waiting(key: str) -> QuerySet[Job]:
    """The row lock keeps workers from starting it before the caller's changes are committed."""
    same = Job.objects.filter(key=key, state=Job.State.WAITING)
    return same.select_for_update(skip_locked=True)[:1]


def _wake(queue: Queue) -> None:
    job_due.send(Job, queue=queue)
