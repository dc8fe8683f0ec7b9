from django.db import transaction

from faultspan.events import files
from faultspan.events.models import StoredFile
from faultspan.jobs.registry import Queue, Retry, job, periodic
from faultspan.lightning import loading, revising
from ingest.errors import InputError
from ingest.strokes import find_lists, read_strokes
from locators.lightning.strokes import Period

State = StoredFile.State
TIME_LIMIT_S = 900


def _set_aside(cause: str, file_id: int, **_: object) -> None:
    files.set_aside(StoredFile.objects.filter(pk=file_id), cause)


@job(queue=Queue.BULK, attempts=6, time_limit_s=TIME_LIMIT_S, on_give_up=_set_aside)
def load_file(file_id: int, alone: bool = False) -> None:
    """``alone`` says that the file holds no records, so that its state is this job's to set."""
    file = StoredFile.objects.get(pk=file_id)
    if not alone and file.state == State.QUEUED:
        raise Retry("its records are being read", after_s=1)
    notes, usable = [], False
    periods: list[Period] = []
    for name, data in find_lists(file.name, file.read()).lists.items():
        try:
            found = read_strokes(name, data)
        except InputError as error:
            notes.append(f"{error}.")
            continue
        notes.append(str(loading.load(found, file)))
        periods += found.periods
        usable = True
    revising.revise_events(periods)
    with transaction.atomic():
        file = StoredFile.objects.select_for_update().get(pk=file_id)
        if alone or file.state == State.READ:
            state = State.READ if usable or not alone else State.UNREADABLE
            files.mark([file], state, " ".join(notes))


@job(queue=Queue.FAULTS, attempts=6, time_limit_s=120, on_give_up=_set_aside)
def load_small_file(file_id: int, alone: bool = False) -> None:
    """The same for a feed's minute of strokes, which should not wait behind a study."""
    load_file(file_id, alone)


@job(queue=Queue.FAULTS, attempts=6, time_limit_s=120)
def revise_events(periods: list[list[int]]) -> None:
    revising.revise_events((first, last) for first, last in periods)


@job(queue=Queue.BULK)
def expire_strokes() -> None:
    loading.expire()


@periodic(every_s=6 * 3600)
def queue_expiry() -> None:
    expire_strokes.enqueue()
