from dataclasses import replace

import numpy as np
import pytest

from locators.learning.estimate import learn
from locators.line import Terminal
from tests.locators.learning.history import History, misstated
from tests.locators.study import lines
from tests.locators.study.lines import PLAIN


def estimate(lesson, quantity):
    return next(e for e in lesson.estimates if (e.quantity, e.kind) == (quantity, "overhead"))


def assert_finds(lesson, quantity, true, within):
    found = estimate(lesson, quantity)
    assert found.informed
    assert abs(found.learnt - true) < found.margin < within * true


@pytest.mark.parametrize("kind", ["PLAIN", "TEE", "CABLE", "PART_COUPLED", "TAPPED", "COMPENSATED"])
def test_confirmed_faults_give_both_reactances_on_every_kind_of_line(kind):
    line = getattr(lines, kind)
    history = History(line)
    lesson = learn(misstated(line, z0=1.25, z1=1.03), [history.confirmed() for _ in range(4)])
    mean_x1 = 0.8 * 0.49 + 0.2 * 0.42 if kind == "TEE" else 0.49
    assert_finds(lesson, "x1", mean_x1, 0.03)
    assert_finds(lesson, "x0", 1.31, 0.07)
    assert lesson.line.sections[0].z0_ohm_per_km.imag == pytest.approx(1.31, rel=0.02)
    assert not lesson.left_out


@pytest.mark.parametrize("fault_type", ["AB", "BCG", "ABC"])
def test_faults_between_phases_give_the_positive_sequence(fault_type):
    history = History(PLAIN)
    lesson = learn(misstated(PLAIN, z1=1.04), [history.confirmed(fault_type) for _ in range(3)])
    # Faults in one pair of phases cannot tell X1 from the line's asymmetry.
    assert_finds(lesson, "x1", 0.49, 0.04 if fault_type == "AB" else 0.03)
    assert estimate(lesson, "x0").informed == fault_type.endswith("G")


def test_through_faults_need_no_crew():
    history = History(PLAIN)
    lesson = learn(misstated(PLAIN, z0=0.8), [history.through() for _ in range(4)])
    assert_finds(lesson, "x0", 1.31, 0.05)
    assert_finds(lesson, "r0", 0.33, 0.12)


def test_a_coupled_circuit_is_not_mistaken_for_a_larger_z0():
    history = History(lines.DOUBLE)
    lesson = learn(lines.DOUBLE, [history.through() for _ in range(4)])
    assert lesson.line.sections[0].z0_ohm_per_km == 0.33 + 1.31j


def test_load_gives_a_missing_susceptance_and_leaves_the_zero_sequence_alone():
    history = History(PLAIN)
    section = replace(PLAIN.sections[0], b1_us_per_km=None, b0_us_per_km=None)
    lesson = learn(replace(PLAIN, sections=(section,)), [history.load() for _ in range(6)])
    assert estimate(lesson, "b1").given is None
    assert lesson.line.sections[0].b1_us_per_km == pytest.approx(3.3, rel=0.02)
    assert lesson.line.sections[0].z0_ohm_per_km == section.z0_ohm_per_km


def test_it_finds_how_one_ends_instruments_differ_from_the_others():
    high = np.full(3, 1.015 * np.exp(1j * np.radians(0.7)))
    exact = np.ones(3)
    gains = {("S", "vt"): exact, ("S", "ct"): exact, ("R", "vt"): exact * 0.995, ("R", "ct"): high}
    history = History(PLAIN, gains=gains)
    seen = [make() for make in (history.through, history.load) for _ in range(4)]
    vt, ct = learn(PLAIN, seen).instruments
    assert (ct.terminal, ct.reference, ct.instrument) == ("R", "S", "ct")
    assert abs(ct.ratio_percent - 1.5) < ct.ratio_margin_percent < 0.4
    assert abs(ct.angle_degrees - 0.7) < ct.angle_margin_degrees < 0.5
    assert abs(vt.ratio_percent + 0.5) < vt.ratio_margin_percent < 0.2


def test_one_end_is_enough_even_without_source_impedances():
    history = History(PLAIN)
    given = replace(misstated(PLAIN, z0=1.25), terminals=(Terminal("S"), Terminal("R")))
    lesson = learn(given, [history.confirmed(ends=["R"]) for _ in range(5)])
    assert_finds(lesson, "x0", 1.31, 0.08)
    assert lesson.instruments == ()


@pytest.mark.parametrize("ends", [["S", "R"], ["S"]])
def test_one_wrong_finding_is_named_and_left_out(ends):
    history = History(PLAIN)
    seen = [history.confirmed(ends=ends) for _ in range(5)]
    wrong = replace(seen[2].found, section_km=seen[2].found.section_km + 7)
    seen[2] = replace(seen[2], found=wrong)
    lesson = learn(misstated(PLAIN, z0=1.25), seen)
    assert list(lesson.left_out) == ["event 3"]
    assert "reported found" in lesson.left_out["event 3"]
    assert_finds(lesson, "x0", 1.31, 0.07)


def test_a_record_with_a_wrong_ratio_is_left_out():
    history = History(PLAIN)
    seen = [history.through() for _ in range(4)]
    end = seen[0].ends["R"]
    ends = {**seen[0].ends, "R": replace(end, i=end.i * 1.2, i_pre=end.i_pre * 1.2)}
    lesson = learn(PLAIN, [replace(seen[0], ends=ends), *seen[1:]])
    assert list(lesson.left_out) == ["event 1"]


def test_a_value_far_outside_its_tolerance_is_still_found():
    history = History(PLAIN)
    lesson = learn(misstated(PLAIN, z1=1.3), [history.confirmed() for _ in range(5)])
    assert_finds(lesson, "x1", 0.49, 0.03)


def test_phase_matrices_are_corrected_with_the_sequence_values():
    true = lines.UNTRANSPOSED
    matrix = np.array(true.sections[0].x_abc_ohm_per_km)
    section = replace(true.sections[0], x_abc_ohm_per_km=tuple(map(tuple, matrix + 0.1)))
    history = History(true)
    lesson = learn(replace(true, sections=(section,)), [history.confirmed() for _ in range(4)])
    assert np.array(lesson.line.sections[0].x_abc_ohm_per_km) == pytest.approx(matrix, abs=0.01)


def test_values_that_the_evidence_confirms_are_kept():
    history = History(PLAIN)
    seen = [history.confirmed() for _ in range(3)]
    corrected = learn(misstated(PLAIN, z0=1.25), seen).line
    again = learn(corrected, seen)
    assert estimate(again, "x0").informed
    assert again.line.sections[0].z0_ohm_per_km.imag == corrected.sections[0].z0_ohm_per_km.imag


def test_an_untransposed_line_with_uneven_soil_loses_no_finding():
    first = replace(lines.UNTRANSPOSED.sections[0], to_node="J", length_km=50)
    second = lines.overhead("S2", "J", "R", 50, z0_ohm_per_km=0.4 + 1.5j)
    history = History(lines.line_of(first, second))
    seen = [history.confirmed() for _ in range(4)]
    kms = [each.found.section_km + 50 * (each.found.section == "S2") for each in seen]
    as_one = [
        replace(each, found=replace(each.found, section="S1", section_km=km))
        for each, km in zip(seen, kms, strict=True)
    ]
    lesson = learn(PLAIN, as_one)
    assert not lesson.left_out
    assert_finds(lesson, "x0", 1.4, 0.07)


def test_without_usable_events_the_line_stays_as_it_is():
    one_end_of_load = replace(seen := History(PLAIN).load(), ends={"S": seen.ends["S"]})
    lesson = learn(PLAIN, [one_end_of_load])
    assert lesson.line == PLAIN
    assert lesson.used == ()
    assert not any(e.informed for e in lesson.estimates)
