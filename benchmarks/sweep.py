"""Time a study's sweep through the closed-form methods. The budget is 5 s per 10,000 cases."""

import sys
import time
from pathlib import Path

from ingest.assets.line_file import load_line
from locators.study.sweep import run_sweep

BUDGET_S = 5.0


def main() -> int:
    slowest_s = 0.0
    for path in sorted((Path(__file__).parents[1] / "examples" / "lines").glob("*.yaml")):
        line = load_line(path)
        started_s = time.perf_counter()
        sweep = run_sweep(line, fit_cases=0)
        elapsed_s = time.perf_counter() - started_s
        cases = len(sweep.cases) * len(sweep.outcomes)
        scaled_s = elapsed_s * 10_000 / cases
        slowest_s = max(slowest_s, scaled_s)
        print(f"{line.name}: {cases} cases in {elapsed_s:.2f} s, {scaled_s:.2f} s per 10,000")
    return int(slowest_s > BUDGET_S)


if __name__ == "__main__":
    sys.exit(main())
