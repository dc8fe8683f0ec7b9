"""From a distance to towers, coordinates and a patrol."""

from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod

from locators.line import LineError, Tower
from locators.locate import result_at
from locators.route import ground_km, section_routes
from tests.locators.study.lines import CABLE, PLAIN, TEE, line_of, overhead


def towers(section, count, first=1, latitude=50.0):
    return tuple(
        Tower(f"T{first + k}", section, latitude, 8 + 0.01 * (first + k)) for k in range(count)
    )


def test_ground_distance_agrees_with_the_geodesic():
    latitude, longitude, bearing = (
        np.random.default_rng(1).uniform([-70, -180, 0], [70, 180, 360], (50, 3)).T
    )
    far_longitude, far_latitude, _ = Geod(ellps="WGS84").fwd(
        longitude, latitude, bearing, np.full(50, 2e4)
    )

    assert ground_km(latitude, longitude, far_latitude, far_longitude) == pytest.approx(
        20, rel=1e-4
    )


def test_the_conductor_is_shared_among_spans_by_their_lengths():
    listed = (Tower("A", "S1", 0, 0), Tower("B", "S1", 0, 0.2), Tower("C", "S1", 0, 0.8))
    route = section_routes(replace(PLAIN, towers=listed))["S1"]

    assert route.towers_km == pytest.approx([0, 25, 100])
    assert (route.span(0), route.span(26), route.span(100)) == (("A", "B"), ("B", "C"), ("B", "C"))
    assert route.coordinates(62.5) == pytest.approx((0, 0.5))


def test_a_span_may_cross_the_date_line():
    listed = (Tower("A", "S1", -17, 179.9), Tower("B", "S1", -17, -179.7))

    assert section_routes(replace(PLAIN, towers=listed))["S1"].coordinates(50) == pytest.approx(
        (-17, -179.9)
    )


def test_span_lengths_alone_give_a_span_and_no_coordinates():
    listed = (Tower("A", "S1", span_km=3), Tower("B", "S1", span_km=1), Tower("C", "S1"))
    result = result_at(replace(PLAIN, towers=listed), "S1", 80, 1, from_terminal="S")

    assert (result.span, result.latitude) == (("B", "C"), None)


@pytest.mark.parametrize(("terminal", "interval_km"), [("S", (39.3, 43.3)), ("R", (56.7, 60.7))])
def test_the_search_covers_the_interval_and_the_patrol_starts_nearest(terminal, interval_km):
    result = result_at(
        replace(PLAIN, towers=towers("S1", 101, 0)), "S1", 41.3, 2, from_terminal=terminal
    )

    assert result.interval_km == pytest.approx(interval_km, abs=0.01)
    assert (result.span, result.search_towers) == (("T41", "T42"), ("T39", "T44"))
    assert [stop.structure for stop in result.patrol] == ["T41", "T42", "T40", "T43", "T39", "T44"]
    assert 0.95 < sum(stop.probability for stop in result.patrol) <= 1


def test_the_search_crosses_a_joint_and_lists_its_tower_once():
    line = replace(CABLE, towers=towers("S1", 41, 0) + towers("S2", 9, 40))
    result = result_at(line, "S1", 39.5, 2, from_terminal="S")

    assert result.search_towers == ("T37", "T42")
    assert sorted(stop.structure for stop in result.patrol) == [f"T{k}" for k in range(37, 43)]
    assert len(result.candidates) == 1


def test_distances_on_a_tree_are_along_the_line():
    result = result_at(TEE, "S2", 10, 0.5, from_terminal="S")

    assert result.distances_km == pytest.approx({"S": 70, "R": 10, "T": 40})


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        ([("S1", "S", "R", 5), ("S2", "S", "R", 5)], "loop"),
        ([("S1", "S", "J", 5), ("S2", "K", "R", 5)], "no section joins"),
        ([("S1", "S", "J", 5), ("S1", "J", "R", 5)], "two sections are named S1"),
        ([("S1", "S", "J", 5)], "no section starts or ends at R"),
        ([("S1", "S", "R", 0)], "longer than 0"),
    ],
)
def test_parts_that_make_no_line_are_refused(sections, cause):
    with pytest.raises(LineError, match=cause):
        line_of(*(overhead(*section) for section in sections))
