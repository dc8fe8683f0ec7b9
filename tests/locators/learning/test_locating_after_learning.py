from dataclasses import replace
from statistics import fmean

import numpy as np
import pytest

from locators.learning.estimate import learn
from locators.learning.evidence import Found, Point, separation_km
from locators.learning.validation import error_km, learn_and_check
from locators.record import EndPhasors
from locators.study import Fault, simulate
from tests.locators.learning.history import History, misstated
from tests.locators.study.lines import PLAIN, TEE

GIVEN = misstated(PLAIN, z0=1.25)


@pytest.mark.parametrize("ends", [["S", "R"], ["S"]])
def test_five_confirmed_faults_halve_the_one_ended_error_on_new_faults(ends):
    history = History(PLAIN, seed=1)
    learnt = learn(GIVEN, [history.confirmed(ends=ends) for _ in range(5)]).line
    new = [history.confirmed(ends=[end]) for end in "SRSRSR"]
    before, after = (
        fmean(error_km(line, seen.ends, seen.found) for seen in new) for line in (GIVEN, learnt)
    )
    assert before > 1
    assert after < before / 2


def test_each_fault_is_checked_from_each_end_and_from_both():
    history = History(PLAIN)
    _, checks = learn_and_check(GIVEN, [history.confirmed(), history.confirmed(), history.load()])
    assert [(check.label, check.terminals) for check in checks] == [
        (label, ends) for label in ("event 1", "event 2") for ends in [("S",), ("R",), ("S", "R")]
    ]
    assert sum(c.after_km for c in checks) < sum(c.before_km for c in checks) / 2


def test_a_fault_does_not_help_to_locate_itself():
    lesson, (check,) = learn_and_check(GIVEN, [History(PLAIN).confirmed(ends=["S"])])
    assert lesson.line != GIVEN
    assert check.after_km == check.before_km


def test_errors_are_measured_along_the_conductor():
    assert separation_km(TEE, Point("S2", 28), Point("S3", 3)) == pytest.approx(5)
    assert separation_km(TEE, Point("S1", 10), Point("S1", 14)) == pytest.approx(4)


def test_learnt_instrument_errors_are_carried_by_the_line_and_used_by_the_fit():
    exact = np.ones(3)
    gains = {("S", "vt"): exact, ("S", "ct"): exact, ("R", "vt"): exact, ("R", "ct"): exact * 1.03}
    history = History(PLAIN, gains=gains)
    seen = [make() for make in (history.through, history.load) for _ in range(3)]
    learnt = learn(PLAIN, seen).line
    at_s, at_r = (terminal.ct_error.ratio_percent for terminal in learnt.terminals)
    assert at_r - at_s == pytest.approx(3, abs=0.3)

    ends = simulate(PLAIN, Fault("BC", 50, resistance_ohm=2))
    ends["R"] = replace(ends["R"], i=ends["R"].i * 1.03, i_pre=ends["R"].i_pre * 1.03)
    carried = replace(PLAIN, terminals=learnt.terminals)
    before, after = (error_km(line, ends, Found("S1", 50, "BC")) for line in (PLAIN, carried))
    assert after < before / 3

    again = learn(learnt, seen)
    assert not any(error.is_proposed for error in again.instruments)
    assert again.line.terminals == learnt.terminals


def test_a_line_that_turns_backwards_learns_the_same():
    def turned(seen):
        order = [0, 2, 1]
        ends = {
            name: EndPhasors(e.v[order], e.i[order], e.v_pre[order], e.i_pre[order])
            for name, e in seen.ends.items()
        }
        return replace(seen, ends=ends, found=replace(seen.found, fault_type="CG"))

    history = History(PLAIN)
    seen = [history.confirmed("BG", ends=["S"]) for _ in range(2)]
    backwards = learn(replace(GIVEN, rotation="ACB"), [turned(each) for each in seen])
    assert backwards.line.sections == learn(GIVEN, seen).line.sections != GIVEN.sections
