"""A relay's settings set against the line's data, and a line drafted from them."""

from dataclasses import asdict, replace

import numpy as np

from ingest.records.channels import VOLTAGES, first_cycle_rms
from ingest.records.relay_report import KM_PER_MILE, UnitlessReport
from locators.line import Line, Recorder, Section, Terminal
from locators.record import Notice, Record, RelayReport

#: How far a setting may be from the line's value, as a share of it.
_LENGTH_WITHIN, _Z1_WITHIN, _Z0_WITHIN = 0.03, 0.05, 0.10
_STANDARD_KV = (33, 46, 66, 69, 110, 115, 132, 138, 150, 161, 220, 230, 275, 345, 400, 500, 765)
#: Lengths that make the relay answer per unit or in per cent.
_RELATIVE_LENGTHS = (1, 100)


def with_likely_unit(record: Record) -> Record:
    """Tell kilometres from miles by the reactance, which varies little among overhead lines."""
    report = record.relay
    if not isinstance(report, UnitlessReport) or not report.length or not report.z1_ohm:
        return record
    at_60_hz = report.z1_ohm.imag / report.length * 60 / (record.frequency_hz or 60)
    # Bundled conductors, at the highest voltages, have the least reactance.
    most_per_km = 0.42 if (measured_kv(record) or 0) > 300 else 0.56
    if report.length in _RELATIVE_LENGTHS or not 0.2 < at_60_hz < 0.95:
        return record
    km = 1.0 if at_60_hz < most_per_km else KM_PER_MILE
    return replace(record, relay=_in_km(report, km))


def check_settings(record: Record, line: Line, terminal: str) -> Record:
    """Return the record with the relay's distance in km, and a warning if its settings differ."""
    if record.relay is None:
        return record
    paths = line.paths_from(terminal)
    ends = [other.name for other in line.terminals if other.name != terminal]
    # On a tee, the relay is set for the path to one of the far ends.
    reports = [
        (report := _settled(record.relay, paths[end]), _differences(report, paths[end]))
        for end in ends or [node for node in line.nodes if node != terminal]
    ]
    report, differences = min(reports, key=lambda found: len(found[1]))
    if not differences:
        return replace(record, relay=report)
    message = f"{terminal}'s relay is set to {'; '.join(differences)}. Check which is right."
    notice = Notice("relay_settings", message)
    return replace(record, relay=report, warnings=(*record.warnings, notice))


def draft_line(
    record: Record,
    name: str | None = None,
    *,
    local: str = "",
    remote: str = "REMOTE",
    length_km: float | None = None,
    nominal_kv: float | None = None,
) -> Line | None:
    """Return a two-terminal line from the relay's settings, or None if they are too few."""
    report = record.relay or RelayReport()
    length_km = length_km or report.line_length_km
    nominal_kv = nominal_kv or _nearest_standard_kv(measured_kv(record))
    if not (length_km and nominal_kv and report.z1_ohm and report.z0_ohm):
        return None
    local = local or " ".join(record.station.split())[:100] or "LOCAL"
    recorders = (Recorder(record.station, record.device),) if record.station else ()
    per_km = (complex(np.round(z / length_km, 6)) for z in (report.z1_ohm, report.z0_ohm))
    return Line(
        name=name or f"{local} - {remote}"[:100],
        nominal_kv=nominal_kv,
        frequency_hz=50 if (record.frequency_hz or 60) < 55 else 60,
        terminals=(Terminal(local, recorders), Terminal(remote)),
        sections=(Section("S1", local, remote, round(length_km, 4), next(per_km), next(per_km)),),
    )


def _in_km(report: UnitlessReport, km: float) -> UnitlessReport:
    return replace(
        report,
        distance_km=None if report.distance is None else report.distance * km,
        line_length_km=report.length * km if report.length else None,
    )


def _settled(report: RelayReport, path: tuple[Section, ...]) -> RelayReport:
    if not isinstance(report, UnitlessReport):
        return report
    if report.length:
        km = sum(section.length_km for section in path) / report.length
        unit = min((1.0, KM_PER_MILE), key=lambda unit: abs(km / unit - 1))
        relative = report.length in _RELATIVE_LENGTHS and abs(km / unit - 1) > _LENGTH_WITHIN
        report = _in_km(report, km if relative else unit)
    return RelayReport(
        **{k: v for k, v in asdict(report).items() if k not in ("distance", "length")}
    )


def _differences(report: RelayReport, path: tuple[Section, ...]) -> list[str]:
    found = []
    length_km = sum(section.length_km for section in path)
    if report.line_length_km and abs(report.line_length_km / length_km - 1) > _LENGTH_WITHIN:
        found.append(
            f"a length of {report.line_length_km:.1f} km where the line has {length_km:.1f}"
        )
    for name, theirs, ours, within in (
        ("Z1", report.z1_ohm, sum(s.z1_ohm_per_km * s.length_km for s in path), _Z1_WITHIN),
        ("Z0", report.z0_ohm, sum(s.z0_ohm_per_km * s.length_km for s in path), _Z0_WITHIN),
    ):
        if theirs and abs(theirs - ours) > within * abs(ours):
            found.append(f"{name} = {_ohms(theirs)} where the line has {_ohms(ours)}")
    return found


def _ohms(impedance: complex) -> str:
    return f"{impedance.real:.2f} + j{impedance.imag:.2f} Ω"


def measured_kv(record: Record) -> float | None:
    volts = [rms for role in VOLTAGES if (rms := first_cycle_rms(record, role))]
    return max(volts) * 3**0.5 / 1000 if volts and max(volts) > 1000 else None


def _nearest_standard_kv(found_kv: float | None) -> float | None:
    """Lines run a few per cent above their nominal voltage."""
    if found_kv is None:
        return None
    nearest = min(_STANDARD_KV, key=lambda kv: abs(found_kv / kv - 1.02))
    return float(nearest if abs(found_kv / nearest - 1) < 0.1 else round(found_kv))
