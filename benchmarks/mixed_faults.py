"""Every kind of fault on the line, mixed: ``python -m benchmarks.mixed_faults [FAULTS [KIND...]]``.

None may be called ``not_on_line``, and the intervals must hold 93 %. The errors in the line data,
the instruments and the clocks are those of ``benchmarks.accuracy``. The faults that went wrong are
listed by their seeds on standard error.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.simulated_lines import as_given, as_measured, judged, random_fault, random_line
from locators.line import Line
from locators.locate import locate
from locators.study import Conditions, Fault, Recording, Timeline, simulate_records

LEAST_HELD = 0.93
CYCLE_S = 1 / 60
VOLTS, AMPS = ("va", "vb", "vc"), ("ia", "ib", "ic")
FEWER_CHANNELS = [
    VOLTS,
    AMPS,
    (*VOLTS[:2], *AMPS),
    (*VOLTS, *AMPS[1:]),
    ("vab", "vbc", "vca", *AMPS),
    (*VOLTS, "residual_3i0"),
]


@dataclass(frozen=True)
class Case:
    line: Line
    #: The line as the locator is told it.
    given: Line
    fault: Fault
    conditions: Conditions
    timeline: Timeline
    recording: Recording
    recorded: str


def ordinary(rng, shape="plain", recorded="SR", most_ohm=20):
    line = random_line(shape, rng)
    return Case(
        line,
        as_given(line, rng),
        random_fault(line, rng, most_ohm),
        Conditions(load_angle_deg=rng.uniform(-20, 20), frequency_hz=rng.uniform(59.9, 60.1)),
        Timeline(rng.uniform(0.06, 0.12), clear_s=rng.uniform(0.035, 0.08)),
        Recording(
            samples_per_cycle=int(rng.choice([16, 32, 96])),
            clock_offset_s={"R": rng.uniform(-2, 2)},
            noise=1e-3,
            seed=int(rng.integers(2**31)),
        ),
        recorded,
    )


def changed(case, **parts):
    """Return the case with some fields of its parts replaced, as in ``fault={"bus": "S"}``."""
    return replace(case, **{k: replace(getattr(case, k), **fields) for k, fields in parts.items()})


def to_ground(rng, ohms):
    return {"fault_type": str(rng.choice(["AG", "BG", "CG"])), "resistance_ohm": rng.uniform(*ohms)}


def both_circuits(rng):
    case = ordinary(rng, "double circuit")
    other = {"other_circuit_phases": str(rng.choice(list("ABC")))}
    unlisted = tuple(replace(section, mutuals=()) for section in case.given.sections)
    case = changed(case, fault=to_ground(rng, (0.2, 3)) | other)
    if rng.random() < 0.5:
        return case
    channels = dict.fromkeys("SR", VOLTS + AMPS)
    return changed(case, given={"sections": unlisted}, recording={"channels": channels})


def spreading(rng):
    """A fault on the other circuit, which reaches this one after two or three cycles."""
    case = changed(ordinary(rng, "double circuit"), fault=to_ground(rng, (0.2, 3)))
    both = replace(case.fault, other_circuit_phases=case.fault.fault_type[0])
    timeline = {"evolves": ((rng.uniform(2, 3) * CYCLE_S, both),), "clear_s": 0.11}
    return changed(case, fault={"on_parallel": True}, timeline=timeline)


def broken_conductor(rng):
    fallen = {"fallen_side": str(rng.choice(["from", "to"]))}
    timeline = {"parted_earlier": rng.random() < 0.7, "clear_s": rng.uniform(0.1, 0.3)}
    return changed(ordinary(rng), fault=to_ground(rng, (5, 200)) | fallen, timeline=timeline)


def inverter_end(rng):
    case = ordinary(rng, recorded=str(rng.choice(["SR", "SR", "SR", "S", "R"])))
    s, r = case.given.terminals
    given = {"terminals": (s, replace(r, inverter=rng.random() < 0.5))}
    return changed(case, given=given, conditions={"inverter_mva": {"R": rng.uniform(50, 250)}})


def far_end_opens_first(rng):
    clear_s = {"S": rng.uniform(12, 20) * CYCLE_S, "R": rng.uniform(0.035, 0.08)}
    case = ordinary(rng, recorded="S")
    return changed(case, fault=to_ground(rng, (10, 60)), timeline={"clear_s": clear_s})


def switch_onto_fault(rng):
    case = ordinary(rng, recorded=str(rng.choice(["S", "SR"])))
    return changed(
        case, timeline={"closed_from": "S"}, conditions={"vts_on_bus": rng.random() < 0.3}
    )


def fast_clearing(rng):
    return changed(ordinary(rng), timeline={"clear_s": rng.uniform(1, 1.5) * CYCLE_S})


def missing_channels(rng):
    channels = {str(rng.choice(list("SR"))): FEWER_CHANNELS[rng.integers(len(FEWER_CHANNELS))]}
    return changed(ordinary(rng), recording={"channels": channels})


KINDS = {
    "two ends": ordinary,
    "one end": lambda rng: ordinary(rng, recorded="S"),
    "high resistance": lambda rng: ordinary(rng, most_ohm=300),
    "tee": lambda rng: ordinary(rng, "tee", str(rng.choice(["SRT", "SR"]))),
    "cable": lambda rng: ordinary(rng, "cable"),
    "tapped": lambda rng: ordinary(rng, "tapped"),
    "double circuit": lambda rng: ordinary(rng, "double circuit", str(rng.choice(["SR", "S"]))),
    "series capacitor": lambda rng: ordinary(rng, "series capacitor", str(rng.choice(["SR", "R"]))),
    "both circuits": both_circuits,
    "spreading": spreading,
    "broken conductor": broken_conductor,
    "inverter end": inverter_end,
    "far end opens first": far_end_opens_first,
    "switch onto fault": switch_onto_fault,
    "fast clearing": fast_clearing,
    "missing channels": missing_channels,
}


def trial(seed):
    """Return the case that this seed makes, and the result for it."""
    rng = np.random.default_rng(seed)
    case = list(KINDS.values())[seed % len(KINDS)](rng)
    records = simulate_records(
        case.line, case.fault, case.conditions, case.timeline, case.recording
    )
    return case, locate(case.given, {n: as_measured(records[n], rng) for n in case.recorded})


def outcomes(seeds):
    """Yield each fault's status, and its error, half-width and whether it was held, if located."""
    for seed in seeds:
        case, result = trial(seed)
        figures = judged(case.line, case.fault, result) if result.status == "located" else None
        if not (figures and figures[2]):
            what = result.reason or f"{figures[0]:.1f} % out, half-width {figures[1]:.1f} %"
            codes = " ".join(warning.code for warning in result.warnings)
            print(seed, case.recorded, result.status, what, codes, file=sys.stderr)
        yield result.status, figures


def report(name, found):
    """Print a row, and return whether it meets the targets."""
    dismissed = sum(status == "not_on_line" for status, _ in found)
    errors, widths, held = np.reshape([figures for _, figures in found if figures], (-1, 3)).T
    print(
        f"| {name} | {len(held)}/{len(found)} | {dismissed} | {np.median(errors):.2f} | "
        f"{np.median(widths):.1f} | {held.mean():.1%} |",
        flush=True,
    )
    return not dismissed and held.mean() >= LEAST_HELD


def main(faults="2000", *kinds):
    print("| Kind | Located | Dismissed | Median | Half-width | Held |\n|---|---|---|---|---|---|")
    everything = []
    for first, name in enumerate(KINDS):
        if name in kinds or not kinds:
            found = list(outcomes(range(first, int(faults), len(KINDS))))
            report(name, found)
            everything += found
    return int(not report("All", everything))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
