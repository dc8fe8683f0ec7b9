"""The published fault-location methods, weaknesses included. Each says where it departs."""

from collections.abc import Mapping
from math import isfinite

from locators.line import Line
from locators.methods.estimates import estimate_all
from locators.record import EndPhasors
from locators.result import MethodAnswer

__all__ = ["compare"]


def compare(
    line: Line,
    ends: Mapping[str, EndPhasors],
    *,
    fault_type: str | None,
    from_terminal: str,
    section: str,
) -> tuple[MethodAnswer, ...]:
    """Return each method's distance from ``from_terminal``, or why it does not apply.

    Phasors are on one clock and in ABC rotation, with NaN for a channel that is left out.
    """
    estimates = estimate_all(
        line, ends, fault_type=fault_type or "", from_terminal=from_terminal, section=section
    )
    return tuple(
        MethodAnswer(e.name, float(e.distance_km), e.terminal)
        if isfinite(e.distance_km)
        else MethodAnswer(e.name, None, e.terminal, e.reason)
        for e in estimates
    )
