from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from locators.arrays import sequence
from locators.line import Mutual, Tap
from locators.result import FAULT_TYPES
from locators.study import Conditions, Fault, ScenarioError, simulate
from tests.locators.study import lines, opendss

CASES = {
    **{kind: (lines.PLAIN, Fault(kind, 37, "S1", 4, 9)) for kind in FAULT_TYPES},
    "tee": (lines.TEE, Fault("BCG", 12, "S3", 2, 15)),
    "cable": (lines.CABLE, Fault("AG", 3, "S2", 1)),
    "double circuit": (lines.DOUBLE, Fault("BG", 80, "S1", 10)),
    "other circuit": (lines.DOUBLE, Fault("CG", 25, "S1", 3, on_parallel=True)),
    "part coupled": (lines.PART_COUPLED, Fault("AG", 55, "S1", 5)),
    "spur": (lines.TAPPED, Fault("CA", 4, "S3", 6)),
    "capacitors and reactor": (lines.COMPENSATED, Fault("AG", 180, "S1", 8)),
    "untransposed": (lines.UNTRANSPOSED, Fault("ABC", 60, "S1", 1)),
    "bus": (lines.PLAIN, Fault("AG", resistance_ohm=2, bus="R")),
    "both circuits, one phase": (
        lines.DOUBLE,
        Fault("AG", 30, "S1", 1, 9, other_circuit_phases="A"),
    ),
    "both circuits, two phases": (
        lines.DOUBLE,
        Fault("BG", 71, "S1", 2, 5, other_circuit_phases="C"),
    ),
    "both circuits, in the air": (
        lines.DOUBLE,
        Fault("CA", 12, "S1", 1, other_circuit_phases="AB"),
    ),
    "near side fallen": (lines.PLAIN, Fault("BG", 37, "S1", 40, fallen_side="from")),
    "far side fallen": (lines.DOUBLE, Fault("AG", 80, "S1", 15, fallen_side="to")),
    "both sides hanging": (lines.TEE, Fault("CG", 12, "S3", fallen_side="neither")),
}


@pytest.mark.parametrize("case", CASES)
def test_it_agrees_with_opendss(case):
    line, fault = CASES[case]
    ends = simulate(line, fault, Conditions(load_angle_deg=15))
    before, during = opendss.solve(line, None, 15), opendss.solve(line, fault, 15)
    for name, end in ends.items():
        v, i, parallel_3i0 = during[name]
        assert_allclose(end.v, v, atol=1)
        assert_allclose(end.i, i, atol=0.05)
        assert_allclose(end.v_pre, before[name][0], atol=1)
        assert_allclose(end.i_pre, before[name][1], atol=0.05)
        assert end.parallel_3i0 == pytest.approx(parallel_3i0, abs=0.05)


def test_a_batch_equals_its_cases_one_by_one():
    cases = [("AG", 0, "S1", 0), ("BC", 30, "S2", 5), ("CAG", 7, "S3", 20), ("ABC", 50, "S1", 1)]
    angles = [5, -10, 0, 20]
    batch = simulate(lines.TEE, Fault(*map(np.array, zip(*cases, strict=True))), Conditions(angles))
    for k, case in enumerate(cases):
        alone = simulate(lines.TEE, Fault(*case), Conditions(angles[k]))
        assert_allclose(batch["T"].i[k], alone["T"].i, atol=0.05)


def test_an_open_end_carries_no_current_and_sees_the_lines_voltage():
    end = simulate(lines.PLAIN, Fault("AG", 50), Conditions(open_poles={"R": "ABC"}))["R"]
    assert not end.i.any()
    assert abs(end.v[0]) < 0.05 * abs(end.v_pre[0])


def test_a_sourceless_end_takes_its_load_and_feeds_no_ground_current():
    end = simulate(lines.SHORT, Fault("AG", 20), Conditions(load_only_mva={"R": 30}))["R"]
    assert abs(end.v_pre @ end.i_pre.conj()) == pytest.approx(30e6, rel=0.03)
    assert abs(end.i.sum()) < 0.01


def test_only_a_grounded_tap_feeds_ground_current():
    def ground_current_a(winding):
        line = replace(lines.TAPPED, taps=(Tap("MILL", 40, winding),))
        ends = simulate(line, Fault("AG", bus="S"), Conditions(open_poles={"R": "ABC"}))
        return abs(ends["S"].i.sum())

    assert ground_current_a("grounded_wye") > 20 * ground_current_a("delta")


def test_a_circuit_between_other_buses_carries_an_induced_current():
    section = lines.overhead("S1", "S", "R", 100, mutuals=(Mutual("Other", 0.27 + 0.8j),))
    end = simulate(lines.line_of(section), Fault("AG", 90))["S"]
    uncoupled = simulate(lines.line_of(section), Fault("AG", 90), Conditions(mutual_scale=0))["S"]
    assert abs(end.parallel_3i0) > 100
    assert abs(uncoupled.parallel_3i0) < 0.01


def test_acb_rotation_makes_the_load_flow_negative_sequence():
    _, positive, negative = sequence(simulate(replace(lines.PLAIN, rotation="ACB"), None)["S"].v)
    assert abs(positive) < 1e-6 * abs(negative)


@pytest.mark.parametrize(
    "fault",
    [
        Fault("AG", 101),
        Fault("AG", 5, "S9"),
        Fault("AN", 5),
        Fault("AG", 5, on_parallel=True),
        Fault("AG", 5, other_circuit_phases="B"),
        Fault("AB", 5, fallen_side="to"),
        Fault("AG", bus="R", fallen_side="to"),
    ],
)
def test_it_refuses_a_fault_that_cannot_happen(fault):
    with pytest.raises(ScenarioError):
        simulate(lines.PLAIN, fault)
