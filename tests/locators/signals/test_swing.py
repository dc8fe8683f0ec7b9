"""A series capacitor's swing, from the circuit's differential equations and not from phasors."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from locators.locate import locate
from locators.record import PHASE_ROLES
from locators.signals.ends import read_ends
from locators.study import Fault
from tests.locators.events import assert_at, records_of
from tests.locators.study.lines import line_of, overhead

OMEGA, STEP_S, INCEPTION = 2 * np.pi * 60, 1 / 3840, 230
LENGTH_KM, OHM_PER_KM, FAULT_OHM = 200, 0.02 + 0.3j, 1.0
SOURCES_OHM, CAPACITOR_OHM = np.array([1 + 20j, 0.5 + 15j]), 30.0
LINE = line_of(
    overhead("S1", "S", "R", LENGTH_KM, z1_ohm_per_km=OHM_PER_KM, b1_us_per_km=0, b0_us_per_km=0)
)


def one_phase(km, angle_rad, count):
    """Return both ends' voltages and currents. R's VT is on the line's side of a capacitor."""
    loops_ohm = SOURCES_OHM + OHM_PER_KM * np.array([km, LENGTH_KM - km])
    emfs = 187e3 * np.exp(1j * (angle_rad - np.array([0, 0.12])))
    load = (emfs[0] - emfs[1]) / (loops_ohm.sum() - 1j * CAPACITOR_OHM)
    # The state: both currents, the capacitor's voltage, and cos ωt and sin ωt.
    steady = np.array([load, -load, 1j * CAPACITOR_OHM * load, 1, -1j])
    states = (steady * np.exp(1j * OMEGA * STEP_S * np.arange(count))[:, None]).real
    slopes = (1j * OMEGA * steady * np.exp(1j * OMEGA * STEP_S * np.arange(count))[:, None]).real
    system = np.zeros((5, 5))
    system[:2, :2] = -np.diag(loops_ohm.real) - FAULT_OHM
    system[1, 2], system[:2, 3], system[:2, 4] = -1, emfs.real, -emfs.imag
    system[:2] *= OMEGA / loops_ohm.imag[:, None]
    system[2, 1], system[3, 4], system[4, 3] = OMEGA * CAPACITOR_OHM, -OMEGA, OMEGA
    step = expm(system * STEP_S)
    for k in range(INCEPTION + 1, count):
        states[k] = step @ states[k - 1]
        slopes[k] = system @ states[k]
    volts = states[:, 3:] @ [emfs.real, -emfs.imag] - SOURCES_OHM.real * states[:, :2]
    volts -= SOURCES_OHM.imag / OMEGA * slopes[:, :2] + np.outer(states[:, 2], [0, 1])
    return volts, states[:, :2]


def three_phase_fault(km, cycles):
    count = INCEPTION + int(64 * cycles)
    volts, amps = zip(*(one_phase(km, -2 * np.pi * k / 3, count) for k in range(3)), strict=True)
    blank = records_of(LINE, None, samples_per_cycle=64)
    noise = np.random.default_rng(1).normal
    records = {}
    for end, (name, record) in enumerate(blank.items()):
        values = [x[:, end] + noise(0, 3e-4 * abs(x).max(), count) for x in (*volts, *amps)]
        analog = (
            replace(record.channel(r), values=x) for r, x in zip(PHASE_ROLES, values, strict=True)
        )
        records[name] = replace(
            record, times_s=STEP_S * np.arange(count), analog=tuple(analog), status=()
        )
    return records


@pytest.mark.parametrize("km", [100, 140, 170, 190])
def test_a_fault_is_located_through_the_swing_of_an_unlisted_capacitor(km):
    result = locate(LINE, three_phase_fault(km, cycles=4.5))

    assert_at(result, LINE, Fault("ABC", km), within_km=0.5)
    assert result.fault_resistance_ohm == pytest.approx(FAULT_OHM, abs=0.2)
    assert "ct_saturation" not in {warning.code for warning in result.warnings}


def test_the_swing_is_not_taken_for_changes_of_stage():
    _, far = read_ends(LINE, three_phase_fault(140, cycles=9))[0]

    assert (far.timeline.swings, far.timeline.changes_s) == (True, ())
