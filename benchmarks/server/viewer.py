"""Time the viewer's zooms in a record of a million samples. Exits 1 if 95 % miss 200 ms."""

import random
import sys
from urllib.parse import urlencode

from benchmarks.server import harness
from benchmarks.server.grid import numbered_line
from ingest.records.comtrade import write_comtrade
from locators.study import Fault, Recording, simulate_records

TARGET_S = 0.2
SAMPLES_PER_CYCLE = 256


def long_record(samples: int) -> tuple[dict[str, bytes], float]:
    """Return one end's files, from a station that no line lists, and their length [ms]."""
    duration_s = samples / SAMPLES_PER_CYCLE / 60
    recording = Recording(duration_s=duration_s, samples_per_cycle=SAMPLES_PER_CYCLE, noise=0.001)
    record, _ = simulate_records(numbered_line(0), Fault("BG", 20), recording=recording).values()
    files = {f"long{suffix}": data for suffix, data in write_comtrade(record).items()}
    return files, 1000 * record.duration_s


def main() -> int:
    options = harness.arguments(__doc__, samples=1_000_000, zooms=40)
    files, length_ms = long_record(options.samples)
    chance, slowest_s = random.Random(0), 0.0
    with harness.installation(options.set_up) as site:
        site.up()
        harness.send(site, files)
        harness.wait_until_idle(site)
        harness.join(site)
        browser = harness.Browser(site)
        page = f"/viewer/{site.sql('SELECT id FROM events_record')[0][0]}/"
        print(f"opening, which reads the file: {1000 * browser.time_s(page):.0f} ms")
        for values in ("instant", "rms", "sequence"):
            times_s = []
            for zoom in range(options.zooms):
                # From the whole record down to a ten-thousandth of it.
                width_ms = length_ms * 10 ** (-4 * zoom / options.zooms)
                from_ms = chance.uniform(0, length_ms - width_ms)
                query = {"values": values, "from_ms": from_ms, "to_ms": from_ms + width_ms}
                times_s.append(browser.time_s(f"{page}plot/?{urlencode(query)}"))
            print(f"{values:8} {harness.spread(times_s)}")
            slowest_s = max(slowest_s, harness.p95(times_s))
    return int(slowest_s > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
