"""Bad data is corrected or left out, and always named in a warning."""

from dataclasses import replace

import numpy as np
import pytest

from locators.line import Recorder
from locators.locate import locate
from locators.record import PHASE_ROLES
from locators.study import Conditions, Fault, Timeline
from tests.locators import spoil
from tests.locators.events import assert_at, codes, exact, located, message, records_of
from tests.locators.spoil import AMPS, VOLTS, changed, cut, delayed, renamed, scaled
from tests.locators.study.lines import PLAIN, UNTRANSPOSED

FAULT = Fault("BG", 31, resistance_ohm=3)
MISTAKES = {
    "CTs reversed": (lambda r: scaled(r, AMPS, -1), "ct_reversed"),
    "one CT reversed": (lambda r: scaled(r, ["ib"], -1), "ct_reversed"),
    "one VT reversed": (lambda r: scaled(r, ["va"], -1), "vt_reversed"),
    "currents swapped": (lambda r: renamed(r, "bac", "i"), "phases_swapped"),
    "voltages swapped": (lambda r: renamed(r, "cba", "v"), "phases_swapped"),
    "both swapped": (lambda r: renamed(r, "acb"), "phases_swapped"),
    "currents rolled": (lambda r: renamed(r, "bca", "i"), "phases_swapped"),
    "CT ratio": (lambda r: scaled(r, AMPS, 0.6), "ct_ratio"),
    "VT ratio": (lambda r: scaled(r, VOLTS, 1.73), "vt_ratio"),
    "one CT's ratio": (lambda r: scaled(r, ["ib"], 1.5), "channel_error"),
    "dead VT": (lambda r: scaled(r, ["vb"], 0), "dead_vt"),
    "no voltages": (lambda r: scaled(r, VOLTS, 0), "dead_vt"),
    "dead CT": (lambda r: scaled(r, ["ia"], 0), "dead_ct"),
    "saturated CT": (lambda r: spoil.saturated(r, "ib", 0.6), "ct_saturation"),
}


@pytest.mark.parametrize("terminal", ["S", "R"])
@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_undone_and_named(mistake, terminal):
    change, code = MISTAKES[mistake]
    records = records_of(PLAIN, FAULT)
    result = locate(exact(PLAIN), {**records, terminal: change(records[terminal])})

    assert_at(result, PLAIN, FAULT, within_km=0.3)
    assert result.fault_type == "BG"
    assert message(result, code).startswith(terminal)
    assert "Check" in message(result, code)


@pytest.mark.parametrize("mistake", ["CTs reversed", "CT ratio", "VT ratio", "one CT's ratio"])
def test_the_published_methods_get_the_corrected_phasors(mistake):
    records = records_of(PLAIN, FAULT)
    result = locate(exact(PLAIN), {**records, "R": MISTAKES[mistake][0](records["R"])})

    [girgis] = [method for method in result.methods if method.name == "girgis"]
    assert girgis.distance_km == pytest.approx(31, abs=0.3)


@pytest.mark.parametrize("terminal", ["S", "R"])
@pytest.mark.parametrize("mistake", MISTAKES)
def test_no_mistake_puts_a_bus_fault_firmly_on_the_line(mistake, terminal):
    records = records_of(PLAIN, Fault("BG", bus="R"), timeline=Timeline(clear_s=None))
    result = locate(PLAIN, {**records, terminal: MISTAKES[mistake][0](records[terminal])})

    assert result.status != "located" or "may_be_beyond" in codes(result)


@pytest.mark.parametrize("rotation", ["ABC", "ACB"])
def test_acb_rotation_keeps_the_records_phase_names(rotation):
    records = {name: renamed(record, "acb") for name, record in records_of(PLAIN, FAULT).items()}
    result = locate(replace(PLAIN, rotation=rotation), records)

    assert_at(result, PLAIN, FAULT, within_km=0.1)
    assert (result.fault_type, result.stages[0].fault_type) == ("CG", "CG")
    assert codes(result) == (set() if rotation == "ACB" else {"rotation"})


def test_acb_rotation_keeps_phase_matrices_on_their_conductors():
    def swapped(matrix):
        return tuple(map(tuple, np.array(matrix)[np.ix_([0, 2, 1], [0, 2, 1])]))

    [section] = UNTRANSPOSED.sections
    matrices = {key: swapped(value) for key, value in vars(section).items() if "_abc_" in key}
    line = replace(exact(UNTRANSPOSED), sections=(replace(section, **matrices),), rotation="ACB")
    records = records_of(UNTRANSPOSED, FAULT)
    result = locate(line, {name: renamed(record, "acb") for name, record in records.items()})

    assert_at(result, line, FAULT, within_km=0.02)
    assert not result.warnings


def test_a_cvt_transient_does_not_move_the_answer():
    records = {k: spoil.with_cvt_transient(r, 0.1) for k, r in records_of(PLAIN, FAULT).items()}

    assert_at(locate(PLAIN, records), PLAIN, FAULT, within_km=0.1)


def test_it_follows_an_off_nominal_frequency():
    result = located(exact(PLAIN), FAULT, Conditions(frequency_hz=58.5), ends="S")

    assert_at(result, PLAIN, FAULT, within_km=0.05)
    assert "58.50 Hz" in message(result, "off_nominal_frequency")


@pytest.mark.parametrize(
    ("clock", "ahead_s", "said"),
    [
        ("gps", 0.0, None),
        ("gps", -0.0018, "1.8 ms behind"),
        ("free", 2.5, None),
        ("free", 3 * 3600, "3.00 h ahead of"),
    ],
)
def test_it_measures_the_clocks_and_checks_their_claims(clock, ahead_s, said):
    terminals = tuple(
        replace(t, recorders=(Recorder(t.name, clock=clock),)) for t in PLAIN.terminals
    )
    line = replace(PLAIN, terminals=terminals)
    records = records_of(line, FAULT, samples_per_cycle={"S": 16, "R": 96})
    result = locate(line, {**records, "R": delayed(records["R"], ahead_s)})

    assert_at(result, line, FAULT, within_km=0.1)
    assert result.ends[1].clock_offset_s == pytest.approx(ahead_s, abs=2e-5)
    assert said in message(result, "clock_offset") if said else not result.warnings


def test_a_lone_end_with_reversed_cts_is_not_taken_for_a_fault_behind_it():
    result = locate(PLAIN, {"S": scaled(records_of(PLAIN, FAULT)["S"], AMPS, -1)})

    assert result.status == "undetermined"
    assert "reversed" in result.reason


def test_a_lone_end_with_an_odd_voltage_level_widens_its_interval():
    result = locate(PLAIN, {"S": scaled(records_of(PLAIN, FAULT)["S"], VOLTS, 0.75)})

    assert_at(result, PLAIN, FAULT, within_km=9)
    assert "voltage_level" in codes(result)


@pytest.mark.parametrize("ends", ["S", "SR"])
@pytest.mark.parametrize(
    ("volts", "amps", "cause"),
    [
        (1, 1 / 400, "secondary amps"),
        (1 / 2000, 1 / 400, "ratios are missing"),
        (2000, 400, "kV on a"),
    ],
)
def test_records_that_all_lack_a_ratio_are_neither_placed_nor_dismissed(ends, volts, amps, cause):
    records = records_of(PLAIN, FAULT)
    result = locate(PLAIN, {e: scaled(scaled(records[e], VOLTS, volts), AMPS, amps) for e in ends})

    assert result.status == "undetermined"
    assert cause in result.reason


def test_records_of_two_different_faults_give_no_place():
    other = records_of(PLAIN, Fault("CA", 80), Conditions(load_angle_deg=-20))
    result = locate(PLAIN, {"S": records_of(PLAIN, FAULT)["S"], "R": other["R"]})

    assert result.status == "undetermined"


def test_gaps_and_a_spike_do_not_move_the_answer():
    def holed(values):
        values = values.copy()
        values[[20, 21, 250]], values[60] = np.nan, 3 * np.abs(values).max()
        return values

    records = records_of(PLAIN, FAULT)
    result = locate(PLAIN, {**records, "S": changed(records["S"], ["ib"], holed)})

    assert_at(result, PLAIN, FAULT, within_km=0.3)
    assert result.ends[0].inception_s == pytest.approx(0.1, abs=0.002)


def test_a_cut_record_is_left_out_and_the_other_end_answers():
    records = records_of(PLAIN, FAULT)
    result = locate(PLAIN, {**records, "R": cut(records["R"], to_s=0.01)})

    assert_at(result, PLAIN, FAULT, within_km=1)
    assert codes(result) == {"record_unusable"}


@pytest.mark.parametrize("seed", range(30))
def test_nonsense_gives_a_result_and_never_an_exception(seed):
    rng = np.random.default_rng(seed)
    changes = [
        lambda v: rng.normal(0, 1e4, len(v)),
        lambda v: v * 10.0 ** rng.integers(-12, 12),
        lambda v: v * 0,
        lambda v: np.full(len(v), 7.0),
        lambda v: np.where(rng.random(len(v)) < rng.random(), np.nan, v),
        lambda v: v[::-1],
        lambda v: np.where(np.arange(len(v)) == 200, np.inf, v),
    ]
    records = records_of(PLAIN, FAULT, pmu_frames_per_s=60 if seed % 5 == 0 else None)
    for name in rng.choice(["S", "R"], 2):
        roles = [PHASE_ROLES, VOLTS, AMPS, rng.choice(PHASE_ROLES, 2)][rng.integers(4)]
        records[name] = changed(records[name], roles, changes[rng.integers(len(changes))])
    result = locate(PLAIN, {name: records[name] for name in ("SR", "S")[seed % 2]})

    assert result.reason if result.status != "located" else 0 <= result.distances_km["S"] <= 100
