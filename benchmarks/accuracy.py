"""The fit on simulated records with ordinary errors: ``python -m benchmarks.accuracy [EVENTS]``.

The fit is not told the sources. Z1 is off by up to 4 % and Z0 by up to 15 % on each section, the
instruments by up to their default tolerances, and the clocks by up to 2 s.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys

import numpy as np

from benchmarks.simulated_lines import as_given, as_measured, judged, random_fault, random_line
from locators.locate import locate
from locators.study import Conditions, Recording, Timeline, simulate_records

FAMILIES = [
    ("plain", "SR", 20),
    ("plain", "SR", 300),
    ("tee", "SRT", 20),
    ("tee", "SR", 20),
    ("cable", "SR", 20),
    ("tapped", "SR", 20),
    ("double circuit", "SR", 20),
    ("series capacitor", "SR", 20),
    ("plain", "S", 20),
    ("double circuit", "S", 20),
    ("series capacitor", "S", 20),
    ("tee", "S", 20),
]


def trial(kind, ends, most_ohm, seed):
    """Return the error and half-width in % of the line, and whether the interval held."""
    rng = np.random.default_rng(seed)
    line = random_line(kind, rng)
    fault = random_fault(line, rng, most_ohm)
    records = simulate_records(
        line,
        fault,
        Conditions(load_angle_deg=rng.uniform(-20, 20), frequency_hz=rng.uniform(59.9, 60.1)),
        Timeline(rng.uniform(0.06, 0.12), clear_s=rng.uniform(0.035, 0.08)),
        Recording(
            samples_per_cycle=int(rng.choice([16, 32, 96])),
            clock_offset_s={"R": rng.uniform(-2, 2)},
            noise=1e-3,
            seed=seed,
        ),
    )
    result = locate(as_given(line, rng), {name: as_measured(records[name], rng) for name in ends})
    if result.status != "located":
        return None
    return judged(line, fault, result)


if __name__ == "__main__":
    events = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    print("| Line | Records | Up to | Located | Median | 90 % | Half-width | Held |")
    print("|---|---|---|---|---|---|---|---|")
    for kind, ends, most_ohm in FAMILIES:
        trials = (trial(kind, ends, most_ohm, seed) for seed in range(events))
        errors, widths, held = np.array([found for found in trials if found]).T
        print(
            f"| {kind} | {len(ends)} | {most_ohm} Ω | {len(held)}/{events} | "
            f"{np.median(errors):.2f} | {np.quantile(errors, 0.9):.2f} | "
            f"{np.median(widths):.1f} | {held.mean():.0%} |",
            flush=True,
        )
