"""A relay's own distance, read over the phone, as a place on the line."""

from dataclasses import replace

from faultspan.errors import Refused
from faultspan.events.wording import distance
from locators.line import Line, Section
from locators.locate import result_at
from locators.record import Notice
from locators.result import FAULT_TYPES, Result

#: A relay locates from one end, so resistance and infeed can move it by several per cent of the
#: line, and by more the further away the fault is. These are judgements, not measurements.
SHARE_OF_LINE = 0.02
SHARE_OF_DISTANCE = 0.08
NOTICE = Notice(
    "relay_distance",
    "This is a relay's own distance, entered by hand, and the search range is a rule of thumb. "
    "Upload the records for a measured one.",
)


def result_for(
    line: Line, terminal: str, distance_km: float, section: str | None, fault_type: str | None
) -> Result:
    if terminal not in [end.name for end in line.terminals]:
        raise Refused(f"{line.name} has no terminal {terminal}.")
    if fault_type is not None and fault_type not in FAULT_TYPES:
        raise Refused(f"A fault's type is one of {', '.join(FAULT_TYPES)}.")
    reach_km = max(sum(s.length_km for s in path) for path in line.paths_from(terminal).values())
    if not 0 <= distance_km <= reach_km:
        raise Refused(f"That is off the line, which ends {distance(reach_km)} from {terminal}.")
    name, section_km = _place(line, terminal, distance_km, section)
    half_width_km = SHARE_OF_LINE * reach_km + SHARE_OF_DISTANCE * distance_km
    result = result_at(
        line, name, section_km, half_width_km, from_terminal=terminal, fault_type=fault_type
    )
    return replace(result, warnings=(*result.warnings, NOTICE))


def _place(line: Line, terminal: str, distance_km: float, wanted: str | None) -> tuple[str, float]:
    places = {
        section.name: km
        for section in line.sections
        if (km := _along(line, terminal, section, distance_km)) is not None
    }
    if wanted:
        if wanted not in places:
            raise Refused(f"That distance from {terminal} is not on section {wanted}.")
        return wanted, places[wanted]
    inside = [name for name, km in places.items() if 0 < km < line.section(name).length_km]
    if len(inside) > 1:
        raise Refused(f"That distance reaches sections {' and '.join(inside)}. Choose one.")
    name = (inside or list(places))[0]
    return name, places[name]


def _along(line: Line, terminal: str, section: Section, distance_km: float) -> float | None:
    start_km = line.distance_km(terminal, section, 0)
    end_km = line.distance_km(terminal, section, section.length_km)
    if min(start_km, end_km) - 1e-9 <= distance_km <= max(start_km, end_km) + 1e-9:
        return min(abs(distance_km - start_km), section.length_km)
    return None
