"""What the waves alone say: whether the fault is on the line, and how likely it is at each cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from locators.cells import Cells
from locators.front import Front
from locators.line import Line
from locators.model.priors import waves as priors
from locators.posterior import Evidence
from locators.record import Notice
from locators.result import Result
from locators.waves.likelihood import wave_likelihood
from locators.waves.travel import between_sigma_us, between_us, lag_sigma_us, lag_us, point_us

Origin = Literal["inside", "outside", "unclear"]


@dataclass(frozen=True, eq=False)
class WaveJudgement:
    origin: Origin
    #: None if no record has a front.
    evidence: Evidence | None = None
    #: Why the waves alone cannot put the fault on the line.
    reason: str | None = None
    #: The terminal by which a wave from outside came in.
    entry: str | None = None


def judge(cells: Cells, fronts: Sequence[Front]) -> WaveJudgement:
    if not fronts:
        reason = "No travelling-wave record shows a front, as when a fault starts at zero voltage."
        return WaveJudgement("unclear", reason=reason)
    line, found = cells.line, wave_likelihood(cells, fronts)
    # What is even along the line says nothing about the place, just as an outlier does.
    even = float(found.values.min() / (found.values @ cells.shares))
    if even > 0.999:
        return WaveJudgement("unclear", reason="The waves show no echo, and no two share a clock.")
    chance = 1 - (1 - even) * (1 - priors.WAVE_OUTLIER_CHANCE)
    evidence = Evidence("waves", found.values - found.values.min(), chance)
    echoes_pair = found.echo_pair_odds > priors.ECHO_PAIR_ODDS
    if entry := entry_terminal(line, fronts):
        reason = f"The travelling wave came in at {entry} and crossed the whole line."
        if echoes_pair:
            reason += " Yet its echoes fit a fault on the line; check the clocks."
        return WaveJudgement("unclear" if echoes_pair else "outside", evidence, reason, entry)
    if echoes_pair or _timed_inside(line, fronts):
        return WaveJudgement("inside", evidence)
    reason = (
        "Neither the waves' times nor their echoes show that the fault is on this line. "
        "Send the ordinary records, or another end's travelling-wave record."
    )
    return WaveJudgement("unclear", evidence, reason)


def entry_terminal(line: Line, fronts: Sequence[Front]) -> str | None:
    """Return the terminal from which a wave took the whole travel time to reach each other one."""
    least, most = priors.THROUGH_SHARES
    for first in fronts:
        crossed = [
            least <= lag / between_us(line, first.terminal, later.terminal)
            and lag
            <= most * between_us(line, first.terminal, later.terminal)
            + _doubt_us(line, later, first)
            for later in fronts
            if later is not first and (lag := lag_us(line, later, first)) is not None
        ]
        if crossed and all(crossed):
            return first.terminal
    return None


def clock_notices(line: Line, result: Result) -> list[Notice]:
    """Warn of a clock that the fault's place shows to be wrong."""
    timed = [front for front in result.fronts if front.clock_us is not None]
    used = any(answer.kind == "waves" and answer.used for answer in result.evidence)
    if not used or result.section is None or result.section_km is None:
        return []
    section, notices = line.section(result.section), []
    ways_us = {f.terminal: point_us(line, f.terminal, section, result.section_km) for f in timed}
    for first, other in zip(timed[:1] * len(timed), timed[1:], strict=False):
        ahead_us = (lag_us(line, other, first) or 0.0) - ways_us[other.terminal]
        ahead_us += ways_us[first.terminal]
        if abs(ahead_us) > 1.5 * _doubt_us(line, other, first):
            message = (
                f"For a fault at this place, {other.terminal}'s wave is {abs(ahead_us):,.0f} µs "
                f"{'late' if ahead_us > 0 else 'early'} beside {first.terminal}'s. Check both "
                "recorders' clocks, and the picks."
            )
            notices.append(Notice("wave_clock", message))
    return notices


def _doubt_us(line: Line, front: Front, other: Front) -> float:
    """Return two deviations of a lag less the travel time between its terminals."""
    travel_us = between_sigma_us(line, front.terminal, other.terminal)
    return 2 * float(np.hypot(lag_sigma_us(line, front, other), travel_us))


def _timed_inside(line: Line, fronts: Sequence[Front]) -> bool:
    """Whether the clocks rule out a wave that came in at any terminal, recorded or not."""
    timed = [
        (a, b, lag) for a, b in combinations(fronts, 2) if (lag := lag_us(line, a, b)) is not None
    ]
    possible = [
        (a, b, lag)
        for a, b, lag in timed
        if abs(lag) < between_us(line, a.terminal, b.terminal) + _doubt_us(line, a, b)
    ]

    def rules_out(entry: str, a: Front, b: Front, lag: float) -> bool:
        through_us = between_us(line, entry, a.terminal) - between_us(line, entry, b.terminal)
        return abs(lag - through_us) > _doubt_us(line, a, b)

    return all(any(rules_out(t.name, *pair) for pair in possible) for t in line.terminals)
