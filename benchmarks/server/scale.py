"""Read the pages and the API of a national grid.

Exits 1 if 95 % of a kind of request miss 300 ms, the home page holds over 2 MB, the board's
poll after one change holds over 20 kB, or a request makes more queries than it did with 60 lines
and 300 events.
"""

import random
import re
import sys
import time
from collections.abc import Iterator
from multiprocessing import get_context

from benchmarks.server import harness
from benchmarks.server.grid import TOWERS_PER_LINE, numbered_fault, numbered_line
from tests.deployment import Deployment

TARGET_S = 0.3
HOME_LIMIT_MB = 2
POLL_LIMIT_KB = 20
SMALL = {"lines": 60, "events": 300}
PATHS = (
    "/",
    "/map/faults/",
    "/map/faults/{open}/",
    "/map/lines/{line}/",
    "/search/?q=line+00",
    "/search/?q={page}+T42",
    "/dispatch/faults/{open}/",
    "/dispatch/orders/",
    "/events/",
    "/events/?page={page}",
    "/events/?q=line+00&state=closed",
    "/events/{event}/",
    "/events/{event}/records/{record}/",
    "/lines/",
    "/lines/{line}/",
    "/api/v1/events/",
    "/api/v1/events/?ticket=OMS-{page}",
    "/api/v1/events/{event}/",
    "/api/v1/lines/",
    "/api/v1/line-states/",
    "/api/v1/orders/",
)


def fill(site: Deployment, lines: int, events: int) -> None:
    from benchmarks.server.history import add_history
    from faultspan.events.models import Event
    from faultspan.grid.edits import find_row, prepare_edit
    from faultspan.grid.services import save_edits

    grid = map(numbered_line, range(lines))
    edits = [prepare_edit(find_row(line.name), line) for line in grid]
    started = time.perf_counter()
    save_edits(edits, None)
    print(f"{lines} lines and {lines * TOWERS_PER_LINE} towers", end=" ")
    print(f"stored in {time.perf_counter() - started:.1f} s")
    for files in numbered_fault(0, numbered_line(0)).ends:
        harness.send(site, files)
        harness.wait_until_idle(site)
    add_history(Event.objects.get(), events)
    if site.database_url:
        with site.connect() as database:
            database.execute("ANALYZE")  # As autovacuum would have, over the years.


def choices(site: Deployment) -> Iterator[dict[str, int]]:
    """Yield what to put in the paths, spread over the whole history."""
    rows = site.sql(
        "SELECT e.id, line_id, r.id FROM events_event e JOIN events_record r ON event_id = e.id"
    )
    still_open = site.sql("SELECT id FROM events_event WHERE closed_at IS NULL")
    pick = random.Random(0)
    while True:
        event, line, record = pick.choice(rows)
        page = pick.randint(1, len(rows) // 100)
        yield {
            "event": event,
            "line": line,
            "record": record,
            "page": page,
            "open": pick.choice(still_open)[0],
        }


def most_queries(browser: harness.Browser, path: str, values: list[dict[str, int]]) -> int:
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    counts = []
    for chosen in values:
        with CaptureQueriesContext(connection) as queries:
            browser.client.get(path.format(**chosen))
        counts.append(len(queries))
    return max(counts[1:])  # The first fills the caches.


def poll_after_one_change_kb(browser: harness.Browser) -> float:
    """Return the size, uncompressed, of what an open board is sent when a line comes back."""
    from faultspan.grid.models import Line
    from faultspan.outages.services import report

    page = browser.get("/").data.decode()
    have = ".".join(re.findall(r'data-digest="(\w+)"', page))
    [grid] = re.findall(r'data-grid="(\w+)"', page)
    report(Line.objects.filter(state__value="out")[0], "in_service", by=None)
    return len(browser.get(f"/map/faults/?grid={grid}&have={have}").data) / 1e3


def measure(set_up: str, lines: int, events: int, requests: int) -> tuple[dict[str, int], bool]:
    """Return each path's queries, and whether the times and the size were met."""
    with harness.installation(set_up) as site:
        site.up()
        harness.join(site)
        fill(site, lines, events)
        browser, source = harness.Browser(site), choices(site)
        queries, met = {}, True
        for path in PATHS:
            values = [next(source) for _ in range(requests)]
            times_s = [browser.time_s(path.format(**chosen)) for chosen in values]
            queries[path] = most_queries(browser, path, values[:20])
            print(f"  {path:<36} {harness.spread(times_s)}, {queries[path]:2} queries", flush=True)
            met &= harness.p95(times_s) <= TARGET_S
        home = browser.get("/")
        size_mb, sent_mb = len(home.data) / 1e6, home.tell() / 1e6
        print(f"The home page holds {size_mb:.2f} MB, sent as {sent_mb:.2f} MB")
        poll_kb = poll_after_one_change_kb(browser)
        print(f"The board's poll after one change holds {poll_kb:.1f} kB")
        met &= poll_kb < POLL_LIMIT_KB
        print(f"The database holds {site.database_bytes() / 1e9:.2f} GB", flush=True)
        return queries, harness.report_processes(site) and met and size_mb < HOME_LIMIT_MB


def main() -> int:
    options = harness.arguments(__doc__, lines=2000, events=50_000, requests=40)
    sizes = SMALL, {"lines": options.lines, "events": options.events}
    # Django can join only one database in a process.
    with get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        (few, _), (many, met) = (
            pool.apply(measure, [options.set_up], {**size, "requests": options.requests})
            for size in sizes
        )
    grown = [path for path in PATHS if many[path] > few[path]]
    print(f"More queries with more data: {', '.join(grown) or 'none'}")
    return int(bool(grown) or not met)


if __name__ == "__main__":
    sys.exit(main())
