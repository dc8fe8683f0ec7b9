from datetime import datetime

import numpy as np
import pytest

from locators.record import AnalogChannel, Record
from locators.signals.sliding import LastCycle

START = datetime(2026, 3, 14)  # noqa: DTZ001
PHASOR = 100 * np.exp(0.4j)


def last_cycle(times_s, at_s, hz=60.0, skew_s=0.0, offset=0.0):
    values = offset + 2**0.5 * np.real(PHASOR * np.exp(2j * np.pi * hz * (times_s + skew_s)))
    channel = AnalogChannel("IA", "A", values, skew_s=skew_s)
    return LastCycle(Record("", "", START, times_s, (channel,)), np.array(at_s), hz), channel


@pytest.mark.parametrize(("rate_hz", "hz"), [(240, 60), (1000, 60), (4000, 49.3)])
def test_a_steady_wave_gives_its_phasor_at_any_rate(rate_hz, hz):
    cycle, channel = last_cycle(np.arange(200) / rate_hz, [0.025, 0.0333], hz, skew_s=1e-4)
    assert cycle.phasors(channel) == pytest.approx([PHASOR] * 2, rel=5e-3)


def test_an_offset_counts_in_the_rms_but_not_in_the_phasor():
    cycle, channel = last_cycle(np.arange(200) / 1920, [0.05], offset=75)
    assert (cycle.rms(channel)[0], cycle.phasors(channel)[0]) == pytest.approx((125, PHASOR))


def test_a_cycle_that_is_not_whole_gives_nothing():
    cycle, channel = last_cycle(np.arange(200) / 1920, [0.01, 0.03, 0.06, 0.08, 0.2])
    channel.values[96] = np.nan
    assert np.isnan(cycle.rms(channel)).tolist() == [True, False, True, False, True]
