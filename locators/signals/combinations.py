"""From the sums of phases that a device recorded, such as VAB or 3I0, to phase channels."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locators.arrays import Floats
from locators.reading import AMPS, CHANNELS, VOLTS
from locators.record import COMBINED_ROLES, PHASE_ROLES, Record

_WEIGHTS = dict(zip(PHASE_ROLES, np.eye(len(PHASE_ROLES)), strict=True)) | {
    role: np.array(weights, dtype=float) for role, weights in COMBINED_ROLES.items()
}


def derived_phases(record: Record) -> Iterator[tuple[slice, NDArray[Any]]]:
    """Yield the least phase values that give the recorded sums, for each set that lacks a phase.

    Two phases and the residual give the third exactly. Line-to-line voltages give the phases less
    their zero sequence, and the residual alone a third of itself in each.
    """
    for channels, roles, weights in _incomplete_sets(record):
        recorded = np.column_stack([record.analog[record.roles[role]].values for role in roles])
        yield channels, recorded @ np.linalg.pinv(weights).T


def recorded_combinations(record: Record) -> Floats | None:
    """Return ``Reading.combinations`` for this record: None if every phase value is true."""
    projection = np.eye(len(CHANNELS))
    for channels, _, weights in _incomplete_sets(record):
        projection[channels, channels] = np.linalg.pinv(weights) @ weights
    return None if abs(projection - np.eye(len(CHANNELS))).max() < 1e-9 else projection


def _incomplete_sets(record: Record) -> Iterator[tuple[slice, list[str], Floats]]:
    for channels in (VOLTS, AMPS):
        if set(PHASE_ROLES[channels]) <= set(record.roles):
            continue
        roles = [
            r for r, weights in _WEIGHTS.items() if r in record.roles and any(weights[channels])
        ]
        if any(role in COMBINED_ROLES for role in roles):
            yield channels, roles, np.array([_WEIGHTS[role][channels] for role in roles])
