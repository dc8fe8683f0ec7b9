"""Phasors with error bars, from a window of samples."""

import numpy as np

from locators.arrays import Floats, Phasors

#: Together with a constant, these follow any offset that decays slower than about 8 ms.
DECAYS_S = (0.012, 0.040)
#: The residual at these multiples of the frequency stands for the noise at the frequency itself.
PROBES = np.array([0.5, 1.5, 2.0, 2.4])
FEWEST_SAMPLES = 4
#: Where a series capacitor may resonate, as shares of the frequency; and the window that takes.
RESONANCES, RESONANCE_DECAY_RAD, RESONANCE_CYCLES = (0.2, 0.3, 0.4, 0.5, 0.6), 15.0, 2.5
SHORT_CYCLES, ONE_DECAY_S = 1.5, 0.025


def estimate_phasors(
    times_s: Floats,
    samples: Floats,
    frequency_hz: float,
    *,
    decaying: bool,
    compensated: bool = False,
) -> tuple[Phasors, Floats]:
    """Return each column's RMS phasor, with its angle at time zero, and that phasor's error.

    Tapered least squares: the taper rejects the line's own ringing, and makes the window's exact
    edges unimportant. A saturated CT or a ringing CVT leaves a residual, and so a wide error.
    """
    angle = 2 * np.pi * frequency_hz * times_s
    columns = [np.cos(angle), -np.sin(angle), np.ones_like(angle)]
    if decaying and len(times_s) >= 10:
        # A short window cannot tell three slow terms from the fundamental.
        short = (times_s[-1] - times_s[0]) * frequency_hz < SHORT_CYCLES
        decays_s = (ONE_DECAY_S,) if short else DECAYS_S
        columns += [np.exp((times_s[0] - times_s) / decay_s) for decay_s in decays_s]
    taper = _taper(times_s)
    design = np.column_stack(columns) * taper[:, None]
    if decaying and compensated and angle[-1] - angle[0] > 2 * np.pi * RESONANCE_CYCLES:
        design = _with_resonance(design, angle - angle[0], taper, samples)
    estimator = np.linalg.pinv(design)
    solution = estimator @ (samples * taper[:, None])
    residual = samples * taper[:, None] - design @ solution

    probes = np.exp(-1j * np.outer(PROBES, angle)) * taper
    # What white noise of unit size would leave at each probe, once the fit has taken its part.
    response = (abs((probes - probes @ design @ estimator) * taper) ** 2).sum()
    noise = np.sqrt((abs(probes @ residual) ** 2).sum(axis=0) / max(response, 1e-12))
    spread = np.sqrt(((estimator[:2] * taper) ** 2).sum() / 2)
    return (solution[0] + 1j * solution[1]) / np.sqrt(2), noise * spread / np.sqrt(2)


def _with_resonance(design: Floats, angle: Floats, taper: Floats, samples: Floats) -> Floats:
    """Add the damped swing, below the fundamental, of a series capacitor against its line."""
    scaled = samples * taper[:, None] / (abs(samples).max(axis=0) + 1e-9)
    fading = taper * np.exp(-angle / RESONANCE_DECAY_RAD)

    def widened(share: float) -> Floats:
        waves = np.column_stack([np.cos(share * angle), np.sin(share * angle)]) * fading[:, None]
        # The second pair absorbs what the nearest frequency and decay miss.
        return np.column_stack([design, waves, waves * angle[:, None] / angle[-1]])

    def unexplained(candidate: Floats) -> float:
        return float(np.linalg.norm(candidate @ np.linalg.lstsq(candidate, scaled)[0] - scaled))

    return min(map(widened, RESONANCES), key=unexplained)


def harmonic_content(times_s: Floats, samples: Floats, frequency_hz: float) -> Floats:
    """Return the RMS size of each column's second and third harmonics."""
    angle = 2 * np.pi * frequency_hz * times_s
    waves = [wave(order * angle) for order in (2, 3, 1) for wave in (np.cos, np.sin)]
    decays = [np.exp((times_s[0] - times_s) / decay_s) for decay_s in (*DECAYS_S, np.inf)]
    taper = np.sqrt(_taper(times_s))[:, None]
    solution = np.linalg.lstsq(np.column_stack(waves + decays) * taper, samples * taper)[0]
    return np.asarray(np.linalg.norm(solution[:4], axis=0) / np.sqrt(2))


def estimate_frequency(times_s: Floats, samples: Floats, near_hz: float) -> float | None:
    """Return the frequency common to the columns, or None if they are not steady sinusoids."""
    if len(times_s) < 2 * FEWEST_SAMPLES or (times_s[-1] - times_s[0]) * near_hz < 0.9:
        return None
    centred_s, taper = times_s - times_s.mean(), _taper(times_s)[:, None]
    short = bool((times_s[-1] - times_s[0]) * near_hz < SHORT_CYCLES)
    offsets = [np.ones_like(times_s), np.exp((times_s[0] - times_s) / ONE_DECAY_S)][: 2 - short]
    frequency_hz = near_hz
    for _ in range(3):
        angle = 2 * np.pi * frequency_hz * centred_s
        cos, sin = np.cos(angle), -np.sin(angle)
        design = np.column_stack([cos, sin, angle * cos, angle * sin, *offsets]) * taper
        solution = np.linalg.lstsq(design, samples * taper)[0]
        phasors, drifts = solution[0] + 1j * solution[1], solution[2] + 1j * solution[3]
        if not (power := np.vdot(phasors, phasors).real):
            return None
        frequency_hz *= 1 + np.vdot(phasors, drifts).imag / power
    unexplained = np.linalg.norm(design @ solution - samples * taper)
    steady = unexplained < (0.005 if short else 0.06) * np.linalg.norm(samples * taper)
    return float(frequency_hz) if steady and abs(frequency_hz / near_hz - 1) < 0.08 else None


def _taper(times_s: Floats) -> Floats:
    step_s = (times_s[-1] - times_s[0]) / (len(times_s) - 1)
    along = (times_s - times_s[0] + step_s) / (times_s[-1] - times_s[0] + 2 * step_s)
    return np.asarray(np.sin(np.pi * along))
