"""Time from the last file's 202 to its two-ended location in the API. Exits 1 if 95 % miss."""

import random
import sys
import time

from benchmarks.server import harness
from tests.deployment import Deployment
from tests.server import wait_for

TARGET_S = 0.5


def latency_s(site: Deployment, ends: list[dict[str, bytes]], newest_before: int) -> float:
    def is_readable() -> bool:
        newest = site.request("GET", "/api/v1/events/?limit=1").json()["results"]
        return any(event["id"] > newest_before and harness.is_two_ended(event) for event in newest)

    for files in ends:
        harness.send(site, files)
    accepted = time.perf_counter()
    wait_for(is_readable, "the location", 60, pause_s=0.02)
    return time.perf_counter() - accepted


def main() -> int:
    options = harness.arguments(__doc__, events=100)
    times_s = []
    with harness.installation(options.set_up) as site:
        site.up()
        faults = harness.add_lines_and_simulate(site, 20, options.events)
        for fault in faults:
            harness.wait_until_idle(site)
            time.sleep(random.uniform(0, 0.2))  # Out of step with the workers' polling.
            newest = site.sql("SELECT COALESCE(MAX(id), 0) FROM events_event")[0][0]
            times_s.append(latency_s(site, fault.ends, newest))
        harness.check_locations(site, faults)
    print(f"{len(times_s)} faults: {harness.spread(times_s)}")
    return int(harness.p95(times_s) > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
