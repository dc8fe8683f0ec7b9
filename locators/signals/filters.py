"""The classic phasor filters, for running the published methods window by window.

A filter takes even samples with time on the last axis, and returns one RMS phasor per window.
Each is referred to the first sample, so a steady wave gives the same phasor in every window.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from locators.arrays import Floats, Phasors

#: This rate stands for the signal before it is sampled; every filter's rate divides it.
FINE_SAMPLES_PER_CYCLE = 96
#: The first cycle is repeated this often ahead of a record, so that the low-pass starts settled.
SETTLING_CYCLES = 6


def fourier(samples: Floats, samples_per_cycle: int) -> Phasors:
    """Correlate each full cycle with the fundamental.

    Rejects a constant and every harmonic, but not a decaying offset.
    """
    turned = samples * _carrier(samples.shape[-1], samples_per_cycle)
    return np.sqrt(2) * sliding_window_view(turned, samples_per_cycle, axis=-1).mean(axis=-1)


def modified_cosine(samples: Floats, samples_per_cycle: int) -> Phasors:
    """Take the real part from a one-cycle cosine, and the imaginary from two successive outputs.

    The window is a cycle and one sample. The cosine lets little of a decaying offset through.

    Hart, Novosel and Smith, US patent 6154687.
    """
    delta = 2 * np.pi / samples_per_cycle
    cosine = np.sqrt(2) / samples_per_cycle * np.cos(delta * np.arange(samples_per_cycle))
    c = sliding_window_view(samples, samples_per_cycle, axis=-1) @ cosine
    phasors = c[..., 1:] + 1j * (c[..., :-1] - c[..., 1:] * np.cos(delta)) / np.sin(delta)
    return phasors * _carrier(c.shape[-1], samples_per_cycle)[1:]


@cache
def least_squares_rows(window: int, samples_per_cycle: int) -> tuple[Floats, Floats]:
    """Return the pseudoinverse's rows for sin ωt and cos ωt, with t = 0 at the second sample."""
    t = 2 * np.pi * (np.arange(window) - 1) / samples_per_cycle
    terms = [t**0, np.sin(t), np.cos(t), np.sin(3 * t), np.cos(3 * t), t, t**2]
    inverse = np.linalg.pinv(np.transpose(terms))
    return inverse[1], inverse[2]


def least_squares(samples: Floats, samples_per_cycle: int, window: int) -> Phasors:
    """Fit the fundamental, the third harmonic, and a quadratic for the decaying offset.

    The window may be shorter than a cycle. Higher harmonics are amplified: low-pass first.

    Sachdev and Baribeau, IEEE Trans. Power App. Syst., PAS-98(6), 1979.
    """
    sine, cosine = least_squares_rows(window, samples_per_cycle)
    peaks = sliding_window_view(samples, window, axis=-1) @ (cosine - 1j * sine)
    return peaks / np.sqrt(2) * _carrier(peaks.shape[-1] + 1, samples_per_cycle)[1:]


def butterworth(
    samples: Floats, samples_per_cycle: int, order: int, cutoff_harmonic: float
) -> tuple[Floats, complex]:
    """Return the low-passed samples, and the filter's complex gain at the fundamental."""
    from scipy import signal

    sections = signal.butter(order, cutoff_harmonic, fs=samples_per_cycle, output="sos")
    lead_in = np.tile(samples[..., :samples_per_cycle], SETTLING_CYCLES)
    passed = signal.sosfilt(sections, np.concatenate([lead_in, samples], axis=-1))
    _, gain = signal.sosfreqz(sections, [1.0], fs=samples_per_cycle)
    return passed[..., lead_in.shape[-1] :], complex(gain[0])


@dataclass(frozen=True)
class PhasorFilter:
    """A filter with the sample rate and the low-pass that it was published with."""

    title: str
    estimate: Callable[[Floats, int], Phasors]
    samples_per_cycle: int
    #: The Butterworth's order, and its cut-off as a multiple of the fundamental.
    low_pass: tuple[int, float] | None = None
    #: Whether that comes before the sampling, as Lopes's does. Wood designs and runs his at the
    #: filter's own rate, which makes them far steeper than the same order at a higher one.
    analogue: bool = False

    def apply(self, times_s: Floats, values: Floats, frequency_hz: float) -> tuple[Floats, Phasors]:
        """Return when each window ends [s], and its phasor referred to time zero.

        ``values`` is one channel, sampled at any rate. Windows near a gap give NaN.
        """
        fine_s, samples, known = resample(times_s, values, FINE_SAMPLES_PER_CYCLE * frequency_hz)
        if len(fine_s) < 2 * FINE_SAMPLES_PER_CYCLE:
            return np.empty(0), np.empty(0, dtype=complex)
        samples, gain = self.sampled(samples)
        phasors = self.estimate(
            np.where(known[self._kept], samples, np.nan), self.samples_per_cycle
        )
        to_time_zero = np.exp(-2j * np.pi * frequency_hz * fine_s[0])
        return fine_s[self._kept][-len(phasors) :], phasors * to_time_zero / gain

    def sampled(self, fine: Floats) -> tuple[Floats, complex]:
        """Return the low-passed samples at the filter's rate, and the gain at the fundamental."""
        if not self.low_pass:
            return fine[self._kept], complex(1)
        if not self.analogue:
            return butterworth(fine[self._kept], self.samples_per_cycle, *self.low_pass)
        passed, gain = butterworth(fine, FINE_SAMPLES_PER_CYCLE, *self.low_pass)
        return passed[self._kept], gain

    @property
    def _kept(self) -> slice:
        return slice(None, None, FINE_SAMPLES_PER_CYCLE // self.samples_per_cycle)


#: Cut-offs and rates are the published ones at 60 Hz, and scale with the line's frequency.
#: The window of 18 samples is our own: as long as Wood's nine at half the rate.
FILTERS = {
    "fourier": PhasorFilter("Full-cycle Fourier", fourier, 32),
    "cosine": PhasorFilter("Modified cosine", modified_cosine, 16, (3, 180 / 60), analogue=True),
    "squares-4": PhasorFilter(
        "Least squares, 4th-order low-pass", partial(least_squares, window=9), 12, (4, 203 / 60)
    ),
    "squares-8": PhasorFilter(
        "Least squares, 8th-order low-pass", partial(least_squares, window=18), 24, (8, 200 / 60)
    ),
    "squares-10": PhasorFilter(
        "Least squares, 10th-order low-pass", partial(least_squares, window=18), 24, (10, 218 / 60)
    ),
}


def resample(times_s: Floats, values: Floats, rate_hz: float) -> tuple[Floats, Floats, Floats]:
    """Return even times, a spline's values at them, and whether each lies clear of any gap."""
    from scipy.interpolate import CubicSpline

    present = np.isfinite(values)
    present[1:] &= np.diff(times_s) > 0
    if present.sum() < 2:
        return np.empty(0), np.empty(0), np.empty(0)
    even_s = np.arange(times_s[0], times_s[-1], 1 / rate_hz)
    known = np.floor(np.interp(even_s, times_s, np.isfinite(values).astype(float)))
    inside_s = np.clip(even_s, times_s[present][0], times_s[present][-1])
    return even_s, CubicSpline(times_s[present], values[present])(inside_s), known


def _carrier(count: int, samples_per_cycle: int) -> Phasors:
    return np.exp(-2j * np.pi * np.arange(count) / samples_per_cycle)
