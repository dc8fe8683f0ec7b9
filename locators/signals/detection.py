"""The published ways to tell when a fault began, and which phases it took."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from locators.arrays import Floats, Phasors, sequence

NOT_DETECTED = -1
#: By the angle from the positive to the negative sequence, in steps of 60°.
SECTORS = np.array(["A", "AB", "B", "BC", "C", "CA"])
#: By which phases carry fault current: A counts 1, B 2 and C 4.
PHASE_SETS = np.array(["", "A", "B", "AB", "C", "CA", "BC", "ABC"])
#: Shares of the fault's current, below which a sequence or a phase counts as absent.
LEAST_NEGATIVE, LEAST_ZERO, LEAST_PHASE = 0.2, 0.03, 0.25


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

    The sizes of the sequence currents tell balance and ground; the angle between the positive
    and the negative tells the phases. Assumes that there is a fault.

    Das, Mohanty and Pattnaik, Fault Location in Transmission System Using Phasor Measurement Unit.
    """
    zero, positive, negative = np.moveaxis(sequence(delta_i), -1, 0)
    sector = np.rint(np.angle(negative * positive.conj(), deg=True) / 60).astype(int) % 6
    grounded = (sector % 2 == 0) | (abs(zero) > LEAST_ZERO * abs(positive))
    unbalanced = np.strings.add(SECTORS[sector], np.where(grounded, "G", ""))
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
