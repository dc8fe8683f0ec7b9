"""What the server's benchmarks share."""

import argparse
import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import urllib3

from benchmarks.server.grid import RecordedFault, numbered_fault, numbered_line
from faultspan.runtime import set_up_django
from ingest.assets.line_file import line_to_dict
from tests.deployment import SET_UPS, Deployment, command_of, deployment
from tests.server import wait_for

WORKER_LIMIT_MB = 300


def arguments(description: str | None, **numbers: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("set_up", nargs="?", choices=SET_UPS, default="embedded")
    for name, default in numbers.items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"default {default}")
    return parser.parse_args()


@contextmanager
def installation(set_up: str) -> Iterator[Deployment]:
    print(f"{set_up}; load average before the run {psutil.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as folder, deployment(set_up, Path(folder)) as site:
        yield site


def join(site: Deployment) -> None:
    """Point this process's Django at the installation's database."""
    os.environ.update(site.env)
    set_up_django()


def add_lines_and_simulate(site: Deployment, lines: int, faults: int) -> list[RecordedFault]:
    grid = [numbered_line(number) for number in range(lines)]
    for line in grid:
        site.add_line(line_to_dict(line))
    return [numbered_fault(number, grid[number % lines]) for number in range(faults)]


def send(site: Deployment, files: dict[str, bytes]) -> dict:
    response = site.upload(files)
    if response.status != 202:
        raise RuntimeError(f"an upload was answered with {response.status}: {response.data!r}")
    return response.json()


def wait_until_idle(site: Deployment, pause_s: float = 0.25) -> None:
    wait_for(site.is_idle, "the last location", 900, pause_s=pause_s)


def is_two_ended(event: dict) -> bool:
    return event["status"] == "located" and len(event["location"]["ends"]) == 2


def check_locations(site: Deployment, faults: Sequence[RecordedFault]) -> None:
    """A fast wrong answer does not count."""
    events = sorted(site.events(), key=lambda event: event["occurred_at"])
    for event, fault in zip(events, faults, strict=True):
        if not is_two_ended(event) or abs(event["location"]["section_km"] - fault.km) > 1:
            raise RuntimeError(f"a fault at {fault.km:.2f} km ended as: {event['summary']}")


class Browser:
    """Fetches pages as a logged-in engineer. Needs ``join``."""

    def __init__(self, site: Deployment) -> None:
        from django.conf import settings
        from django.test import Client

        from faultspan.accounts.models import User

        self.client = Client(HTTP_HOST="127.0.0.1", HTTP_AUTHORIZATION=f"Bearer {site.token}")
        self.client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
        session = self.client.cookies[settings.SESSION_COOKIE_NAME]
        headers = {
            "Cookie": f"{session.key}={session.value}",
            "Authorization": f"Bearer {site.token}",
            "Accept-Encoding": "gzip",
        }
        self.pool = urllib3.HTTPConnectionPool(
            "127.0.0.1", site.port, headers=headers, retries=False, timeout=120
        )

    def get(self, path: str) -> urllib3.BaseHTTPResponse:
        response = self.pool.request("GET", path)
        if response.status != 200:
            raise RuntimeError(f"{path} was answered with {response.status}")
        return response

    def time_s(self, path: str) -> float:
        started = time.perf_counter()
        self.get(path)
        return time.perf_counter() - started


def p95(times_s: Sequence[float]) -> float:
    return float(np.percentile(times_s, 95))


def spread(times_s: Sequence[float]) -> str:
    median, high, worst = 1000 * np.percentile(times_s, [50, 95, 100])
    return f"median {median:4.0f} ms, 95 % {high:4.0f} ms, worst {worst:4.0f} ms"


def report_processes(site: Deployment) -> bool:
    """Print each process's peak memory and its CPU time. Say if the workers kept to the limit."""
    within = True
    for process in site.members():
        command = command_of(process)
        role = " ".join(command[command.index("faultspan") + 1 :][:3]).partition(" --port")[0]
        peak_mb = _peak_bytes(process) / 1e6
        print(f"  {role:<26} peak {peak_mb:3.0f} MB, CPU {sum(process.cpu_times()[:2]):5.1f} s")
        within &= "worker" not in command or peak_mb < WORKER_LIMIT_MB
    return within


def _peak_bytes(process: psutil.Process) -> int:
    status = Path(f"/proc/{process.pid}/status")
    if not status.exists():
        memory = process.memory_info()
        return getattr(memory, "peak_wset", memory.rss)
    return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
