from dataclasses import replace

import pytest

from faultspan.dispatch import services as dispatch
from faultspan.grid.services import save_line
from faultspan.learning.history import past_faults, repeat_spots
from tests.factories import make_event, revise
from tests.faultspan.learning.faults import TRUE_LINE, report


def test_found_is_compared_with_the_location_that_the_crew_was_given(line):
    near, far = make_event(line, 41.3), make_event(line, 70.0)
    report(near, structure="T42")
    finding = report(far, "wind", structure="T75")
    dispatch.close(finding.order, by=None)
    revise(far, 74.0)
    make_event(line, status="not_on_line")

    second, first = past_faults(line)

    assert (first.error_km, first.in_search, first.cause) == (pytest.approx(0.3), True, "Lightning")
    assert (second.error_km, second.in_search, second.cause) == (pytest.approx(4), False, "Wind")


def test_faults_keep_their_towers_when_a_length_is_corrected(line, event):
    longer = replace(TRUE_LINE.sections[0], length_km=110)
    (fault,) = past_faults(save_line(replace(TRUE_LINE, sections=(longer,)), None))
    assert fault.located == ("S1", pytest.approx(41.3 * 1.1))


def test_repeat_spots_count_only_faults_whose_place_is_known_closely(line):
    for km in (10.0, 10.4, 10.9, 30.0, 31.2, 60.0):
        make_event(line, km, half_width_km=0.3)
    make_event(line, 30.1, half_width_km=4)
    report(make_event(line, 63.0, half_width_km=4), "vegetation", section_km=60.5)

    worst, second = repeat_spots(past_faults(line))

    assert (len(worst.faults), worst.first.section_km) == (3, pytest.approx(10))
    assert (len(second.faults), second.causes) == (2, [("Tree or vegetation", 1)])
