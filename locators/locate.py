"""The one entry point: a line and what its ends measured in, a result out."""

from collections.abc import Mapping
from dataclasses import replace

from locators.from_readings import locate_readings
from locators.from_records import locate_records
from locators.fusion import fuse
from locators.lightning.strokes import Strokes
from locators.line import Line
from locators.reading import Reading
from locators.record import EndPhasors, Notice, Record
from locators.result import Result
from locators.signals.checks import check
from locators.signals.classify import mirrored
from locators.spread import NORMAL_95, bell_around, placed
from locators.waves.thinning import thinned


def locate(
    line: Line,
    records: Mapping[str, Record],
    *,
    windows: Mapping[str, tuple[float, float]] | None = None,
    strokes: Strokes | None = None,
    waves: Mapping[str, Record] | None = None,
    picks: Mapping[str, float] | None = None,
) -> Result:
    """Locate the fault that these records, by terminal name, show.

    ``windows`` overrides the stretch that is measured, in seconds from a record's first sample;
    the other ends follow. ``waves`` are the travelling-wave records, and ``picks`` overrides their
    onsets, in the same way. Bad data gives ``undetermined`` and a reason, never an exception.
    """
    waves = {name: record for name, record in records.items() if record.is_wave} | dict(waves or {})
    records = {name: record for name, record in records.items() if not record.is_wave}
    _require_terminals(line, records | waves)
    for name in waves.keys() - records.keys():
        if ordinary := thinned(line, waves[name]):
            records[name] = ordinary
    fitted = locate_records(line, records, windows or {})
    result = fuse(line, fitted.result, fitted.spreads, records, strokes, waves, picks)
    notices = [
        Notice(notice.code, f"{name}: {notice.message}")
        for name, record in (*records.items(), *waves.items())
        for notice in record.warnings
    ]
    return replace(result, warnings=(*result.warnings, *notices))


def locate_phasors(
    line: Line,
    ends: Mapping[str, EndPhasors],
    *,
    fault_type: str | None = None,
    synchronised: bool = False,
) -> Result:
    """Locate from each terminal's phasors. The fault's type is found if it is not given."""
    _require_terminals(line, ends)
    readings = [
        Reading.from_phasors(terminal.name, ends[terminal.name], synchronised=synchronised)
        for terminal in line.terminals
        if terminal.name in ends
    ]
    if not readings:
        return Result("undetermined", "No terminal's phasors were given. Give at least one's.")
    checked = check(line, readings)
    if fault_type and checked.mirrored:
        fault_type = mirrored(fault_type)
    fitted = locate_readings(line, checked, line.frequency_hz, [fault_type] if fault_type else None)
    return fuse(line, fitted.result, fitted.spreads, {})


def result_at(
    line: Line,
    section_name: str,
    section_km: float,
    half_width_km: float,
    *,
    from_terminal: str,
    fault_type: str | None = None,
) -> Result:
    """Return the span, search and patrol for a place that is known by other means."""
    section, sigma_km = line.section(section_name), max(half_width_km / NORMAL_95, 1e-6)
    if not 0 <= section_km <= section.length_km:
        raise ValueError(f"{section_km:g} km is not on {section.name} ({section.length_km:g} km)")
    spreads = bell_around(line, section, section_km, sigma_km)
    return replace(placed(line, spreads, from_terminal), fault_type=fault_type)


def _require_terminals(line: Line, named: Mapping[str, object]) -> None:
    if unknown := sorted(set(named) - {terminal.name for terminal in line.terminals}):
        raise ValueError(f"{line.name} has no terminal named {unknown[0]}")
