from dataclasses import replace

import numpy as np
import pytest

from locators.cells import Cells
from locators.line import Line, Section, Terminal
from locators.posterior import Evidence, combine, fit_evidence
from locators.result import Result
from locators.spread import bell_around, placed

LINE = Line(
    "A - B",
    230,
    60,
    (Terminal("A"), Terminal("B")),
    (Section("S1", "A", "J", 60, 0.5j, 1.5j), Section("S2", "B", "J", 40, 0.5j, 1.5j)),
)
CELLS = Cells(LINE)
FIRST = LINE.sections[0]


def bell(kind, km, sigma_km, outlier_chance):
    apart = CELLS.distances_km(FIRST, km) / sigma_km
    return Evidence(kind, np.exp(-(apart**2) / 2), outlier_chance)


def with_fit(km, sigma_km, *others):
    spreads = bell_around(LINE, FIRST, km, sigma_km)
    fitted = placed(LINE, spreads, "A")
    return fitted, combine(CELLS, fitted, [fit_evidence(CELLS, spreads), *others])


def test_two_bells_that_agree_multiply_as_the_textbook_says():
    evidence = [bell("waves", 30.0, 0.3, 1e-9), bell("lightning", 30.5, 0.4, 1e-9)]
    result = combine(CELLS, Result("undetermined", "No phasors."), evidence)
    assert (result.status, result.reason) == ("located", None)
    assert result.distances_km["A"] == pytest.approx(30.18, abs=0.01)
    assert np.ptp(result.interval_km) / 2 == pytest.approx(1.96 * 0.24, rel=0.02)


def test_the_fit_alone_stays_visible():
    fitted, result = with_fit(31.0, 1.0, bell("waves", 30.0, 0.1, 0.05))
    phasors, waves = result.evidence
    assert result.distances_km["A"] == pytest.approx(30.0, abs=0.03)
    assert (phasors.distance_km, phasors.interval_km) == (31.0, fitted.interval_km)
    assert phasors.used
    assert waves.used
    assert not result.warnings


def test_evidence_that_disagrees_shows_both_places():
    _, result = with_fit(20.0, 0.5, bell("waves", 50.0, 0.1, 0.03))
    assert sorted(round(c.distances_km["A"]) for c in result.candidates) == [20, 50]
    assert result.interval_km[0] < 20 < 50 < result.interval_km[1]
    assert [w.code for w in result.warnings] == ["evidence_disagrees"]


def test_a_doubtful_stroke_elsewhere_changes_nothing():
    fitted, result = with_fit(20.0, 0.5, bell("lightning", 50.0, 0.3, 0.7))
    assert replace(result, evidence=()) == fitted
    assert [answer.used for answer in result.evidence] == [True, False]


def test_a_place_on_a_joint_is_one_place():
    _, result = with_fit(59.0, 2.0, bell("waves", 60.0, 0.1, 0.05))
    assert [round(c.distances_km["B"], 0) for c in result.candidates] == [40]
    assert {stretch.section for stretch in result.search} == {"S1", "S2"}
