from datetime import timedelta

import pytest

from faultspan.errors import Refused
from faultspan.events import services
from faultspan.events.locating.relay_distance import result_for
from faultspan.events.models import Event
from locators.line import Line, Section, Terminal
from locators.study import Recording, simulate_records
from tests.factories import START, comtrade_files, physics_line

TEE = Line(
    "Tee",
    132,
    50,
    (Terminal("A"), Terminal("B"), Terminal("C")),
    tuple(
        Section(f"S{end}", end, "T", km, 0.4j, 1.2j) for end, km in [("A", 10), ("B", 20), ("C", 5)]
    ),
)


@pytest.fixture
def phoned(line, dispatcher):
    at = START + timedelta(minutes=8)
    return services.enter_distance(line, "BIRCH", 55.5, dispatcher, fault_type="BG", occurred_at=at)


def test_a_distance_becomes_a_span_which_records_later_revise(phoned, send, ends):
    assert (phoned.location.origin, phoned.location.result["span"]) == ("manual", ["T45", "T46"])

    send(*ends.values())

    event = Event.objects.get()
    assert (event.location.number, event.location.result["span"]) == (2, ["T42", "T43"])
    assert event.occurred_at - START < timedelta(seconds=1)


def test_a_record_without_a_fault_does_not_erase_the_distance(phoned, send):
    quiet = simulate_records(physics_line(), None, recording=Recording(START))
    send(comtrade_files(quiet["ALDER"], "quiet"))

    result = Event.objects.get().location.result
    assert (result["span"], result["warnings"][-1]["code"]) == (["T45", "T46"], "not_confirmed")


@pytest.mark.parametrize(
    ("km", "section", "place"),
    [(4, None, ("SA", 4)), (12, "SC", ("SC", 3)), (18, None, ("SB", 12))],
)
def test_the_distance_is_measured_along_the_tree(km, section, place):
    result = result_for(TEE, "A", km, section, None)

    assert (result.section, result.section_km) == place


@pytest.mark.parametrize(
    ("km", "section", "cause"),
    [
        (31, None, "off the line"),
        (float("nan"), None, "off the line"),
        (12, None, "SB and SC"),
        (4, "SB", "not on"),
    ],
)
def test_a_distance_that_fixes_no_place_is_refused(km, section, cause):
    with pytest.raises(Refused, match=cause):
        result_for(TEE, "A", km, section, None)
