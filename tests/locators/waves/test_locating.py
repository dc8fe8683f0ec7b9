from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from locators.line import Recorder
from locators.locate import locate
from locators.study import Fault, Recording, simulate_records
from tests.locators.learning.history import misstated
from tests.locators.study.lines import CABLE, DOUBLE, PLAIN, TAPPED, TEE, line_of, overhead
from tests.locators.waves.records import changed, drawn, timed, waves_of


def ordinary(km=30.0, ends="SR", line=PLAIN, **fault):
    records = simulate_records(line, Fault("AG", km, resistance_ohm=5.0, **fault))
    return {name: records[name] for name in ends}


def codes(result):
    return [warning.code for warning in result.warnings]


def answers(result):
    return {answer.kind: answer for answer in result.evidence}


def test_two_arrival_times_give_the_textbook_distance():
    """x = L/2 · (1 + Δt/T), on records that the simulator did not make."""
    line = timed(line_of(overhead("S1", "S", "R", 120)), S1=405.0)
    late = replace(drawn({1100: 300}), start_ns=600)
    result = locate(line, {"S": drawn({1000: 400}), "R": late})
    assert result.distances_km["S"] == pytest.approx(60 * (1 - 100.6 / 405), abs=0.02)
    assert [end.terminal for end in result.ends] == ["S", "R"]
    assert [(a.kind, a.used) for a in result.evidence] == [("waves", True)]


@pytest.mark.parametrize(
    ("line", "section", "km"),
    [
        (CABLE, "S2", 3.0),
        (CABLE, "S3", 7.0),
        (TEE, "S1", 44.0),
        (TEE, "S3", 12.0),
        (TAPPED, "S2", 9),
    ],
)
def test_waves_alone_place_a_fault_on_any_section(line, section, km):
    result = locate(line, waves_of(line, km, section))
    assert (result.section, result.section_km) == (section, pytest.approx(km, abs=0.1))


def test_a_fault_on_an_unmeasured_spur_is_placed_by_its_echoes():
    spur = replace(TAPPED, sections=(*TAPPED.sections[:2], overhead("S3", "J", "MILL", 22)))
    result = locate(spur, waves_of(spur, 14.0, "S3"))
    assert (result.section, result.section_km) == ("S3", pytest.approx(14.0, abs=0.2))


def test_stated_travel_times_and_delays_are_used():
    line = timed(CABLE, S1=136.0, S2=52.0, S3=85.0, S=0.0, R=4.0)
    records = {"S": drawn({1000 + 44.2: 400}), "R": drawn({1000 + 91.8 + 52 + 85 + 4: 400})}
    assert locate(line, records).section_km == pytest.approx(13.0, abs=0.05)
    assert abs(locate(CABLE, records).section_km - 13.0) > 0.1


def test_time_zones_and_dates_are_ignored():
    records = waves_of(PLAIN, 30.0)
    records["R"] = replace(records["R"], start=records["R"].start - timedelta(days=3, hours=5.75))
    result = locate(PLAIN, records)
    assert (result.section_km, codes(result)) == (pytest.approx(30.0, abs=0.05), [])


@pytest.mark.parametrize("ahead_s", [12e-6, -90e-6, 0.4])
def test_echoes_overrule_a_wrong_clock_and_name_it(ahead_s):
    waves = waves_of(PLAIN, 30.0, clock_offset_s={"R": ahead_s})
    result = locate(PLAIN, ordinary(), waves=waves)
    assert (result.section_km, codes(result)) == (pytest.approx(30.0, abs=0.1), ["wave_clock"])


def test_a_free_clock_is_not_asked():
    free = replace(PLAIN.terminals[1], recorders=(Recorder("R", clock="free"),))
    line = replace(PLAIN, terminals=(PLAIN.terminals[0], free))
    result = locate(line, waves_of(line, 30.0, clock_offset_s={"R": 3e-6}))
    assert (result.section_km, codes(result)) == (pytest.approx(30.0, abs=0.1), [])


def test_the_fit_chooses_among_one_ends_echoes_and_stays_visible():
    line = misstated(PLAIN, z0=1.15)
    alone = locate(line, ordinary(70.0, "S"))
    result = locate(line, ordinary(70.0, "S"), waves={"S": waves_of(PLAIN, 70.0)["S"]})
    assert abs(alone.section_km - 70.0) > 2
    assert result.section_km == pytest.approx(70.0, abs=0.2)
    fit = answers(result)["phasors"]
    assert (fit.distance_km, fit.interval_km) == (alone.section_km, alone.interval_km)


def test_waves_and_phasors_that_disagree_show_both_places():
    result = locate(PLAIN, ordinary(30.0), waves={"S": drawn({1200: 400}), "R": drawn({1000: 400})})
    assert sorted(round(c.section_km) for c in result.candidates) == [30, 80]
    assert "evidence_disagrees" in codes(result)


def test_with_no_front_the_phasors_answer_stands():
    alone = locate(PLAIN, ordinary())
    result = locate(PLAIN, ordinary(), waves=waves_of(PLAIN, 30.0, voltage_share=0.0))
    assert replace(result, evidence=alone.evidence).to_dict() == alone.to_dict()
    assert "front" in answers(result)["waves"].reason


@pytest.mark.parametrize("line", [PLAIN, CABLE, TEE])
def test_a_wave_from_outside_is_not_on_the_line(line):
    result = locate(line, waves_of(line, bus="R"))
    assert (result.status, "came in at R" in result.reason) == ("not_on_line", True)


@pytest.mark.parametrize(
    ("line", "ends", "bus"), [(PLAIN, "S", "R"), (PLAIN, "S", "S"), (TEE, "SR", "T")]
)
def test_too_few_records_of_a_wave_from_outside_give_no_location(line, ends, bus):
    records = waves_of(line, bus=bus)
    assert locate(line, {name: records[name] for name in ends}).status == "undetermined"


def test_one_echo_at_mid_line_is_no_pair():
    assert locate(PLAIN, {"S": drawn({1000: 400, 1338.6: 150})}).status == "undetermined"


def test_a_wave_from_outside_never_moves_a_fault_to_the_bus():
    result = locate(PLAIN, ordinary(30.0), waves=waves_of(PLAIN, bus="R"))
    assert result.interval_km == locate(PLAIN, ordinary(30.0)).interval_km
    assert (answers(result)["waves"].used, codes(result)) == (False, ["evidence_disagrees"])


def test_phasors_keep_a_fault_beside_the_bus_on_the_line():
    result = locate(PLAIN, ordinary(99.8), waves=waves_of(PLAIN, 99.8))
    assert result.section_km == pytest.approx(99.8, abs=0.2)


def test_waves_from_the_circuit_alongside_make_no_location():
    records, waves = ordinary(line=DOUBLE, on_parallel=True), waves_of(DOUBLE, 30.0)
    result = locate(DOUBLE, records, waves=waves)
    assert (result.status, codes(result)) == ("not_on_line", ["evidence_disagrees"])
    assert codes(locate(DOUBLE, waves)) == ["wave_circuit_unsure"]


def test_quiet_ordinary_records_do_not_hide_a_fault_that_waves_show():
    result = locate(PLAIN, simulate_records(PLAIN, None), waves=waves_of(PLAIN, 30.0))
    assert (result.status, "30.0 km from S" in result.reason) == ("undetermined", True)


def test_a_long_fast_record_of_volts_and_amps_gives_phasors_too():
    recording = Recording(samples_per_cycle=8400, duration_s=0.2)
    records = simulate_records(PLAIN, Fault("AG", 30.0, resistance_ohm=5.0), recording=recording)
    assert records["S"].is_wave
    result = locate(PLAIN, records)
    assert (result.fault_type, result.section_km) == ("AG", pytest.approx(30.0, abs=0.1))
    filtered = {name: changed(record, np.gradient) for name, record in records.items()}
    assert "phasors" not in answers(locate(PLAIN, filtered))


def test_a_moved_pick_moves_the_fault():
    records = {"S": drawn({1000: 400}), "R": drawn({1100: 400})}
    before = locate(PLAIN, records)
    after = locate(PLAIN, records, picks={"S": (before.fronts[0].onset_us + 10) / 1e6})
    assert after.section_km - before.section_km == pytest.approx(1.476, abs=0.02)


def test_the_interval_holds_when_sag_and_delays_are_unknown():
    random, held, half_widths_km = np.random.default_rng(3), 0, []
    for seed in range(20):
        true = timed(PLAIN, S1=338.6 * random.normal(1, 0.007), R=random.normal(0, 0.7))
        km = random.uniform(5, 95)
        low_km, high_km = locate(PLAIN, waves_of(true, km, seed=seed)).interval_km
        held += low_km <= km <= high_km
        half_widths_km.append((high_km - low_km) / 2)
    assert held >= 18
    assert np.median(half_widths_km) < 0.3
