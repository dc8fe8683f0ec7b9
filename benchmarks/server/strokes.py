"""Load a million strokes against a national grid, and match faults with them.

Exits 1 if the upload takes over 60 s to be stored, or 95 % of the matches are not within 50 ms.
The strokes all fall in one hour and near a line: half over the whole grid, half in 50 storm cells.
A match is finding an event's strokes in the database, keeping them, and weighing them.
"""

import sys
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from benchmarks.server import harness
from benchmarks.server.grid import numbered_line
from locators.cells import Cells
from locators.lightning.matching import match_strokes
from locators.lightning.strokes import to_ns
from locators.lightning.timing import find_inception
from locators.line import Line
from locators.posterior import fit_evidence
from locators.result import EndReport
from locators.spread import Spread
from locators.study import Fault, Recording, simulate_records
from tests.server import wait_for

LOAD_TARGET_S, MATCH_TARGET_S = 60, 0.05
STORM_CELLS, CELL_DEGREES = 50, 0.07
FIRST_STROKE = datetime(2026, 3, 14, 3, tzinfo=UTC)
ROW = "0 2026 3 14 3 {} {} {} {:.4f} {:.4f} {} 0 9 15 {} {:.2f} 0.1 1.1 5.4 11.9 1.3 0 1 0 1\n"


def storm(grid: list[Line], count: int) -> bytes:
    random = np.random.default_rng(0)
    middles = np.array([(line.towers[75].latitude, line.towers[75].longitude) for line in grid])
    lines = np.where(np.arange(count) % 2, len(grid), min(STORM_CELLS, len(grid)))
    places = middles[random.integers(lines)] + random.normal(0, CELL_DEGREES, (count, 2))
    seconds, nanoseconds = np.divmod(np.sort(random.integers(3600 * 10**9, size=count)), 10**9)
    columns = (
        *np.divmod(seconds, 60),
        nanoseconds,
        *places.T,
        random.integers(-80, -5, count),
        random.integers(180, size=count),
        0.1 + random.exponential(0.2, count),
    )
    return "".join(map(ROW.format, *(column.tolist() for column in columns))).encode()


def match_s(number: int, line: Line, clock: str) -> tuple[float, int]:
    """Return the time that matching a fault takes, and how many strokes it weighed."""
    from faultspan.events import signals
    from faultspan.events.models import Event
    from faultspan.grid.models import Line as LineRow

    near = replace(
        line.terminals[0], recorders=(replace(line.terminals[0].recorders[0], clock=clock),)
    )
    line = replace(line, terminals=(near, line.terminals[1]))
    start = FIRST_STROKE + timedelta(minutes=5 + number)
    records = simulate_records(line, Fault("AG", 27), recording=Recording(start=start))
    event = Event.objects.create(line=LineRow.objects.get(name=line.name), occurred_at=start)
    cells = Cells(line)
    fit = fit_evidence(cells, [Spread.normal(line.sections[0], 27, 1.0)])

    started = time.perf_counter()
    [(_, strokes)] = signals.strokes_wanted.send(Event, event=event)
    inception = find_inception(line, records, [EndReport(near.name, inception_s=0.0)])
    search = match_strokes(cells, strokes, inception, [fit]).search
    elapsed_s = time.perf_counter() - started
    if search.outcome == "not_covered" or inception.time_ns != to_ns(start):
        raise RuntimeError(f"the strokes were not found: {search}")
    event.delete()
    return elapsed_s, len(strokes)


def main() -> int:
    options = harness.arguments(__doc__, lines=2000, strokes=1_000_000)
    with harness.installation(options.set_up) as site:
        site.up()
        harness.join(site)
        from faultspan.grid.edits import find_row, prepare_edit
        from faultspan.grid.services import save_edits

        grid = [numbered_line(number) for number in range(options.lines)]
        save_edits([prepare_edit(find_row(line.name), line) for line in grid], None)
        data = storm(grid, options.strokes)
        started = time.perf_counter()
        harness.send(site, {"strokes.txt": data})
        queued = "SELECT 1 FROM events_storedfile WHERE state = 'queued'"
        wait_for(lambda: not site.sql(queued), "the strokes", 900, pause_s=0.25)
        load_s = time.perf_counter() - started
        [(state, cause)] = site.sql("SELECT state, cause FROM events_storedfile")
        print(f"{len(data) / 1e6:.0f} MB in {load_s:.1f} s. {cause}")
        met = state == "read" and load_s < LOAD_TARGET_S
        for clock in ("gps", "free"):
            matches = [match_s(n, line, clock) for n, line in enumerate(grid[:STORM_CELLS])]
            times_s, counts = zip(*matches, strict=True)
            print(f"{clock:>4} clock, {np.median(counts):,.0f} strokes: {harness.spread(times_s)}")
            met &= harness.p95(times_s) < MATCH_TARGET_S
        harness.report_processes(site)
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
