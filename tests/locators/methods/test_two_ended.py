from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from locators.line import Mutual
from locators.methods.estimates import TWO_ENDED
from locators.methods.modes import aerial_mode
from locators.methods.resistance import fault_resistances_ohm
from locators.methods.two_ended import unsynchronised
from locators.record import EndPhasors
from locators.result import FAULT_TYPES
from locators.study import Fault, simulate
from tests.locators.methods.papers import LOPES, distances_km
from tests.locators.study import lines

KIND, SHARE, OHM = np.meshgrid(FAULT_TYPES, [0.03, 0.4, 0.95], [0.5, 30.0])


def sweep(line):
    km = SHARE * line.length_km
    return km, simulate(line, Fault(KIND, km, resistance_ohm=OHM, ground_resistance_ohm=7))


@pytest.mark.parametrize("name", TWO_ENDED)
def test_every_method_is_exact_without_charging_current(name):
    km, ends = sweep(lines.SHORT)
    expected = np.where((KIND == "ABC") & (name == "radojevic"), np.nan, km)
    assert_allclose(distances_km(lines.SHORT, ends, KIND)[name], expected, atol=2e-3)


@pytest.mark.parametrize("name", ["johns_jamali", "unsynchronised", "cmt"])
def test_the_distributed_methods_are_exact_on_a_long_line(name):
    km, ends = sweep(LOPES)
    assert_allclose(distances_km(LOPES, ends, KIND)[name], km, atol=2e-3)


def test_girgis_is_exact_on_an_untransposed_line():
    (section,) = lines.UNTRANSPOSED.sections
    line = lines.line_of(replace(section, b_abc_us_per_km=None, b1_us_per_km=0, b0_us_per_km=0))
    km, ends = sweep(line)
    found = distances_km(line, ends, KIND)
    assert_allclose(found["girgis"], km, atol=2e-3)
    assert abs(found["lumped"] - km).max() > 0.5


def test_the_unsynchronised_method_finds_the_clock_error():
    s, r = simulate(LOPES, Fault("BG", 210, resistance_ohm=12)).values()
    turned = EndPhasors(r.v * np.exp(2.1j), r.i * np.exp(2.1j))
    found = unsynchronised(s, turned, aerial_mode(LOPES.sections[0]), 300)
    assert found == pytest.approx((210, 2.1), abs=1e-3)


@pytest.mark.parametrize("mutuals", [(), (Mutual("Twin", 0.27 + 0.8j, True, 5, 25),)])
def test_the_resistances_of_every_kind_of_fault(mutuals):
    section = replace(lines.SHORT.sections[0], mutuals=mutuals)
    km, ends = sweep(lines.line_of(section))
    fault_ohm, ground_ohm = fault_resistances_ohm(ends["S"], ends["R"], section, km, KIND)
    assert_allclose(fault_ohm, OHM, atol=1e-3)
    assert_allclose(
        ground_ohm, np.where(np.isin(KIND, ["ABG", "BCG", "CAG"]), 7, np.nan), atol=1e-3
    )
