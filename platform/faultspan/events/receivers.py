"""What a change to a line means for events."""

from django.db.models import Q

from faultspan.events import steps
from faultspan.events.changes import record_change
from faultspan.events.models import Record
from faultspan.grid.models import Line, Recorder, Terminal


def lines_saved(lines: list[Line], **_: object) -> None:
    for line in lines:
        is_new = line.revision is not None and line.revision.number == 1
        record_change("line", line.pk, "created" if is_new else "updated")
    _match_waiting_records(lines)


def line_deleted(line: Line, **_: object) -> None:
    record_change("line", line.pk, "deleted")
    _match_waiting_records([line])


def _match_waiting_records(lines: list[Line]) -> None:
    waiting = Record.objects.unplaced().filter(
        Q(station_key__in=Terminal.objects.filter(line__in=lines).values("name_key"))
        | Q(station_key__in=Recorder.objects.filter(terminal__line__in=lines).values("station_key"))
        | Q(terminal__line__in=lines)
    )
    for fingerprint in dict.fromkeys(waiting.values_list("fingerprint", flat=True)):
        steps.ask("place_recording", fingerprint=fingerprint)
