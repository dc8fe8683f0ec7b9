from datetime import UTC, datetime
from uuid import uuid4

import numpy as np
import pytest

from faultspan.api.cim import line_fault


def mapped(fault_type, fault_ohm=6.0, ground_ohm=None):
    result = {
        "fault_type": fault_type,
        "section": "S2",
        "section_km": 3.5,
        "distances_km": {"ALDER": 43.5},
        "fault_resistance_ohm": fault_ohm,
        "ground_resistance_ohm": ground_ohm,
    }
    return line_fault(result, mrid=uuid4(), occurred_at=datetime.now(UTC), line_name="L")


@pytest.mark.parametrize(
    ("fault_type", "kind", "phases"),
    [
        ("BG", "lineToGround", "B"),
        ("CA", "lineToLine", "AC"),
        ("CAG", "lineToLineToGround", "AC"),
        ("ABC", "lineToLine", "ABC"),
        (None, None, None),
    ],
)
def test_kind_and_phases(fault_type, kind, phases):
    fault = mapped(fault_type)
    assert (fault["kind"], fault["phases"]) == (kind, phases)


def test_the_length_runs_along_the_faulted_segment():
    assert mapped("AG")["lengthFromTerminal1"] == {"value": 3.5, "unit": "m", "multiplier": "k"}


@pytest.mark.parametrize(
    ("fault_type", "ground_ohm", "between", "to_ground"),
    [("AG", None, None, 6), ("BC", None, 6, None), ("ABC", None, 18, None), ("BCG", 0, None, 3)],
)
def test_only_branches_that_carry_current_have_a_value(fault_type, ground_ohm, between, to_ground):
    impedance = mapped(fault_type, ground_ohm=ground_ohm)["impedance"]
    assert (impedance["rLineToLine"], impedance["rGround"]) == (between, to_ground)


def test_the_mesh_draws_the_same_currents_as_the_fitted_star():
    impedance = mapped("BCG", fault_ohm=6.0, ground_ohm=10.0)["impedance"]

    between, to_ground = 1 / impedance["rLineToLine"], 1 / impedance["rGround"]
    mesh_siemens = [[between + to_ground, -between], [-between, between + to_ground]]
    assert np.linalg.inv(mesh_siemens) == pytest.approx(np.array([[13, 10], [10, 13]]))
