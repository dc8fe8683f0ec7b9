"""What a change to a line means for events."""

from django.db.models import Q

from faultspan.events import tasks
from faultspan.events.changes import record_change
from faultspan.events.models import Record
from faultspan.grid.models import Line, LineRevision, Recorder


def line_saved(line: Line, revision: LineRevision, **_: object) -> None:
    record_change("line", line.pk, "created" if revision.number == 1 else "updated")
    _match_waiting_records(line)


def line_deleted(line: Line, **_: object) -> None:
    record_change("line", line.pk, "deleted")
    _match_waiting_records(line)


def _match_waiting_records(line: Line) -> None:
    stations = Q(station_key__in=line.terminals.values("name_key")) | Q(
        station_key__in=Recorder.objects.filter(terminal__line=line).values("station_key")
    )
    waiting = Record.objects.unplaced().filter(stations | Q(terminal__line=line))
    for fingerprint in dict.fromkeys(waiting.values_list("fingerprint", flat=True)):
        tasks.place_recording.enqueue(fingerprint=fingerprint)
