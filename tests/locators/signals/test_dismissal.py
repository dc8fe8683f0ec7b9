"""No real fault is called ``not_on_line``, and what is no fault is not located."""

from dataclasses import replace

import numpy as np
import pytest

from locators.line import SeriesCapacitor
from locators.locate import locate, locate_phasors
from locators.record import PHASE_ROLES
from locators.signals.ends import read_ends
from locators.study import Conditions, Fault, Timeline, simulate
from tests.locators.events import assert_at, codes, located, records_of
from tests.locators.spoil import AMPS, changed, cut, saturated, scaled
from tests.locators.study.lines import DOUBLE, PLAIN, R, S, line_of, overhead

LONG = line_of(overhead("S1", "S", "R", 250))
NO_TRIP = Timeline(clear_s=None)


def compensated(line, xc_ohm):
    capacitor = SeriesCapacitor(xc_ohm, "line_side")
    return replace(line, terminals=(S, replace(R, series_capacitor=capacitor)))


def test_a_fault_that_spreads_from_the_other_circuit_is_located():
    first, then = Fault("AG", 40, None, 2, on_parallel=True), Fault("AG", 40, None, 2)
    result = located(DOUBLE, first, timeline=Timeline(clear_s=0.12, evolves=((0.06, then),)))

    assert_at(result, DOUBLE, then, within_km=0.5)


@pytest.mark.parametrize("ends", ["SR", "S"])
def test_a_fault_that_follows_one_on_the_bus_is_located(ends):
    first, then = Fault("CG", resistance_ohm=3, bus="S"), Fault("CG", 60, None, 3)
    timeline = Timeline(clear_s=0.16, evolves=((0.08, then),))

    assert_at(located(PLAIN, first, timeline=timeline, ends=ends), PLAIN, then, within_km=2)


@pytest.mark.parametrize("section_km", [200, 225, 245])
def test_a_capacitor_that_turns_the_current_round_does_not_hide_the_fault(section_km):
    ends = simulate(compensated(LONG, 70), Fault("AG", section_km, resistance_ohm=2))
    result = locate_phasors(LONG, ends)

    assert result.ends[1].direction != "forward"
    assert result.distances_km["S"] == pytest.approx(section_km, abs=1)


def test_nor_does_it_from_the_capacitors_end_alone():
    end = simulate(compensated(LONG, 80), Fault("ABC", 249, resistance_ohm=1))["R"]
    result = locate_phasors(LONG, {"R": end})

    assert result.ends[0].direction == "reverse"
    assert result.status != "not_on_line"


def test_a_small_fault_is_not_lost_in_a_heavy_through_current():
    """The line is linear, so a fault on the bus and one on the line can be added."""
    through = simulate(PLAIN, Fault("AG", bus="R"))
    own = simulate(PLAIN, Fault("AG", 50, resistance_ohm=120))
    ends = {
        name: replace(end, v=end.v + own[name].v - end.v_pre, i=end.i + own[name].i - end.i_pre)
        for name, end in through.items()
    }

    assert locate_phasors(PLAIN, through).status == "not_on_line"
    assert locate_phasors(PLAIN, ends).status != "not_on_line"


def test_the_cts_errors_and_saturation_do_not_put_a_through_fault_on_the_line():
    records = records_of(PLAIN, Fault("AG", bus="R"), timeline=Timeline(clear_s=0.09))
    worn = {"S": scaled(records["S"], AMPS, 1.02), "R": saturated(records["R"], "ia", knee=0.7)}

    assert locate(PLAIN, worn).status == "not_on_line"


def test_a_fault_that_outlasts_the_records_is_not_dismissed():
    records = records_of(PLAIN, Fault("BG", 50, None, 300), None, NO_TRIP, duration_s=0.5)
    result = locate(PLAIN, {name: cut(record, 0.3) for name, record in records.items()})

    assert result.status == "undetermined"
    assert "unbalanced throughout" in result.reason


def test_a_trip_outweighs_the_look_of_switching():
    fault = Fault("ABC", 50, resistance_ohm=400)

    assert located(PLAIN, fault, timeline=NO_TRIP, ends="S").status == "not_on_line"
    tripped = located(PLAIN, fault, timeline=Timeline(clear_s=0.8), ends="S")
    assert tripped.status == "undetermined"
    assert "S's breaker opened" in tripped.reason


def test_a_fault_past_the_far_capacitor_is_not_placed_at_its_image():
    line = compensated(LONG, 60)
    beyond = located(line, Fault("ABC", bus="R"), timeline=Timeline(clear_s=0.08), ends="S")
    near, tripped = Fault("ABC", 60), Fault("ABC", 180)

    assert beyond.status == "undetermined"
    assert "past R's series capacitor" in beyond.reason
    assert_at(located(line, near, timeline=NO_TRIP, ends="S"), line, near, within_km=2)
    assert_at(located(line, tripped, ends="S"), line, tripped, within_km=2)


def test_a_fault_at_the_far_end_that_others_cleared_is_not_placed_on_the_line():
    through = located(PLAIN, Fault("AG", resistance_ohm=1, bus="R"), ends="S")
    own = Fault("AG", 99, resistance_ohm=1)

    assert through.status == "undetermined"
    assert "no breaker opened here" in through.reason
    for timeline in (Timeline(), NO_TRIP):
        assert_at(located(PLAIN, own, timeline=timeline, ends="S"), PLAIN, own, within_km=3)


def with_pulses(record, phases):
    """Add one pulse of current a cycle, as a core does that saturates in one direction."""
    times_s = record.times_s
    for phase, peak_a in phases.items():
        flux = np.cos(2 * np.pi * (60 * times_s - "abc".index(phase) / 3)) - 0.3
        pulses = peak_a * np.maximum(flux, 0) * (times_s > 0.1) * np.exp(-times_s / 2)
        record = changed(record, [f"i{phase}"], pulses.__add__)
    return record


def test_inrush_is_no_fault_but_an_arc_on_one_phase_may_be():
    record = records_of(PLAIN, None, duration_s=0.4)["S"]
    inrush = locate(PLAIN, {"S": with_pulses(record, {"a": 900, "b": -700, "c": -300})})
    arc = locate(PLAIN, {"S": with_pulses(record, {"a": 900})})

    assert (inrush.status, inrush.line_state) == ("not_on_line", "in_service")
    assert "inrush" in inrush.reason
    assert arc.status != "not_on_line"


@pytest.mark.parametrize(("record_hz", "line_hz"), [(50, 60), (60, 50)])
def test_a_record_of_the_other_frequency_says_so(record_hz, line_hz):
    records = records_of(replace(PLAIN, frequency_hz=record_hz), Fault("AG", 30))
    result = locate(replace(PLAIN, frequency_hz=line_hz), records)

    assert (result.status, codes(result)) == ("undetermined", {"wrong_frequency"})
    assert f"of {record_hz} Hz, and the line is of {line_hz} Hz" in result.reason


@pytest.mark.parametrize("seed", range(12))
def test_the_noise_on_a_dead_line_has_no_frequency(seed):
    timeline = Timeline(0.15, closed_from="S")
    record = records_of(PLAIN, Fault("AG", 30), None, timeline, noise=1e-3, seed=seed)["S"]

    assert read_ends(PLAIN, {"S": record})[1] == []


def through_fault():
    timeline = Timeline(clear_s=0.06)
    return records_of(PLAIN, Fault("AG", bus="S"), timeline=timeline, duration_s=1.0)


@pytest.mark.parametrize("step", [8, 32])
def test_a_slow_segment_of_amplitudes_is_no_opening(step):
    def with_amplitudes(record):
        late = record.times_s > 0.35
        kept = ~late | (np.arange(len(late)) % step == 0)
        held = changed(record, PHASE_ROLES, lambda x: np.where(late, x[late].max(), x)[kept])
        return replace(held, times_s=record.times_s[kept], status=())

    result = locate(PLAIN, {name: with_amplitudes(r) for name, r in through_fault().items()})

    assert (result.status, result.line_state) == ("not_on_line", "in_service")


@pytest.mark.parametrize(
    ("share", "expected"), [(0.08, ("not_on_line", "in_service")), (0, ("undetermined", "out"))]
)
def test_a_drop_in_load_is_no_opening(share, expected):
    record = through_fault()["S"]
    record = changed(record, AMPS, lambda amps: amps * np.where(record.times_s > 0.16, share, 1))
    result = locate(PLAIN, {"S": record})

    assert (result.status, result.line_state) == expected


def test_a_power_swing_through_zero_is_no_opening():
    record = through_fault()["S"]
    swing = np.cos(np.pi * np.maximum(record.times_s - 0.2, 0) / 0.8)
    result = locate(PLAIN, {"S": changed(record, AMPS, lambda amps: amps * swing)})

    assert (result.status, result.ends[0].opened_s) == ("not_on_line", {})


def test_a_record_of_voltages_alone_does_not_call_the_line_out():
    channels = {"R": PHASE_ROLES[:3]}
    timeline, conditions = Timeline(reclose="held"), Conditions(vts_on_bus=True)
    result = located(PLAIN, Fault("AG", 30), conditions, timeline, channels=channels)

    assert result.line_state == "in_service"
