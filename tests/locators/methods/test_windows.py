from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from locators.locate import locate
from locators.methods.review import Review
from locators.methods.windows import FittedEnd, detected_s, slide
from locators.signals.filters import FILTERS
from locators.study import Conditions, Fault, Recording, Timeline, simulate, simulate_records
from tests.locators.methods.papers import distances_km
from tests.locators.study import lines

FAULT = Fault("BG", 30, resistance_ohm=10)


def fitted_ends(rewire=None, **recording):
    recording = Recording(clock_offset_s={"R": 0.7123}, **recording)
    conditions, timeline = Conditions(frequency_hz=59.8), Timeline(clear_s=0.12)
    records = simulate_records(lines.PLAIN, FAULT, conditions, timeline, recording)
    if rewire:
        records["R"] = rewire(records["R"])
    return {
        end.terminal: FittedEnd(
            records[end.terminal], end.phasors, end.window_s, end.inception_s, end.frequency_hz
        )
        for end in locate(lines.PLAIN, records).ends
    }


def settled_km(ends, name="fourier"):
    windows = slide(ends, FILTERS[name], 60)
    settled = (windows.times_s > 0.06) & (windows.times_s < 0.08)
    assert settled.sum() > 10
    return distances_km(lines.PLAIN, windows.ends, "BG")["johns_jamali"][settled]


@pytest.fixture(scope="module")
def ends():
    return fitted_ends(samples_per_cycle={"S": 16, "R": 50})


@pytest.mark.parametrize("name", FILTERS)
def test_every_filter_settles_on_the_fault_whatever_the_clocks_and_rates(ends, name):
    assert_allclose(settled_km(ends, name), 30, atol=0.3)


def test_the_wiring_that_the_fit_corrected_is_corrected_here():
    def swap_and_reverse(record):
        analog = list(record.analog)
        analog[0] = replace(analog[0], values=-analog[0].values)
        return replace(record, analog=tuple(analog), roles={**record.roles, "ib": 5, "ic": 4})

    assert_allclose(settled_km(fitted_ends(swap_and_reverse)), 30, atol=0.3)


def test_pmu_frames_are_used_as_they_are():
    ends = fitted_ends(pmu_frames_per_s=60)
    assert_allclose(settled_km(ends), 30, atol=0.3)
    assert detected_s(ends["S"]) is None


def test_the_detector_agrees_with_the_fits_inception(ends):
    assert detected_s(ends["S"]) == pytest.approx(0, abs=0.002)


def test_the_detector_watches_the_voltages_too(ends):
    record = ends["S"].record
    voltages = replace(record, roles={role: record.roles[role] for role in ("va", "vb", "vc")})
    assert detected_s(replace(ends["S"], record=voltages)) == pytest.approx(0, abs=0.002)


def review_of(line, fault):
    ends = simulate(line, fault)
    return Review(line, ends, fault.fault_type, line.section(fault.section), fault.section_km, "S")


def test_every_ends_voltage_profile_passes_through_the_faults_voltage():
    review = review_of(lines.TEE, Fault("AG", 12, "S2", 10))
    fault_v = 10 * abs(sum(end.i[0] - end.i_pre[0] for end in review.ends.values()))
    for terminal in "SRT":
        km, volts = (values[-80:] for values in review.voltage_profile(terminal))
        assert np.interp(68, np.sort(km), volts[km.argsort()]) == pytest.approx(fault_v, rel=0.01)


def test_a_bolted_faults_impedance_lies_on_the_line():
    review = review_of(lines.SHORT, Fault("CG", 10, "S1"))
    nodes_ohm, fault_ohm = review.line_ohm("R")
    assert fault_ohm == pytest.approx(0.75 * nodes_ohm[-1])
    assert review.apparent_ohm("R", review.ends["R"]) == pytest.approx(fault_ohm, abs=1e-3)


def test_a_relays_distance_is_turned_to_the_common_axis():
    review = review_of(lines.TEE, Fault("AG", 12, "S2"))
    assert [review.along_km(*said) for said in (("S", 70), ("R", 13), ("T", 39))] == [70, 67, 69]


def test_it_warns_of_what_the_methods_leave_out():
    assert not list(review_of(lines.PLAIN, Fault("AG", 12, "S1")).caveats())
    (caveat,) = review_of(lines.COMPENSATED, Fault("AG", 12, "S1")).caveats()
    assert "uses S mistakes its series capacitor" in caveat
