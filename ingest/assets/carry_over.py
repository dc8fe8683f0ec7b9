"""What a stored line keeps when an import says nothing about it."""

from dataclasses import replace
from math import isclose

from locators.line import Line, Section, Tolerances, Tower


def carry_over(old: Line, new: Line, *, towers_only: bool) -> Line:
    """Keep the towers, and after a plain register also the recorders, taps and the like."""
    if not new.towers:
        towers = (tower for section in new.sections for tower in _towers_for(section, old))
        new = replace(new, towers=tuple(towers))
    if towers_only:
        return new
    known = {terminal.name.lower(): terminal for terminal in old.terminals}
    taps = tuple(tap for tap in old.taps if tap.node in new.nodes)
    # A register shows a tap's spur as one more end.
    unswitched = {tap.node for tap in taps} - {terminal.name for terminal in old.terminals}
    terminals = tuple(
        replace(known.get(terminal.name.lower(), terminal), name=terminal.name)
        for terminal in new.terminals
        if terminal.name not in unswitched
    )
    return replace(
        new,
        terminals=terminals or new.terminals,
        sections=tuple(_with_travel_time(section, old) for section in new.sections),
        taps=taps,
        rotation=old.rotation,
        tolerances=old.tolerances if new.tolerances == Tolerances() else new.tolerances,
    )


def lost_details(old: Line, new: Line) -> list[str]:
    """Name what the stored line has and the new one would not."""
    had, has = ({tower.section for tower in line.towers} for line in (old, new))
    lost = ["towers"] if len(has) < len(had) else []
    for what, count in {
        "recorders": lambda line: sum(len(t.recorders) for t in line.terminals),
        "mutual couplings": lambda line: sum(len(s.mutuals) for s in line.sections),
        "phase matrices": lambda line: sum(bool(s.x_abc_ohm_per_km) for s in line.sections),
        "series capacitors": lambda line: sum(bool(t.series_capacitor) for t in line.terminals),
        "shunt reactors": lambda line: sum(bool(t.shunt_reactor) for t in line.terminals),
        "source impedances": lambda line: sum(bool(t.source) for t in line.terminals),
        "cables": lambda line: sum(s.kind == "cable" for s in line.sections),
        "travel times": lambda line: sum(bool(s.travel_time_us) for s in line.sections),
        "taps": lambda line: len(line.taps),
    }.items():
        lost += [what] if count(new) < count(old) else []
    return lost


def _with_travel_time(section: Section, old: Line) -> Section:
    """A measured travel time holds while the section keeps its ends and, nearly, its length."""
    ends = {section.from_node.lower(), section.to_node.lower()}
    for before in old.sections:
        same = {before.from_node.lower(), before.to_node.lower()} == ends
        if same and isclose(before.length_km, section.length_km, rel_tol=0.02):
            return replace(section, travel_time_us=section.travel_time_us or before.travel_time_us)
    return section


def _towers_for(section: Section, old: Line) -> list[Tower]:
    ends = section.from_node.lower(), section.to_node.lower()
    for before in old.sections:
        towers = [replace(t, section=section.name) for t in old.towers if t.section == before.name]
        if (before.from_node.lower(), before.to_node.lower()) == ends:
            return towers
        if towers and (before.to_node.lower(), before.from_node.lower()) == ends:
            spans = [*(tower.span_km for tower in towers[-2::-1]), None]
            return [replace(t, span_km=km) for t, km in zip(towers[::-1], spans, strict=True)]
    return []
