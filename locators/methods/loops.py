"""The voltage and current of the faulted loop, which every one-ended method starts from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from locators.arrays import PHASES, Flags, Floats, Phasors
from locators.record import EndPhasors


@dataclass(frozen=True, eq=False)
class Loop:
    v: Phasors
    #: Compensated, so that ``v / i`` is z1 times the distance to a bolted fault.
    i: Phasors
    #: The change in the faulted phase's or phases' current; NaN without a pre-fault.
    delta_i: Phasors
    #: The same without its zero sequence, which divides between the ends differently.
    delta_i_aerial: Phasors
    residual_3i0: Phasors


def faulted_phases(fault_type: ArrayLike) -> Flags:
    """Return whether each phase is faulted, on a new last axis."""
    return np.strings.find(np.asarray(fault_type, dtype=str)[..., None], list(PHASES)) >= 0


def loop_weights(fault_type: ArrayLike) -> Floats:
    """Return the phases' signs in the loop: A alone for AG; A − B for AB, ABG and ABC."""
    faulted = faulted_phases(fault_type)
    order = faulted.cumsum(axis=-1)
    return faulted * ((order == 1) * 1.0 - (order == 2))


def weighted(weights: Floats, abc: Phasors) -> Phasors:
    """Sum the weighted phases. A missing channel does no harm where its weight is zero."""
    return np.where(weights != 0, weights * abc, 0).sum(axis=-1)


def fault_loop(
    end: EndPhasors,
    weights: Floats,
    z1_ohm_per_km: complex,
    z0_ohm_per_km: complex,
    z0m_ohm_per_km: ArrayLike = 0,
) -> Loop:
    """Return the loop that ``weights`` picks.

    A loop to ground adds k0·3I0, with k0 = (z0 − z1) / (3·z1), and z0m / (3·z1) times the
    coupled circuit's 3I0 where that was recorded.
    """
    to_ground = weights.sum(axis=-1) == 1
    residual = end.i.sum(axis=-1)
    return_drop = (z0_ohm_per_km - z1_ohm_per_km) * residual
    if end.parallel_3i0 is not None:
        return_drop = return_drop + np.asarray(z0m_ohm_per_km) * np.nan_to_num(end.parallel_3i0)
    change = end.i - (np.nan if end.i_pre is None else end.i_pre)
    delta_i = weighted(weights, change)
    return Loop(
        v=weighted(weights, end.v),
        i=weighted(weights, end.i) + np.where(to_ground, return_drop / (3 * z1_ohm_per_km), 0),
        delta_i=delta_i,
        delta_i_aerial=delta_i - np.where(to_ground, change.mean(axis=-1), 0),
        residual_3i0=residual,
    )
