"""Learn from five faults that only waves placed, on simulated lines whose data are wrong.

Z0 is given 10 to 30 % out, Z1 up to 5 %, and the true travel time and delays are not given.
Prints the later error from one end's phasors, with the given data and with the learnt.
Run it from the checkout: python -m benchmarks.learning_from_waves
"""

from dataclasses import replace
from statistics import fmean, median

import numpy as np

from benchmarks.simulated_lines import random_line
from locators.learning.estimate import learn
from locators.learning.evidence import Observation
from locators.learning.validation import error_km
from locators.learning.waves import placed_by_waves
from locators.line import Line
from locators.locate import locate
from locators.study import Fault, WaveRecording, simulate_waves
from locators.waves.travel import section_us
from tests.locators.learning.history import History, misstated
from tests.locators.waves.records import timed

LINES, FAULTS, LATER_FAULTS = 20, 5, 4


def seen_by_waves(true: Line, given: Line, seen: Observation, seed: int) -> Observation:
    """Replace the crew's finding by the waves' own place, or by nothing if that is not sharp."""
    assert seen.found
    fault = Fault(seen.found.fault_type, seen.found.section_km, seen.found.section, 5.0)
    (answer,) = locate(given, simulate_waves(true, fault, WaveRecording(seed=seed))).evidence
    return replace(seen, found=placed_by_waves(given, answer, seen.found.fault_type))


def main() -> None:
    errors_km: dict[str, list[float]] = {"given": [], "learnt": []}
    halved = placed = 0
    for seed in range(LINES):
        random = np.random.default_rng(seed)
        line = random_line("plain", random)
        z0 = 1 + random.choice([-1, 1]) * random.uniform(0.1, 0.3)
        given = misstated(line, z1=random.uniform(0.95, 1.05), z0=z0)
        time_us = section_us(line.sections[0]) * random.normal(1, 0.007)
        true, history = timed(line, SR=time_us, R=random.normal(0, 0.7)), History(line, seed)
        faults = [seen_by_waves(true, given, history.confirmed(), n) for n in range(FAULTS)]
        placed += sum(fault.found is not None for fault in faults)
        lines = {"given": given, "learnt": learn(given, faults).line}
        for seen in (history.confirmed(ends=["SR"[n % 2]]) for n in range(LATER_FAULTS)):
            for name, data in lines.items():
                found_km = error_km(data, seen.ends, seen.found)
                errors_km[name].append(line.length_km / 2 if found_km is None else found_km)
        before_km, after_km = (sum(kms[-LATER_FAULTS:]) for kms in errors_km.values())
        halved += after_km <= before_km / 2
    for name, kms in errors_km.items():
        print(f"With {name} data: mean {fmean(kms):.2f} km, median {median(kms):.2f} km")
    print(f"Halved on {halved} of {LINES} lines; waves placed {placed} of {LINES * FAULTS} faults")


if __name__ == "__main__":
    main()
