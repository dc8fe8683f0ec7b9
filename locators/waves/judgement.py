"""What the waves alone say: whether the fault is on the line, and how likely it is at each cell."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from locators.waves.likelihood import WaveLikelihood, wave_likelihood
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
    entry, echoes_pair = entry_terminal(line, fronts), found.echo_pair_odds > priors.ECHO_PAIR_ODDS
    if entry and echoes_pair:
        # A clock is wrong or a weak front was missed, unless the echoes are chance.
        found = wave_likelihood(cells, [replace(front, clock_us=None) for front in fronts])
        reason = "The waves' times fit a fault off the line, and their echoes one on it."
        return WaveJudgement("unclear", _evidence(cells, found), reason)
    if (evidence := _evidence(cells, found)) is None:
        return WaveJudgement("unclear", reason="The waves show no echo, and no two share a clock.")
    if entry:
        reason = f"The travelling wave came in at {entry} and crossed the whole line."
        # What passes for a weak front may be an echo, with the true front lost in the noise.
        is_weak = any(front.least_echo > priors.USUAL_ECHO for front in fronts)
        return WaveJudgement("unclear" if is_weak else "outside", evidence, reason, entry)
    if echoes_pair or _timed_inside(line, fronts):
        return WaveJudgement("inside", evidence)
    reason = (
        "Neither the waves' times nor their echoes show that the fault is on this line. "
        "Send the ordinary records, or another end's travelling-wave record."
    )
    return WaveJudgement("unclear", evidence, reason)


def _evidence(cells: Cells, found: WaveLikelihood) -> Evidence | None:
    """What is even along the line says nothing about the place, just as an outlier does."""
    least = found.values.min()
    informative = 1 - float(least / (found.values @ cells.shares))
    chance = 1 - informative * (1 - priors.WAVE_OUTLIER_CHANCE)
    return Evidence("waves", found.values - least, chance) if informative > 1e-3 else None


def entry_terminal(
    line: Line, fronts: Sequence[Front], shares: tuple[float, float] = priors.THROUGH_SHARES
) -> str | None:
    """Return the terminal from which a wave took the whole travel time to reach each other one."""
    least, most = shares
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
