"""The line as a straight bar with the fault on it, which needs no towers or coordinates."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from locators.line import Line


@dataclass(frozen=True)
class Strip:
    """The way from one end, through the fault, to the end beyond. Places are % of its length."""

    start: str
    end: str
    #: Of the faulted section: overhead or cable.
    kind: str
    before_km: float
    after_km: float
    fault: float
    search_from: float
    search_width: float
    joints: dict[str, float]


def strip_of(line: Line, result: Mapping[str, Any]) -> Strip | None:
    if result["status"] != "located":
        return None
    start, section = result["from_terminal"], line.section(result["section"])
    paths = line.paths_from(start)
    terminals = {terminal.name for terminal in line.terminals}
    beyond = [node for node, path in paths.items() if section in path]
    end = max(beyond, key=lambda node: (node in terminals, len(paths[node])))
    along_km = dict(
        zip(
            accumulate(paths[end], lambda node, step: step.other_node(node), initial=start),
            accumulate((step.length_km for step in paths[end]), initial=0.0),
            strict=True,
        )
    )

    def percent(km: float) -> float:
        return round(min(max(100 * km / along_km[end], 0), 100), 2)

    fault_km = result["distances_km"][start]
    low, high = map(percent, result["interval_km"] or (fault_km, fault_km))
    joints = {node: percent(km) for node, km in along_km.items() if node not in (start, end)}
    return Strip(
        start=start,
        end=end,
        kind=section.kind,
        before_km=fault_km,
        after_km=along_km[end] - fault_km,
        fault=percent(fault_km),
        search_from=low,
        search_width=high - low,
        joints=joints,
    )
