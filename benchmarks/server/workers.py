"""Give the same backlog to one worker and to two. Exits 1 if two are not 1.5 times as fast.

The files are accepted before the workers start, so that on two cores the second worker has one
to itself. The time is from the start of the first job to the end of the last.
"""

import sys
from datetime import datetime

from benchmarks.server import harness

TARGET = 1.5
SPAN = "SELECT MIN(started_at), MAX(finished_at) FROM jobs_job WHERE queue = 'faults'"


def backlog_s(set_up: str, events: int, workers: int) -> float:
    with harness.installation(set_up) as site:
        site.serve(command="web")
        site.start("scheduler")
        faults = harness.add_lines_and_simulate(site, 50, events)
        for fault in faults:
            for files in fault.ends:
                harness.send(site, files)
        for _ in range(workers):
            site.start("worker", "--queue", "faults")
        harness.wait_until_idle(site)
        harness.check_locations(site, faults)
        first, last = (datetime.fromisoformat(str(moment)) for moment in site.sql(SPAN)[0])
    elapsed_s = (last - first).total_seconds()
    print(f"{workers} working: {events} events in {elapsed_s:.1f} s")
    return elapsed_s


def main() -> int:
    options = harness.arguments(__doc__, events=200)
    one_s, two_s = (backlog_s(options.set_up, options.events, workers) for workers in (1, 2))
    print(f"Two workers are {one_s / two_s:.2f} times as fast as one")
    return int(one_s / two_s < TARGET)


if __name__ == "__main__":
    sys.exit(main())
