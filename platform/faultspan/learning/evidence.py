"""Chooses the events to learn from, and turns their stored results into observations."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import hypot, sqrt
from typing import Any

import numpy as np

from faultspan.dispatch.models import Finding
from faultspan.dispatch.places import at_towers
from faultspan.errors import Refused
from faultspan.events.models import Event, Location
from faultspan.grid.models import Line
from faultspan.learning.history import findings_by_event, moved_point
from locators import line as locators
from locators.front import Front
from locators.learning.evidence import Found, Observation, Point
from locators.learning.waves import WaveEvent, placed_by_waves
from locators.record import EndPhasors
from locators.result import EvidenceAnswer
from locators.route import section_routes

#: The newest of each kind are used. More would add time, and little else.
MOST_OF_A_KIND = {"confirmed": 20, "through": 15, "load": 15}
MOST_EVENTS, MOST_WAVE_EVENTS = 300, 40
#: How far a tower's place along the conductor may be off: a floor, and a share of the section.
TOWER_SIGMA_KM, TOWER_SIGMA_SHARE = 0.05, 0.001
#: A distance that a crew gives without naming a tower.
DISTANCE_SIGMA_KM = 0.4


def observations(line: Line, physics: locators.Line) -> list[Observation]:
    """Return the line's usable events, each labelled with its id."""
    chosen, counts = [], Counter[str]()
    for location, finding in _candidates(line, physics):
        # Learning models an ordinary fault, so these would teach it a wrong line.
        if location.result.get("conductor_down") or location.result.get("other_circuit_involved"):
            continue
        seen = _observation(location, finding, physics)
        if seen.usable and counts[seen.kind] < MOST_OF_A_KIND[seen.kind]:
            chosen.append(seen)
            counts[seen.kind] += 1
    return chosen


def wave_events(line: Line, physics: locators.Line) -> list[WaveEvent]:
    """Return the events with fronts, but for faults that only their own waves have placed."""
    chosen = []
    for location, finding in _candidates(line, physics):
        result = location.result
        fronts = tuple(map(Front.from_dict, result.get("fronts", ())))
        fault_type = result["fault_type"] or ""
        found = _found(finding, fault_type, location.line, physics) if finding else None
        if fronts and (found or not (finding or result["status"] == Event.Status.LOCATED)):
            chosen.append(WaveEvent(str(location.event_id), fronts, found))
    return chosen[:MOST_WAVE_EVENTS]


def _candidates(line: Line, physics: locators.Line) -> Iterator[tuple[Location, Finding | None]]:
    """Yield each event's location and finding: the confirmed faults first, then the newest."""
    findings = findings_by_event(line)
    events = line.events.filter(location__origin=Location.Origin.RECORDS)
    events = events.select_related("location")
    for event in (
        *events.filter(pk__in=findings)[:MOST_EVENTS],
        *events.exclude(pk__in=findings)[:MOST_EVENTS],
    ):
        if event.location and _shape(event.location.line) == _shape(physics):
            yield event.location, findings.get(event.pk)


def _observation(location: Location, finding: Finding | None, line: locators.Line) -> Observation:
    result, found = location.result, None
    ends = {end["terminal"]: _phasors(end["phasors"]) for end in result["ends"]}
    if result["status"] == Event.Status.LOCATED and (fault_type := result["fault_type"]):
        then = location.line
        found = (
            _found(finding, fault_type, then, line) if finding else _by_waves(result, then, line)
        )
    through = result["status"] == Event.Status.NOT_ON_LINE and not finding
    measured = {name: end for name, end in ends.items() if end}
    return Observation(str(location.event_id), measured, found, through)


def _by_waves(result: Mapping[str, Any], then: locators.Line, line: locators.Line) -> Found | None:
    for stored in result.get("evidence", ()):
        if stored["kind"] == "waves" and stored["used"]:
            found = placed_by_waves(then, EvidenceAnswer(**stored), result["fault_type"])
            if found and (point := moved_point(then, line, found.section, found.section_km)):
                return replace(found, section_km=point.section_km)
    return None


def _shape(line: locators.Line) -> set[frozenset[str]]:
    """Events from before a line was cut, teed or re-terminated describe another line."""
    joins = {frozenset((section.from_node, section.to_node)) for section in line.sections}
    return joins | {frozenset([terminal.name]) for terminal in line.terminals}


def _found(
    finding: Finding, fault_type: str, then: locators.Line, line: locators.Line
) -> Found | None:
    try:
        place = at_towers(line, finding.structure, finding.next_structure, finding.section)
    except Refused:
        point = moved_point(then, line, finding.section, finding.section_km)
        return Found(*point, fault_type, DISTANCE_SIGMA_KM) if point else None
    point = Point(place.section, place.section_km)
    sigma_km = hypot(TOWER_SIGMA_KM, TOWER_SIGMA_SHARE * line.section(point.section).length_km)
    if finding.next_structure:
        route = section_routes(line)[point.section]
        span_km = np.diff(route.towers_km)[route.span_index(point.section_km)]
        sigma_km = hypot(sigma_km, span_km / sqrt(12))
    return Found(*point, fault_type, sigma_km)


def _phasors(stored: Mapping[str, Any] | None) -> EndPhasors | None:
    """Return None for an end that lacks a channel."""
    v, i, v_pre, i_pre, parallel = (
        _complex((stored or {}).get(key)) for key in ("v", "i", "v_pre", "i_pre", "parallel_3i0")
    )
    if v is None or i is None:
        return None
    return EndPhasors(v, i, v_pre, i_pre, None if parallel is None else complex(parallel))


def _complex(pairs: list | None) -> Any:
    if pairs is None or np.isnan(parts := np.array(pairs, dtype=float)).any():
        return None
    return parts[..., 0] + 1j * parts[..., 1]
