"""A line's data as labelled text in the reader's units, for its page and its history."""

from frontend.units import current_units
from locators.line import Line, Matrix, Mutual, Recorder, Section, Tap, Terminal

Facts = dict[str, str]
CLOCKS = {"gps": "GPS clock", "free": "free-running clock", "unknown": ""}


def line_facts(line: Line) -> Facts:
    bounds = line.tolerances
    return {
        "Voltage": f"{line.nominal_kv:g} kV",
        "Frequency": f"{line.frequency_hz:g} Hz",
        "Phase rotation": line.rotation,
        "Z1 and Z0 good to": f"{bounds.z1_percent:g} % and {bounds.z0_percent:g} %",
        "VTs good to": f"{bounds.vt_percent:g} % and {bounds.vt_degrees:g}°",
        "CTs good to": f"{bounds.ct_percent:g} % and {bounds.ct_degrees:g}°",
    } | ({"CIM mRID": line.mrid} if line.mrid else {})


def terminal_facts(terminal: Terminal) -> Facts:
    facts = {}
    if source := terminal.source:
        facts["Source Z1"] = f"{_complex(source.z1_ohm)} Ω"
        facts["Source Z0"] = f"{_complex(source.z0_ohm)} Ω"
    if capacitor := terminal.series_capacitor:
        side = capacitor.voltage_measured.replace("_", " ")
        facts["Series capacitor"] = f"{capacitor.xc_ohm:g} Ω, VTs on the {side}"
    if terminal.shunt_reactor:
        facts["Shunt reactor"] = f"{terminal.shunt_reactor.mvar:g} Mvar"
    if terminal.inverter:
        facts["Fed by"] = "Inverters (wind, solar or battery)"
    for kind, error in (("VT", terminal.vt_error), ("CT", terminal.ct_error)):
        if error:
            facts[f"{kind} error"] = f"{error.ratio_percent:+g} % and {error.angle_degrees:+g}°"
    if terminal.wave_delay_us is not None:
        facts["Wave delay"] = f"{terminal.wave_delay_us:g} µs"
    return facts | {"Recorders": "\n".join(map(_recorder, terminal.recorders)) or "None"}


def section_facts(section: Section) -> Facts:
    units = current_units()
    facts = {
        "Runs": f"{section.from_node} to {section.to_node}",
        "Kind": section.kind.capitalize(),
        "Length": f"{units.from_km(section.length_km):g} {units.label}",
        "Z1": _per_length(section.z1_ohm_per_km),
        "Z0": _per_length(section.z0_ohm_per_km),
        "B1 and B0": _susceptances(section),
        "Travel time": f"{section.travel_time_us:g} µs" if section.travel_time_us else "",
        "Coupled to": "\n".join(_mutual(mutual, section) for mutual in section.mutuals),
        f"R matrix, Ω/{units.label}": _matrix(section.r_abc_ohm_per_km),
        f"X matrix, Ω/{units.label}": _matrix(section.x_abc_ohm_per_km),
        f"B matrix, µS/{units.label}": _matrix(section.b_abc_us_per_km),
        "CIM mRID": section.mrid or "",
    }
    return {label: text for label, text in facts.items() if text}


def tap_facts(tap: Tap) -> Facts:
    return {"Rating": f"{tap.rating_mva:g} MVA", "Winding": tap.winding.replace("_", " ")}


def _complex(value: complex) -> str:
    return f"{value.real:.5g} {'−' if value.imag < 0 else '+'} j{abs(value.imag):.5g}"


def _per_length(ohm_per_km: complex) -> str:
    units = current_units()
    return f"{_complex(ohm_per_km * units.length_km)} Ω/{units.label}"


def _susceptances(section: Section) -> str:
    units, per_km = current_units(), (section.b1_us_per_km, section.b0_us_per_km)
    b1, b0 = ("–" if b is None else f"{b * units.length_km:.5g}" for b in per_km)
    return "" if per_km == (None, None) else f"{b1} and {b0} µS/{units.label}"


def _matrix(per_km: Matrix | None) -> str:
    scale = current_units().length_km
    return "\n".join("  ".join(f"{cell * scale:.5g}" for cell in row) for row in per_km or ())


def _mutual(mutual: Mutual, section: Section) -> str:
    parts = [f"{mutual.line}: {_per_length(mutual.z0m_ohm_per_km)}"]
    if mutual.from_km or mutual.to_km is not None:
        units, to_km = current_units(), mutual.to_km or section.length_km
        parts.append(f"from {units.number(mutual.from_km, 2)} to {units.format(to_km, 2)}")
    return ", ".join(parts + ["same buses"] * mutual.same_buses)


def _recorder(recorder: Recorder) -> str:
    parts = [
        " / ".join(filter(None, [recorder.station, recorder.device])),
        CLOCKS[recorder.clock],
        recorder.time_zone,
        f"CT {recorder.ct_ratio:g}" if recorder.ct_ratio else "",
        f"VT {recorder.vt_ratio:g}" if recorder.vt_ratio else "",
        *(f"{role} = {name}" for role, name in sorted(recorder.channels.items())),
    ]
    return ", ".join(filter(None, parts))
