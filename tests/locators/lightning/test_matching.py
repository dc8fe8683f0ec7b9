from dataclasses import replace
from datetime import timedelta
from functools import cache

import numpy as np
import pytest
from pyproj import Geod
from scipy.stats import multivariate_normal

from locators.cells import Cells
from locators.lightning.ellipses import cell_coordinates, project
from locators.lightning.matching import match_strokes
from locators.lightning.strokes import Strokes, to_ns
from locators.lightning.timing import Inception, Moment, find_inception
from locators.locate import locate
from locators.posterior import fit_evidence
from locators.result import EndReport
from locators.spread import Spread
from tests.factories import START, fault_records, physics_line
from tests.locators.events import codes
from tests.locators.lightning.storms import storm, strokes_at

KM = 41.3


def line_with(*clocks, **changes):
    line = physics_line(**changes)
    terminals = [
        replace(terminal, recorders=(replace(terminal.recorders[0], clock=clock),), source=None)
        for terminal, clock in zip(line.terminals, (*clocks, "unknown"), strict=False)
    ]
    return replace(line, terminals=tuple(terminals))


@cache
def records():
    return fault_records(physics_line(), KM)


@cache
def fit_alone():
    return locate(line_with("gps"), {"ALDER": records()["ALDER"]})


def inception_ns():
    return to_ns(START) + round(fit_alone().ends[0].inception_s * 1e9)


def located(*places, line=None, **options):
    strokes = strokes_at(inception_ns(), *places, **options)
    return locate(line or line_with("gps"), {"ALDER": records()["ALDER"]}, strokes=strokes)


def test_a_stroke_at_the_moment_names_the_cause_and_narrows_the_search():
    result = located((-0.0005, KM + 0.05, 0.1), (0.06, KM + 1.5, 0), (-20, 30, 4))

    assert result.lightning_search.outcome == "matched"
    assert (result.lightning.current_ka, result.lightning.ellipse.semi_major_km) == (-31, 0.2)
    assert result.lightning.after_inception_s == pytest.approx(-0.0005)
    assert result.lightning.from_line_km == pytest.approx(0.1, abs=0.01)
    assert result.section_km == pytest.approx(KM, abs=0.1)
    assert np.ptp(result.interval_km) < min(0.9, np.ptp(fit_alone().interval_km) / 3)
    assert [(e.kind, e.used) for e in result.evidence] == [("phasors", True), ("lightning", True)]


@pytest.mark.parametrize("place", [(0.1, KM, 0), (-0.02, KM, 0), (0, KM, 3)])
def test_a_stroke_at_another_time_or_off_the_line_changes_nothing(place):
    result = located(place)

    assert result.lightning_search.outcome == "none_fits"
    assert replace(result, lightning_search=None).to_dict() == fit_alone().to_dict()


def test_no_strokes_is_not_no_lightning():
    an_hour_later = strokes_at(inception_ns() + 3600 * 10**9, (0, KM, 0))

    result = locate(line_with("gps"), {"ALDER": records()["ALDER"]}, strokes=an_hour_later)

    assert result.lightning_search.outcome == "not_covered"
    assert fit_alone().lightning_search is None


def test_a_stroke_that_contradicts_the_phasors_is_not_hidden():
    result = located((0, 80, 0))

    assert "evidence_disagrees" in codes(result)
    assert [round(answer.distance_km, -1) for answer in result.evidence] == [40, 80]


def test_a_line_without_coordinates_says_that_it_cannot_use_strokes():
    result = located((0, KM, 0), line=line_with("gps", towers=()))

    assert (result.lightning, result.lightning_search.outcome) == (None, "no_coordinates")
    assert codes(result) == {"strokes_need_coordinates"}


def test_nor_is_a_stretch_without_coordinates_said_to_be_clear():
    towers = [
        replace(tower, latitude=None, longitude=None) if 30 < n < 60 else tower
        for n, tower in enumerate(physics_line().towers)
    ]

    result = located((0, KM, 0), line=line_with("gps", towers=tuple(towers)))

    assert result.lightning_search.outcome == "no_coordinates"


def test_lightning_does_not_strike_a_cable():
    line = line_with("gps")
    cable = Cells(replace(line, sections=(replace(line.sections[0], kind="cable"),)))

    match = match_strokes(cable, strokes_at(0, (0, KM, 0)), Inception((Moment(0, 1e-3),)), [])

    assert match.stroke is None


def test_a_time_in_whole_seconds_can_still_match():
    assert located((-0.6, KM, 0), time_step_s=1).lightning_search.outcome == "matched"


@pytest.mark.parametrize(
    ("clocks", "apart_s", "proven"),
    [
        (("gps", "free"), 7, True),
        (("unknown", "unknown"), 0, True),
        (("gps", "gps"), 2, False),
        (("unknown", "free"), 0, False),
    ],
)
def test_which_clocks_are_proven(clocks, apart_s, proven):
    late = replace(records()["BIRCH"], start=START + timedelta(seconds=apart_s))
    ends = [EndReport(name, inception_s=0.1) for name in records()]

    inception = find_inception(line_with(*clocks), records() | {"BIRCH": late}, ends)

    assert (inception.is_proven, inception.time_ns) == (proven, to_ns(START) + 10**8)
    assert sum(moment.chance for moment in inception.moments) == pytest.approx(1)


def test_a_clock_that_was_never_set_matches_nothing():
    record = replace(records()["ALDER"], start=START.replace(year=9999))

    result = locate(line_with("gps"), {"ALDER": record}, strokes=strokes_at(0, (0, KM, 0)))

    assert result.lightning_search.outcome == "not_covered"


def with_a_free_clock(places):
    cells = Cells(line := line_with("free"))
    inception = find_inception(line, records(), [EndReport("ALDER", inception_s=0.1)])
    fit = fit_evidence(cells, [Spread.normal(line.sections[0], KM, 1.0)])
    strokes = strokes_at(inception.time_ns, *places, covered_s=180)
    return match_strokes(cells, strokes, inception, [fit]).search.outcome


def test_a_free_clock_matches_a_lone_flash_but_seldom_one_of_a_storm():
    random = np.random.default_rng(1)

    unrelated = [with_a_free_clock(storm(random, flashes=300)) for _ in range(40)]

    assert with_a_free_clock([(4, KM, 0.1), (4.06, KM, 0)]) == "matched"
    assert unrelated.count("matched") <= 4


@pytest.mark.parametrize("west", [7.0, 179.5])
def test_the_ellipse_agrees_with_geodesics_and_scipy(west):
    towers = [
        replace(tower, longitude=(tower.longitude - 7 + west + 180) % 360 - 180)
        for tower in physics_line().towers
    ]
    latitude, longitude = cell_coordinates(Cells(physics_line(towers=tuple(towers))))
    place = {"latitude": [46.003], "longitude": [(west + 0.501 + 180) % 360 - 180]}
    ellipse = {"semi_major_km": [0.8], "semi_minor_km": [0.2], "angle_deg": [60]}

    found = project(Strokes.from_columns({"time_ns": [0]} | place | ellipse), latitude, longitude)

    here = [np.full(len(found.cell), place[axis][0]) for axis in ("longitude", "latitude")]
    bearing, _, metres = Geod(ellps="WGS84").inv(*here, longitude[found.cell], latitude[found.cell])
    turned = np.radians(bearing - 60)
    offsets_km = np.column_stack([np.cos(turned), np.sin(turned)]) * metres[:, None] / 1000
    variances = (np.array([0.8, 0.2]) * 1.25 / np.sqrt(2 * np.log(2))) ** 2 + 0.05**2
    usual, far = (multivariate_normal(cov=np.diag(variances * n)).pdf(offsets_km) for n in (1, 9))
    assert found.density == pytest.approx(0.9 * usual + 0.1 * far, rel=0.04, abs=1e-4)
    assert found.density.max() > 0.3
