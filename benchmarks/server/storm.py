"""Send a storm's records while a dispatcher reads pages.

Each end is an upload of its own, in shuffled order, so a fault may be located once from one end
and again from both. Exits 1 if it misses its time, or a worker outgrows 300 MB.
"""

import random
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle

from benchmarks.server import harness
from tests.deployment import Deployment

TARGET_S = {"embedded": 45, "production": 60}
SENDERS = 4
PAGE_GAP_S = 0.5


def read_pages(site: Deployment, browser: harness.Browser, over: threading.Event) -> list[float]:
    times_s, paths = [], cycle(["/", "/events/", "/events/{}/"])
    while not over.wait(PAGE_GAP_S):
        if newest := site.sql("SELECT MAX(event_id) FROM events_location")[0][0]:
            times_s.append(browser.time_s(next(paths).format(newest)))
    return times_s


def main() -> int:
    options = harness.arguments(__doc__, events=500, lines=100, workers=2)
    with harness.installation(options.set_up) as site:
        site.up(options.workers)
        harness.join(site)
        faults = harness.add_lines_and_simulate(site, options.lines, options.events)
        uploads = [files for fault in faults for files in fault.ends]
        random.Random(0).shuffle(uploads)
        over = threading.Event()
        with ThreadPoolExecutor(SENDERS + 1) as threads:
            pages = threads.submit(read_pages, site, harness.Browser(site), over)
            started = time.perf_counter()
            try:
                list(threads.map(partial(harness.send, site), uploads))
                accepted_s = time.perf_counter() - started
                harness.wait_until_idle(site)
                located_s = time.perf_counter() - started
            finally:
                over.set()
        harness.check_locations(site, faults)
        locations = site.sql("SELECT COUNT(*) FROM events_location")[0][0]
        print(f"{len(uploads)} uploads accepted in {accepted_s:.1f} s")
        print(f"{len(faults)} events located in {located_s:.1f} s, with {locations} locations")
        print(f"{len(pages.result())} pages meanwhile: {harness.spread(pages.result())}")
        small = harness.report_processes(site)
    return int(located_s > TARGET_S[options.set_up] or not small)


if __name__ == "__main__":
    sys.exit(main())
