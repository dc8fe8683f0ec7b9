import pytest

from locators.learning.evidence import Found
from locators.learning.waves import WaveEvent, learn_times, placed_by_waves
from locators.locate import locate
from locators.waves.fronts import read_fronts
from tests.locators.study.lines import CABLE, PLAIN
from tests.locators.waves.records import drawn, timed, waves_of

TRUE = timed(PLAIN, S1=343.0, R=2.5)


def event(label, records, found=None, line=PLAIN):
    return WaveEvent(label, read_fronts(line, records, {}), found)


def through(bus, label=None, **recording):
    return event(label or bus, waves_of(TRUE, bus=bus, **recording))


def learnt(lesson):
    return {e.name: e.learnt_us for e in lesson.estimates if e.is_proposed}


def test_through_faults_from_both_sides_give_the_time_and_the_delay():
    lesson = learn_times(PLAIN, [through("S"), through("R")])
    assert learnt(lesson) == pytest.approx({"S1": 343.0, "R": 2.5}, abs=0.3)
    records = {"S": drawn({1000 + 34.3: 400}), "R": drawn({1000 + 308.7 + 2.5: 400})}
    assert abs(locate(PLAIN, records).section_km - 10.0) > 0.5
    assert locate(lesson.applied_to(PLAIN), records).section_km == pytest.approx(10.0, abs=0.1)


def test_energisations_give_the_time_from_one_end_with_no_clock():
    events = [event(str(n), {"S": drawn({500: 400, 500 + 686: -500})}) for n in range(3)]
    assert learnt(learn_times(PLAIN, events)) == pytest.approx({"S1": 343.0}, abs=0.3)


def test_confirmed_faults_tell_a_cables_time_from_the_overhead_sections():
    true = timed(CABLE, S2=49.0)
    places = [("S1", 10.0), ("S1", 35.0), ("S3", 5.0), ("S3", 20.0)] * 2
    events = [
        event(f"{n}", waves_of(true, km, name), Found(name, km, "AG", 0.05), CABLE)
        for n, (name, km) in enumerate(places)
    ]
    assert learnt(learn_times(CABLE, events))["S2"] == pytest.approx(49.0, abs=1.0)


def test_an_event_with_a_wrong_clock_is_left_out():
    drifted = through("S", "drifted", clock_offset_s={"R": 7e-6})
    lesson = learn_times(PLAIN, [through("S"), through("S", "again"), through("R"), drifted])
    assert list(lesson.left_out) == ["drifted"]
    assert learnt(lesson)["S1"] == pytest.approx(343.0, abs=0.3)


def test_one_event_or_none_changes_nothing():
    assert learn_times(PLAIN, [through("S")]).applied_to(PLAIN) == PLAIN
    assert learn_times(PLAIN, []).applied_to(PLAIN) == PLAIN


def test_times_that_are_already_right_are_kept():
    assert learn_times(TRUE, [through("S"), through("R")]).applied_to(TRUE) == TRUE


def test_only_a_sharp_place_stands_for_a_finding():
    records = waves_of(PLAIN, 30.0)
    (sharp,), (rivalled,) = (locate(PLAIN, r).evidence for r in (records, {"S": records["S"]}))
    assert placed_by_waves(PLAIN, sharp, "AG").section_km == pytest.approx(30.0, abs=0.05)
    assert placed_by_waves(PLAIN, rivalled, "AG") is None
