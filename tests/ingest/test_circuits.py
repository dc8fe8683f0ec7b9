"""A recorder with many bays and no telling names: the other end shows which is the line."""

from dataclasses import replace

import numpy as np
import pytest

from ingest.assigning import assign_records
from ingest.matching import ChannelsUnclear
from ingest.records.comtrade import write_comtrade
from locators.study import Fault, Timeline, simulate_records
from tests.locators.study.lines import PLAIN


def with_bays(record, bays):
    """Each bay's currents are the line's times a factor, or a reactor's if that is None."""
    volts, amps = record.analog[:3], record.analog[3:]
    analog = list(volts)
    for number, factor in enumerate(bays, start=1):
        for voltage, current in zip(volts, amps, strict=True):
            values = np.roll(voltage.values, 8) / 900 if factor is None else current.values * factor
            analog.append(replace(current, name=f"Bay {number} {current.name}", values=values))
    return replace(record, analog=tuple(analog), roles={})


@pytest.fixture
def assign(tmp_path):
    def assign(fault, **bays):
        records = simulate_records(PLAIN, fault, timeline=Timeline(clear_s=0.06))
        for name, factors in bays.items():
            for suffix, data in write_comtrade(with_bays(records[name], factors)).items():
                (tmp_path / f"{name}{suffix}").write_bytes(data)
        return assign_records(PLAIN, [(name, tmp_path / f"{name}.cfg") for name in bays])

    return assign


@pytest.mark.parametrize("fault", [Fault("AG", 30), Fault("BC", bus="S")])
def test_the_bay_that_carries_the_far_ends_load_is_the_line(assign, fault):
    found = assign(fault, S=[-0.6, None, 1, -0.4], R=[-0.75, 1, -0.25, None])

    assert [record.channel("ia").name for record in found.values()] == ["Bay 3 IA", "Bay 2 IA"]
    assert "Bay 3 IA" in found["S"].warnings[-1].message
    assert found["R"].warnings[-1].code == "circuit_guessed"


@pytest.mark.parametrize(
    "bays", [{"S": [1, -0.5]}, {"S": [1, 0.98], "R": [1]}, {"S": [0.5, 2], "R": [1]}]
)
def test_it_asks_unless_exactly_one_bay_fits(assign, bays):
    with pytest.raises(ChannelsUnclear, match="the file holds 2 circuits"):
        assign(Fault("AG", 30), **bays)
