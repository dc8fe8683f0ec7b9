import pytest

from locators.signals.overview import disturbance_s
from locators.study import Fault
from tests.locators.events import records_of
from tests.locators.study.lines import PLAIN

FAULT = Fault("BG", 30, resistance_ohm=2)


def test_it_finds_when_a_disturbance_begins():
    assert disturbance_s(records_of(PLAIN, FAULT)["S"], 60) == pytest.approx(0.1, abs=0.002)
    assert disturbance_s(records_of(PLAIN, None)["S"], 60) is None
