"""The methods on the systems of Lopes et al. and of Voloh et al."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from locators.result import FAULT_TYPES
from locators.study import Conditions, Fault, simulate
from tests.locators.methods.papers import LOPES, VOLOH, distances_km

KM_PER_MILE = 1.609344
LOPES_METHODS = ("takagi S", "johns_jamali", "girgis", "radojevic", "clarke")
#: The worst error, in % of the length, for a fault from A to ground. These are our own figures,
#: from exact phasors; the paper reports the same pattern.
LOPES_TABLE = [
    ({}, [3.07, 0.00, 0.23, 2.18, 0.50]),
    ({"ohm": 50}, [3.38, 0.00, 0.34, 2.18, 0.57]),
    ({"z0_given": 1.3}, [9.20, 0.00, 0.94, 2.18, 0.50]),
    ({"z1_given": 0.7}, [20.34, 5.39, 0.29, 2.18, 4.28]),
    ({"z1_given": 1.3}, [9.52, 2.86, 0.67, 2.18, 3.05]),
    ({"compensation": 0.1}, [6.28, 8.19, 3.85, 9.98, 8.13]),
]


def lopes_row(ohm=0.01, z1_given=1, z0_given=1, compensation=0):
    (section,) = LOPES.sections
    km = np.arange(10, 91, 5) * 3.0
    conditions = Conditions(
        voltage_pu={"S": 1.02, "R": 0.98},
        capacitor_ohm={"S": compensation * section.z1_ohm_per_km.imag * 300},
    )
    ends = simulate(LOPES, Fault("AG", km, resistance_ohm=ohm), conditions)
    given = replace(
        section,
        z1_ohm_per_km=z1_given * section.z1_ohm_per_km,
        z0_ohm_per_km=z0_given * section.z0_ohm_per_km,
    )
    found = distances_km(replace(LOPES, sections=(given,)), ends, "AG")
    return [abs(found[name] - km).max() / 3 for name in LOPES_METHODS]


@pytest.mark.parametrize(("case", "row"), LOPES_TABLE)
def test_the_lopes_table(case, row):
    assert_allclose(lopes_row(**case), row, atol=0.05)


@pytest.fixture(scope="module")
def voloh_errors_mi():
    """Every combination of place, type, resistance, load, coupling and source."""
    (section,) = VOLOH.sections
    rated_coupling = abs(section.mutuals[0].z0m_ohm_per_km / section.z0_ohm_per_km)
    km, kind, ohm, angle_deg, coupling, source = np.meshgrid(
        np.array([0.1, 0.3, 0.5, 0.7, 0.9]) * section.length_km,
        FAULT_TYPES,
        [0, 8],
        [-20, 20],
        [0, 0.4, 0.8],
        [0.3, 3, np.exp(-0.25j)],
    )
    conditions = Conditions(
        angle_deg, source_scale={"S": source}, mutual_scale=coupling / rated_coupling
    )
    ends = simulate(VOLOH, Fault(kind, km, resistance_ohm=ohm), conditions)
    # The paper's one-ended relays did not measure the other circuit.
    ends = {name: replace(end, parallel_3i0=None) for name, end in ends.items()}
    found = distances_km(VOLOH, ends, kind)
    return {name: abs(value - km) / KM_PER_MILE for name, value in found.items()}


def test_clarke_stays_within_half_a_mile_on_volohs_system(voloh_errors_mi):
    assert voloh_errors_mi["clarke"].max() < 0.5


@pytest.mark.parametrize("method", ["reactance", "takagi", "modified_takagi", "eriksson"])
@pytest.mark.parametrize("terminal", "SR")
def test_one_ended_methods_miss_by_miles_on_volohs_system(voloh_errors_mi, method, terminal):
    errors_mi = voloh_errors_mi[f"{method} {terminal}"]
    assert np.nanmax(errors_mi) > 3
    assert np.nanmean(errors_mi) > 3 * voloh_errors_mi["clarke"].mean()
