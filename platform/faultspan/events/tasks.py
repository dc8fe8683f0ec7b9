"""The pipeline's jobs. Their names are stored with queued work, so they never change."""

from faultspan.events import files
from faultspan.events.grouping import merging
from faultspan.events.locating import locations, running, turns
from faultspan.events.placing import terminals
from faultspan.events.receiving import companions, recordings
from faultspan.jobs.registry import Queue, Retry, job

#: Enough to ride out a minute without the file store.
ATTEMPTS = 6
TIME_LIMIT_S = 120


def _set_aside_halves(cause: str, stem: str) -> None:
    files.set_aside(files.unbundled(stem), cause)


@job(queue=Queue.FAULTS, attempts=ATTEMPTS, time_limit_s=TIME_LIMIT_S, on_give_up=_set_aside_halves)
def pair_files(stem: str) -> None:
    companions.pair(stem)


def _set_aside_bundle(cause: str, bundle: int) -> None:
    files.set_aside(files.in_bundle(bundle), cause)


@job(queue=Queue.FAULTS, attempts=ATTEMPTS, time_limit_s=TIME_LIMIT_S, on_give_up=_set_aside_bundle)
def read_files(bundle: int) -> None:
    recordings.read_bundle(bundle)


@job(queue=Queue.FAULTS, attempts=ATTEMPTS, time_limit_s=TIME_LIMIT_S)
def place_recording(fingerprint: str) -> None:
    terminals.place_again(fingerprint)


def _note_failure(cause: str, event_id: int) -> None:
    locations.note_failure(event_id, cause)


@job(queue=Queue.FAULTS, attempts=ATTEMPTS, time_limit_s=TIME_LIMIT_S, on_give_up=_note_failure)
def locate_event(event_id: int) -> None:
    if turns.should_wait(event_id):
        raise Retry("files that may hold its other end are read first", after_s=0)
    running.locate_event(event_id)


@job(queue=Queue.BULK, time_limit_s=TIME_LIMIT_S, on_give_up=_note_failure)
def locate_past_event(event_id: int) -> None:
    """The same, for the hundreds that a line edit may bring, out of a new fault's way."""
    locate_event(event_id)


@job(queue=Queue.BULK)
def suggest_merges(event_id: int) -> None:
    """Asked for only by jobs that the first release left in the queue."""
    merging.look_again(event_id)
