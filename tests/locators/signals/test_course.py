"""Finding a fault's start, stages, clearing and reclose, and telling it from other events."""

from dataclasses import replace

import numpy as np
import pytest

from locators.arrays import sequence
from locators.line import SeriesCapacitor
from locators.locate import locate
from locators.record import PHASE_ROLES, AnalogChannel
from locators.study import Conditions, Fault, Timeline
from tests.locators.events import assert_at, codes, exact, located, records_of
from tests.locators.spoil import AMPS, changed, cut
from tests.locators.study.lines import DOUBLE, PLAIN, TEE, R, S, line_of, overhead

CYCLE_S = 1 / 60
FAULT = Fault("AG", 62, resistance_ohm=4)


def test_it_times_the_fault_and_each_breaker():
    result = located(PLAIN, FAULT, timeline=Timeline(0.1, clear_s={"S": 0.05, "R": 0.11}))
    near, far = result.ends

    assert near.inception_s == pytest.approx(0.1, abs=0.002)
    assert all(0.148 < time_s < 0.15 + CYCLE_S for time_s in near.opened_s.values())
    assert 0.208 < far.opened_s["A"] < 0.21 + CYCLE_S
    assert near.inception_s < near.window_s[0] < near.window_s[1] < min(near.opened_s.values())
    [stage] = result.stages
    assert stage.duration_s == pytest.approx(far.opened_s["A"] - far.inception_s)
    assert stage.current_a == pytest.approx(abs(far.phasors.i[0]), rel=0.03)
    assert (result.reclose, result.line_state) == ("none", "out")


@pytest.mark.parametrize("load_angle_deg", [-25, -11, 25])
@pytest.mark.parametrize("fault_type", ["AG", "BC", "ABC"])
def test_it_finds_a_fault_below_load_current(fault_type, load_angle_deg):
    fault = Fault(fault_type, 93, resistance_ohm=300)
    result = located(exact(PLAIN), fault, Conditions(load_angle_deg=load_angle_deg), noise=2e-5)

    assert_at(result, PLAIN, fault, within_km=0.2)
    assert result.fault_resistance_ohm == pytest.approx(300, rel=0.01)


def test_two_cycles_are_enough():
    assert_at(located(PLAIN, FAULT, timeline=Timeline(clear_s=1.7 * CYCLE_S)), PLAIN, FAULT, 0.3)


def test_it_reports_each_stage_of_an_evolving_fault():
    later = replace(FAULT, fault_type="CAG", ground_resistance_ohm=3)
    result = located(PLAIN, FAULT, timeline=Timeline(clear_s=0.11, evolves=((0.04, later),)))

    assert_at(result, PLAIN, FAULT, within_km=0.2)
    assert [stage.fault_type for stage in result.stages] == ["AG", "CAG"]
    assert result.stages[1].start_s == pytest.approx(0.04, abs=0.005)


@pytest.mark.parametrize("single_pole", [False, True])
@pytest.mark.parametrize(("reclose", "state"), [("held", "in_service"), ("failed", "out")])
def test_it_says_whether_the_reclose_held(reclose, state, single_pole):
    result = located(PLAIN, FAULT, timeline=Timeline(reclose=reclose, single_pole=single_pole))

    assert_at(result, PLAIN, FAULT, within_km=0.2)
    assert (result.reclose, result.line_state) == (reclose, state)
    opened = {
        p for p, time_s in result.ends[0].opened_s.items() if time_s < result.ends[0].reclosed_s
    }
    assert opened == ({"A"} if single_pole else {"A", "B", "C"})
    assert [s.fault_type for s in result.stages if s.after_reclose] == ["AG"] * (
        reclose == "failed"
    )


def test_one_end_keeps_to_the_time_before_the_far_breaker_opens():
    result = located(PLAIN, FAULT, timeline=Timeline(clear_s={"S": 0.3, "R": 0.05}), ends="S")

    assert_at(result, PLAIN, FAULT, within_km=1.5)
    assert [stage.fault_type for stage in result.stages] == ["AG"]


@pytest.mark.parametrize("ends", ["SR", "S"])
@pytest.mark.parametrize("from_s", [0.092, 0.12])
@pytest.mark.parametrize("fault_type", ["BG", "CA", "ABG", "ABC"])
def test_the_fault_may_be_burning_when_the_record_starts(fault_type, from_s, ends):
    fault = Fault(fault_type, 50, None, 1, 2)
    records = records_of(PLAIN, fault, timeline=Timeline(0.1, clear_s=0.12))
    result = locate(PLAIN, {name: cut(records[name], from_s) for name in ends})

    assert_at(result, PLAIN, fault, within_km=2)
    assert result.fault_type == fault_type
    assert result.ends[0].inception_s is None


@pytest.mark.parametrize("line", [PLAIN, TEE, DOUBLE])
def test_a_bus_fault_is_not_on_the_line(line):
    result = located(line, Fault("BG", bus="R"), timeline=Timeline(clear_s=None))

    assert result.status == "not_on_line"
    assert "behind R" in result.reason
    assert [end.direction for end in result.ends[:2]] == ["forward", "reverse"]
    assert not result.distances_km


@pytest.mark.parametrize("section_km", [10, 50, 66])
def test_a_fault_on_the_other_circuit_is_not_on_the_line(section_km):
    fault = Fault("AG", section_km, on_parallel=True)

    assert located(DOUBLE, fault, timeline=Timeline(clear_s=None)).status == "not_on_line"


def test_a_voltage_that_swells_is_not_taken_for_a_fault_behind():
    line = line_of(overhead("S1", "S", "R", 250))
    hidden = replace(
        line, terminals=(replace(S, series_capacitor=SeriesCapacitor(70, "line_side")), R)
    )
    result = locate(line, {"S": records_of(hidden, Fault("AG", 200))["S"]})

    assert result.ends[0].direction == "unknown"


@pytest.mark.parametrize("ends", ["SR", "S"])
def test_a_load_step_is_not_a_fault(ends):
    step = Fault("ABC", resistance_ohm=400, bus="R")

    assert located(PLAIN, step, timeline=Timeline(clear_s=None), ends=ends).status == "not_on_line"


def test_opening_a_healthy_line_is_not_a_fault():
    records = records_of(PLAIN, None, duration_s=0.3)
    for name, record in records.items():
        records[name] = changed(record, AMPS, lambda amps: amps * (np.arange(len(amps)) < 250))
    result = locate(PLAIN, records)

    assert (result.status, result.line_state) == ("not_on_line", "out")


def test_quiet_records_hold_no_fault():
    assert located(PLAIN, None).status == "not_on_line"


def test_a_record_of_another_moment_is_left_out():
    result = locate(PLAIN, {"S": records_of(PLAIN, FAULT)["S"], "R": records_of(PLAIN, None)["R"]})

    assert_at(result, PLAIN, FAULT, within_km=1.5)
    assert codes(result) == {"no_disturbance"}


def test_a_chosen_window_is_used_at_every_end():
    result = locate(PLAIN, records_of(PLAIN, FAULT), windows={"R": (0.125, 0.16)})

    assert_at(result, PLAIN, FAULT, within_km=0.2)
    assert [end.window_s for end in result.ends] == [pytest.approx((0.125, 0.16), abs=0.001)] * 2


def test_pmu_frames_inside_the_fault_locate_it():
    result = located(PLAIN, FAULT, timeline=Timeline(clear_s=0.09), pmu_frames_per_s=60)

    assert_at(result, PLAIN, FAULT, within_km=0.3)


def test_pmu_frames_that_straddle_the_fault_do_not():
    result = located(PLAIN, FAULT, timeline=Timeline(clear_s=0.025), pmu_frames_per_s=30)

    assert result.status == "undetermined"
    assert "filter window" in result.reason


@pytest.mark.parametrize(("clear_s", "status"), [(0.08, "undetermined"), (0.4, "located")])
def test_a_slow_pmu_filter_is_recognised_by_its_step(clear_s, status):
    taps = np.sinc(np.arange(-4, 5) / 3.7) * np.hamming(9)

    def slowed(frames):
        return np.convolve(np.pad(frames, 4, "edge"), taps / taps.sum(), "valid")

    records = records_of(PLAIN, FAULT, timeline=Timeline(0.4, clear_s), pmu_frames_per_s=60)
    result = locate(
        PLAIN,
        {
            k: replace(changed(record, PHASE_ROLES, slowed), filter_window_s=None)
            for k, record in records.items()
        },
    )

    assert result.status == status
    if status == "located":
        assert_at(result, PLAIN, FAULT, within_km=0.3)


def test_positive_sequence_pmus_locate_from_two_ends_only():
    records = records_of(PLAIN, FAULT, timeline=Timeline(clear_s=0.1), pmu_frames_per_s=60)
    for name, record in records.items():
        table = np.array([channel.values for channel in record.analog[:6]]).T
        analog = (
            AnalogChannel("V1", "V", sequence(table[:, :3])[:, 1]),
            AnalogChannel("I1", "A", sequence(table[:, 3:])[:, 1]),
        )
        records[name] = replace(record, analog=analog, roles={"v1": 0, "i1": 1})
    result = locate(PLAIN, records)

    assert_at(result, PLAIN, FAULT, within_km=0.5)
    assert (result.fault_type, result.fault_resistance_ohm) == (None, None)
    assert locate(PLAIN, {"S": records["S"]}).status == "undetermined"
