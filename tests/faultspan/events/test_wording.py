import pytest

from faultspan.events.wording import fault_name, sentence
from locators.result import Candidate
from tests.factories import make_result, physics_line


def words(units="km", line=None, **changes):
    return sentence(make_result(line or physics_line(), **changes).to_dict(), units)


def test_the_sentence_gives_type_distance_span_and_search():
    assert words() == "B to ground, 41.3 km from ALDER, between T42 and T43; search T40 to T44"


def test_without_towers_the_search_is_in_the_users_units():
    assert (
        words("mi", physics_line(towers=()))
        == "B to ground, 25.7 mi from ALDER; search 24.7 to 26.6 mi"
    )


def test_a_likely_rival_is_named_and_an_unlikely_one_is_not():
    places = [
        Candidate("S1", km, p, {"ALDER": km}) for km, p in [(41.3, 0.7), (60, 0.29), (9, 0.01)]
    ]

    assert words(candidates=tuple(places)).endswith("; or else 60.0 km from ALDER, on section S1")


def test_no_place_is_given_without_a_location():
    assert words(status="undetermined", reason="too short.") == "Location undetermined. Too short"
    assert words(status="not_on_line", reason=None) == "Not on this line"


@pytest.mark.parametrize(
    ("code", "name"), [("CA", "C to A"), ("CAG", "C and A to ground"), ("ABC", "Three-phase")]
)
def test_fault_types_are_spelt_out(code, name):
    assert fault_name(code) == name
