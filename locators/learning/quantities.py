"""The six values of a section that are learnt, in terms of the model's parameters."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from locators.arrays import balanced_matrix, sequence_values
from locators.learning.event import Key
from locators.line import Matrix, Section
from locators.model.charging import shunt_siemens_per_km

#: Resistance, reactance and susceptance, in the positive and the zero sequence.
QUANTITIES = ("r1", "x1", "r0", "x0", "b1", "b0")


def stated_values(section: Section, frequency_hz: float) -> dict[str, float]:
    """Return each quantity per km (Ω, µS) as given, with a usual susceptance where none is."""
    z1, z0 = sequence_values(section.series_ohm_per_km())
    y1, y0 = sequence_values(shunt_siemens_per_km(section, frequency_hz))
    b1, b0 = 1e6 * y1.imag, 1e6 * y0.imag
    return {"r1": z1.real, "x1": z1.imag, "r0": z0.real, "x0": z0.imag, "b1": b1, "b0": b0}


def sensitivity(section: Section, frequency_hz: float, quantity: str) -> dict[Key, float]:
    """Return what one unit of each of the model's parameters adds to a quantity, per km."""
    part, sequence = quantity[0], quantity[1]
    if part == "b":
        name, size = ("susceptance", section.kind), stated_values(section, frequency_hz)[quantity]
        return {(name, 0): size, (name, 1): size * (sequence == "0")}
    # An error a + jb adds Z·(a + jb).
    name = ("z" + sequence, section.kind)
    ohms = section.z1_ohm_per_km if sequence == "1" else section.z0_ohm_per_km
    by_size, by_angle = (ohms.real, -ohms.imag) if part == "r" else (ohms.imag, ohms.real)
    return {(name, 0): by_size, (name, 1): by_angle}


def revised(section: Section, frequency_hz: float, added: Mapping[str, float]) -> Section:
    """Return the section with these amounts per km added to its quantities and its matrices."""
    stated = stated_values(section, frequency_hz)

    def moved(quantity: str, value: float) -> float:
        return _rounded(max(0.0, value + added[quantity])) if quantity in added else value

    def shifted(matrix: Matrix | None, part: str) -> Matrix | None:
        positive, zero = (added.get(part + sequence, 0.0) for sequence in "10")
        if matrix is None or not (positive or zero):
            return matrix
        total = np.array(matrix) + balanced_matrix(positive, zero).real
        return tuple(tuple(_rounded(value) for value in row) for row in total)

    z1, z0 = section.z1_ohm_per_km, section.z0_ohm_per_km
    b1, b0 = section.b1_us_per_km, section.b0_us_per_km
    return replace(
        section,
        z1_ohm_per_km=complex(moved("r1", z1.real), moved("x1", z1.imag)),
        z0_ohm_per_km=complex(moved("r0", z0.real), moved("x0", z0.imag)),
        b1_us_per_km=moved("b1", b1 or stated["b1"]) if "b1" in added else b1,
        b0_us_per_km=moved("b0", b0 or stated["b0"]) if "b0" in added else b0,
        r_abc_ohm_per_km=shifted(section.r_abc_ohm_per_km, "r"),
        x_abc_ohm_per_km=shifted(section.x_abc_ohm_per_km, "x"),
        b_abc_us_per_km=shifted(section.b_abc_us_per_km, "b"),
    )


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")
