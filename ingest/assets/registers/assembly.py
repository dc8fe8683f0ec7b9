"""Segments to lines, through the line file's own checks."""

from collections import Counter
from typing import Any

from ingest.assets.line_file import line_from_dict
from ingest.assets.registers.joining import join_at_taps
from ingest.assets.registers.segment import Coupling, Segment, ask_frequency, by_line
from ingest.assets.review import Review
from ingest.errors import InputError
from locators.line import Line

USUAL_Z0_OVER_Z1 = 3.0
ESTIMATED_Z0_PERCENT = 60.0
MISSING_Z0 = {"refuse": "Report them as errors", "estimate": "Take 3 × Z1, with a wide tolerance"}
SAME_WITHIN = 0.02


def assemble(segments: list[Segment], review: Review) -> list[tuple[Line, Segment]]:
    """Return each sound line with its first segment, and report the others."""
    join_at_taps(segments, review)
    lines = by_line(segments)
    frequency_hz = nominal_kv = None
    if any(parts[0].frequency_hz is None for parts in lines.values()):
        frequency_hz = ask_frequency(segments, review)
    if review.is_waiting or any(q.name == "tap_mva" for q in review.open_questions):
        return []
    if segments and all(segment.nominal_kv is None for segment in segments):
        nominal_kv = review.ask_number("nominal_kv", "Nominal voltage of every line (kV)")
        if nominal_kv is None:
            return []
    estimate = any(segment.z0_ohm is None for segment in segments) and (
        review.ask("missing_z0", "Lines with no Z0", MISSING_Z0, "refuse") == "estimate"
    )
    faulty = {problem.line for problem in review.problems if problem.severity == "error"}
    built = []
    for name, parts in lines.items():
        if name not in faulty:
            with review.collecting(name):
                defaults = {"frequency_hz": frequency_hz, "nominal_kv": nominal_kv}
                built.append((_line(parts, lines, defaults, estimate, review), parts[0]))
    return built


def _line(
    parts: list[Segment],
    lines: dict[str, list[Segment]],
    defaults: dict[str, float | None],
    estimate: bool,
    review: Review,
) -> Line:
    first = parts[0]
    unswitched = {node: mva for part in parts for node, mva in part.unswitched.items()}
    data: dict[str, Any] = {
        "terminals": _terminals(parts, unswitched, review),
        "taps": [{"node": node, "rating_mva": mva} for node, mva in unswitched.items() if mva],
        "mrid": first.line_mrid,
        **first.line_details,
        "name": first.line,
        "nominal_kv": first.nominal_kv or defaults["nominal_kv"],
        "frequency_hz": first.frequency_hz or defaults["frequency_hz"],
        "sections": [_section(part, lines, estimate) for part in parts],
    }
    if any(part.z0_ohm is None for part in parts):
        data["tolerances"] = {"z0_percent": ESTIMATED_Z0_PERCENT}
        cause = "Z0 is an estimate, so ground faults seen from one end get wide intervals"
        review.warn(first.filename, cause, first.place, first.line)
    try:
        return line_from_dict(data, first.filename)
    except InputError as error:
        raise InputError(first.filename, f"{error.place}: {error.cause}", first.place) from error


def _terminals(
    parts: list[Segment], unswitched: dict[str, float], review: Review
) -> list[dict[str, Any]]:
    degree = Counter(node for part in parts for node in (part.from_node, part.to_node))
    terminals: dict[str, dict[str, Any]] = {
        node: {"name": node} for node in degree if degree[node] == 1 and node not in unswitched
    }
    for part in parts:
        for node, mvar in part.reactors_mvar.items():
            if node in terminals:
                terminals[node]["shunt_reactor"] = {"mvar": mvar}
            else:
                cause = f"the {mvar:g} Mvar reactor at {node} is not at a terminal, and is left out"
                review.warn(part.filename, cause, part.place, part.line)
    return list(terminals.values())


def _section(part: Segment, lines: dict[str, list[Segment]], estimate: bool) -> dict[str, Any]:
    if not part.length_km or part.z1_ohm is None:
        missing = "Z1" if part.length_km else "length"
        raise InputError(part.filename, f"no {missing} is given", part.place)
    if part.z0_ohm is None and not estimate:
        cause = "no Z0 is given; add it, or choose to estimate it"
        raise InputError(part.filename, cause, part.place)
    z0_ohm = USUAL_Z0_OVER_Z1 * part.z1_ohm if part.z0_ohm is None else part.z0_ohm
    mutuals = [_mutual(coupling, part, lines) for coupling in part.couplings]
    further = part.section_details.get("mutuals", [])
    return {
        "mrid": part.mrid,
        **part.section_details,
        "name": part.name,
        "from": part.from_node,
        "to": part.to_node,
        "kind": part.kind,
        "length_km": part.length_km,
        "z1_ohm_per_km": [part.z1_ohm.real, part.z1_ohm.imag],
        "z0_ohm_per_km": [z0_ohm.real, z0_ohm.imag],
        "b1_us_per_km": part.b1_us,
        "b0_us_per_km": part.b0_us,
        "mutuals": mutuals + further if isinstance(further, list) else further,
    }


def _mutual(coupling: Coupling, part: Segment, lines: dict[str, list[Segment]]) -> dict[str, Any]:
    same_buses = coupling.same_buses
    if same_buses is None:
        whole = not coupling.from_km and coupling.to_km is None
        same_buses = whole and _are_twins(lines[part.line], lines.get(coupling.line, []))
    return {
        "line": coupling.line,
        "z0m_ohm_per_km": [coupling.z0m_ohm.real, coupling.z0m_ohm.imag],
        "same_buses": same_buses,
        "from_km": coupling.from_km,
        "to_km": coupling.to_km,
    }


def _are_twins(ours: list[Segment], theirs: list[Segment]) -> bool:
    if len(ours) != 1 or len(theirs) != 1 or ours is theirs:
        return False
    a, b = ours[0], theirs[0]
    pairs = ((a.length_km, b.length_km), (a.z1_ohm, b.z1_ohm), (a.z0_ohm, b.z0_ohm))
    return (
        {a.from_node, a.to_node} == {b.from_node, b.to_node}
        and a.nominal_kv == b.nominal_kv
        and all(x and y and abs(x - y) <= SAME_WITHIN * abs(x) for x, y in pairs)
    )
