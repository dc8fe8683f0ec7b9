"""Each method is exact under its own assumptions, and not outside them."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from locators.line import Mutual, Source, Terminal
from locators.result import FAULT_TYPES
from locators.study import Conditions, Fault, simulate
from tests.locators.methods.papers import distances_km
from tests.locators.study import lines

KIND, KM = np.meshgrid(FAULT_TYPES, [2.0, 17.0, 36.0])
TO_GROUND = np.isin(KIND, ["AG", "BG", "CG"])


def errors_km(line, ohm, conditions=None):
    fault = Fault(KIND, KM, resistance_ohm=ohm, ground_resistance_ohm=ohm)
    found = distances_km(line, simulate(line, fault, conditions), KIND)
    return {name: abs(km - KM) for name, km in found.items()}


def with_mutual(mutual):
    return lines.line_of(replace(lines.SHORT.sections[0], mutuals=(mutual,)))


def test_reactance_is_exact_only_for_a_bolted_fault():
    assert errors_km(lines.SHORT, 0)["reactance R"].max() < 1e-3
    assert errors_km(lines.SHORT, 20)["reactance R"].max() > 5


def test_takagi_is_exact_only_in_a_homogeneous_network():
    z1 = 0.055 + 0.49j
    section = replace(lines.SHORT.sections[0], z0_ohm_per_km=3 * z1)
    ends = (Terminal("S", source=Source(30 * z1, 50 * z1)), Terminal("R", source=Source(z1, z1)))
    assert errors_km(lines.line_of(section, terminals=ends), 20)["takagi S"].max() < 2e-3
    assert errors_km(lines.SHORT, 20)["takagi S"].max() > 0.2


def test_modified_takagi_is_exact_only_with_the_sources():
    unknown = replace(lines.SHORT, terminals=(Terminal("S"), Terminal("R")))
    assert errors_km(lines.SHORT, 10)["modified_takagi R"][TO_GROUND].max() < 2e-3
    assert errors_km(unknown, 10)["modified_takagi R"][TO_GROUND].max() > 0.2


@pytest.mark.parametrize("angle_deg", [-15, 0, 15])
def test_eriksson_is_exact_with_the_sources(angle_deg):
    errors = errors_km(lines.SHORT, 10, Conditions(angle_deg))
    assert_allclose([errors["eriksson S"], errors["eriksson R"]], 0, atol=2e-3)


def test_novosel_is_exact_only_on_a_radial_line():
    radial = Conditions(load_only_mva={"R": 150})
    assert errors_km(lines.SHORT, 20, radial)["novosel S"].max() < 2e-3
    assert errors_km(lines.SHORT, 20)["novosel S"].max() > 1


def test_eriksson_allows_for_a_twin_circuit():
    errors = errors_km(with_mutual(Mutual("Twin", 0.27 + 0.8j, True)), 10)
    assert errors["eriksson S"].max() < 2e-3


@pytest.mark.parametrize("coupled", [(0, None), (5, 25)])
@pytest.mark.parametrize("terminal", "SR")
def test_the_other_circuits_current_removes_the_error_of_coupling(coupled, terminal):
    line = with_mutual(Mutual("Twin", 0.27 + 0.8j, True, *coupled))
    end = simulate(line, Fault(KIND, KM))[terminal]
    measured, unmeasured = (
        abs(distances_km(line, {terminal: each}, KIND)[f"takagi {terminal}"] - KM).max()
        for each in (end, replace(end, parallel_3i0=None))
    )
    assert measured < 0.01
    assert unmeasured > 1
