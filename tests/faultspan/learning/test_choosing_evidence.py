from dataclasses import replace

import numpy as np
import pytest

from faultspan.dispatch import services as dispatch
from faultspan.grid.services import save_line
from faultspan.learning.evidence import observations
from locators.line import Terminal
from locators.result import EndReport
from tests.factories import make_event
from tests.faultspan.learning.faults import TRUE_LINE, report, store
from tests.locators.learning.history import History


def chosen(line):
    return observations(line, line.to_physics())


def test_each_kind_of_event_comes_back_with_its_phasors(line):
    history = History(TRUE_LINE)
    made = [history.confirmed("BG"), history.through(), history.load()]
    ids = [str(store(line, seen).pk) for seen in made]
    by_label = {seen.label: seen for seen in chosen(line)}
    assert [by_label[pk].kind for pk in ids] == ["confirmed", "through", "load"]
    confirmed = by_label[ids[0]]
    assert confirmed.found.fault_type == "BG"
    assert confirmed.ends["BIRCH"].i == pytest.approx(made[0].ends["BIRCH"].i)


def test_a_tower_is_a_sharper_finding_than_a_span(line):
    history = History(TRUE_LINE)
    report(store(line, history.load()), structure="T42", next_structure="T43")
    report(store(line, history.load()), structure="T42")
    tower, span = (seen.found for seen in chosen(line))
    assert (tower.section_km, span.section_km) == pytest.approx((41, 41.5))
    assert tower.sigma_km < span.sigma_km / 2


def test_a_withdrawn_finding_leaves_only_the_load(line):
    event = store(line, History(TRUE_LINE).confirmed())
    dispatch.cancel(event.orders.get(), by=None)
    assert [seen.kind for seen in chosen(line)] == ["load"]


def test_an_end_with_a_dead_channel_is_not_used(line):
    seen = History(TRUE_LINE).confirmed()
    dead = replace(seen.ends["BIRCH"], v=np.array([1, np.nan, 1], dtype=complex))
    store(line, replace(seen, ends={**seen.ends, "BIRCH": dead}))
    assert [list(each.ends) for each in chosen(line)] == [["ALDER"]]


def test_events_from_before_the_line_was_rebuilt_are_not_used(line):
    store(line, History(TRUE_LINE).confirmed())
    section = replace(TRUE_LINE.sections[0], to_node="CEDAR")
    ends = TRUE_LINE.terminals[0], Terminal("CEDAR")
    assert chosen(save_line(replace(TRUE_LINE, terminals=ends, sections=(section,)), None)) == []


@pytest.mark.parametrize("shape", ["conductor_down", "other_circuit_involved"])
def test_a_fault_of_another_shape_is_not_used(line, shape):
    seen = History(TRUE_LINE).confirmed()
    ends = tuple(EndReport(name, phasors=phasors) for name, phasors in seen.ends.items())
    make_event(line, ends=ends, **{shape: True})
    assert chosen(line) == []
