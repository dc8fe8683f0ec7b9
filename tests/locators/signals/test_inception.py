"""The moment that counts as the inception, and the shortest faults that can be measured."""

from dataclasses import replace

import numpy as np
import pytest

from locators.line import Source
from locators.locate import locate
from locators.study import Fault, Timeline
from tests.locators.events import assert_at, codes, located, records_of
from tests.locators.spoil import changed, cut, scaled
from tests.locators.study.lines import PLAIN, SHORT, R, S

FLASHOVER = Fault("CG", 35, resistance_ohm=3)


def leaking(leak_ohm, **recording):
    """Current leaks from 0.1 s, and flashes over at 0.2 s."""
    timeline = Timeline(0.1, clear_s=0.15, evolves=((0.1, FLASHOVER),))
    return records_of(
        PLAIN, replace(FLASHOVER, resistance_ohm=leak_ohm), None, timeline, **recording
    )


@pytest.mark.parametrize("leak_ohm", [270, 330, 1000, 4000])
def test_the_flashover_is_the_inception_at_every_end(leak_ohm):
    result = locate(PLAIN, leaking(leak_ohm, clock_offset_s={"R": 1.3}))

    assert_at(result, PLAIN, FLASHOVER, within_km=0.2)
    assert [end.inception_s for end in result.ends] == pytest.approx([0.2, 0.2], abs=0.002)
    assert result.fault_resistance_ohm == pytest.approx(3, abs=0.2)


def test_one_end_may_miss_the_leak_in_its_noise():
    records = {"S": leaking(3000)["S"], "R": leaking(3000, noise=0.02)["R"]}
    result = locate(PLAIN, records)

    assert_at(result, PLAIN, FLASHOVER, within_km=1)
    assert result.ends[1].clock_offset_s == pytest.approx(0, abs=1e-4)


def test_one_record_may_begin_during_the_leak():
    records = leaking(700)
    result = locate(PLAIN, {"S": records["S"], "R": cut(records["R"], 0.13)})

    assert_at(result, PLAIN, FLASHOVER, within_km=0.5)


@pytest.mark.parametrize("leak_ohm", [400, 1200, 3000])
def test_a_leak_that_is_older_than_every_record_is_not_put_down_to_the_cts(leak_ohm):
    result = locate(PLAIN, {name: cut(record, 0.13) for name, record in leaking(leak_ohm).items()})

    assert_at(result, PLAIN, FLASHOVER, within_km=0.5)
    assert codes(result) == {"leakage"}


@pytest.mark.parametrize("ratio", [0.8, 1.25])
def test_one_cts_wrong_ratio_is_no_leak(ratio):
    records = records_of(PLAIN, FLASHOVER)
    for name in records:
        result = locate(PLAIN, records | {name: scaled(records[name], ["ic"], ratio)})

        assert codes(result) == {"channel_error"}


def test_a_first_stage_of_some_size_is_no_precursor():
    assert locate(PLAIN, leaking(40)).ends[0].inception_s == pytest.approx(0.1, abs=0.002)


def test_nor_is_one_that_only_the_other_end_sees_well():
    first, then = Fault("BG", resistance_ohm=2, bus="S"), Fault("BG", 99, resistance_ohm=1)
    line = replace(PLAIN, terminals=(S, replace(R, source=Source(0.2 + 2j, 0.2 + 2j))))
    records = records_of(line, first, None, Timeline(0.1, 0.14, evolves=((0.06, then),)))
    alone, result = locate(line, {"R": records["R"]}), locate(line, records)

    assert alone.ends[0].inception_s == pytest.approx(0.16, abs=0.002)
    assert [end.inception_s for end in result.ends] == pytest.approx([0.1, 0.1], abs=0.005)
    assert_at(result, line, then, within_km=0.3)


@pytest.mark.parametrize("inception_s", 0.1 + np.arange(4) / 480)
@pytest.mark.parametrize("fault_type", ["BG", "CA"])
def test_a_breaker_that_parts_after_one_cycle_leaves_enough(fault_type, inception_s):
    fault = Fault(fault_type, 70, resistance_ohm=2)

    assert_at(located(PLAIN, fault, timeline=Timeline(inception_s, 1 / 60)), PLAIN, fault, 1)


def test_the_open_end_of_a_line_that_is_closed_onto_its_fault_gives_its_voltages():
    fault = Fault("AG", 60, resistance_ohm=15)
    result = located(PLAIN, fault, timeline=Timeline(closed_from="S"))

    assert_at(result, PLAIN, fault, within_km=0.5)
    assert codes(result) == set()


def test_ringing_on_the_healthy_phases_of_a_dead_line_is_no_opening():
    fault = Fault("AG", 25, resistance_ohm=2)
    record = records_of(SHORT, fault, timeline=Timeline(closed_from="S"))["S"]
    since_s = np.maximum(record.times_s - 0.1, 0)
    ringing = 900 * np.sin(2 * np.pi * 400 * since_s) * np.exp(-since_s / 0.006)
    result = locate(SHORT, {"S": changed(record, ["ib", "ic"], ringing.__add__)})

    assert_at(result, SHORT, fault, within_km=1)
    assert min(result.ends[0].opened_s.values()) > 0.16
