"""Time live faults while an upload of old ones is loading. Exits 1 if any takes over 2 s."""

import io
import sys
import time
import zipfile
from datetime import UTC, datetime, timedelta

from benchmarks.server import harness
from benchmarks.server.grid import numbered_fault, numbered_line
from tests.deployment import Deployment
from tests.server import wait_for

TARGET_S = 2.0
LINES, LIVE_FAULTS = 20, 10
LONG_AGO = datetime(2019, 1, 1, tzinfo=UTC)


def old_files(count: int) -> dict[str, bytes]:
    faults = (
        numbered_fault(1000 + n, numbered_line(n % LINES), LONG_AGO + timedelta(hours=15 * n))
        for n in range(count)
    )
    return {name: data for fault in faults for end in fault.ends for name, data in end.items()}


def zipped(files: dict[str, bytes]) -> dict[str, bytes]:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return {"old.zip": packed.getvalue()}


def latency_s(site: Deployment, ends: list[dict[str, bytes]], count: int) -> float:
    def is_readable() -> bool:
        live = site.request("GET", "/api/v1/events/?historical=false").json()["results"]
        return sum(map(harness.is_two_ended, live)) == count

    for files in ends:
        harness.send(site, files)
    accepted = time.perf_counter()
    wait_for(is_readable, "the location", 300, pause_s=0.05)
    return time.perf_counter() - accepted


def main() -> int:
    options = harness.arguments(__doc__, events=500)
    files, worst_s = old_files(options.events), 0.0
    for name, upload in (("loose files", files), ("one archive", zipped(files))):
        with harness.installation(options.set_up) as site:
            site.up()
            live = harness.add_lines_and_simulate(site, LINES, LIVE_FAULTS)
            harness.send(site, upload)
            times_s = [latency_s(site, fault.ends, count) for count, fault in enumerate(live, 1)]
            if site.is_idle():
                raise RuntimeError("the old faults were done before the live ones: load more")
            harness.wait_until_idle(site)
            old = [event for event in site.events() if event["historical"]]
            if sum(map(harness.is_two_ended, old)) != options.events:
                raise RuntimeError(f"{options.events} old faults became {len(old)} events")
        print(f"{len(times_s)} live faults behind {name}: {harness.spread(times_s)}")
        worst_s = max(worst_s, *times_s)
    return int(worst_s > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
