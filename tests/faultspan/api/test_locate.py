import pytest

from faultspan.api.examples import PHASORS
from faultspan.events.models import Event
from faultspan.grid.models import Line
from locators.study import Fault, simulate


def test_the_documented_example_is_located_and_nothing_is_stored(api):
    result = api.send("POST", "locate/", PHASORS)

    assert (result["status"], result["fault_type"]) == ("located", "AG")
    assert result["distances_km"]["CEDAR"] == pytest.approx(20, abs=0.2)
    assert not Line.objects.exists()
    assert not Event.objects.exists()


def test_a_stored_line_gives_the_span(api, line):
    ends = {
        name: {key: [[z.real, z.imag] for z in getattr(end, key)] for key in ("v", "i")}
        for name, end in simulate(line.to_physics(), Fault("BC", 70.5)).items()
    }

    result = api.send("POST", "locate/", {"line_id": line.pk, "ends": ends, "synchronised": True})

    assert result["span"] == ["T71", "T72"]


DEAD = {"v": [[0, 0]] * 3, "i": [[0, 0]] * 3}


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"line_id": 10**30}, "line_id"),
        ({"line": PHASORS["line"] | {"nominal_kv": 0}}, "line.nominal_kv"),
        ({"ends": {"ELM": DEAD}}, "ends"),
        ({"ends": {"CEDAR": DEAD | {"v": [[1, 2]]}}}, "ends.CEDAR.v"),
        ({"ends": {"CEDAR": DEAD | {"i": [[1, 2], [1, 2], ["1", 2]]}}}, "ends.CEDAR.i.2"),
    ],
)
def test_bad_input_is_named(api, change, field):
    [detail] = api.send("POST", "locate/", PHASORS | change, expect=400)["error"]["details"]

    assert detail["field"] == field


def test_phasors_that_show_nothing_give_no_location(api):
    assert api.send("POST", "locate/", PHASORS | {"ends": {"CEDAR": DEAD}})["status"] != "located"
