"""The log odds that two records are of one shot: by their clocks, and by their waveforms.

Plain complex numbers are used, since a storm asks for many comparisons of a few values each.
"""

from cmath import phase, rect
from collections.abc import Iterator
from dataclasses import dataclass
from math import exp, hypot, inf, log, log1p, remainder

from locators.arrays import FROM_SEQUENCE, faulted_phases
from locators.grouping.conduction import line_ohm
from locators.grouping.sighting import Sighting
from locators.grouping.signature import Sequences, Signature
from locators.line import Line
from locators.model.priors import grouping as priors
from locators.signals.classify import fault_types

#: The standard deviation, the log odds of a perfect match, and the chance of an outlier.
Agreement = tuple[float, float, float]


def clock_odds(a: Sighting, b: Sighting) -> float:
    """Return what the stated times say, before the waveforms are looked at."""
    if "unset" in (a.clock, b.clock):
        return priors.UNSET_CLOCK_ODDS
    apart_s = abs(a.at_s - b.at_s)
    drifted = priors.FALSE_GPS_ODDS if a.clock == b.clock == "gps" else priors.FREE_CLOCK_ODDS

    in_another_zone = -inf
    if priors.ZONE_STEP_S / 2 < apart_s < priors.WIDEST_ZONE_GAP_S + priors.ZONE_STEP_S / 2:
        # A clock in the wrong zone is not what it claims to be, and may drift as well.
        odd_s = abs(remainder(apart_s, priors.ZONE_STEP_S))
        in_another_zone = priors.WRONG_ZONE_ODDS + _by_gap(odd_s, priors.FREE_CLOCK_ODDS)
    return max(_by_gap(apart_s, drifted), in_another_zone, priors.WRONG_CLOCK_ODDS)


def coincidence_odds(gap_s: float) -> float:
    """Return what the stated times say if neither clock is far out."""
    return priors.COINCIDENCE_ODDS - 1.5 * log1p((gap_s / priors.INCEPTIONS_AGREE_S) ** 2)


def _by_gap(gap_s: float, drifted_odds: float) -> float:
    return max(coincidence_odds(gap_s), drifted_odds - gap_s / priors.FREE_CLOCK_S)


def waveform_odds(line: Line, a: Sighting, b: Sighting, *, joint_fit: bool = True) -> float:
    """Return what the content says, whatever the clocks do. Zero if there is nothing to compare.

    A fault on two circuits, or very wrong line data, spoil the ``joint_fit`` of a true pair.
    """
    shown = {a.signature.shows, b.signature.shows}
    if shown == {"fault", "quiet"}:
        return -inf
    if shown != {"fault"}:
        return 0.0
    total = 0.0
    for gap, agreement in _comparisons(line, a, b):
        if agreement is priors.PHASES_AGREE and gap > priors.OTHER_PHASES_GAP:
            return priors.MISWIRED_ODDS
        if joint_fit or agreement is not priors.JOINT_FIT_AGREES:
            total += _weigh(gap, agreement)
    return max(total, priors.MISWIRED_ODDS)


def waveforms_differ(line: Line, a: Sighting, b: Sighting) -> bool:
    """Whether two faults' records fall well short of the best that they could have shown."""
    if {a.signature.shows, b.signature.shows} != {"fault"}:
        return False
    compared = _comparisons(line, a, b)
    shortfall = sum(_weigh(0, agreement) - _weigh(gap, agreement) for gap, agreement in compared)
    return shortfall > priors.DIFFERENT_SHORTFALL


def may_be_one_shot(line: Line, a: Sighting, b: Sighting) -> bool:
    """Whether two records are worth a person's look, if they are not proved to be of one shot."""
    shown = {a.signature.shows, b.signature.shows}
    if "unread" in shown:  # With no phasors and no date, only its arrival is left to go by.
        together = abs(a.received_s - b.received_s) < priors.OFFSET_HOLDS_S
        return together and "unset" in (a.clock, b.clock) and "quiet" not in shown
    alike = waveform_odds(line, a, b)
    if clock_odds(a, b) + alike > 0:
        return True
    near = abs(a.at_s - b.at_s) < 2 * priors.FREE_CLOCK_S
    return (waveform_odds(line, a, b, joint_fit=False) if near else alike) > priors.ALIKE_ODDS


def _weigh(gap: float, agreement: Agreement) -> float:
    sigma, odds, outlier = agreement
    return log((1 - outlier) * exp(odds - 0.5 * (gap / sigma) ** 2) + outlier)


def _comparisons(line: Line, one: Sighting, other: Sighting) -> Iterator[tuple[float, Agreement]]:
    one, other = sorted((one, other), key=lambda sighting: (sighting.recorder, sighting.key))
    a, b = one.signature, other.signature
    if a.duration_s is not None and b.duration_s is not None:
        yield (a.duration_s - b.duration_s) * line.frequency_hz, priors.DURATION_AGREES
    if a.frequency_hz and b.frequency_hz:
        yield a.frequency_hz - b.frequency_hz, priors.FREQUENCY_AGREES
    if a.loaded and b.loaded and a.mirrored != b.mirrored:
        return
    if (gap := _pattern_gap(a, b)) is not None:
        yield gap, priors.PHASES_AGREE
    if {_touches_ground(a), _touches_ground(b)} == {True, False}:
        yield inf, priors.GROUND_AGREES
    if one.terminal == other.terminal:
        yield from _at_one_end(a, b)
    elif {a.loaded, b.loaded} == {True, False} and _is_plain(line):
        yield inf, priors.LOAD_AGREES
    elif (near := _end(a)) and (far := _end(b)) and _is_plain(line):
        yield from _along_the_line(line_ohm(line, one.terminal), near, far, a, b)
    elif a.volts_before and b.volts_before and a.loaded and b.loaded and a.abrupt and b.abrupt:
        sigma, odds, outlier = priors.POINT_ON_WAVE_AGREES
        wider = hypot(sigma, priors.LOAD_ANGLE_RAD)
        turn = phase(a.volts_before[1] * b.volts_before[1].conjugate())
        yield turn, (wider, odds - log(wider / sigma), outlier)


def _pattern_gap(a: Signature, b: Signature) -> float | None:
    """Compare by whichever agrees best: a weak end's currents blur, as do a stiff bus's voltages.

    An inverter holds its positive sequence up, which leaves the negative's angle to the load's.
    """
    pairs = (a.volts_added, b.volts_added), (a.amps_added, b.amps_added)
    gaps = [abs(x[2] / x[1] - y[2] / y[1]) for x, y in pairs if x and y and x[1] and y[1]]
    angles = [
        rect(1, phase(s.volts_added[2] / s.volts_before[1]))
        for s in (a, b)
        if s.loaded and s.volts_added and s.volts_before and s.volts_before[1]
        if abs(s.volts_added[2]) > priors.LOAD_UNBALANCE * abs(s.volts_added[1])
    ]
    if len(angles) == 2:
        gaps.append(hypot(abs(angles[0] - angles[1]), priors.PHASES_AGREE[0]))
    return min(gaps, default=None)


def _touches_ground(signature: Signature) -> bool | None:
    """None where it is not plain. A saturated CT makes up a zero sequence, so both must show it."""
    added = signature.volts_added, signature.amps_added
    shares = [abs(each[0]) / abs(each[1]) for each in added if each and each[1]]
    if len(shares) < 2 or not signature.loaded:
        return None
    if max(shares) < priors.NO_GROUND_SHARE:
        return False
    return min(shares) > priors.LOAD_UNBALANCE or None


def _at_one_end(a: Signature, b: Signature) -> Iterator[tuple[float, Agreement]]:
    if not (a.amps_added and b.amps_added and a.added_a and b.added_a):
        return
    turn = phase(a.amps_added[1] / b.amps_added[1])
    if a.abrupt and b.abrupt:
        yield turn, priors.POINT_ON_WAVE_AGREES
    yield 1 - min(a.added_a, b.added_a) / max(a.added_a, b.added_a), priors.SAME_CURRENTS_AGREE


def _is_plain(line: Line) -> bool:
    """Whether one series impedance between two ends describes the line well enough."""
    return (
        len(line.terminals) == 2
        and not line.taps
        and not any(terminal.series_capacitor for terminal in line.terminals)
        and len({section.kind for section in line.sections}) == 1
    )


@dataclass(frozen=True)
class _End:
    """One end of a nominal π line: its voltages, and the currents in the series branch."""

    load_volts: complex
    load_amps: complex
    volts: Sequences
    amps: Sequences

    def turned(self, turn: complex) -> "_End":
        v, i = self.volts, self.amps
        return _End(
            self.load_volts * turn,
            self.load_amps * turn,
            (v[0] * turn, v[1] * turn, v[2] * turn),
            (i[0] * turn, i[1] * turn, i[2] * turn),
        )


def _end(s: Signature) -> _End | None:
    if not (s.loaded and s.volts_before and s.amps_before and s.volts_added and s.amps_added):
        return None
    y = 1j * s.shunt_siemens
    v, i = s.volts_added, s.amps_added
    series = (i[0] - y * v[0], i[1] - y * v[1], i[2] - y * v[2])
    return _End(s.volts_before[1], s.amps_before[1] - y * s.volts_before[1], v, series)


def _along_the_line(
    ohms: tuple[complex, complex], near: _End, far: _End, a: Signature, b: Signature
) -> Iterator[tuple[float, Agreement]]:
    # The load's voltage, carried along the line, puts both ends on one clock.
    turn_rad = phase((near.load_volts - ohms[0] * near.load_amps) * far.load_volts.conjugate())
    far = far.turned(rect(1, turn_rad))
    size_a = abs(near.load_amps) + abs(far.load_amps) + priors.NOISE_SHARE * a.added_a
    lost = abs(near.load_amps + far.load_amps) / size_a
    if a.abrupt and b.abrupt:
        yield turn_rad, priors.POINT_ON_WAVE_AGREES
    yield lost, priors.LOAD_AGREES
    if lost < 3 * priors.LOAD_AGREES[0]:  # Else a CT is miswired, and would be blamed twice.
        through = abs(near.amps[1] + far.amps[1]) / (abs(near.amps[1]) + abs(far.amps[1]))
        yield min(through, _joint_misfit(ohms, near, far)), priors.JOINT_FIT_AGREES


def _joint_misfit(ohms: tuple[complex, complex], near: _End, far: _End) -> float:
    """Return how far both ends are from one resistive fault between them [per unit of the drops].

    The positive sequence that the fault added gives the place, as in the lumped two-ended method.
    The faulted loop's voltage there must then be in phase with the sum of the ends' currents.
    """
    z1, z0 = ohms
    fault_amps = [near.amps[k] + far.amps[k] for k in range(3)]
    if not fault_amps[1]:
        return inf
    place = (near.volts[1] - far.volts[1] + z1 * far.amps[1]) / (z1 * fault_amps[1])
    share = min(max(place.real, 0.0), 1.0)
    phases = faulted_phases(fault_types(FROM_SEQUENCE @ fault_amps)[0])
    turns = [FROM_SEQUENCE[phase].tolist() for phase in phases]
    loop = turns[0] if len(turns) == 1 else [x - y for x, y in zip(*turns[:2], strict=True)]
    loop_amps = sum(w * amps for w, amps in zip(loop, fault_amps, strict=True))
    if not loop_amps:
        return inf
    reactive_volts, drop_volts = 0.0, 0.0
    for end, part in ((near, share), (far, 1 - share)):
        drops = [part * z * amps for z, amps in zip((z0, z1, z1), end.amps, strict=True)]
        drops[1] += part * z1 * end.load_amps
        drop = sum(w * each for w, each in zip(loop, drops, strict=True))
        volts = loop[1] * end.load_volts - drop
        volts += sum(w * added for w, added in zip(loop, end.volts, strict=True))
        reactive_volts += abs((volts / loop_amps).imag * abs(loop_amps))
        drop_volts += abs(drop) + priors.FAULT_VOLTS_DOUBT * abs(volts)
    return hypot(abs(place - share), reactive_volts / drop_volts)
