from statistics import fmean

import pytest

from locators.learning.estimate import learn
from locators.learning.evidence import Point, separation_km
from locators.learning.validation import error_km, learn_and_check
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
