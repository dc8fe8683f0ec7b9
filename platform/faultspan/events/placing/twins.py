"""Noticing two ends whose devices give the same station and device names."""

from datetime import timedelta

from faultspan.events import clocks
from faultspan.events.models import Record, RecordQuerySet
from faultspan.events.placing.claims import Claim, load_mw
from faultspan.prepared import prepared

#: Covers free-running clocks.
MAX_GAP = timedelta(seconds=30)
#: Less than this at both ends says nothing of the flow's direction.
MIN_LOAD_MW = 1.0


def twin_of(row: Record, claim: Claim) -> Record | None:
    """Return a record placed at the claim's terminal that seems to be this one's far end."""
    started_at = clocks.readings(claim.samples.start, row.created_at)[0]
    span = clocks.around(started_at, MAX_GAP)
    near = _placed_near(claim.terminal.pk, row.station, row.device, span)
    own_mw = load_mw(claim.samples)
    # One that shares a file with it is the same record, joined to the wrong half.
    twins = [
        other.pk
        for other in near
        if other.fingerprint != row.fingerprint
        and flows_oppose(own_mw, other.load_mw)
        and not set(other.sources.values()) & set(row.sources.values())
    ]
    return Record.objects.get(pk=twins[0]) if twins else None


@prepared
def _placed_near(terminal_id: int, station: str, device: str, span: clocks.Span) -> RecordQuerySet:
    own = Record.objects.filter(terminal=terminal_id, station=station, device=device)
    near = own.filter(state=Record.State.PLACED, started_at__range=span)
    return near.only("fingerprint", "load_mw", "sources")


def namesakes(row: Record) -> RecordQuerySet:
    same = Record.objects.filter(station=row.station, device=row.device)
    return same.exclude(fingerprint=row.fingerprint)


def flows_oppose(one_mw: float | None, other_mw: float | None) -> bool:
    """Load enters a line at one end and leaves at the other; one device sees it go one way."""
    if one_mw is None or other_mw is None:
        return False
    smaller, larger = sorted([abs(one_mw), abs(other_mw)])
    return one_mw * other_mw < 0 and smaller > max(MIN_LOAD_MW, 0.5 * larger)
