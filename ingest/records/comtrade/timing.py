"""When each sample was taken. As the standard says, time stamps count only if no rate is given."""

import numpy as np

from ingest.errors import InputError
from ingest.records.comtrade.config import Config
from ingest.records.comtrade.data import Samples
from locators.arrays import Floats
from locators.record import WAVE_RATE_HZ, Notice

_NOTABLE_JUMP_S = 0.02


def sample_times_s(
    filename: str, config: Config, samples: Samples
) -> tuple[Floats, tuple[Notice, ...]]:
    """Return seconds from the first sample."""
    if len(config.rates) == 1 and config.rates[0][0] >= WAVE_RATE_HZ:
        return _wave_times_s(samples.numbers, config.rates[0][0]), ()
    stamped_s = _stamped_steps_s(config, samples)
    if not all(rate_hz for rate_hz, _ in config.rates):
        if not (rising := (stamped_s > 1e-12) & (stamped_s < 1e6)).all():
            cause = "the .cfg gives no sample rate, and the time stamps do not increase"
            raise InputError(filename, cause, f"sample {np.argmin(rising) + 2}")
        return _from_steps(stamped_s), ()
    steps_s = _rated_steps_s(config, samples)
    # Where the sample numbers and the stamps agree that rows were lost, the gap is real.
    skipped = np.diff(samples.numbers)
    lost = (skipped > 1) & (skipped < 1e6) & (np.abs(stamped_s / steps_s - skipped) < 0.5)
    steps_s = np.where(lost, skipped * steps_s, steps_s)
    times_s = _from_steps(steps_s)
    jumps = stamped_s > steps_s + _NOTABLE_JUMP_S
    if not jumps.any() or jumps.mean() > 0.05:
        return times_s, ()
    first = int(np.argmax(jumps))
    message = (
        f"The time stamps of {filename} skip {stamped_s[first]:.3f} s at {times_s[first]:.3f} s, "
        "which its sample rates do not. Do not rely on times after that."
    )
    return times_s, (Notice("time_jump", message),)


def _wave_times_s(numbers: Floats, rate_hz: float) -> Floats:
    """Stamps are too coarse for these rates, so only the sample numbers show lost rows."""
    plausible = numbers[-1] - numbers[0] < 1.5 * len(numbers) and (numbers[1:] > numbers[:-1]).all()
    return (numbers - numbers[0] if plausible else np.arange(len(numbers))) / rate_hz


def _from_steps(steps_s: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(steps_s)])


def _stamped_steps_s(config: Config, samples: Samples) -> Floats:
    steps = np.diff(samples.stamps)
    # Binary stamps are 32 bits wide, and wrap.
    steps[steps < -(2**31)] += 2**32
    return steps * config.tick_s


def _rated_steps_s(config: Config, samples: Samples) -> Floats:
    rates_hz, last_samples = np.array(config.rates).T
    if last_samples.sum() == len(samples.numbers):
        # The device gave each rate's own number of samples.
        last_samples = np.cumsum(last_samples)
    stretch = np.searchsorted(last_samples, np.arange(2, len(samples.numbers) + 1))
    return 1 / rates_hz[np.minimum(stretch, len(rates_hz) - 1)]
