"""What the preview page shows of a plan."""

from dataclasses import dataclass

from faultspan.imports.plans import Entry, Plan
from frontend.figures import ACCENT
from frontend.maps import Map, Place

#: With more lines than this, the map shows routes without their towers.
MAX_DETAILED_LINES = 5
MAX_LISTED = 500


@dataclass(frozen=True)
class LineRow:
    entry: Entry
    ends: str
    z1_ohm: complex
    z0_ohm: complex
    structures: int


def line_rows(plan: Plan) -> list[LineRow]:
    rows = []
    for entry in plan.entries[:MAX_LISTED]:
        line = entry.line
        z1_ohm = sum(section.z1_ohm_per_km * section.length_km for section in line.sections)
        z0_ohm = sum(section.z0_ohm_per_km * section.length_km for section in line.sections)
        ends = " – ".join(terminal.name for terminal in line.terminals)
        structures = len({tower.structure for tower in line.towers})
        rows.append(LineRow(entry, ends, z1_ohm, z0_ohm, structures))
    return rows


def preview_map(plan: Plan) -> Map:
    drawn = Map()
    routed = [entry.line for entry in plan.entries if entry.line.towers][:MAX_LISTED]
    detailed = len(routed) <= MAX_DETAILED_LINES
    for line in routed:
        drawn.add_line(line, towers=detailed, terminals=detailed)
    for route in plan.preview.loose_routes[:MAX_LISTED]:
        if places := [Place(*site.degrees, site.name) for site in route.sites if site.degrees]:
            drawn.add_path([(place.latitude, place.longitude) for place in places], colour=ACCENT)
            drawn.add_dots(places[1:-1], colour=ACCENT)
            for end in (places[0], places[-1]):
                drawn.add_pin(end, kind="terminal")
    return drawn
