"""The workers' time for each fault, with 20 and with 200 on one line within an hour.

The ends come shuffled, so each record meets many events that lack its end. Exits 1 if a fault of
the 200 costs over twice as much.
"""

import random
import sys
from datetime import UTC, datetime, timedelta

from benchmarks.server import harness
from benchmarks.server.grid import numbered_fault, numbered_line
from tests.deployment import Deployment

TARGET_RATIO = 2.0


def cpu_s(site: Deployment) -> float:
    return sum(sum(worker.cpu_times()[:2]) for worker in site.fault_workers())


def cost_s(site: Deployment, line_number: int, count: int) -> float:
    first = datetime.now(UTC) - timedelta(hours=1)
    line = numbered_line(line_number)
    faults = [numbered_fault(n, line, first + timedelta(hours=n / count)) for n in range(count)]
    uploads = [files for fault in faults for files in fault.ends]
    random.Random(0).shuffle(uploads)
    before_s = cpu_s(site)
    for files in uploads:
        harness.send(site, files)
        harness.wait_until_idle(site, pause_s=0.02)
    spent_s = cpu_s(site) - before_s
    events = [event for event in site.events() if event["line_name"] == line.name]
    if len(events) != count or not all(map(harness.is_two_ended, events)):
        raise RuntimeError(f"{count} faults became {len(events)} events")
    return spent_s / count


def main() -> int:
    options = harness.arguments(__doc__, few=20, many=200)
    with harness.installation(options.set_up) as site:
        site.up(1)
        harness.add_lines_and_simulate(site, 3, 0)
        cost_s(site, 0, 3)  # The first faults pay for loading the code.
        few_s, many_s = cost_s(site, 1, options.few), cost_s(site, 2, options.many)
    for count, each_s in ((options.few, few_s), (options.many, many_s)):
        print(f"each of {count} faults: {1000 * each_s:.0f} ms")
    return int(many_s > TARGET_RATIO * few_s)


if __name__ == "__main__":
    sys.exit(main())
