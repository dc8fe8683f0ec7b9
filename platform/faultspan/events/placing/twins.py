"""Noticing two ends whose devices give the same station and device names."""

from datetime import timedelta

from faultspan.events import clocks
from faultspan.events.models import Record, RecordQuerySet
from faultspan.events.placing.claims import Claim, load_mw

#: Covers free-running clocks.
MAX_GAP = timedelta(seconds=30)
#: Less than this at both ends says nothing of the flow's direction.
MIN_LOAD_MW = 1.0


def twin_of(row: Record, claim: Claim) -> Record | None:
    """Return a record placed at the claim's terminal that seems to be this one's far end."""
    started_at = clocks.readings(claim.samples.start, row.created_at)[0]
    near = namesakes(row).filter(
        terminal=claim.terminal,
        state=Record.State.PLACED,
        started_at__range=clocks.around(started_at, MAX_GAP),
    )
    own_mw = load_mw(claim.samples)
    # One that shares a file with it is the same record, joined to the wrong half.
    twins = [
        pk
        for pk, mw, sources in near.values_list("pk", "load_mw", "sources")
        if flows_oppose(own_mw, mw) and not set(sources.values()) & set(row.sources.values())
    ]
    return Record.objects.get(pk=twins[0]) if twins else None


def namesakes(row: Record) -> RecordQuerySet:
    same = Record.objects.filter(station=row.station, device=row.device)
    return same.exclude(fingerprint=row.fingerprint)


def flows_oppose(one_mw: float | None, other_mw: float | None) -> bool:
    """Load enters a line at one end and leaves at the other; one device sees it go one way."""
    if one_mw is None or other_mw is None:
        return False
    smaller, larger = sorted([abs(one_mw), abs(other_mw)])
    return one_mw * other_mw < 0 and smaller > max(MIN_LOAD_MW, 0.5 * larger)
