import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from locators.line import ShuntReactor, Terminal
from locators.methods import compare
from locators.methods.estimates import ONE_ENDED, TWO_ENDED
from locators.record import EndPhasors
from locators.study import Fault, simulate
from tests.locators.study import lines


def answers(line, ends, fault_type="AG", section="S1", from_terminal="S"):
    found = compare(line, ends, fault_type=fault_type, from_terminal=from_terminal, section=section)
    assert len(found) == len(ONE_ENDED) * len(line.terminals) + len(TWO_ENDED)
    assert all((a.distance_km is None) != (a.reason is None) for a in found)
    return {f"{a.name} {a.terminal or ''}".strip(): a.reason or a.distance_km for a in found}


def plain_ends(fault_type="AG"):
    return simulate(lines.PLAIN, Fault(fault_type, 30))


def test_every_distance_is_from_the_terminal_asked_for():
    found = answers(lines.PLAIN, plain_ends(), from_terminal="R")
    assert found.pop("novosel R") == "this end was not feeding a load before the fault"
    assert list(found.values()) == pytest.approx([70] * 16, abs=0.4)


def test_one_record_leaves_the_other_methods_a_reason():
    found = answers(lines.PLAIN, {"R": plain_ends()["R"]})
    assert found["takagi R"] == pytest.approx(30, abs=0.4)
    assert found["takagi S"] == "no record from S"
    assert found["clarke"] == "needs a record from each side of the fault"


def test_a_balanced_fault_without_pre_fault():
    ends = {name: EndPhasors(end.v, end.i) for name, end in plain_ends("ABC").items()}
    found = answers(lines.PLAIN, ends, "ABC")
    assert found["takagi S"] == "no pre-fault current"
    assert found["modified_takagi S"] == "only for a fault from one phase to ground"
    assert found["radojevic"] == "not for a balanced fault"
    assert found["unsynchronised"] == "a balanced fault needs the pre-fault"
    assert found["lumped"] == pytest.approx(30, abs=0.2)


def test_eriksson_needs_the_sources():
    line = replace(lines.PLAIN, terminals=(lines.S, Terminal("R")))
    assert answers(line, plain_ends())["eriksson S"] == "no source impedances"


def test_a_missing_channel_stops_only_the_methods_that_read_it():
    ends = plain_ends()
    ends["S"].v[1] = ends["R"].v[0] = np.nan
    found = answers(lines.PLAIN, ends)
    assert found["takagi S"] == pytest.approx(30, abs=0.1)
    assert found["takagi R"] == "a channel of the faulted loop is missing"
    assert found["girgis"] == "a voltage or current channel is missing"


def test_an_unknown_fault_type_leaves_the_methods_that_need_none():
    found = answers(lines.PLAIN, plain_ends(), None)
    assert found["reactance S"] == "the fault type is not known"
    assert found["clarke"] == pytest.approx(30, abs=0.1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0, np.nan, np.inf])
@pytest.mark.parametrize("line", [lines.PART_COUPLED, lines.TEE])
def test_meaningless_phasors_give_reasons(line, value):
    end = EndPhasors(*np.full((4, 3), value, dtype=complex), parallel_3i0=value)
    found = answers(line, {terminal.name: end for terminal in line.terminals})
    assert all(isinstance(answer, str) for answer in found.values())


@pytest.mark.parametrize(("section", "from_s_km"), [("S1", 5), ("S2", 45), ("S3", 68)])
def test_healthy_sections_are_carried_over(section, from_s_km):
    found = answers(lines.CABLE, simulate(lines.CABLE, Fault("AG", 5, section, 1)), "AG", section)
    assert found["johns_jamali"] == pytest.approx(from_s_km, abs=1e-3)
    assert found["eriksson S"] == pytest.approx(from_s_km, abs=0.1)


def test_a_reactors_current_is_not_taken_for_the_lines():
    line = replace(
        lines.PLAIN, terminals=(replace(lines.S, shunt_reactor=ShuntReactor(80)), lines.R)
    )
    found = answers(line, simulate(line, Fault("AG", 30, resistance_ohm=50)))
    assert found["johns_jamali"] == pytest.approx(30, abs=1e-3)


@pytest.mark.parametrize("kind", ["AG", "BC", "ABC"])
@pytest.mark.parametrize(("section", "from_s_km"), [("S1", 12), ("S2", 68), ("S3", 62)])
def test_three_ends_choose_the_faulted_leg(kind, section, from_s_km):
    found = answers(lines.TEE, simulate(lines.TEE, Fault(kind, 12, section, 20)), kind, section)
    assert (found["clarke"], found["girgis"]) == pytest.approx((from_s_km, from_s_km), abs=0.1)


def test_clarke_says_so_when_it_chooses_another_leg():
    found = answers(lines.TEE, simulate(lines.TEE, Fault("AG", 12, "S3")), section="S2")
    assert found["clarke"] == found["girgis"] == "it puts the fault on another leg, the one to T"


@pytest.mark.parametrize("section", ["S1", "S2", "S3"])
def test_a_fault_at_the_tee(section):
    found = answers(lines.TEE, simulate(lines.TEE, Fault("AG", 0, "S3")), section=section)
    assert found["clarke"] == 50


def test_three_terminals_fall_back_to_two_ends_then_one():
    ends = simulate(lines.TEE, Fault("AG", 12, "S1"))
    assert 0 < answers(lines.TEE, {"S": ends["S"], "R": ends["R"]})["clarke"] < 50
    found = answers(lines.TEE, {"R": ends["R"], "T": ends["T"]})
    assert found["clarke"] == "needs a record from each side of the fault"
    assert isinstance(found["takagi T"], float)


def test_the_methods_load_no_scipy():
    code = (
        "import sys, locators.methods, locators.signals.filters; sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
