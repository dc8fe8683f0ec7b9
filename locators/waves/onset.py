"""When the first wave reached a recorder."""

from dataclasses import dataclass

import numpy as np

from locators.arrays import Floats
from locators.model.priors import waves as priors
from locators.record import Record

#: Glitches to pass over before giving up on a record.
MOST_TRIES = 20
#: A front stays up for at least this many samples, and a glitch does not.
LEAST_SAMPLES = 3


@dataclass(frozen=True, eq=False)
class AerialModes:
    """Clarke's α and β currents. Their vector's length depends on neither labels nor polarity."""

    values: Floats
    times_s: Floats
    per_us: float
    #: The phases, as recorded.
    phases: tuple[Floats, ...]

    @classmethod
    def of(cls, record: Record) -> "AerialModes":
        """With one phase missing, the other two still give one mode."""
        phases = tuple(c.values for role in ("ia", "ib", "ic") if (c := record.channel(role)))
        values = np.zeros((2, len(record.times_s)))
        if len(phases) >= 2:
            np.subtract(phases[-2], phases[-1], out=values[1])
            values[1] /= np.sqrt(3)
        if len(phases) == 3:
            values[0] = (2 * phases[0] - phases[1] - phases[2]) / 3
        step_s = float(np.median(np.diff(record.times_s[:100])))
        return cls(values, record.times_s, 1e-6 / step_s, phases)

    def count(self, duration_us: float) -> int:
        return max(1, round(duration_us * self.per_us))

    def time_us(self, index: float) -> float:
        return float(self.times_s[int(index)] * 1e6 + index % 1 / self.per_us)

    def is_whole(self, start: int, stop: int) -> bool:
        """Whether no sample of this stretch was lost or marked bad."""
        taken = (self.times_s[stop - 1] - self.times_s[start]) * 1e6 * self.per_us
        return bool(taken < stop - start - 0.5 and np.isfinite(self.values[:, start:stop]).all())


@dataclass(frozen=True)
class Onset:
    #: In samples, with a fraction.
    index: float
    sigma_us: float


def find_onset(modes: AerialModes) -> Onset | None:
    """Return where the first front starts, or None if no front stands clear of the noise."""
    lag = modes.count(priors.STEP_US)
    if modes.values.shape[1] <= modes.count(priors.BASELINE_US[0] + priors.RISE_US):
        return None
    squares = sum(np.square(mode[lag:] - mode[:-lag]) for mode in modes.values)
    squares = np.nan_to_num(squares, copy=False)
    least = max(
        priors.FIRST_STEP_SHARE**2 * squares.max(), priors.STEP_OVER_NOISE**2 * _noise(squares)
    )
    steps = np.flatnonzero(squares > least) + lag
    for _ in range(MOST_TRIES):
        if not len(steps):
            break
        if (rise := _rise(modes, int(steps[0]))) is None:
            return None
        if np.sum(rise > rise.max() / 3) >= LEAST_SAMPLES:
            return _onset(modes, rise, int(steps[0]) - modes.count(priors.BASELINE_US[0]))
        steps = steps[steps > steps[0] + 2 * lag]
    return None


def _noise(squares: Floats) -> float:
    """Return the mean square step while nothing happens, which is so in some tenth of a record."""
    parts = np.array_split(squares, 10)
    return float(min((part.mean() for part in parts if part.any()), default=0.0))


def _rise(modes: AerialModes, step: int) -> Floats | None:
    """Return how far the currents are from the straight line that they followed before a step."""
    before, until = (modes.count(us) for us in priors.BASELINE_US)
    start, stop = step - before, min(step + modes.count(priors.RISE_US), len(modes.times_s))
    if start < 0 or not modes.is_whole(start, stop):
        return None
    stretch, ticks = modes.values[:, start:stop], np.arange(stop - start)
    slopes, levels = np.polyfit(ticks[: before - until], stretch[:, : before - until].T, 1)
    return np.asarray(np.hypot(*(stretch - np.outer(slopes, ticks) - levels[:, None])))


def _onset(modes: AerialModes, rise: Floats, start: int) -> Onset | None:
    before, until = (modes.count(us) for us in priors.BASELINE_US)
    height, noise = float(rise[until:].max()), float(np.sqrt(np.mean(rise[: before - until] ** 2)))
    if height < priors.FRONT_OVER_NOISE * noise:
        return None
    level = max(priors.ONSET_SHARE * height, 2.5 * noise)
    upper = min(level + 2 * priors.ONSET_SHARE * height, 0.9 * height)
    top = before - until + int(np.argmax(rise[before - until :] >= upper))
    quiet = max(2, modes.count(priors.QUIET_US))
    quiet_ends = np.flatnonzero(np.convolve(rise[:top] < level, np.ones(quiet))[:top] == quiet)
    if not len(quiet_ends):
        return None
    onset = _crossing(rise, int(quiet_ends[-1]) + 1, level)
    climb_us = (_crossing(rise, top, upper) - onset) / modes.per_us
    sigma_us = np.hypot(priors.ONSET_SIGMA_OF_CLIMB * climb_us, priors.ONSET_SIGMA_US)
    return Onset(start + onset, float(sigma_us))


def _crossing(rise: Floats, above: int, level: float) -> float:
    """Return where ``level`` is passed on the way to sample ``above``."""
    return above - 1 + float(np.interp(level, rise[above - 1 : above + 1], [0, 1]))
