"""Which phases a fault involves, from the current that it added."""

import numpy as np

from locators.arrays import PHASES, Phasors, sequence

#: Ground current between these shares of the phase current may be CT error, or may be real.
SURELY_UNGROUNDED, SURELY_GROUNDED, LIKELY_GROUNDED = 0.002, 0.25, 0.06


def fault_types(added_amps: Phasors) -> list[str]:
    """Return the types that fit, likeliest first.

    The phases are chosen by differences between phase currents. Those hold no zero sequence, so
    they keep their pattern whatever share of the fault current an end supplies.
    """
    amps = np.nan_to_num(added_amps)
    pairs = abs(amps - np.roll(amps, -1))
    zero, positive, negative = abs(sequence(amps))
    if min(positive, negative) < 0.2 * max(positive, negative):
        return ["ABC"]
    single = PHASES[pairs.argmin() - 1] + "G"
    if pairs.min() < 0.12 * pairs.max():
        return [single]
    pair = PHASES[pairs.argmax()] + PHASES[(pairs.argmax() + 1) % 3]
    grounded = 3 * zero / abs(amps).max()
    if pairs.min() < 0.3 * pairs.max():
        return [single, pair + "G"]
    if grounded < SURELY_UNGROUNDED:
        types = [pair]
    elif grounded > SURELY_GROUNDED:
        types = [pair + "G"]
    else:
        types = [pair + "G", pair] if grounded > LIKELY_GROUNDED else [pair, pair + "G"]
    return [*types, "ABC"] if negative < 0.45 * positive else types


def fault_types_under_load(amps: Phasors) -> list[str]:
    """Return the types that fit currents from which the load cannot be taken away.

    Load is positive sequence, so the angle between the other two picks out the odd phase.
    """
    zero, positive, negative = sequence(amps)
    if abs(negative) < 0.1 * abs(positive):
        return ["ABC"]
    grounded = abs(zero) > 0.1 * abs(negative)
    odd = round(np.angle(zero / negative) / (2 * np.pi / 3)) % 3
    if not grounded:
        odd = int(abs(amps - np.roll(amps, -1)).argmax() - 1) % 3
    single, pair = PHASES[odd] + "G", PHASES[(odd + 1) % 3] + PHASES[(odd + 2) % 3]
    if not grounded:
        return [pair, pair + "G"]
    return [single, pair + "G"] if abs(amps).argmax() == odd else [pair + "G", single]


def mirrored(fault_type: str) -> str:
    """Return the type with B and C exchanged, for a line whose rotation is ACB."""
    names = {"BG": "CG", "AB": "CA", "ABG": "CAG"}
    return (names | {new: old for old, new in names.items()}).get(fault_type, fault_type)


def faulted_phases(fault_type: str) -> list[int]:
    return [PHASES.index(letter) for letter in fault_type.removesuffix("G")]


def in_words(fault_type: str) -> str:
    phases = "-".join(fault_type.removesuffix("G"))
    return f"{phases} to ground" if fault_type.endswith("G") else phases
