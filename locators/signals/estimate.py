"""Phasors with error bars, from a window of samples."""

import numpy as np

from locators.arrays import Floats, Phasors
from locators.model.priors import phasors as priors

FEWEST_SAMPLES = 4
#: A step in frequency of this share leaves an error of about its square.
CONVERGED = 3e-4
#: 50 Hz and 60 Hz are orthogonal over this long.
BOTH_FREQUENCIES_S = 0.1


def estimate_phasors(
    times_s: Floats,
    samples: Floats,
    frequency_hz: float,
    *,
    decaying: bool,
    compensated: bool = False,
) -> tuple[Phasors, Floats]:
    """Return each column's RMS phasor, with its angle at time zero, and that phasor's error.

    Least error squares (Sachdev and Baribeau, IEEE Trans. PAS-98(6), 1979), with decaying
    exponentials for the offset and a taper of our own. The taper rejects the line's own ringing,
    and makes the window's exact edges unimportant. A saturated CT or a ringing CVT leaves a
    residual, and so a wide error.
    """
    angle = 2 * np.pi * frequency_hz * times_s
    columns = [np.cos(angle), -np.sin(angle), np.ones_like(angle)]
    if decaying and len(times_s) >= priors.LEAST_OFFSET_SAMPLES:
        # A short window cannot tell three slow terms from the fundamental.
        short = (times_s[-1] - times_s[0]) * frequency_hz < priors.SHORT_CYCLES
        decays_s = (priors.ONE_DECAY_S,) if short else priors.DECAYS_S
        columns += [np.exp((times_s[0] - times_s) / decay_s) for decay_s in decays_s]
    taper = _taper(times_s)
    design = np.column_stack(columns) * taper[:, None]
    if decaying and compensated and angle[-1] - angle[0] > 2 * np.pi * priors.RESONANCE_CYCLES:
        design = _with_resonance(design, angle - angle[0], taper, samples)
    # The normal equations are quicker, but the resonance's columns are too nearly alike for them.
    plain = design.shape[1] == len(columns)
    estimator = np.linalg.solve(design.T @ design, design.T) if plain else np.linalg.pinv(design)
    solution = estimator @ (samples * taper[:, None])
    residual = samples * taper[:, None] - design @ solution

    probes = np.exp(-1j * np.outer(priors.NOISE_PROBES, angle)) * taper
    # What white noise of unit size would leave at each probe, once the fit has taken its part.
    response = (abs((probes - probes @ design @ estimator) * taper) ** 2).sum()
    noise = np.sqrt((abs(probes @ residual) ** 2).sum(axis=0) / max(response, 1e-12))
    spread = np.sqrt(((estimator[:2] * taper) ** 2).sum() / 2)
    return (solution[0] + 1j * solution[1]) / np.sqrt(2), noise * spread / np.sqrt(2)


def _with_resonance(design: Floats, angle: Floats, taper: Floats, samples: Floats) -> Floats:
    """Add the damped swing, below the fundamental, of a series capacitor against its line."""
    scaled = samples * taper[:, None] / (abs(samples).max(axis=0) + 1e-9)
    fading = taper * np.exp(-angle / priors.RESONANCE_DECAY_RAD)

    def widened(share: float) -> Floats:
        waves = np.column_stack([np.cos(share * angle), np.sin(share * angle)]) * fading[:, None]
        # The second pair absorbs what the nearest frequency and decay miss.
        return np.column_stack([design, waves, waves * angle[:, None] / angle[-1]])

    def unexplained(candidate: Floats) -> float:
        return float(np.linalg.norm(candidate @ np.linalg.lstsq(candidate, scaled)[0] - scaled))

    return min(map(widened, priors.RESONANCES), key=unexplained)


def harmonic_content(times_s: Floats, samples: Floats, frequency_hz: float) -> Floats:
    """Return the RMS size of each column's second harmonic, and below it that of its third."""
    angle = 2 * np.pi * frequency_hz * times_s
    waves = [wave(order * angle) for order in (2, 3, 1) for wave in (np.cos, np.sin)]
    decays = [np.exp((times_s[0] - times_s) / decay_s) for decay_s in (*priors.DECAYS_S, np.inf)]
    taper = np.sqrt(_taper(times_s))[:, None]
    solution = np.linalg.lstsq(np.column_stack(waves + decays) * taper, samples * taper)[0]
    return np.asarray(np.hypot(solution[0:4:2], solution[1:4:2]) / np.sqrt(2))


def estimate_frequency(times_s: Floats, samples: Floats, near_hz: float) -> float | None:
    """Return the frequency common to the columns, or None if they are not steady sinusoids."""
    cycles = np.ptp(times_s) * near_hz if len(times_s) >= 2 * FEWEST_SAMPLES else 0.0
    if cycles < priors.LEAST_FREQUENCY_CYCLES:
        return None
    centred_s, taper = times_s - times_s.mean(), _taper(times_s)[:, None]
    short = bool(cycles < priors.SHORT_CYCLES)
    offsets = [np.ones_like(times_s), np.exp((times_s[0] - times_s) / priors.ONE_DECAY_S)][
        : 2 - short
    ]
    frequency_hz = near_hz
    for _ in range(3):
        angle = 2 * np.pi * frequency_hz * centred_s
        cos, sin = np.cos(angle), -np.sin(angle)
        design = np.column_stack([cos, sin, angle * cos, angle * sin, *offsets]) * taper
        solution = np.linalg.lstsq(design, samples * taper)[0]
        phasors, drifts = solution[0] + 1j * solution[1], solution[2] + 1j * solution[3]
        if not (power := np.vdot(phasors, phasors).real):
            return None
        frequency_hz *= 1 + (step := np.vdot(phasors, drifts).imag / power)
        if abs(step) < CONVERGED:
            break
    unexplained = np.linalg.norm(design @ solution - samples * taper)
    allowed = priors.SHORT_STEADY_RESIDUAL if short else priors.STEADY_RESIDUAL
    steady = unexplained < allowed * np.linalg.norm(samples * taper)
    near = abs(frequency_hz / near_hz - 1) < priors.FREQUENCY_RANGE
    return float(frequency_hz) if steady and near else None


def other_grid_frequency(times_s: Floats, samples: Floats, rated_hz: float) -> float | None:
    """Return 50 or 60 Hz if the record's waves are of that frequency, and not the rated one."""
    values = samples[:, abs(samples).max(axis=0).argmax()]
    # A line that is closed onto its fault begins with noise alone.
    from_s = times_s[np.argmax(abs(values) >= abs(values).max() / 2)]
    live = (times_s >= from_s) & (times_s < from_s + BOTH_FREQUENCIES_S)
    times_s, values = times_s[live], values[live]

    def share_of_power(frequency_hz: float) -> float:
        wave = np.exp(-2j * np.pi * frequency_hz * times_s) @ values
        return float(2 * abs(wave) ** 2 / (len(values) * (values @ values) + 1e-9))

    other_hz = max(priors.GRID_FREQUENCIES_HZ, key=share_of_power)
    least = max(
        priors.OTHER_FREQUENCY_SHARE, priors.OTHER_FREQUENCY_RATIO * share_of_power(rated_hz)
    )
    return other_hz if share_of_power(other_hz) > least else None


def _taper(times_s: Floats) -> Floats:
    step_s = (times_s[-1] - times_s[0]) / (len(times_s) - 1)
    along = (times_s - times_s[0] + step_s) / (times_s[-1] - times_s[0] + 2 * step_s)
    return np.asarray(np.sin(np.pi * along))
