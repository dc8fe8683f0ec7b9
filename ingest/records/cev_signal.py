"""What an SEL event report does not state: how its samples are scaled, and if they are filtered."""

from collections.abc import Mapping, Sequence

import numpy as np

from locators.arrays import Floats

#: Relays offer unfiltered reports at this rate and above only.
_LOWEST_RAW_SAMPLES_PER_CYCLE = 16


def to_instantaneous(
    samples: Mapping[str, Floats], summary_rms: Mapping[str, float], per_cycle: int
) -> float:
    """Return the factor that makes samples instantaneous values.

    Reports divide their samples by √2, so that two a quarter-cycle apart give an RMS phasor. The
    summary's RMS values show whether this one does.
    """
    names = [name for name, rms in summary_rms.items() if name in samples and rms > 0]
    lag = per_cycle // 4
    if not names or not lag or per_cycle % 4 or len(samples[names[0]]) <= per_cycle:
        return 2**0.5
    values = np.nan_to_num(np.array([samples[name] for name in names]))
    ratios = np.hypot(values[:, lag:], values[:, :-lag]) / [[summary_rms[n]] for n in names]
    as_rms, as_peak = (np.abs(ratios / s - 1).mean(axis=0).min() for s in (1, 2**0.5))
    return 1.0 if as_peak < 0.05 and as_rms > 3 * as_peak else 2**0.5


def is_filtered(currents: Sequence[Floats], per_cycle: int) -> bool:
    """Tell by the sharpest corner in the largest current, which a one-cycle filter rounds off.

    In doubt the answer is yes, which costs a cycle of the fault but never admits a smeared one.
    """
    if per_cycle < _LOWEST_RAW_SAMPLES_PER_CYCLE or not currents or len(currents[0]) < per_cycle:
        return True
    values = max(currents, key=lambda current: np.abs(np.nan_to_num(current)).max())
    corners = values[2:] - 2 * np.cos(2 * np.pi / per_cycle) * values[1:-1] + values[:-2]
    known = np.nan_to_num(values)
    steps = np.diff(np.unique(known))
    rounding = 2 * min(steps.min(), 1.0) if len(steps) else 0.0
    amplitude = np.abs(known[per_cycle // 2 :] - known[: -(per_cycle // 2)]).max() / 2
    # Twice what a cosine filter lets through, and less than a fault's start or its DC offset.
    bound = 4 / per_cycle * np.sin(2 * np.pi / per_cycle) * amplitude + rounding
    return bool(np.abs(np.nan_to_num(corners)).max() <= bound)
