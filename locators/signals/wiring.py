"""Finding and undoing wiring mistakes: dead channels, swapped phases and reversed polarity."""

from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np

from locators.arrays import PHASES, TURN_120, Phasors, or_zero, sequence
from locators.line import Line
from locators.model.priors import channels as priors
from locators.model.problem import OpenPhase
from locators.reading import AMPS, VOLTS, Reading
from locators.record import Notice
from locators.signals.balance import is_closed, load_mismatch, source_ohm

MIRRORED = [0, 2, 1, 3, 5, 4, 6]
#: Too small to outweigh anything but an exact tie.
TIE_BREAK = 0.01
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


def drop_dead_channels(
    line: Line, readings: list[Reading], open_phase: OpenPhase | None
) -> tuple[list[Reading], list[Notice]]:
    rated_volts = line.nominal_kv * 1e3 / np.sqrt(3)
    fault_amps = max(or_zero(abs(reading.during[AMPS])).max() for reading in readings)
    kept, notices = [], []
    for reading in readings:
        before, during = or_zero(abs(reading.before)), or_zero(abs(reading.during))
        if (
            before[VOLTS].max() < priors.DEAD_LINE_VOLTS * during[VOLTS].max()
            and before[AMPS].max() < priors.DEAD_LINE_AMPS * fault_amps
        ):
            # The line was closed onto the fault, so the time before says nothing of the network.
            kept.append(replace(reading, before=reading.before * np.nan))
            continue
        largest = np.maximum(before, during)
        healthy = (before if reading.has_prefault else during)[VOLTS].max()
        dead = np.zeros(len(before), dtype=bool)
        dead[VOLTS] = (largest[VOLTS] < priors.DEAD_VT_SHARE * healthy) & reading.has_prefault
        noise_volts = priors.DEAD_VTS_ERRORS * reading.before_error[VOLTS].max()
        if healthy < max(noise_volts, priors.DEAD_VTS_SHARE * rated_volts):
            dead[VOLTS] = True
        load_amps = np.sort(before[AMPS])[1]
        noise_amps = priors.CLEAR_LOAD_ERRORS * reading.before_error[AMPS].max()
        loaded = load_amps > noise_amps + priors.CLEAR_LOAD_A
        dead[AMPS] = loaded & (largest[AMPS] < priors.DEAD_CT_SHARE * load_amps)
        if open_phase:
            dead[AMPS.start + open_phase.phase] = False
        dead &= reading.is_own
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
        parts = [abs(sequence(or_zero(s))) for s in states if np.isfinite(s).sum() > 1]
        if parts:
            return all(
                negative > priors.BACKWARDS_FACTOR * max(positive, zero)
                for zero, positive, negative in parts
            )
    return False


def sort_phases(
    line: Line, readings: list[Reading], *, mirrored: bool
) -> tuple[list[Reading], list[Notice]]:
    """Put each channel on its true phase, with the fewest changes that make the ends agree.

    Load is positive sequence. And the ratio of the negative to the positive sequence that a fault
    adds is the same in every voltage and current of the network, which fixes the phases' names.
    If no naming makes it so, the fault is of another shape, and balanced load is left as wired.
    """
    options = [
        list(product(_balancing(reading, VOLTS), _balancing(reading, AMPS))) for reading in readings
    ]
    least = [pairs[0] for pairs in options]
    ratios = _fault_ratios(readings, least)
    first = ratios[0] if ratios else None
    is_balanced = all(pair == (AS_WIRED, AS_WIRED) for pair in least)
    if is_balanced and _agree(ratios):
        return readings, []
    plans = []
    for target in [first * TURN_120**k for k in range(3)] if first else [None]:
        costed = [
            min(((_cost(reading, pair, target), pair) for pair in pairs), key=lambda c: c[0])
            for reading, pairs in zip(readings, options, strict=True)
        ]
        # Where either end could be the wrong one, the first keeps its names.
        plans.append((sum(cost for cost, _ in costed) + TIE_BREAK * costed[0][0], costed))
    plan = [pair for _, pair in min(plans, key=lambda plan: plan[0])[1]]
    sorted_readings = [_rewired(r, *pair) for r, pair in zip(readings, plan, strict=True)]
    if is_balanced and (
        not _agree(_fault_ratios(readings, plan)) or _loses_load(line, readings, sorted_readings)
    ):
        return readings, []
    notices = []
    for reading, pair in zip(readings, plan, strict=True):
        for channels, rewiring in zip((VOLTS, AMPS), pair, strict=True):
            notices += _describe(
                reading.terminal, channels, rewiring, "ACB" if mirrored else PHASES
            )
    return sorted_readings, notices


def _loses_load(line: Line, as_wired: list[Reading], rewired: list[Reading]) -> bool:
    """Whether load that passed through the line as wired no longer would."""
    closed = is_closed(line, as_wired)
    return closed and load_mismatch(line, as_wired) < 1 < load_mismatch(line, rewired)


def _balancing(reading: Reading, channels: slice) -> list[Rewiring]:
    """Return the rewirings that leave the load balanced, the least first."""
    load = reading.before[channels]
    least = priors.CLEAR_LOAD_ERRORS * reading.before_error[channels].max()
    least += priors.CLEAR_LOAD_SHARE * abs(reading.change[channels]).max()
    if not (reading.is_own[channels] & np.isfinite(load)).all() or abs(load).min() <= least:
        return [AS_WIRED]

    def unbalance(rewiring: Rewiring) -> float:
        zero, positive, negative = abs(sequence(rewiring.applied(load)))
        return float(max(zero, negative) / max(positive, 1e-9))

    if unbalance(AS_WIRED) < priors.MISWIRED_UNBALANCE:
        return [AS_WIRED, Rewiring((1, 2, 0)), Rewiring((2, 0, 1))]
    balanced = [each for each in REWIRINGS if unbalance(each) < priors.REWIRED_UNBALANCE]
    return sorted(balanced, key=lambda rewiring: rewiring.mistakes) or [AS_WIRED]


def _fault_ratios(readings: list[Reading], plan: list[tuple[Rewiring, Rewiring]]) -> list[complex]:
    ratios = (
        _fault_ratio(reading, channels, rewiring)
        for reading, (volts, amps) in zip(readings, plan, strict=True)
        for channels, rewiring in ((AMPS, amps), (VOLTS, volts))
    )
    return [ratio for ratio in ratios if ratio]


def _agree(ratios: list[complex]) -> bool:
    return all(abs(np.log(ratio / ratios[0])) < priors.RATIO_AGREEMENT for ratio in ratios)


def _fault_ratio(reading: Reading, channels: slice, rewiring: Rewiring) -> complex | None:
    if not reading.has_prefault or not np.isfinite(reading.during[channels]).all():
        return None
    _, positive, negative = sequence(rewiring.applied(reading.change[channels]))
    noise = priors.CLEAR_RATIO_ERRORS * reading.during_error[channels].max()
    noise += priors.CLEAR_RATIO_DRIFT * abs(reading.before[channels]).max()
    low, high = priors.CLEAR_RATIO_RANGE
    clear = max(noise, low * abs(positive)) < abs(negative) < high * abs(positive)
    return complex(negative / positive) if clear else None


def _cost(reading: Reading, pair: tuple[Rewiring, Rewiring], target: complex | None) -> float:
    volts, amps = pair
    cost = volts.mistakes * (1 + 2 * TIE_BREAK) + (amps.mistakes if amps != volts else 0)
    for channels, rewiring in zip((VOLTS, AMPS), pair, strict=True):
        if target and (ratio := _fault_ratio(reading, channels, rewiring)):
            astray_rad = abs(np.angle(ratio / target)) - priors.RATIO_SLACK_RAD
            cost += priors.RATIO_COST * max(0.0, astray_rad)
    if pair != (AS_WIRED, AS_WIRED) and (ohms := source_ohm(_rewired(reading, *pair))):
        cost += priors.RESISTIVE_SOURCE_COST * abs(np.cos(np.angle(ohms)))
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
