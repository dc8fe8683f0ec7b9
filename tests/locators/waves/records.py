"""Wave records from the simulator, and records drawn by hand, which owe nothing to it."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from locators.record import AnalogChannel, Record
from locators.study import Fault, WaveRecording, simulate_waves

START = datetime(2025, 1, 15, 3, 20, tzinfo=UTC)


def drawn(steps, rate_hz=1e6, *, noise_a=0.5, load_a=0.0, ringing_us=None, samples=4000):
    """Return a record of steps, given as {µs: amps}, that each rise in 2 µs."""
    times_us = np.arange(samples) / rate_hz * 1e6
    mode = np.zeros(samples)
    for time_us, amps in steps.items():
        since_us = np.maximum(times_us - time_us, 0)
        shape = np.minimum(since_us / 2, 1)
        if ringing_us:
            shape = np.sin(2 * np.pi * since_us / ringing_us) * np.exp(-since_us / 25)
        mode += amps * shape
    random, analog = np.random.default_rng(1), []
    for n, share in enumerate((1, -0.5, -0.5)):
        load = load_a * np.sin(2 * np.pi * (60e-6 * times_us - n / 3))
        values = share * mode + load + random.normal(0, noise_a, samples)
        analog.append(AnalogChannel("ABC"[n], "A", values))
    roles = {"ia": 0, "ib": 1, "ic": 2}
    return Record("", "", START, times_us / 1e6, tuple(analog), roles=roles)


def changed(record, change):
    """Return the record with ``change`` applied to each channel's values."""
    return replace(record, analog=tuple(replace(c, values=change(c.values)) for c in record.analog))


def waves_of(line, km=0.0, section=None, *, bus=None, **recording):
    return simulate_waves(line, Fault("AG", km, section, 5.0, bus=bus), WaveRecording(**recording))


def timed(line, **times_us):
    """Return the line with these sections' travel times and these terminals' delays."""
    sections = tuple(replace(s, travel_time_us=times_us.get(s.name)) for s in line.sections)
    terminals = tuple(replace(t, wave_delay_us=times_us.get(t.name)) for t in line.terminals)
    return replace(line, sections=sections, terminals=terminals)
