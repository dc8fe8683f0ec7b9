"""Users, lines and events for tests."""

from dataclasses import replace
from datetime import UTC, datetime

from django.db import transaction
from django.utils import timezone

from faultspan.accounts.models import User
from faultspan.events.locating.locations import add_location, locked, save_event
from faultspan.events.models import Event
from faultspan.grid.services import save_line
from faultspan.outages.models import LineState
from faultspan.outages.services import report
from ingest.records.comtrade import write_comtrade
from locators.line import Line, Recorder, Section, Source, Terminal, Tower
from locators.result import Candidate, PatrolStop, Result, Stretch
from locators.route import section_routes
from locators.study import Fault, Recording, simulate_records

PASSWORD = "a long test password"
START = datetime(2026, 3, 14, 3, 12, 7, tzinfo=UTC)


def make_user(role, username=None, **fields):
    return User.objects.create_user(username or str(role), password=PASSWORD, role=role, **fields)


def physics_line(name="Alder - Birch", **changes):
    """A 100 km line from ALDER to BIRCH, with a tower every kilometre from T1 to T101."""
    terminals = (
        Terminal("ALDER", (Recorder("ALDER", "R1"),), Source(1.2 + 14j, 2 + 18j)),
        Terminal("BIRCH", (Recorder("BIRCH", "R1"),), Source(1.8 + 22j, 3 + 30j)),
    )
    section = Section(
        "S1", "ALDER", "BIRCH", 100.0, 0.055 + 0.49j, 0.33 + 1.31j, "overhead", 3.3, 2.1
    )
    towers = tuple(Tower(f"T{n + 1}", "S1", 46.0, round(7 + 0.0127 * n, 4)) for n in range(101))
    return replace(Line(name, 230.0, 60.0, terminals, (section,), towers=towers), **changes)


def make_line(name="Alder - Birch", **changes):
    return save_line(physics_line(name, **changes), None)


def make_result(line, km=41.3, half_width_km=1.5, **changes):
    """A B-to-ground fault ``km`` along the line's first section."""
    physics = line if isinstance(line, Line) else line.to_physics()
    section = physics.sections[0]
    low, high = max(km - half_width_km, 0), min(km + half_width_km, section.length_km)
    place = {
        "distances_km": {
            t.name: physics.distance_km(t.name, section, km) for t in physics.terminals
        }
    }
    place |= {"section": section.name, "section_km": km}
    search = {}
    if route := section_routes(physics).get(section.name):
        latitude, longitude = route.coordinates(km) or (None, None)
        place |= {"span": route.span(km), "latitude": latitude, "longitude": longitude}
        search = _search(route, section.name, km, route.covering(low, high))
    result = Result(
        "located",
        fault_type="BG",
        from_terminal=section.from_node,
        interval_km=(low, high),
        search=(Stretch(section.name, low, high),),
        fault_resistance_ohm=5.0,
        candidates=(Candidate(probability=1.0, **place),),
        line_state="out",
        **place,
        **search,
    )
    if changes.get("status", "located") != "located":
        result = Result(changes["status"], reason="the records show no fault on this line")
    return replace(result, **changes)


def _search(route, section, km, indices):
    weights = {i: 1 / (0.2 + abs(float(route.towers_km[i]) - km)) ** 2 for i in indices}
    total = sum(weights.values())
    patrol = tuple(
        PatrolStop(
            route.towers[i].structure, section, float(route.towers_km[i]), weights[i] / total
        )
        for i in sorted(weights, key=weights.get, reverse=True)
    )
    ends = route.towers[indices[0]].structure, route.towers[indices[-1]].structure
    return {"patrol": patrol, "search_towers": ends}


@transaction.atomic
def make_event(line, km=41.3, occurred_at=None, **result_changes):
    """An event with one location and no records."""
    event = Event(line=line, occurred_at=occurred_at or timezone.now())
    save_event(event, "created")
    result = make_result(line, km, **result_changes)
    if result.line_state != "unknown":
        at = min(event.occurred_at, timezone.now())
        report(line, result.line_state, by=None, source="record", observed_at=at, event=event)
    add_location(event, result, reason="Record from ALDER")
    return event


def state_of(line):
    return LineState.objects.get(line=line).value


@transaction.atomic
def revise(event, km, **result_changes):
    """Add a location, as a further record would, and return it."""
    result = make_result(event.line, km, **result_changes)
    location = add_location(locked(event), result, reason="Record from BIRCH")
    event.refresh_from_db()
    return location


def fault_records(physics, km=41.3, start=START, fault_type="BG", timeline=None, **recording):
    """Each terminal's simulated record of a fault ``km`` along the first section."""
    fault = Fault(fault_type, km, resistance_ohm=5)
    return simulate_records(physics, fault, None, timeline, Recording(start=start, **recording))


def comtrade_files(record, stem, **changes):
    return {
        stem + suffix: data for suffix, data in write_comtrade(replace(record, **changes)).items()
    }


def fault_files(physics, km=41.3, start=START, **options):
    """The same as COMTRADE: ``{terminal: {file name: bytes}}``."""
    records = fault_records(physics, km, start, **options)
    return {end: comtrade_files(r, f"{end}-{start:%y%m%d-%H%M%S}") for end, r in records.items()}
