"""Which tests ``make test-fast`` leaves out: those in ``slow.txt``, which ``make slow`` renews."""

from collections import Counter
from pathlib import Path

LIST = Path(__file__).with_name("slow.txt")
#: Shared by two cores, and with the time to collect the tests, this stays under 90 s.
BUDGET_S = 110


def function_of(node_id):
    return node_id.partition("[")[0]


def listed():
    return set(LIST.read_text(encoding="utf-8").split())


def over_budget(seconds, budget_s=BUDGET_S):
    """Return the fewest test functions without which the rest fit the budget."""
    left_s, slow = seconds.total(), []
    for function, taken_s in seconds.most_common():
        if left_s <= budget_s:
            break
        slow.append(function)
        left_s -= taken_s
    return sorted(slow)


class Timer:
    """A pytest plugin that writes the list from the times of its run."""

    def __init__(self):
        self.seconds = Counter()

    def pytest_runtest_logreport(self, report):
        if not {"browser", "process"} & set(report.keywords):
            self.seconds[function_of(report.nodeid)] += report.duration

    def pytest_terminal_summary(self):
        LIST.write_text("".join(f"{name}\n" for name in over_budget(self.seconds)), "utf-8")
