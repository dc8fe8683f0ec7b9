"""The same line and fault in OpenDSS, as a ladder of short π sections."""

from itertools import pairwise

import numpy as np
import opendssdirect as dss

STEP_KM = 1.0
PAST_THE_BREAK = 7
SWITCH = "r1=1e-5 x1=0 r0=1e-5 x0=0 c1=0 c0=0 length=1"


def solve(line, fault, load_angle_deg):
    """Return each terminal's voltages, currents and the twin circuit's 3I0."""
    twin = any(section.mutuals for section in line.sections)
    commands = [
        "clear",
        f"set DefaultBaseFrequency={line.frequency_hz}",
        f"new circuit.test bus1=unused basekv={line.nominal_kv}",
    ]
    for k, terminal in enumerate(line.terminals):
        commands += _terminal(line, terminal, -load_angle_deg if k else 0, twin)
    for section in line.sections:
        commands += _section(line, section, twin, fault)
    for tap in line.taps:
        commands.append(
            f"new load.{tap.node} bus1={tap.node} conn=delta model=2 kv={line.nominal_kv} "
            f"kva={600 * tap.rating_mva} pf=0.95 vminpu=0 vlowpu=0"
        )
    if fault:
        commands += _fault(line, fault)
    for command in [*commands, "set tolerance=1e-10 maxiterations=200", "solve"]:
        dss.Text.Command(command)
    return {terminal.name: _measure(terminal, twin) for terminal in line.terminals}


def _terminal(line, terminal, angle_deg, twin):
    name, z1, z0 = terminal.name, terminal.source.z1_ohm, terminal.source.z0_ohm
    capacitor = terminal.series_capacitor
    yield (
        f"new vsource.{name} bus1=bus{name} basekv={line.nominal_kv} angle={angle_deg} "
        f"z1=[{z1.real} {z1.imag}] z0=[{z0.real} {z0.imag}]"
    )
    yield f"new line.cb{name} bus1=bus{name} bus2={'bay' if capacitor else ''}{name} {SWITCH}"
    if twin:
        yield f"new line.twin{name} bus1=bus{name} bus2={name}.4.5.6 {SWITCH}"
    if capacitor:
        cuf = 1e6 / (2 * np.pi * line.frequency_hz * capacitor.xc_ohm)
        yield f"new capacitor.{name} bus1=bay{name} bus2={name} cuf={cuf}"
    if terminal.shunt_reactor:
        kvar = 1e3 * terminal.shunt_reactor.mvar
        yield f"new reactor.{name} bus1={name} kv={line.nominal_kv} kvar={kvar}"


def _bus(section, km):
    ends = {0: section.from_node, section.length_km: section.to_node}
    return ends.get(km, f"{section.name}at{km:.0f}")


def _section(line, section, twin, fault):
    circuits = np.eye(2 if twin else 1)
    nodes = "".join(f".{k + 1}" for k in range(3 * len(circuits)))
    nanofarads = 1e9 * section.shunt_siemens_per_km().imag / (2 * np.pi * line.frequency_hz)
    for near, far in pairwise(np.arange(0, section.length_km + STEP_KM / 2, STEP_KM)):
        z = np.kron(circuits, section.series_ohm_per_km())
        for mutual in section.mutuals:
            if mutual.from_km <= near < (mutual.to_km or section.length_km):
                z[:3, 3:] = z[3:, :3] = mutual.z0m_ohm_per_km / 3
        start = _bus(section, near) + nodes
        if (
            fault
            and fault.fallen_side
            and (fault.section, fault.section_km) == (section.name, near)
        ):
            # Past the break, the conductor starts from a node of its own.
            start = start.replace(f".{1 + 'ABC'.index(fault.fault_type[0])}", f".{PAST_THE_BREAK}")
        yield (
            f"new line.{section.name}_{near:.0f} phases={len(z)} bus1={start} "
            f"bus2={_bus(section, far)}{nodes} length={STEP_KM} rmatrix={_matrix(z.real)} "
            f"xmatrix={_matrix(z.imag)} cmatrix={_matrix(np.kron(circuits, nanofarads))}"
        )


def _matrix(values):
    return "[" + "|".join(" ".join(map(str, row[: k + 1])) for k, row in enumerate(values)) + "]"


def _fault(line, fault):
    bus = f"bus{fault.bus}" if fault.bus else _bus(line.section(fault.section), fault.section_km)
    first = 4 if fault.on_parallel else 1
    nodes = [f"{bus}.{first + 'ABC'.index(p)}" for p in fault.fault_type.removesuffix("G")]
    ohm = fault.resistance_ohm
    if fault.fallen_side:
        fallen = {"from": nodes, "to": [f"{bus}.{PAST_THE_BREAK}"], "neither": []}
        resistors = [(node, f"{bus}.0", ohm) for node in fallen[fault.fallen_side]]
    elif fault.other_circuit_phases:
        nodes += [f"{bus}.{4 + 'ABC'.index(p)}" for p in fault.other_circuit_phases]
        resistors = [(node, "tower.1", ohm) for node in nodes]
        if fault.fault_type.endswith("G"):
            resistors.append(("tower.1", "tower.0", fault.ground_resistance_ohm))
    elif len(nodes) == 1:
        resistors = [(nodes[0], f"{bus}.0", ohm)]
    elif len(nodes) == 3:
        resistors = [(node, "star.1", ohm) for node in nodes]
    elif fault.fault_type.endswith("G"):
        resistors = [(node, "star.1", ohm / 2) for node in nodes]
        resistors.append(("star.1", "star.0", fault.ground_resistance_ohm))
    else:
        resistors = [(*nodes, ohm)]
    for k, (start, end, ohm) in enumerate(resistors):
        yield f"new fault.f{k} phases=1 bus1={start} bus2={end} r={ohm}"


def _measure(terminal, twin):
    def read(element, quantity):
        dss.Circuit.SetActiveElement(element)
        return np.array(getattr(dss.CktElement, quantity)()).view(complex)

    name, capacitor = terminal.name, terminal.series_capacitor
    line_side = capacitor and capacitor.voltage_measured == "line_side"
    return (
        read(f"capacitor.{name}" if line_side else f"line.cb{name}", "Voltages")[3:6],
        read(f"line.cb{name}", "Currents")[:3],
        read(f"line.twin{name}", "Currents")[:3].sum() if twin else None,
    )
