"""When each sample was taken, from the sample rates or the time stamps."""

import numpy as np

from ingest.errors import InputError
from ingest.records.comtrade.config import Config
from ingest.records.comtrade.data import Samples
from locators.arrays import Floats


def sample_times_s(filename: str, config: Config, samples: Samples) -> Floats:
    """Return seconds from the first sample."""
    stamped_s = _stamped_s(config, samples)
    rising = np.diff(stamped_s) > 0
    if not all(rate_hz for rate_hz, _ in config.rates):
        if not rising.all():
            cause = "the .cfg gives no sample rate, and the time stamps do not increase"
            raise InputError(filename, cause, f"sample {np.argmin(rising) + 2}")
        return stamped_s
    steps_s = _rated_steps_s(config, samples)
    if rising.all():
        # Stamps are rounded, so they count only where they show a jump: between the stretches
        # of a record with several rates, or where samples were lost.
        stamped_steps_s = np.diff(stamped_s)
        jumps = np.abs(stamped_steps_s - steps_s) > np.maximum(0.3 * steps_s, 2 * config.tick_s)
        numbered_in_turn = np.diff(samples.numbers) == 1
        if jumps.mean() < 0.05 and (len(config.rates) > 1 or not numbered_in_turn[jumps].any()):
            steps_s = np.where(jumps, stamped_steps_s, steps_s)
    return np.concatenate([[0.0], np.cumsum(steps_s)])


def _stamped_s(config: Config, samples: Samples) -> Floats:
    steps = np.diff(samples.stamps)
    # Binary stamps are 32 bits wide, and wrap.
    steps[steps < -(2**31)] += 2**32
    return np.concatenate([[0.0], np.cumsum(steps)]) * config.tick_s


def _rated_steps_s(config: Config, samples: Samples) -> Floats:
    rates_hz, last_samples = np.array(config.rates).T
    stretch = np.searchsorted(last_samples, np.arange(2, len(samples.numbers) + 1))
    return 1 / rates_hz[np.minimum(stretch, len(rates_hz) - 1)]
