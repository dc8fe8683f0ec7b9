"""The simulator's rarer cases. test_simulate.py holds those that OpenDSS can solve too."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from locators.arrays import sequence
from locators.study import (
    Conditions,
    Fault,
    Recording,
    ScenarioError,
    Timeline,
    simulate,
    simulate_records,
)
from tests.locators.study.lines import DOUBLE, PLAIN, SHORT, R, S

PLANT = Conditions(inverter_mva={"R": 200})
RATED_A = 200e6 / (np.sqrt(3) * 230e3)


def rms(record, role, from_s, cycles=1):
    first = np.searchsorted(record.times_s, from_s)
    return np.sqrt(np.mean(record.channel(role).values[first : first + 32 * cycles] ** 2))


@pytest.mark.parametrize(
    ("line", "shape"), [(DOUBLE, {"other_circuit_phases": "B"}), (PLAIN, {"fallen_side": "to"})]
)
def test_a_batch_equals_its_cases(line, shape):
    cases = [("AG", 10, "S1", 2, 7), ("CG", 85, "S1", 30, 1)]
    batch = simulate(line, Fault(*map(np.array, zip(*cases, strict=True)), **shape))
    for k, case in enumerate(cases):
        assert_allclose(batch["S"].i[k], simulate(line, Fault(*case, **shape))["S"].i, atol=0.05)


def test_a_conductor_that_parted_earlier_carries_nothing_until_one_side_falls():
    fault = Fault("BG", 15, resistance_ohm=100, fallen_side="from")
    s, r = simulate_records(SHORT, fault, timeline=Timeline(parted_earlier=True)).values()

    assert rms(s, "ib", 0.02) < 0.01 < 100 < rms(s, "ia", 0.02)
    assert rms(s, "ib", 0.14) == pytest.approx(132_800 / abs(100 + 28j), rel=0.05)
    assert rms(r, "ib", 0.14) < 0.01


def test_a_plant_delivers_its_power_in_phase_with_its_voltage():
    end = simulate(PLAIN, None, PLANT)["R"]
    power_va = np.vdot(end.i, end.v)

    assert power_va.real == pytest.approx(160e6, rel=0.04)
    assert abs(power_va.imag) < 1e-3 * power_va.real


@pytest.mark.parametrize("fault_type", ["AG", "BC", "CAG", "ABC"])
def test_a_plants_fault_current_is_balanced_and_limited_but_for_its_transformers(fault_type):
    end = simulate(PLAIN, Fault(fault_type, [5, 50, 95], resistance_ohm=1), PLANT)["R"]
    zero, positive, negative = abs(sequence(end.i)).T / RATED_A

    assert ((positive > 0.8) & (positive < 1.21)).all()
    assert (negative < 0.02).all()
    assert ((zero > 0.3) == fault_type.endswith("G")).all()


def test_a_plants_reactive_current_is_twice_the_dip():
    end = simulate(PLAIN, Fault("ABC", 50, resistance_ohm=60), PLANT)["R"]
    before, during = sequence(end.v_pre)[1], sequence(end.v)[1]
    source_a = sequence(end.i)[1] + 0.02 * RATED_A * during / 132_790
    lagging_pu = -(source_a * abs(before) / before).imag / RATED_A

    assert lagging_pu == pytest.approx(2 * (abs(before) - abs(during)) / 132_790, rel=0.01)


def test_a_terminal_marked_as_an_inverter_is_a_plant_that_stops_without_the_grid():
    line = replace(PLAIN, terminals=(S, replace(R, inverter=True)))
    fault = Fault("BC", 50)

    assert 200 < abs(simulate(line, fault)["R"].i).max() < 410
    assert abs(simulate(line, fault, Conditions(open_poles={"S": "ABC"}))["R"].i).max() < 0.01


def test_a_dead_line_is_closed_onto_its_fault_from_one_end():
    s, r = simulate_records(
        SHORT, Fault("ABC", 20), None, Timeline(0.05, 0.4, closed_from="S")
    ).values()

    assert max(rms(s, "va", 0.02), rms(s, "ia", 0.02), rms(r, "ia", 0.1)) < 1
    assert rms(s, "ia", 0.4) == pytest.approx(132_790 / abs(1.2 + 14j + 20 * (0.055 + 0.49j)), 1e-3)
    assert s.status[0].values[[0, 200, -1]].tolist() == [False, True, False]


def test_once_the_far_end_opens_the_near_one_feeds_the_fault_alone():
    timeline = Timeline(clear_s={"S": 0.3, "R": 0.05})
    s, r = simulate_records(SHORT, Fault("AG", 30, resistance_ohm=30), None, timeline).values()
    loop_ohm = 30 + (2 * (1.2 + 14j) + 2 + 18j + 30 * (2 * (0.055 + 0.49j) + 0.33 + 1.31j)) / 3

    assert rms(r, "ia", 0.3) < 1
    assert rms(s, "ia", 0.3) == pytest.approx(132_790 / abs(loop_ohm), rel=1e-3)


def test_a_fast_breaker_clears_at_the_first_current_zero():
    record = simulate_records(PLAIN, Fault("AG", 30), None, Timeline(0.1, 1 / 60))["S"]
    last_s = record.times_s[abs(record.channel("ia").values) > 1][-1]

    assert 1 <= (last_s - 0.1) * 60 < 2


def test_a_terminal_records_only_the_channels_that_it_has():
    fault, roles = Fault("AG", 30), ("vab", "ic", "residual_3i0")
    whole = simulate_records(PLAIN, fault)["R"]
    records = simulate_records(PLAIN, fault, recording=Recording(channels={"R": roles}))
    va, vb, _, *amps = (channel.values for channel in whole.analog)

    assert (tuple(records["R"].roles), len(records["S"].roles)) == (roles, 6)
    assert_allclose(records["R"].channel("vab").values, va - vb, atol=1e-6)
    assert_allclose(records["R"].channel("residual_3i0").values, sum(amps), atol=1e-6)
    with pytest.raises(ScenarioError, match="R has no channel vx"):
        simulate_records(PLAIN, fault, recording=Recording(channels={"R": ["vx"]}))
