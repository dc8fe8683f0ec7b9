"""A line's past faults: where each was located and found, and where faults repeat."""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from itertools import groupby
from math import inf
from typing import Any

from faultspan.dispatch.models import Finding
from faultspan.events.models import Event
from faultspan.grid.models import Line, LineRevision
from locators import line as locators
from locators.learning.evidence import Point, separation_km
from locators.route import section_routes

MOST_FAULTS = 500
#: Faults this close together count as one spot: about three spans.
SPOT_KM = 1.0
#: A fault that nobody found is put down to a tower if its interval is no wider than a span.
ONE_TOWER_KM = 0.4
STRUCK, STRUCK_LABEL, UNCONFIRMED_LABEL = "struck", "Likely lightning", "Not confirmed"


@dataclass(frozen=True)
class PastFault:
    """Points are on the line as it is now; None where their section is gone."""

    event_id: int
    occurred_at: datetime
    fault_type: str
    #: For a fault that was found, the location that its crew was given.
    located: Point | None
    interval_width_km: float | None
    finding: Finding | None = None
    found: Point | None = None
    error_km: float | None = None
    #: Whether the place found lay within that location's 95 % interval.
    in_search: bool | None = None
    #: A lightning stroke was matched to it.
    struck: bool = False

    @property
    def point(self) -> Point | None:
        return self.found or self.located

    @property
    def cause(self) -> str:
        if self.finding:
            return self.finding.get_cause_display()
        return STRUCK_LABEL if self.struck else ""


@dataclass(frozen=True)
class Repeats:
    """Faults at one place."""

    faults: tuple[PastFault, ...]

    @property
    def causes(self) -> list[tuple[str, int]]:
        return Counter(fault.cause for fault in self.faults if fault.cause).most_common()


@dataclass(frozen=True)
class Spot(Repeats):
    first: Point
    last: Point


def findings_by_event(line: Line) -> dict[int, Finding]:
    """Return each event's newest finding."""
    findings = Finding.objects.confirmed().filter(order__event__line=line)
    newest_last = findings.select_related("order__location").order_by("updated_at")
    return {finding.order.event_id: finding for finding in newest_last}


def past_faults(line: Line) -> list[PastFault]:
    """Return the faults that were located or found on the line, newest first."""
    physics, findings = line.to_physics(), findings_by_event(line)
    then = cache(lambda pk: LineRevision.objects.get(pk=pk).to_physics())
    events = line.events.filter(status=Event.Status.LOCATED) | line.events.filter(pk__in=findings)
    faults = []
    for event in events.select_related("location")[:MOST_FAULTS]:
        finding = findings.get(event.pk)
        location = (finding and finding.order.location) or event.location
        revision = location.line_revision_id if location else line.revision_id
        old = physics if revision == line.revision_id else then(revision)
        faults.append(
            _past_fault(event, location.result if location else {}, finding, old, physics)
        )
    return faults


def _past_fault(
    event: Event,
    result: dict[str, Any],
    finding: Finding | None,
    old: locators.Line,
    new: locators.Line,
) -> PastFault:
    located = moved_point(old, new, result.get("section", ""), result.get("section_km"))
    width_km = abs(ends[1] - ends[0]) if (ends := result.get("interval_km")) else None
    fault = PastFault(event.pk, event.occurred_at, event.fault_type, located, width_km, finding)
    if finding is None:
        outcome = (result.get("lightning_search") or {}).get("outcome")
        return replace(fault, struck=outcome == "matched")
    found = moved_point(old, new, finding.section, finding.section_km)
    if located is None or found is None:
        return replace(fault, found=found)
    error_km, in_search = (
        separation_km(new, located, found),
        is_searched(finding, result["search"]),
    )
    return replace(fault, found=found, error_km=error_km, in_search=in_search)


def moved_point(
    old: locators.Line, new: locators.Line, section: str, section_km: float | None
) -> Point | None:
    """Return where a point of the old line is on the new, whose lengths may be corrected."""
    before, after = ({s.name: s for s in each.sections}.get(section) for each in (old, new))
    if before is None or after is None or section_km is None:
        return None
    share = section_km / before.length_km
    if (after.to_node, after.from_node) == (before.from_node, before.to_node):
        share = 1 - share
    return Point(after.name, share * after.length_km)


def is_searched(finding: Finding, search: list[dict]) -> bool:
    """A finding names a tower or a span, so it is only good to about half a span."""
    slack_km = 0.2
    return any(
        stretch["section"] == finding.section
        and stretch["from_km"] - slack_km <= finding.section_km <= stretch["to_km"] + slack_km
        for stretch in search
    )


def repeat_towers(line: locators.Line, faults: list[PastFault]) -> dict[str, Repeats]:
    """Return the towers, and the spans, that were hit more than once, the worst first."""
    routes, hits = section_routes(line), dict[str, list[PastFault]]()
    for fault in faults:
        route = routes.get(fault.point.section) if fault.point else None
        if fault.finding and fault.finding.structure:
            hits.setdefault(fault.finding.place, []).append(fault)
        elif (
            fault.point
            and route
            and (fault.found or (fault.interval_width_km or inf) <= ONE_TOWER_KM)
        ):
            nearest = route.towers[int(abs(route.towers_km - fault.point.section_km).argmin())]
            hits.setdefault(nearest.structure, []).append(fault)
    worst_first = sorted(hits.items(), key=lambda hit: -len(hit[1]))
    return {place: Repeats(tuple(own)) for place, own in worst_first if len(own) > 1}


def repeat_spots(faults: list[PastFault]) -> list[Spot]:
    """Return the stretches of ``SPOT_KM`` with two faults or more, the worst first.

    A fault that nobody found counts only if it was located about that closely.
    """
    placed = [
        (fault.point, fault)
        for fault in faults
        if fault.point and (fault.found or (fault.interval_width_km or 0) <= 2 * SPOT_KM)
    ]
    placed.sort(key=lambda pair: pair[0])
    spots = []
    for _, group in groupby(placed, key=lambda pair: pair[0].section):
        left = list(group)
        while len(window := _fullest_window(left)) > 1:
            spots.append(Spot(tuple(fault for _, fault in window), window[0][0], window[-1][0]))
            left = [pair for pair in left if pair not in window]
    return sorted(spots, key=lambda spot: -len(spot.faults))


def _fullest_window(placed: list[tuple[Point, PastFault]]) -> list[tuple[Point, PastFault]]:
    kms = [point.section_km for point, _ in placed]
    windows = (placed[start : bisect_right(kms, km + SPOT_KM)] for start, km in enumerate(kms))
    return max(windows, key=len, default=[])
