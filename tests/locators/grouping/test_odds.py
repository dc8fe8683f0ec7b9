from dataclasses import replace

import pytest

from locators.grouping import Sighting, read_signature, waveform_odds
from locators.model.priors.grouping import ALIKE_ODDS
from locators.study import Conditions, Fault, Timeline
from tests.locators.events import records_of
from tests.locators.study.lines import PLAIN

FAULT = Fault("BG", 30, resistance_ohm=2)


def odds(terminal, *other):
    """Of S's record of ``FAULT``, and a terminal's record of the other."""
    ends = ("S", records_of(PLAIN, FAULT)["S"]), (terminal, records_of(PLAIN, *other)[terminal])
    sightings = [Sighting(end, end, "", 0, read_signature(PLAIN, end, r)) for end, r in ends]
    return waveform_odds(PLAIN, *sightings)


@pytest.mark.parametrize("terminal", ["S", "R"])
def test_records_of_one_shot_are_alike(terminal):
    assert odds(terminal, FAULT) > 2 * ALIKE_ODDS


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
    assert odds("R", *other) < odds("R", FAULT) - ALIKE_ODDS
