"""Are the recorders that should be sending records doing so?"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db.models import Exists, OuterRef
from django.utils import timezone

from faultspan.events.models import Event, Record
from faultspan.grid.models import Recorder, Terminal
from faultspan.health.senders import senders
from faultspan.health.symptoms import Symptom

#: A weak end may not trigger for one fault or two. This many in a row are no chance.
MISSED_FAULTS = 3
#: How long after the first end's record the others' may come, as by a polled link.
LATE = timedelta(minutes=15)
LOOK_BACK = timedelta(days=730)


def silent_recorders() -> Iterator[Symptom]:
    now = timezone.now()
    for sender in senders():
        if sender.allowed and sender.silent_since and now - sender.silent_since > sender.allowed:
            yield Symptom(
                f"{sender.terminal.pk} {sender.device}",
                f"Nothing has come from {sender.name} on {sender.terminal.line.name}",
                f"A record is expected at least every {sender.allowed / timedelta(hours=1):g} h. "
                "Check the recorder and its link, or change what is expected of it.",
                path="/health/recorders/",
                since=sender.silent_since,
            )


def missing_ends() -> Iterator[Symptom]:
    faults = _recorded_faults()
    tested = [line_id for line_id, of_line in faults.items() if len(of_line) >= MISSED_FAULTS]
    # A neighbour's end, which lists no recorder and has never sent, is not expected to.
    equipped = Terminal.objects.filter(line__in=tested, line__deleted_at=None).filter(
        Exists(Recorder.objects.filter(terminal=OuterRef("pk")))
        | Exists(Record.objects.filter(terminal=OuterRef("pk")))
    )
    for terminal in equipped.select_related("line").only("name", "line__name"):
        if len(missed := _missed(terminal, faults[terminal.line_id])) >= MISSED_FAULTS:
            yield Symptom(
                str(terminal.pk),
                f"{terminal.line.name} is getting no records from {terminal.name}",
                f"The last {len(missed)} faults were located without this end, and so less "
                "closely. Check its recorder and its link, and the inbox.",
                path=f"/lines/{terminal.line_id}/",
                since=missed[-1],
            )


#: When a fault's first record came, and the terminals that have sent one.
RecordedFault = tuple[datetime, set[int]]


def _recorded_faults() -> dict[int, list[RecordedFault]]:
    """Return each line's located faults, newest first. History is often loaded from one end."""
    recent = Event.objects.live().filter(
        status=Event.Status.LOCATED,
        created_at__gt=timezone.now() - LOOK_BACK,
        records__terminal__isnull=False,
    )
    rows = recent.order_by("-id").values_list("line", "id", "created_at", "records__terminal")
    lines: dict[int, dict[int, RecordedFault]] = defaultdict(dict)
    for line_id, event_id, created_at, terminal_id in rows:
        lines[line_id].setdefault(event_id, (created_at, set()))[1].add(terminal_id)
    return {line_id: list(faults.values()) for line_id, faults in lines.items()}


def _missed(terminal: Terminal, faults: list[RecordedFault]) -> list[datetime]:
    missed = []
    for created_at, terminal_ids in faults:
        if terminal.pk in terminal_ids:
            break
        if timezone.now() - created_at > LATE:
            missed.append(created_at)
    return missed
