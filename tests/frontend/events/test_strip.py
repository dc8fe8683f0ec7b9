import pytest

from frontend.events.strip import strip_of
from tests.locators.study.lines import TEE


def test_on_a_tee_it_runs_through_the_faulted_leg():
    [first], [leg] = TEE.sections_at("S"), TEE.sections_at("T")
    whole_km = first.length_km + leg.length_km
    fault_km = whole_km - 5
    result = {
        "status": "located",
        "from_terminal": "S",
        "section": leg.name,
        "distances_km": {"S": fault_km},
        "interval_km": [fault_km - 1, whole_km + 3],
    }
    strip = strip_of(TEE, result)
    assert (strip.end, strip.after_km) == ("T", pytest.approx(5))
    assert strip.search_from + strip.search_width == pytest.approx(100)
    assert list(strip.joints.values()) == pytest.approx(
        [100 * first.length_km / whole_km], abs=0.01
    )
