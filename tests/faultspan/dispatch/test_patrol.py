from datetime import timedelta

import pytest
from django.utils import timezone

from faultspan.dispatch.history import Made
from faultspan.dispatch.patrol import Progress, TowerName, check_tower, in_driving_order, stops_for
from locators.result import PatrolStop
from tests.factories import make_event, make_line, revise
from tests.faultspan.dispatch.factories import edit_towers, make_crew, make_order, make_teed_line

T42 = TowerName("S1", "T42")


def patrol(*stops):
    return {"patrol": tuple(PatrolStop(*stop) for stop in stops)}


def test_the_odds_move_to_the_towers_that_are_left(line):
    event = make_event(line, **patrol(("T42", "S1", 41, 0.6), ("T43", "S1", 42, 0.3)))

    check_tower(make_order(event), T42, True, by=None)

    # Bayes: 0.06 here and missed, 0.3 at the next, and 0.1 outside the list.
    assert [stop.probability for stop in stops_for(event)] == pytest.approx([6 / 46, 30 / 46])
    assert Progress(stops_for(event)).next.structure == "T43"


def test_ticks_are_shared_by_the_faults_crews_and_outlast_a_move(event):
    north = make_order(event)
    south = make_order(event, make_crew("Crew South"), aware_of=[north.pk])
    check_tower(north, T42, True, by=None)
    check_tower(south, TowerName("S1", "T43"), True, by=None)

    revise(event, 42.4)

    assert {stop.structure for stop in Progress(stops_for(event)).checked} == {"T42", "T43"}


def test_the_later_word_on_a_tower_stands_whichever_arrives_last(event):
    order = make_order(event)
    check_tower(order, T42, False, by=None)

    check_tower(order, T42, True, by=None, made=Made(timezone.now() - timedelta(minutes=5), "a"))

    assert Progress(stops_for(event)).checked == []


def test_towers_of_one_name_are_ticked_apart(db):
    event = make_event(edit_towers(make_line(), lambda tower: {"structure": "Pole"}))

    check_tower(make_order(event), stops_for(event)[0].name, True, by=None)

    assert [stop.rank for stop in Progress(stops_for(event)).checked] == [1]


@pytest.mark.parametrize(("base", "first"), [(None, "T40"), ((46, 8.5), "T44"), ((46, 6), "T40")])
def test_driving_starts_at_the_end_nearer_the_base(event, base, first):
    names = [s.structure for s in in_driving_order(stops_for(event), event.location.line, base)]

    assert names == sorted(["T40", "T41", "T42", "T43", "T44"], reverse=first == "T44")


def test_driving_takes_a_tees_branches_one_at_a_time(db):
    stops = [(name, leg, km, 0.1) for name, km in (("1", 0), ("2", 5)) for leg in "CBA"]
    event = make_event(make_teed_line(), 5, **patrol(*stops))

    ordered = in_driving_order(stops_for(event), event.location.line, None)

    assert [s.section + s.structure for s in ordered] == ["A1", "A2", "B2", "B1", "C2", "C1"]
