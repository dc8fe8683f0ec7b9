"""Learn from five confirmed faults on a simulated line whose Z0 is given 25 % high.

Prints the one-ended error on new faults, and how often X0's 95 % interval held the true value.
Run it from the checkout: python -m benchmarks.learning
"""

from statistics import fmean

from locators.learning.estimate import learn
from locators.learning.validation import error_km
from tests.locators.learning.history import History, misstated
from tests.locators.study.lines import PLAIN

TRIALS, CONFIRMED = 20, 5


def main() -> None:
    given, true_x0 = misstated(PLAIN, z0=1.25), PLAIN.sections[0].z0_ohm_per_km.imag
    for title, ends in (("both ends", ["S", "R"]), ("one end", ["S"])):
        errors_km: dict[str, list[float]] = {"given": [], "learnt": [], "true": []}
        held = 0
        for seed in range(TRIALS):
            history = History(PLAIN, seed)
            lesson = learn(given, [history.confirmed(ends=ends) for _ in range(CONFIRMED)])
            x0 = next(estimate for estimate in lesson.estimates if estimate.quantity == "x0")
            held += abs(x0.learnt - true_x0) < x0.margin
            for seen in (history.confirmed(ends=[end]) for end in "SRSR"):
                for name, line in zip(errors_km, (given, lesson.line, PLAIN), strict=True):
                    errors_km[name].append(error_km(line, seen.ends, seen.found))
        means = ", ".join(
            f"{fmean(kms):.2f} km with {name} data" for name, kms in errors_km.items()
        )
        print(f"Learnt from {title}: {means}; X0 within its interval {held} of {TRIALS} times")


if __name__ == "__main__":
    main()
