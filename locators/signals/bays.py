"""Which of a recorder's bays is the line, as the other ends' records show it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import numpy as np

from locators.line import Line
from locators.model.priors import zone as priors
from locators.reading import AMPS, VOLTS
from locators.record import Record
from locators.signals.balance import direction
from locators.signals.ends import align, disturbed, read_ends
from locators.signals.trace import Unusable
from locators.signals.windows import measure

MOST_COMBINATIONS = 10_000


@dataclass(frozen=True)
class _Bay:
    record: Record
    #: Into the line, before the disturbance.
    load_va: complex
    added_a: float
    looks_backwards: bool


def bays_of_the_line(line: Line, bays: Mapping[str, Sequence[Record]]) -> dict[str, Record] | None:
    """Return the one record at each terminal that fits the others; None unless just one set does.

    ``bays`` holds a record for each circuit that may be the line. Real power needs no common clock
    and no line data: what entered the line before the disturbance must have left it.
    """
    if len(bays) < max(2, len(line.terminals)):
        return None
    options = [[b for r in records if (b := _bay(line, name, r))] for name, records in bays.items()]
    if prod(map(len, options)) > MOST_COMBINATIONS:
        return None
    sets = [each for each in product(*options) if _passes_its_load(line, each)]
    least_a = priors.BAY_LEAST_SHARE * max((b.added_a for each in sets for b in each), default=0)
    sets = [each for each in sets if max(bay.added_a for bay in each) > least_a]
    if len(sets) > 1:
        sets = [each for each in sets if _feeds_or_passes_the_fault(each)]
    return dict(zip(bays, (bay.record for bay in sets[0]), strict=True)) if len(sets) == 1 else None


def _bay(line: Line, terminal: str, record: Record) -> _Bay | None:
    if not (ends := disturbed(read_ends(line, {terminal: record})[0])[0]):
        return None
    try:
        (reading,) = measure(align(ends), {}).readings
    except Unusable:
        return None
    volts, amps = reading.before[VOLTS], reading.before[AMPS]
    level = abs(volts).mean() * np.sqrt(3) / (line.nominal_kv * 1e3)
    if not (abs(level - 1) < priors.BAY_VOLTAGE_MISMATCH and np.isfinite(amps).all()):
        return None
    added_a = float(abs(reading.change[AMPS]).max())
    backwards = direction(line, reading) == "reverse"
    return _Bay(record, complex(np.vdot(amps, volts)), added_a, backwards)


def _passes_its_load(line: Line, bays: Sequence[_Bay]) -> bool:
    loads_va = np.array([bay.load_va for bay in bays])
    allowed_w = priors.BAY_POWER_MISMATCH * abs(loads_va.real).max()
    allowed_w += priors.BAY_REACTIVE_LEAK * abs(loads_va).max()
    tapped_w = 1e6 * sum(tap.rating_mva for tap in line.taps)
    return bool(abs(loads_va.real.sum()) <= allowed_w + tapped_w)


def _feeds_or_passes_the_fault(bays: Sequence[_Bay]) -> bool:
    leaving_a = sum(bay.added_a for bay in bays if bay.looks_backwards)
    entering_a = sum(bay.added_a for bay in bays) - leaving_a
    return not leaving_a or abs(entering_a - leaving_a) < priors.BAY_THROUGH_MISMATCH * entering_a
