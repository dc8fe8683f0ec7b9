"""Ways in which real records go wrong, applied to simulated ones."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from locators.line import Tolerances
from locators.record import PHASE_ROLES

VOLTS, AMPS = PHASE_ROLES[:3], PHASE_ROLES[3:]
EXACT = Tolerances(0.1, 0.1, 0.01, 0.01, 0.01, 0.01)


def changed(record, roles, change):
    analog = list(record.analog)
    for role in roles:
        channel = record.channel(role)
        analog[record.roles[role]] = replace(channel, values=change(channel.values))
    return replace(record, analog=tuple(analog))


def scaled(record, roles, factor):
    return changed(record, roles, lambda values: values * factor)


def renamed(record, order, quantities="vi"):
    """Phase A's role goes to the channel of ``order[0]``, and so on."""
    roles = {
        quantity + phase: record.roles[quantity + source]
        for quantity in quantities
        for phase, source in zip("abc", order, strict=True)
    }
    return replace(record, roles={**record.roles, **roles})


def delayed(record, seconds):
    return replace(record, start=record.start + timedelta(seconds=seconds))


def cut(record, from_s=0.0, to_s=np.inf):
    kept = (record.times_s >= from_s) & (record.times_s <= to_s)
    first_s = float(record.times_s[kept][0])
    return replace(
        delayed(record, first_s),
        times_s=record.times_s[kept] - first_s,
        analog=tuple(replace(channel, values=channel.values[kept]) for channel in record.analog),
        status=(),
    )


def saturated(record, role, knee=0.9):
    """An ideal core: no output while the flux is at ``knee`` times its symmetrical peak."""
    amps, step_s = record.channel(role).values, record.times_s[1]
    limit = knee * np.abs(amps).max() / (2 * np.pi * record.frequency_hz)
    output, flux = np.empty_like(amps), 0.0
    for index, value in enumerate(amps):
        reached = np.clip(flux + value * step_s, -limit, limit)
        output[index], flux = (reached - flux) / step_s, reached
    return changed(record, [role], lambda _: output)


def with_cvt_transient(record, inception_s, share=0.25):
    """The CVT's stored energy rings down slowly after the voltage collapses."""
    since_s = np.maximum(record.times_s - inception_s, 0)
    ringing = np.exp(-since_s / 0.012) * np.cos(2 * np.pi * 14 * since_s) * (since_s > 0)
    first, cycle = np.argmax(since_s > 0), round(1 / record.frequency_hz / record.times_s[1])

    def add(volts):
        drop = np.abs(volts[first : first + cycle] - volts[first - cycle : first]).max()
        return volts + share * drop * ringing

    return changed(record, VOLTS, add)


def with_instrument_errors(record, rng):
    """Ratio and angle errors spread evenly over the default tolerances."""
    usual, analog = Tolerances(), list(record.analog)
    for role in PHASE_ROLES:
        percent, degrees = usual.ct_percent, usual.ct_degrees
        if role in VOLTS:
            percent, degrees = usual.vt_percent, usual.vt_degrees
        channel = record.channel(role)
        analog[record.roles[role]] = replace(
            channel,
            values=channel.values * (1 + rng.uniform(-percent, percent) / 100),
            skew_s=rng.uniform(-degrees, degrees) / 360 / record.frequency_hz,
        )
    return replace(record, analog=tuple(analog))


def with_impedances(line, z1=1.0, z0=1.0):
    sections = tuple(
        replace(s, z1_ohm_per_km=s.z1_ohm_per_km * z1, z0_ohm_per_km=s.z0_ohm_per_km * z0)
        for s in line.sections
    )
    return replace(line, sections=sections)


def without_sources(line):
    return replace(line, terminals=tuple(replace(t, source=None) for t in line.terminals))
