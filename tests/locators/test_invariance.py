"""Seeded properties: what should not matter does not."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locators.locate import locate
from locators.result import FAULT_TYPES
from locators.study import Conditions, Fault
from tests.locators.events import records_of
from tests.locators.spoil import delayed, renamed, with_impedances
from tests.locators.study.lines import CABLE, PLAIN, TEE

seeded = settings(derandomize=True, max_examples=6, deadline=None, database=None)


@st.composite
def events(draw):
    """A line whose data is a little off, so that the fit has something to weigh, and records."""
    line = draw(st.sampled_from([PLAIN, CABLE, TEE]))
    section = draw(st.sampled_from(line.sections))
    section_km = draw(st.floats(0.1, 0.9)) * section.length_km
    fault = Fault(
        draw(st.sampled_from(FAULT_TYPES)), section_km, section.name, draw(st.floats(0.5, 20)), 5
    )
    records = records_of(line, fault, Conditions(load_angle_deg=draw(st.floats(-20, 20))))
    return with_impedances(line, 1.02, 0.9), records


def assert_same_place(result, expected):
    assert expected.status == "located"
    assert result.distances_km == pytest.approx(expected.distances_km, abs=0.03)


@seeded
@given(events())
def test_the_order_of_the_ends_does_not_matter(event):
    line, records = event
    backwards = replace(line, terminals=line.terminals[::-1], sections=line.sections[::-1])

    assert_same_place(locate(backwards, dict(reversed(records.items()))), locate(line, records))


@seeded
@given(events())
def test_rotating_the_phase_names_renames_the_fault_and_no_more(event):
    line, records = event
    expected = locate(line, records)
    result = locate(line, {name: renamed(record, "bca") for name, record in records.items()})

    assert_same_place(result, expected)
    assert set(result.fault_type) == set(expected.fault_type.translate(str.maketrans("BCA", "ABC")))


@seeded
@given(events(), st.floats(-40_000, 40_000))
def test_a_clock_offset_does_not_matter(event, offset_s):
    line, records = event

    assert_same_place(
        locate(line, {**records, "R": delayed(records["R"], offset_s)}), locate(line, records)
    )
