"""Whether the records' volts and amps can be the line's own, whatever their files say."""

import numpy as np

from locators.arrays import or_zero
from locators.line import Line
from locators.model.priors import instruments as priors
from locators.model.priors.zone import LOAD_SIGMAS
from locators.reading import AMPS, VOLTS, Reading
from locators.record import Notice


def level_notices(line: Line, readings: list[Reading]) -> list[Notice]:
    return [
        Notice(
            "voltage_level",
            f"{reading.terminal} read {kv:.4g} kV before the fault on a {line.nominal_kv:g} kV "
            "line. Check its VT ratio, and that the record belongs to this line.",
        )
        for reading in readings
        if (kv := _kv_before(reading)) is not None
        and not priors.NORMAL_VOLTS[0] < kv / line.nominal_kv < priors.NORMAL_VOLTS[1]
    ]


def unscaled_reason(line: Line, readings: list[Reading]) -> str | None:
    """Return why nothing can be judged, if every end lacks a ratio or has had one twice.

    One such end among good ones is left to the fit, which measures its ratio against theirs.
    """
    lowest_kv, highest_kv = priors.POSSIBLE_KV
    if line.nominal_kv < lowest_kv:  # A laboratory's model of a line.
        return None
    live_kv = [_kv_before(reading) if _was_live(reading) else None for reading in readings]
    if all(kv is not None and not lowest_kv < kv < highest_kv for kv in live_kv):
        return (
            f"The records show {live_kv[0]:.4g} kV on a {line.nominal_kv:g} kV line, so their "
            "ratios are missing or wrong. Enter each recorder's CT and VT ratios, or correct "
            "the device's export."
        )
    if all(_has_secondary_amps(line, reading) for reading in readings):
        peak_a = max(abs(reading.during[AMPS]).max() for reading in readings)
        return (
            f"The voltage fell, yet the currents rose only to {peak_a:.3g} A. Either they are a "
            "CT's secondary amps, or no recorded end has a source behind it. Check the CT ratios "
            "in the files, or send another end's record."
        )
    return None


def _kv_before(reading: Reading) -> float | None:
    volts = abs(reading.before[VOLTS])
    return float(np.nanmedian(volts) * np.sqrt(3) / 1e3) if np.isfinite(volts).any() else None


def _was_live(reading: Reading) -> bool:
    """A dead line shows noise or induction, and far more once it is closed onto its fault."""
    before, during = (
        abs(or_zero(state[VOLTS])).max() for state in (reading.before, reading.during)
    )
    noise = LOAD_SIGMAS * or_zero(reading.before_error[VOLTS]).max()
    return bool(noise < before and during < priors.PLAIN_RISE * before)


def _has_secondary_amps(line: Line, reading: Reading) -> bool:
    """Whether a few amps of load rose, and yet imply a fault level that no network has."""
    if not (reading.is_complete and reading.has_prefault):
        return False
    load_a, fault_a = (abs(state[AMPS]).max() for state in (reading.before, reading.during))
    sag_pu = abs(reading.change[VOLTS]).max() / (line.nominal_kv * 1e3 / np.sqrt(3))
    return bool(
        LOAD_SIGMAS * reading.before_error[AMPS].max() < load_a < priors.SECONDARY_LOAD_A
        and priors.PLAIN_RISE * load_a < fault_a < priors.LEAST_FAULT_LEVEL_A * sag_pu
    )
