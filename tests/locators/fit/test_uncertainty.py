"""The interval is honest, and says where it comes from."""

from dataclasses import replace

import numpy as np
import pytest

from locators.locate import locate, locate_phasors
from locators.result import FAULT_TYPES
from locators.study import Conditions, Fault, simulate
from tests.locators.events import assert_at, codes, exact, located, message, records_of
from tests.locators.spoil import with_impedances, without_sources
from tests.locators.study.lines import PLAIN, TEE, line_of, overhead


def half_width_km(result):
    return (result.interval_km[1] - result.interval_km[0]) / 2


def misread(end, rng):
    def gains(percent, degrees):
        turn = np.exp(1j * np.radians(rng.uniform(-degrees, degrees, 3)))
        return (1 + rng.uniform(-percent, percent, 3) / 100) * turn

    vt, ct = gains(0.7, 0.5), gains(2, 1)
    return replace(end, v=end.v * vt, v_pre=end.v_pre * vt, i=end.i * ct, i_pre=end.i_pre * ct)


@pytest.mark.parametrize(("ends", "widest_km"), [("SR", 3), ("S", 9)])
def test_the_interval_holds_faults_seen_through_ordinary_errors(ends, widest_km):
    rng, held, widths_km = np.random.default_rng(3), 0, []
    for _ in range(24):
        fault = Fault(rng.choice(FAULT_TYPES), rng.uniform(3, 90), None, *rng.uniform(0, 10, 2))
        phasors = simulate(PLAIN, fault, Conditions(load_angle_deg=rng.uniform(-20, 20)))
        line = with_impedances(
            without_sources(PLAIN), rng.uniform(0.96, 1.04), rng.uniform(0.85, 1.15)
        )
        result = locate_phasors(line, {name: misread(phasors[name], rng) for name in ends})
        held += result.interval_km[0] <= fault.section_km <= result.interval_km[1]
        widths_km.append(half_width_km(result))

    assert held >= 22
    assert np.median(widths_km) < widest_km


def test_the_interval_follows_the_tolerances():
    fault = Fault("AG", 40, resistance_ohm=5)

    assert (
        half_width_km(located(exact(PLAIN), fault)) < 0.1 < 1 < half_width_km(located(PLAIN, fault))
    )


def test_one_end_blames_z0_and_asks_for_the_other():
    fault = Fault("AG", 70, resistance_ohm=1)
    alone, both = located(PLAIN, fault, ends="S"), located(PLAIN, fault)

    assert next(iter(alone.uncertainty_shares)) == "Z0"
    assert sum(alone.uncertainty_shares.values()) == pytest.approx(1, abs=0.05)
    assert alone.half_width_with_record_km["R"] == pytest.approx(half_width_km(both), rel=0.25)
    assert alone.half_width_with_record_km["R"] < half_width_km(alone) / 2
    assert not both.half_width_with_record_km


def test_a_fault_without_ground_owes_nothing_to_z0():
    assert "Z0" not in located(PLAIN, Fault("BC", 70), ends="S").uncertainty_shares


@pytest.mark.parametrize("factor", [0.7, 1.3])
def test_wrong_impedances_are_measured_and_reported(factor):
    fault = Fault("BG", 25, resistance_ohm=3)
    result = locate(with_impedances(PLAIN, factor, factor), records_of(PLAIN, fault))

    assert_at(result, PLAIN, fault, within_km=0.3)
    reported = message(result, "line_impedance").split("Z1 ")[1].split("%")[0]
    assert float(reported) == pytest.approx(100 / factor - 100, rel=0.2)


@pytest.mark.parametrize("section_km", [0.001, 99.999])
def test_the_interval_reaches_a_fault_at_the_very_end(section_km):
    fault = Fault("AG", section_km, resistance_ohm=2)

    assert_at(located(PLAIN, fault), PLAIN, fault, within_km=0.3)


def test_the_search_runs_on_over_a_tee():
    result = located(TEE, Fault("AG", 49.8, "S1", 2))

    assert result.search[0].section == "S1"
    assert len(result.search) > 1


def test_one_end_admits_that_a_fault_at_the_far_bus_may_be_beyond_it():
    assert "may_be_beyond" in codes(located(PLAIN, Fault("AG", bus="R"), ends="S"))


def test_it_refuses_when_the_whole_line_fits():
    short = line_of(overhead("S1", "S", "R", 2))
    result = located(short, Fault("AG", 1, resistance_ohm=200), ends="S")

    assert result.status == "undetermined"
    assert "another end" in result.reason
    assert not result.distances_km
