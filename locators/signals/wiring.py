"""Finding and undoing wiring mistakes: dead channels, swapped phases and reversed polarity."""

from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np

from locators.arrays import PHASES, TURN_120, Phasors, sequence
from locators.line import Line
from locators.reading import AMPS, VOLTS, Reading
from locators.record import Notice
from locators.signals.balance import source_ohm

MIRRORED = [0, 2, 1, 3, 5, 4, 6]
NOUNS = {VOLTS.start: ("voltage", "VT"), AMPS.start: ("current", "CT")}


@dataclass(frozen=True)
class Rewiring:
    """Phase ``k`` is really in channel ``order[k]``; channel ``reversed`` is also upside down."""

    order: tuple[int, ...] = (0, 1, 2)
    reversed: int | None = None

    def applied(self, phasors: Phasors) -> Phasors:
        return np.where(np.arange(3) == self.reversed, -phasors, phasors)[list(self.order)]

    @property
    def mistakes(self) -> float:
        moved = sum(phase != channel for phase, channel in enumerate(self.order))
        return moved / 2 + (self.reversed is not None)


AS_WIRED = Rewiring()
REWIRINGS = [Rewiring(order, k) for order in permutations(range(3)) for k in (None, 0, 1, 2)]


def drop_dead_channels(line: Line, readings: list[Reading]) -> tuple[list[Reading], list[Notice]]:
    rated_volts = line.nominal_kv * 1e3 / np.sqrt(3)
    kept, notices = [], []
    for reading in readings:
        before, during = np.nan_to_num(abs(reading.before)), np.nan_to_num(abs(reading.during))
        if (
            before[VOLTS].max() < 0.3 * during[VOLTS].max()
            and before[AMPS].max() < 0.02 * during[AMPS].max()
        ):
            # The line was closed onto the fault, so the time before says nothing of the network.
            kept.append(replace(reading, before=reading.before * np.nan))
            continue
        largest = np.maximum(before, during)
        healthy = (before if reading.has_prefault else during)[VOLTS].max()
        dead = np.zeros(len(before), dtype=bool)
        dead[VOLTS] = (largest[VOLTS] < 0.25 * healthy) & reading.has_prefault
        if healthy < max(10 * reading.before_error[VOLTS].max(), 1e-4 * rated_volts):
            dead[VOLTS] = True
        loaded = np.median(before[AMPS]) > 30 * reading.before_error[AMPS].max() + 5
        dead[AMPS] = loaded & (largest[AMPS] < 0.05 * np.median(before[AMPS]))
        dead &= np.isfinite(reading.during)
        for channels in (VOLTS, AMPS):
            if phases := ", ".join(PHASES[k] for k in np.flatnonzero(dead[channels])):
                quantity, device = NOUNS[channels.start]
                message = (
                    f"{reading.terminal} shows no {quantity} on phase {phases}, which was left "
                    f"out. Check that {device}'s fuses, test switches and wiring."
                )
                notices.append(Notice(f"dead_{device.lower()}", message))
        kept.append(reading.without(list(np.flatnonzero(dead))))
    return kept, notices


def rotates_backwards(readings: list[Reading]) -> bool:
    """Whether every set of voltages, or failing those every set of currents, turns A-C-B."""
    for channels in (VOLTS, AMPS):
        states = [(r.before if r.has_prefault else r.during)[channels] for r in readings]
        parts = [abs(sequence(np.nan_to_num(s))) for s in states if np.isfinite(s).sum() > 1]
        if parts:
            return all(negative > 1.3 * max(positive, zero) for zero, positive, negative in parts)
    return False


def sort_phases(readings: list[Reading], *, mirrored: bool) -> tuple[list[Reading], list[Notice]]:
    """Put each channel on its true phase, with the fewest changes that make the ends agree.

    Load is positive sequence. And the ratio of the negative to the positive sequence that a fault
    adds is the same in every voltage and current of the network, which fixes the phases' names.
    """
    options = [
        list(product(_balancing(reading, VOLTS), _balancing(reading, AMPS))) for reading in readings
    ]
    ratios = (_fault_ratio(r, c, _balancing(r, c)[0]) for r in readings for c in (AMPS, VOLTS))
    first = next(filter(None, ratios), None)
    if all(
        pairs[0] == (AS_WIRED, AS_WIRED) and _cost(reading, pairs[0], first) < 0.3
        for reading, pairs in zip(readings, options, strict=True)
    ):
        return readings, []
    plans = []
    for target in [first * TURN_120**k for k in range(3)] if first else [None]:
        costed = [
            min(((_cost(reading, pair, target), pair) for pair in pairs), key=lambda c: c[0])
            for reading, pairs in zip(readings, options, strict=True)
        ]
        # Where either end could be the wrong one, the first keeps its names.
        plans.append((sum(cost for cost, _ in costed) + 0.01 * costed[0][0], costed))
    plan = min(plans, key=lambda plan: plan[0])[1]
    sorted_readings, notices = [], []
    for reading, (_, pair) in zip(readings, plan, strict=True):
        sorted_readings.append(_rewired(reading, *pair))
        for channels, rewiring in zip((VOLTS, AMPS), pair, strict=True):
            notices += _describe(
                reading.terminal, channels, rewiring, "ACB" if mirrored else PHASES
            )
    return sorted_readings, notices


def _balancing(reading: Reading, channels: slice) -> list[Rewiring]:
    """Return the rewirings that leave the load balanced, the least first."""
    load = reading.before[channels]
    least = 30 * reading.before_error[channels].max() + 0.002 * abs(reading.change[channels]).max()
    if not np.isfinite(load).all() or abs(load).min() <= least:
        return [AS_WIRED]

    def unbalance(rewiring: Rewiring) -> float:
        zero, positive, negative = abs(sequence(rewiring.applied(load)))
        return float(max(zero, negative) / max(positive, 1e-9))

    if unbalance(AS_WIRED) < 0.6:
        return [AS_WIRED, Rewiring((1, 2, 0)), Rewiring((2, 0, 1))]
    balanced = [rewiring for rewiring in REWIRINGS if unbalance(rewiring) < 0.15]
    return sorted(balanced, key=lambda rewiring: rewiring.mistakes) or [AS_WIRED]


def _fault_ratio(reading: Reading, channels: slice, rewiring: Rewiring) -> complex | None:
    if not reading.has_prefault or not np.isfinite(reading.during[channels]).all():
        return None
    _, positive, negative = sequence(rewiring.applied(reading.change[channels]))
    noise = 3 * reading.during_error[channels].max() + 0.003 * abs(reading.before[channels]).max()
    clear = abs(negative) > max(noise, 0.25 * abs(positive)) and abs(positive) > 0.4 * abs(negative)
    return complex(negative / positive) if clear else None


def _cost(reading: Reading, pair: tuple[Rewiring, Rewiring], target: complex | None) -> float:
    volts, amps = pair
    cost = volts.mistakes + (amps.mistakes if amps != volts else 0) + 0.02 * volts.mistakes
    for channels, rewiring in zip((VOLTS, AMPS), pair, strict=True):
        if target and (ratio := _fault_ratio(reading, channels, rewiring)):
            cost += 4 * max(0.0, abs(np.angle(ratio / target)) - 0.6)
    if pair != (AS_WIRED, AS_WIRED) and (ohms := source_ohm(_rewired(reading, *pair))):
        cost += 0.3 * abs(np.cos(np.angle(ohms)))
    return float(cost)


def _rewired(reading: Reading, volts: Rewiring, amps: Rewiring) -> Reading:
    signs = np.ones(len(reading.during), dtype=complex)
    for channels, rewiring in ((VOLTS, volts), (AMPS, amps)):
        if rewiring.reversed is not None:
            signs[channels.start + rewiring.reversed] = -1
    return reading.scaled(signs).reordered([*volts.order, *(3 + k for k in amps.order), 6])


def _describe(terminal: str, channels: slice, rewiring: Rewiring, names: str) -> list[Notice]:
    (quantity, device), notices = NOUNS[channels.start], []
    if moved := sorted(names[k] for k, channel in enumerate(rewiring.order) if k != channel):
        what = f"{' and '.join(moved)} are swapped" if len(moved) == 2 else "are all one phase on"
        message = (
            f"{terminal}'s {quantity} channels {what}; they were put back. "
            f"Check the {device} wiring and the recorder's channel names."
        )
        notices.append(Notice("phases_swapped", message))
    if rewiring.reversed is not None:
        message = (
            f"{terminal}'s {device} on channel {names[rewiring.reversed]} is reversed; it was "
            "turned round. Check its polarity."
        )
        notices.append(Notice(f"{device.lower()}_reversed", message))
    return notices
