"""A line's faults: by cause, where they repeat, and located against found."""

from statistics import median

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from faultspan.accounts.access import requires
from faultspan.accounts.roles import Capability
from faultspan.grid.models import Line
from faultspan.learning import reliability
from faultspan.learning.history import Spot, past_faults, repeat_spots, repeat_towers
from frontend.learning import figures
from frontend.paging import paginate
from frontend.units import current_units
from locators import line as locators
from locators.route import section_routes

MOST_SPOTS = 8
CAUSE_ROW_PX, CAUSE_AXIS_PX = 34, 90


@requires(Capability.VIEW)
def faults(request: HttpRequest, pk: int) -> HttpResponse:
    line = get_object_or_404(Line.with_deleted, pk=pk)
    physics, history = line.to_physics(), past_faults(line)
    checked = [fault for fault in history if fault.error_km is not None]
    causes, page = figures.by_cause(physics, history), paginate(request, history, 25)
    context = {
        "line": line,
        "tab": "faults",
        "start": physics.terminals[0].name,
        "branched": len(physics.sections) > 1,
        "causes": causes,
        "causes_height": CAUSE_AXIS_PX + CAUSE_ROW_PX * len(causes["data"]),
        "route": figures.fault_map(physics, history),
        "spots": [(_where(physics, spot), spot) for spot in repeat_spots(history)[:MOST_SPOTS]],
        "years": figures.over_the_years(physics, history) if history else None,
        "towers": list(repeat_towers(physics, history).items())[:MOST_SPOTS],
        "outages": reliability.by_cause(Line.with_deleted.filter(pk=pk), reliability.EVER),
        "page": page,
        "rows": [
            (fault, *(p and figures.along_km(physics, p) for p in (fault.located, fault.found)))
            for fault in page
        ],
    }
    if checked:
        context |= {
            "errors": figures.against_found(physics, checked),
            "checked": len(checked),
            "in_search": sum(bool(fault.in_search) for fault in checked),
            "median_error_km": median(fault.error_km or 0 for fault in checked),
        }
    return render(request, "learning/faults.html", context)


def _where(line: locators.Line, spot: Spot) -> str:
    if route := section_routes(line).get(spot.first.section):
        towers = route.covering(spot.first.section_km, spot.last.section_km)
        return f"{route.towers[towers[0]].structure} to {route.towers[towers[-1]].structure}"
    distance = current_units().format((spot.first.section_km + spot.last.section_km) / 2)
    return f"{distance} along {spot.first.section}"
