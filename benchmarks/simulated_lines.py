"""Random lines and faults for the benchmarks of the fit."""

from dataclasses import replace

import numpy as np

from locators.line import Line, Mutual, Section, SeriesCapacitor, Source, Tap, Terminal
from locators.result import FAULT_TYPES
from locators.study import Fault

#: Each kind's sections, as pairs of nodes.
SHAPES = {
    "plain": ["SR"],
    "tee": ["SJ", "RJ", "JT"],
    "cable": ["SJ", "JK", "KR"],
    "tapped": ["SJ", "JR", "JM"],
    "double circuit": ["SR"],
    "series capacitor": ["SR"],
}


def random_line(kind, rng):
    """Return a 230 kV, 60 Hz line of this kind, with the default tolerances."""
    sections = [_overhead(nodes, rng, 200 / len(SHAPES[kind])) for nodes in SHAPES[kind]]
    terminals = [_terminal(name, rng) for name in ("SRT" if kind == "tee" else "SR")]
    first = sections[0]
    if kind == "cable":
        sections[1] = Section(
            "JK", "J", "K", rng.uniform(2, 10), 0.02 + 0.19j, 0.15 + 0.09j, "cable", 60
        )
    elif kind == "tapped":
        sections[2] = replace(sections[2], length_km=rng.uniform(2, 10))
    elif kind == "double circuit":
        sections[0] = replace(first, mutuals=(Mutual("Twin", 0.6 * first.z0_ohm_per_km, True),))
    elif kind == "series capacitor":
        xc_ohm = rng.uniform(0.3, 0.6) * first.z1_ohm_per_km.imag * first.length_km
        terminals[0] = replace(terminals[0], series_capacitor=SeriesCapacitor(xc_ohm))
    taps = (Tap("M", 60),) if kind == "tapped" else ()
    return Line(kind, 230, 60, tuple(terminals), tuple(sections), taps)


def random_fault(line, rng, most_ohm=20):
    """Return a fault anywhere on the line; about half are from one phase to ground."""
    lengths_km = np.array([section.length_km for section in line.sections])
    section = line.sections[rng.choice(len(lengths_km), p=lengths_km / lengths_km.sum())]
    fault_type = str(rng.choice(FAULT_TYPES + FAULT_TYPES[:3]))
    arcs_ohm = rng.uniform(0, most_ohm if fault_type in FAULT_TYPES[:3] else 5)
    section_km = rng.uniform(0.01, 0.99) * section.length_km
    return Fault(fault_type, section_km, section.name, arcs_ohm, rng.uniform(0, most_ohm))


def as_given(line, rng):
    """Return the line as a utility's data has it: no sources, and wrong impedances."""
    sections = tuple(
        replace(
            section,
            z1_ohm_per_km=section.z1_ohm_per_km * rng.uniform(0.96, 1.04),
            z0_ohm_per_km=section.z0_ohm_per_km * rng.uniform(0.85, 1.15),
        )
        for section in line.sections
    )
    terminals = tuple(replace(terminal, source=None) for terminal in line.terminals)
    return replace(line, sections=sections, terminals=terminals)


def as_measured(record, rng):
    def misread(channel):
        share, degrees = (0.007, 0.5) if channel.unit == "V" else (0.02, 1.0)
        values = channel.values * (1 + rng.uniform(-share, share))
        return replace(channel, values=values, skew_s=rng.uniform(-degrees, degrees) / 360 / 60)

    return replace(record, analog=tuple(map(misread, record.analog)))


def judged(line, fault, result):
    """Return the error and half-width in % of the line, and whether the interval held."""
    section = line.section(fault.section)
    true_km = {
        name: line.distance_km(name, section, fault.section_km) for name in result.distances_km
    }
    error_km = max(abs(km - true_km[name]) for name, km in result.distances_km.items())
    low_km, high_km = result.interval_km
    held = low_km <= true_km[result.from_terminal] <= high_km
    return 100 * error_km / line.length_km, 50 * (high_km - low_km) / line.length_km, held


def _overhead(nodes, rng, most_km):
    z1 = complex(rng.uniform(0.03, 0.12), rng.uniform(0.35, 0.5))
    z0 = complex(rng.uniform(0.25, 0.45), rng.uniform(1.1, 1.5))
    b1 = 1.65 / z1.imag
    return Section(nodes, *nodes, rng.uniform(0.15, 1) * most_km, z1, z0, "overhead", b1, 0.62 * b1)


def _terminal(name, rng):
    z1 = np.exp(rng.uniform(np.log(4), np.log(40)) + 1j * np.radians(rng.uniform(78, 88)))
    z0 = z1 * rng.uniform(0.7, 2.5) * np.exp(-1j * np.radians(rng.uniform(0, 8)))
    return Terminal(name, source=Source(complex(z1), complex(z0)))
