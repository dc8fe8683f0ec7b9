"""A located fault as an IEC 61970 (CIM) ``LineFault``."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any
from uuid import UUID

from locators.line import Line


def line_fault(
    result: Mapping[str, Any],
    *,
    mrid: UUID,
    occurred_at: datetime,
    line_name: str,
    line: Line | None = None,
) -> dict[str, Any]:
    """Return the ``LineFault`` of a located result. Terminal 1 is the section's ``from`` node.

    ``line`` is the revision that the result was found on, which may hold the utility's own mRIDs.
    """
    segment_mrids = {section.name: section.mrid for section in line.sections} if line else {}
    fault_type = result.get("fault_type")
    return {
        "mRID": str(mrid),
        "occurredDateTime": occurred_at,
        "kind": _kind(fault_type) if fault_type else None,
        # CIM's PhaseCode lists phases in alphabetical order: it has AC and no CA.
        "phases": "".join(sorted(fault_type.removesuffix("G"))) if fault_type else None,
        "lengthFromTerminal1": {"value": result["section_km"], "unit": "m", "multiplier": "k"},
        "impedance": _impedance(result) if fault_type else None,
        "ACLineSegment": _identified(result["section"], segment_mrids.get(result["section"]))
        | {"Line": _identified(line_name, line.mrid if line else None)},
    }


def _identified(name: str, mrid: str | None) -> dict[str, Any]:
    return {"name": name} | ({"mRID": mrid} if mrid else {})


def _kind(fault_type: str) -> str:
    if not fault_type.endswith("G"):
        return "lineToLine"
    return "lineToGround" if len(fault_type) == 2 else "lineToLineToGround"


def _impedance(result: Mapping[str, Any]) -> dict[str, float | None] | None:
    """Return CIM's mesh of resistances for the fit's star. None is a branch with no current."""
    fault_type, fault_ohm = result["fault_type"], result.get("fault_resistance_ohm")
    ground_ohm = result.get("ground_resistance_ohm")
    if fault_ohm is None:
        return None
    match _kind(fault_type):
        case "lineToGround":
            return _branches(None, fault_ohm)
        case "lineToLine":
            return _branches(3 * fault_ohm if fault_type == "ABC" else fault_ohm, None)
    if ground_ohm is None:
        return None
    between_ohm = fault_ohm + fault_ohm**2 / (4 * ground_ohm) if ground_ohm > 0 else None
    return _branches(between_ohm, fault_ohm / 2 + 2 * ground_ohm)


def _branches(between_ohm: float | None, ground_ohm: float | None) -> dict[str, float | None]:
    return {
        "rLineToLine": between_ohm,
        "xLineToLine": None if between_ohm is None else 0.0,
        "rGround": ground_ohm,
        "xGround": None if ground_ohm is None else 0.0,
    }
