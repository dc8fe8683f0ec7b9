"""Which phases a fault involves, from the current that it added."""

import numpy as np

from locators.arrays import PHASES, TURN_120, Phasors, faulted_phases, or_zero, sequence
from locators.model.priors import channels as priors


def fault_types(added_amps: Phasors) -> list[str]:
    """Return the types that fit, likeliest first.

    The phases are chosen by differences between phase currents. Those hold no zero sequence, so
    they keep their pattern whatever share of the fault current an end supplies.
    """
    amps = or_zero(added_amps)
    pairs = abs(amps - np.roll(amps, -1))
    zero, positive, negative = abs(sequence(amps))
    if min(positive, negative) < priors.BALANCED_SHARE * max(positive, negative):
        return ["ABC"]
    single = PHASES[pairs.argmin() - 1] + "G"
    surely, perhaps = priors.HEALTHY_PAIR_SHARES
    if pairs.min() < surely * pairs.max():
        return [single]
    pair = PHASES[pairs.argmax()] + PHASES[(pairs.argmax() + 1) % 3]
    grounded = 3 * zero / abs(amps).max()
    if pairs.min() < perhaps * pairs.max():
        return [single, pair + "G"]
    if grounded < priors.SURELY_UNGROUNDED:
        types = [pair]
    elif grounded > priors.SURELY_GROUNDED:
        types = [pair + "G"]
    else:
        types = [pair + "G", pair] if grounded > priors.LIKELY_GROUNDED else [pair, pair + "G"]
    return [*types, "ABC"] if negative < priors.NEARLY_BALANCED_SHARE * positive else types


def fault_types_under_load(amps: Phasors) -> list[str]:
    """Return the types that fit currents from which the load cannot be taken away.

    Load is positive sequence, so the angle between the other two picks out the odd phase.
    """
    zero, positive, negative = sequence(amps)
    if abs(negative) < priors.UNDER_LOAD_SHARE * abs(positive):
        return ["ABC"]
    grounded = abs(zero) > priors.UNDER_LOAD_SHARE * abs(negative)
    odd = round(np.angle(zero / negative) / (2 * np.pi / 3)) % 3
    if not grounded:
        odd = int(abs(amps - np.roll(amps, -1)).argmax() - 1) % 3
    single, pair = PHASES[odd] + "G", PHASES[(odd + 1) % 3] + PHASES[(odd + 2) % 3]
    if not grounded:
        return [pair, pair + "G"]
    return [single, pair + "G"] if abs(amps).argmax() == odd else [pair + "G", single]


def fault_types_by_voltage(before: Phasors, during: Phasors) -> list[str]:
    """Return the types that fit the voltages, whatever the currents behind them do.

    The odd phase is the one in which V0 and V2 agree in angle, or without ground, V2 and V1. There
    V2 opposes the pre-fault voltage if that phase is faulted, and follows it if the others are.
    """
    (zero, positive, negative), normal = sequence(during - before), sequence(before)[1]
    if abs(negative) < priors.BALANCED_SHARE * abs(positive):
        return ["ABC"]
    grounded = abs(zero) > priors.GROUNDED_VOLTS_SHARE * abs(negative)
    # Seen from phase k, V0 stays, V1 turns back by k × 120°, and V2 turns on by as much.
    turns = TURN_120 ** np.arange(3)
    follows = np.cos(np.angle(negative * turns**2 * normal.conjugate()))
    agrees = np.cos(np.angle(negative * turns * zero.conjugate()))
    odd = int((agrees if grounded else follows).argmax())
    single, pair = PHASES[odd] + "G", PHASES[(odd + 1) % 3] + PHASES[(odd + 2) % 3]
    if not grounded:
        return list(dict.fromkeys([*fault_types(during - before), pair, pair + "G"]))
    return [pair + "G", single] if follows[odd] > 0 else [single, pair + "G"]


def mirrored(fault_type: str) -> str:
    """Return the type with B and C exchanged, for a line whose rotation is ACB."""
    names = {"BG": "CG", "AB": "CA", "ABG": "CAG"}
    return (names | {new: old for old, new in names.items()}).get(fault_type, fault_type)


def in_words(fault_type: str) -> str:
    phases = "-".join(PHASES[phase] for phase in faulted_phases(fault_type))
    return f"{phases} to ground" if fault_type.endswith("G") else phases
