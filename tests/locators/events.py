"""Simulated events, and checks of a result against the fault that made them."""

from dataclasses import replace

from locators.locate import locate
from locators.study import Recording, simulate_records
from tests.locators.spoil import EXACT


def exact(line):
    return replace(line, tolerances=EXACT)


def records_of(line, fault, conditions=None, timeline=None, **recording):
    return simulate_records(
        line, fault, conditions, timeline, Recording(**{"noise": 2e-4, **recording})
    )


def located(line, fault, conditions=None, timeline=None, *, ends=None, **recording):
    records = records_of(line, fault, conditions, timeline, **recording)
    return locate(line, {name: records[name] for name in ends or records})


def assert_at(result, line, fault, within_km):
    """The result is this near from every terminal, and its interval holds the fault."""
    assert result.status == "located", result.reason
    section = line.section(fault.section) if fault.section else line.sections[0]
    truth_km = {t.name: line.distance_km(t.name, section, fault.section_km) for t in line.terminals}
    assert max(abs(result.distances_km[name] - km) for name, km in truth_km.items()) < within_km
    assert result.interval_km[0] <= truth_km[result.from_terminal] <= result.interval_km[1]


def codes(result):
    return {warning.code for warning in result.warnings}


def message(result, code):
    return next(warning.message for warning in result.warnings if warning.code == code)
