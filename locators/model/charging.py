"""A line's shunt admittance, with usual values where the line data has none."""

import numpy as np

from locators.arrays import Phasors, balanced_matrix, sequence_values
from locators.line import DEFAULT_B0_OVER_B1, Line, Section, Terminal
from locators.model.priors import line as priors


def shunt_siemens_per_km(section: Section, frequency_hz: float) -> Phasors:
    """Return the section's shunt admittance, or a usual one where the line data has none."""
    if has_susceptance(section):
        return section.shunt_siemens_per_km()
    omega = 2 * np.pi * frequency_hz
    if section.kind == "cable":
        return np.eye(3, dtype=complex) * 1j * omega * priors.USUAL_CABLE_NF_PER_KM * 1e-9
    # Waves on an overhead line travel at nearly the speed of light, which ties B to X.
    x1 = max(section.z1_ohm_per_km.imag, priors.LEAST_X1_OHM_PER_KM)
    b1 = (omega / priors.WAVE_SPEED_KM_PER_S) ** 2 / x1
    return 1j * balanced_matrix(b1, DEFAULT_B0_OVER_B1 * b1)


def has_susceptance(section: Section) -> bool:
    return section.b1_us_per_km is not None or section.b_abc_us_per_km is not None


def charging_siemens(line: Line, sections: tuple[Section, ...] | None = None) -> float:
    """Return the positive-sequence susceptance of these sections, or of the whole line."""
    total = 0.0
    for section in line.sections if sections is None else sections:
        shunt = shunt_siemens_per_km(section, line.frequency_hz)
        total += sequence_values(shunt)[0].imag * section.length_km
    return max(1e-9, total)


def reactor_siemens(line: Line, terminal: Terminal) -> float:
    return terminal.shunt_reactor.mvar / line.nominal_kv**2 if terminal.shunt_reactor else 0.0
