"""The published ways to tell when a fault began, and which phases it took."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from locators.arrays import Floats, Phasors, sequence
from locators.model.priors.methods import LEAST_NEGATIVE, LEAST_PHASE, LEAST_ZERO

NOT_DETECTED = -1
#: By the angle from the positive to the negative sequence, in steps of 60°.
SECTORS = np.array(["A", "AB", "B", "BC", "C", "CA"])
#: By which phases carry fault current: A counts 1, B 2 and C 4.
PHASE_SETS = np.array(["", "A", "B", "AB", "C", "CA", "BC", "ABC"])


def three_sample_detector(
    samples: Floats, samples_per_cycle: int, threshold: ArrayLike
) -> NDArray[np.intp]:
    """Return the first of three successive samples that each differ from the one a cycle earlier
    by more than ``threshold``, or ``NOT_DETECTED``. Time is on the last axis.

    Wood, A Fault Location Algorithm for Power Transmission Lines Using Curve Fitting, 1984.
    """
    if samples.shape[-1] < samples_per_cycle + 3:
        return np.full(samples.shape[:-1], NOT_DETECTED)
    change = abs(samples[..., samples_per_cycle:] - samples[..., :-samples_per_cycle])
    runs = sliding_window_view(change > np.asarray(threshold)[..., None], 3, axis=-1).all(axis=-1)
    return np.where(runs.any(axis=-1), runs.argmax(axis=-1) + samples_per_cycle, NOT_DETECTED)


def classify_by_sequence(delta_i: Phasors) -> NDArray[np.str_]:
    """Return the fault type from one end's change in phase currents, in ABC rotation.

    The sizes of the sequence currents tell balance and ground. In a ground fault, the angle from
    the zero to the negative sequence names the odd phase; a high resistance from two phases to
    ground turns it to the wrong one. The angle from the positive to the negative tells the rest.
    Assumes that there is a fault. Taking away the load, and the thresholds, are our own.

    Das, Mohanty and Pattnaik, Fault Location in Transmission System Using Phasor Measurement Unit.
    """
    zero, positive, negative = np.moveaxis(sequence(delta_i), -1, 0)
    sixths = np.angle(negative * positive.conj(), deg=True) / 60
    odd_phase = np.rint(np.angle(zero * negative.conj(), deg=True) / 120).astype(int) % 3
    # The odd phase is either the one that is faulted, or the one that is not: opposite sectors.
    is_healthy = np.cos(np.pi / 3 * (sixths - 2 * odd_phase)) < 0
    has_zero = abs(zero) > LEAST_ZERO * abs(positive)
    sector = np.where(has_zero, 2 * odd_phase + 3 * is_healthy, np.rint(sixths).astype(int)) % 6
    unbalanced = np.strings.add(SECTORS[sector], np.where(has_zero | (sector % 2 == 0), "G", ""))
    return np.where(abs(negative) < LEAST_NEGATIVE * abs(positive), "ABC", unbalanced)


def classify_by_differential(differential_i: Phasors) -> NDArray[np.str_]:
    """Return the fault type from the sum of all ends' phase currents, on one clock.

    Subtract the pre-fault sum first on a line with much charging current or a tap.

    Voloh, Zhang and Premerlani, Fault Locator Based on Line Current Differential Relay
    Synchronized Measurements.
    """
    largest = abs(differential_i).max(axis=-1)
    faulted = abs(differential_i) > LEAST_PHASE * largest[..., None]
    count = faulted.sum(axis=-1)
    residual = abs(differential_i.mean(axis=-1)) > LEAST_ZERO / 2 * largest
    grounded = (count == 1) | ((count == 2) & residual)
    return np.strings.add(PHASE_SETS[faulted @ [1, 2, 4]], np.where(grounded, "G", ""))
