"""Faults that are not one arc between two sound sources."""

from dataclasses import replace

import numpy as np
import pytest

from locators.locate import locate, locate_phasors
from locators.study import Conditions, Fault, Timeline, simulate
from tests.locators.events import assert_at, codes, located, message, records_of
from tests.locators.spoil import AMPS, VOLTS, cut, scaled, without_sources
from tests.locators.study.lines import DOUBLE, PLAIN, line_of, overhead

PLANT = Conditions(inverter_mva={"R": 150})
SHORT = line_of(overhead("S1", "S", "R", 40))
FAR_END_FIRST = Timeline(clear_s={"S": 0.25, "R": 0.06})


def half_width_km(result):
    return (result.interval_km[1] - result.interval_km[0]) / 2


@pytest.mark.parametrize(("given", "other"), [(DOUBLE, "A"), (DOUBLE, "B"), (PLAIN, "C")])
def test_a_fault_on_both_circuits_is_placed_and_named(given, other):
    fault = Fault("AG", 30, None, 1, 8, other_circuit_phases=other)
    result = locate(given, records_of(DOUBLE, fault))

    assert_at(result, DOUBLE, fault, within_km=0.5)
    assert (result.fault_type, result.other_circuit_involved) == ("AG", True)
    assert codes(result) == {"other_circuit"}


def test_one_end_does_not_place_a_fault_on_both_circuits():
    result = located(DOUBLE, Fault("AG", 30, None, 1, 8, other_circuit_phases="B"), ends="S")

    assert (result.status, result.other_circuit_involved) == ("undetermined", True)
    assert result.reason.endswith("Send another end's record: R.")


def test_a_healthy_twin_is_not_said_to_be_involved():
    fault = Fault("AG", 30, None, 8)
    records = records_of(DOUBLE, fault)

    for given in (DOUBLE, PLAIN):
        result = locate(given, records)
        assert_at(result, DOUBLE, fault, within_km=1)
        assert not result.other_circuit_involved


@pytest.mark.parametrize("earlier", [True, False])
@pytest.mark.parametrize(("side", "words"), [("from", "towards S"), ("to", "away from S")])
def test_a_fallen_conductor_is_placed_with_its_grounded_side(side, words, earlier):
    fault = Fault("BG", 35, resistance_ohm=15, fallen_side=side)
    result = located(PLAIN, fault, timeline=Timeline(parted_earlier=earlier))

    assert_at(result, PLAIN, fault, within_km=1.5)
    assert (result.conductor_down, result.fault_type) == (True, "BG")
    assert codes(result) == {"conductor_down"}
    assert "conductor may be down: phase B" in message(result, "conductor_down")
    assert words in message(result, "conductor_down")


@pytest.mark.parametrize(("km", "earlier"), [(3, True), (130, False)])
def test_a_fallen_conductor_is_found_where_charging_outweighs_the_load(km, earlier):
    line = line_of(overhead("S1", "S", "R", 190))
    fault = Fault("CG", km, resistance_ohm=40, fallen_side="to")
    result = located(line, fault, Conditions(load_angle_deg=3), Timeline(parted_earlier=earlier))

    assert_at(result, line, fault, within_km=3)
    assert codes(result) == {"conductor_down"}


def test_an_open_end_without_voltages_is_not_taken_for_a_source():
    fault = Fault("AG", 60, resistance_ohm=2)
    ends = simulate(PLAIN, fault, Conditions(open_poles={"R": "ABC"}))
    unseen = np.full(3, np.nan)
    result = locate_phasors(PLAIN, ends | {"R": replace(ends["R"], v=unseen, v_pre=unseen)})

    assert_at(result, PLAIN, fault, within_km=1.5)
    assert not result.warnings


@pytest.mark.parametrize("ends", ["SR", "R"])
@pytest.mark.parametrize("side", ["from", "neither"])
def test_a_conductor_that_draws_next_to_nothing_is_never_dismissed(side, ends):
    fault = Fault("CG", 60, resistance_ohm=5000, fallen_side=side)
    result = located(PLAIN, fault, timeline=Timeline(clear_s=None), ends=ends)

    assert result.status != "not_on_line"
    assert result.conductor_down


def test_records_that_show_only_a_standing_open_phase_warn_of_it():
    fault = Fault("AG", 60, resistance_ohm=10, fallen_side="from")
    timeline = Timeline(inception_s=0.2, parted_earlier=True)
    records = records_of(PLAIN, fault, Conditions(load_angle_deg=4), timeline)
    result = locate(PLAIN, {name: cut(record, to_s=0.18) for name, record in records.items()})

    assert result.status != "not_on_line"
    assert result.conductor_down


def test_a_dead_ct_at_a_lone_end_is_not_a_fallen_conductor():
    record = records_of(PLAIN, Fault("AG", 40))["S"]
    result = locate(PLAIN, {"S": scaled(record, ["ic"], 0)})

    assert "dead_ct" in codes(result)
    assert not result.conductor_down


@pytest.mark.parametrize("fault_type", ["BG", "CA", "ABG"])
@pytest.mark.parametrize("end", ["S", "R"])
def test_one_end_finds_the_phases_and_the_place_with_an_inverter_on_the_line(end, fault_type):
    fault = Fault(fault_type, 70, None, 2, 2)
    result = locate(without_sources(PLAIN), {end: records_of(PLAIN, fault, PLANT)[end]})

    assert_at(result, PLAIN, fault, within_km=6)
    assert result.fault_type == fault_type


def test_an_inverter_is_found_from_the_records_unless_the_line_states_it():
    fault, (s, r) = Fault("AG", 70, None, 2), without_sources(PLAIN).terminals
    records = {"S": records_of(PLAIN, fault, PLANT)["S"]}
    found = locate(replace(PLAIN, terminals=(s, r)), records)
    stated = locate(replace(PLAIN, terminals=(s, replace(r, inverter=True))), records)

    assert (codes(found), codes(stated)) == ({"inverter"}, set())
    assert stated.section_km == pytest.approx(found.section_km, abs=1)


@pytest.mark.parametrize(
    "channels",
    [
        dict.fromkeys("SR", ("vab", "vbc", *AMPS)),
        dict.fromkeys("SR", (*VOLTS, "ia", "ic", "residual_3i0")),
        {"S": (*VOLTS, *AMPS), "R": VOLTS},
        {"S": (*VOLTS, *AMPS), "R": ("vca", *AMPS)},
        {"S": (*VOLTS, "residual_3i0")},
    ],
    ids=["line to line", "a current derived", "no currents", "one voltage", "residual alone"],
)
def test_any_recorded_combination_is_used(channels):
    fault = Fault("BG", 40, resistance_ohm=2)
    result = located(PLAIN, fault, ends=channels, channels=channels)

    assert_at(result, PLAIN, fault, within_km=1.5)
    assert result.fault_type == "BG"
    assert codes(result) <= {"may_be_beyond"}


@pytest.mark.parametrize("fault_type", ["CG", "BC"])
@pytest.mark.parametrize(
    "channels",
    [("vab", "vbc", *AMPS), ("va", "vb", *AMPS), (*VOLTS, "ia", "ib")],
    ids=["line to line", "two voltages", "two currents"],
)
def test_a_lone_end_takes_the_load_of_its_missing_phase_from_the_others(channels, fault_type):
    fault = Fault(fault_type, 70, resistance_ohm=2)
    result = located(PLAIN, fault, ends="S", channels={"S": channels})

    assert_at(result, PLAIN, fault, within_km=3)


def test_phase_voltages_that_were_never_recorded_are_not_reported():
    channels = dict.fromkeys("SR", ("vab", "vbc", *AMPS))
    phasors = located(PLAIN, Fault("BG", 40), channels=channels).ends[0].phasors

    assert np.isnan(phasors.v).all()
    assert np.isfinite(phasors.i).all()


def test_the_stage_after_the_far_breaker_opens_sharpens_one_ends_answer():
    fault, given = Fault("AG", 30, resistance_ohm=30), without_sources(SHORT)
    records = {"S": records_of(SHORT, fault, Conditions(-10), FAR_END_FIRST)["S"]}
    result, early = locate(given, records), locate(given, records, windows={"S": (0.11, 0.155)})

    assert_at(result, SHORT, fault, within_km=1.5)
    assert half_width_km(result) < 0.8 * half_width_km(early)
    assert result.ends[0].window_s[0] > 0.16
    assert result.stages[0].duration_s > 0.24
    assert result.fault_current_shares["R"] > 0.15


def test_the_fault_current_is_the_total_of_all_ends():
    fault = Fault("AG", 30, resistance_ohm=5)
    ends = simulate(PLAIN, fault)
    added = {name: end.i[0] - end.i_pre[0] for name, end in ends.items()}
    total_a = abs(sum(added.values()))

    for recorded in (ends, {"S": ends["S"]}):
        result = locate_phasors(PLAIN, recorded)
        assert result.fault_current_a == pytest.approx(total_a, rel=0.02)
        assert result.fault_current_shares == pytest.approx(
            {name: abs(amps) / total_a for name, amps in added.items()}, abs=0.02
        )


@pytest.mark.parametrize("role", ["ia", "ib", "va"])
def test_a_lone_end_with_a_bad_channel_gives_no_wrong_place(role):
    fault = Fault("AB", 40, resistance_ohm=2)
    result = locate(PLAIN, {"S": scaled(records_of(PLAIN, fault)["S"], [role], 0.7)})

    assert result.status == "undetermined"
    assert "Send another end's record: R" in result.reason
