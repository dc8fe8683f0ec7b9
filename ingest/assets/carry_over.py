"""What a stored line keeps when an import says nothing about it."""

from dataclasses import replace
from math import isclose

from locators.line import Line, Section, Terminal, Tolerances, Tower

#: Registers differ by this much over sag and rounding.
SAME_LENGTH = 0.02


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
        _kept_terminal(known.get(terminal.name.lower(), terminal), terminal)
        for terminal in new.terminals
        if terminal.name not in unswitched
    )
    return replace(
        new,
        terminals=terminals or new.terminals,
        sections=tuple(_kept_section(section, old) for section in new.sections),
        taps=(*taps, *(tap for tap in new.taps if tap.node not in {t.node for t in taps})),
        mrid=new.mrid or old.mrid,
        rotation=old.rotation,
        tolerances=old.tolerances if new.tolerances == Tolerances() else new.tolerances,
    )


def _kept_terminal(old: Terminal, new: Terminal) -> Terminal:
    return replace(old, name=new.name, shunt_reactor=new.shunt_reactor or old.shunt_reactor)


def _kept_section(new: Section, old: Line) -> Section:
    """A measured travel time holds unless the section has been rebuilt to another length."""
    for before in old.sections:
        if set(_ends(before)) == set(_ends(new)):
            same_route = isclose(before.length_km, new.length_km, rel_tol=SAME_LENGTH)
            travel_time_us = new.travel_time_us or (before.travel_time_us if same_route else None)
            # A distance on a CIM segment is measured from its first terminal.
            mrid = new.mrid or (before.mrid if _ends(before) == _ends(new) else None)
            return replace(new, travel_time_us=travel_time_us, mrid=mrid)
    return new


def _ends(section: Section) -> tuple[str, str]:
    return section.from_node.lower(), section.to_node.lower()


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
        "inverter ends": lambda line: sum(t.inverter for t in line.terminals),
        "VT or CT errors": lambda line: sum(bool(t.vt_error or t.ct_error) for t in line.terminals),
        "wave delays": lambda line: sum(bool(t.wave_delay_us) for t in line.terminals),
        "CIM identifiers": lambda line: sum(bool(s.mrid) for s in line.sections),
        "cables": lambda line: sum(s.kind == "cable" for s in line.sections),
        "travel times": lambda line: sum(bool(s.travel_time_us) for s in line.sections),
        "taps": lambda line: len(line.taps),
    }.items():
        lost += [what] if count(new) < count(old) else []
    return lost


def _towers_for(section: Section, old: Line) -> list[Tower]:
    for before in old.sections:
        towers = [replace(t, section=section.name) for t in old.towers if t.section == before.name]
        if _ends(before) == _ends(section):
            return towers
        if towers and _ends(before)[::-1] == _ends(section):
            spans = [*(tower.span_km for tower in towers[-2::-1]), None]
            return [replace(t, span_km=km) for t, km in zip(towers[::-1], spans, strict=True)]
    return []
