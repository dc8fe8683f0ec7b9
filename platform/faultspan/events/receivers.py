"""What a change to a line means for events."""

from django.db.models import Q

from faultspan.events import steps
from faultspan.events.changes import record_change
from faultspan.events.models import Record
from faultspan.grid.models import Line, Recorder, Terminal
from ingest.matching import name_keys


def lines_saved(lines: list[Line], **_: object) -> None:
    for line in lines:
        is_new = line.revision is not None and line.revision.number == 1
        record_change("line", line.pk, "created" if is_new else "updated")
    _match_waiting_records(lines)


def line_deleted(line: Line, **_: object) -> None:
    record_change("line", line.pk, "deleted")
    _match_waiting_records([line])


def _match_waiting_records(lines: list[Line]) -> None:
    waiting = Record.objects.unplaced()
    if not (stations := set(waiting.values_list("station", flat=True))):
        return
    keys = {*Terminal.objects.filter(line__in=lines).values_list("name_key", flat=True)}
    keys |= {
        *Recorder.objects.filter(terminal__line__in=lines).values_list("station_key", flat=True)
    }
    named = [station for station in stations if not keys.isdisjoint(name_keys(station))]
    waiting = waiting.filter(Q(station__in=named) | Q(terminal__line__in=lines))
    for fingerprint in dict.fromkeys(waiting.values_list("fingerprint", flat=True)):
        steps.ask("place_recording", fingerprint=fingerprint)
