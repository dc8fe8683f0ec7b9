"""Time a live stream from a fault's clearing to its location in the API, on a real server.

Run from the checkout as ``python -m benchmarks.stream_latency``. Exits 1 if any takes over 2 s.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime

from ingest.assets.line_file import line_to_dict, load_line
from ingest.records.c37118.server import StreamServer
from locators.line import Line, Recorder
from locators.study import Fault, Recording, Timeline, simulate_records
from tests.server import Installation, wait_for

LINE_FILE = "examples/lines/lopes-300km.yaml"
FAULTS, APART_S, CLEAR_S, TARGET_S = 5, 4.0, 0.12, 2.0
ADD_STREAM = "Stream.objects.create(name='{0}', host='127.0.0.1', port={0})"


def latency_s(site: Installation, seen: set[int]) -> float:
    """Wait for the next event that is located from both ends."""

    def located() -> dict | None:
        new = (event for event in site.events() if event["id"] not in seen and event["location"])
        return next((event for event in new if len(event["location"]["ends"]) == 2), None)

    event = wait_for(located, "a located event")
    seen.add(event["id"])
    return time.time() - datetime.fromisoformat(event["occurred_at"]).timestamp() - CLEAR_S


def numbered_line(number: int) -> Line:
    """Each fault has a line of its own, as faults seconds apart on one line are one event."""
    line = load_line(LINE_FILE)
    ends = (replace(t, recorders=(Recorder(f"{t.name}{number}"),)) for t in line.terminals)
    return replace(line, name=f"Line {number}", terminals=tuple(ends))


def stream_of(line: Line, number: int) -> StreamServer:
    records = simulate_records(
        line,
        Fault("BG", line.length_km * number / (FAULTS + 1), resistance_ohm=5),
        timeline=Timeline(clear_s=CLEAR_S),
        recording=Recording(pmu_frames_per_s=line.frequency_hz, duration_s=1),
    )
    return StreamServer(list(records.values()), 0, lead_s=APART_S * (number + 1))


def main() -> int:
    with ExitStack() as stack:
        site = stack.enter_context(Installation(stack.enter_context(tempfile.TemporaryDirectory())))
        site.serve()
        site.add_token()
        ports = []
        for number in range(1, FAULTS + 1):
            site.add_line(line_to_dict(line := numbered_line(number)))
            ports.append(stack.enter_context(stream_of(line, number)).port)
        script = ";".join(map(ADD_STREAM.format, ports))
        subprocess.run([sys.executable, "manage.py", "shell", "-v0", "-c", script], env=site.env)
        seen: set[int] = set()
        times_s = [latency_s(site, seen) for _ in ports]
    median_s, worst_s = statistics.median(times_s), max(times_s)
    print(f"From clearing to the answer: median {median_s:.2f} s, worst {worst_s:.2f} s")
    return int(worst_s > TARGET_S)


if __name__ == "__main__":
    sys.exit(main())
