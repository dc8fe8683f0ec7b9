from dataclasses import replace

import pytest

from locators.signals.overview import disturbance_s, same_disturbance
from locators.study import Conditions, Fault, Timeline
from tests.locators.events import records_of
from tests.locators.spoil import delayed
from tests.locators.study.lines import PLAIN

FAULT = Fault("BG", 30, resistance_ohm=2)


def test_it_finds_when_a_disturbance_begins():
    assert disturbance_s(records_of(PLAIN, FAULT)["S"], 60) == pytest.approx(0.1, abs=0.002)
    assert disturbance_s(records_of(PLAIN, None)["S"], 60) is None


@pytest.mark.parametrize("terminal", ["S", "R"])
def test_records_hours_apart_can_show_one_fault(terminal):
    records = records_of(PLAIN, FAULT)

    assert same_disturbance(
        PLAIN, ("S", records["S"]), (terminal, delayed(records[terminal], 7200))
    )


@pytest.mark.parametrize(
    "other",
    [
        (replace(FAULT, fault_type="CG"),),
        (FAULT, Conditions(load_angle_deg=-10)),
        (FAULT, Conditions(frequency_hz=59.93)),
        (FAULT, None, Timeline(inception_s=0.1 + 1 / 120)),
    ],
    ids=["phase", "load", "frequency", "point on wave"],
)
def test_another_fault_differs_in(other):
    first, second = records_of(PLAIN, FAULT), records_of(PLAIN, *other)

    assert not same_disturbance(PLAIN, ("S", first["S"]), ("R", second["R"]))
