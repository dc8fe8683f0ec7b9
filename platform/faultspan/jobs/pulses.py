"""Each process shows in the database that it is alive, so that any other can see it fall silent."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.db import Error, connection
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Now

from faultspan.jobs import conf, processes
from faultspan.jobs.models import Pulse

SCHEDULER, WEB = "scheduler", "web"
#: After this long, a process that others stand in for is taken to have been retired.
FORGET_AFTER = timedelta(hours=1)
STOP_WAIT_S = 1


@contextmanager
def beating(duties: Sequence[str]) -> Iterator[None]:
    """Keep this process's pulse going for the length of a ``with`` block."""
    over = threading.Event()
    thread = threading.Thread(target=_keep_beating, args=(duties, over), name="pulse", daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join(STOP_WAIT_S)


def beat(duty: str, process: str) -> None:
    if not Pulse.objects.filter(duty=duty, process=process).update(beat_at=Now()):
        Pulse.objects.create(duty=duty, process=process, started_at=Now(), beat_at=Now())


def retire(duty: str, process: str) -> None:
    """Leave without being missed, unless nobody is left to do the duty."""
    if alive().filter(duty=duty).exclude(process=process).exists():
        Pulse.objects.filter(duty=duty, process=process).delete()


def alive() -> QuerySet[Pulse]:
    return Pulse.objects.filter(beat_at__gt=Now() - timedelta(seconds=conf.SILENT_AFTER_S))


def silent() -> QuerySet[Pulse]:
    return Pulse.objects.exclude(pk__in=alive())


def forget_replaced() -> None:
    """Drop the silent processes whose duty another has taken up."""
    peers = alive().filter(duty=OuterRef("duty"))
    replaced = Exists(peers.filter(started_at__gte=OuterRef("beat_at")))
    retired = Exists(peers) & Q(beat_at__lt=Now() - FORGET_AFTER)
    if gone := list(silent().filter(replaced | retired).values_list("pk", flat=True)):
        Pulse.objects.filter(pk__in=gone).delete()


def _keep_beating(duties: Sequence[str], over: threading.Event) -> None:
    name = processes.own_name()
    with suppress(Error):  # A predecessor may have had the same process id.
        Pulse.objects.filter(process=name).delete()
    while not over.is_set():
        try:
            for duty in duties:
                beat(duty, name)
        except Error:
            connection.close()
        over.wait(conf.PULSE_S)
    with suppress(Error):
        for duty in duties:
            retire(duty, name)
    connection.close()
