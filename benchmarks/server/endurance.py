"""Send thousands of faults while workers, the broker, the web server and the scheduler are killed.

A sender repeats an upload until it is answered with 202, and never after. Exits 1 if a fault is
lost or doubled, or is not announced both by a webhook and by an alert.
"""

import json
import random
import re
import sqlite3
import sys
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import datetime, timedelta
from functools import partial
from itertools import cycle

import psutil
import urllib3

from benchmarks.server import harness
from benchmarks.server.grid import FIRST_FAULT, RecordedFault, numbered_fault, numbered_line
from ingest.assets.line_file import line_to_dict
from tests.deployment import Deployment, command_of
from tests.network import LOOPBACK, Receiver
from tests.server import wait_for

APART = timedelta(seconds=10)
SENDERS = 4
#: By how many faults an upload may be out of turn.
DISORDER = 50
BROKER_AWAY_S = 2
PATIENCE_S = 4 * 3600
UNFINISHED = """
    SELECT 1 FROM jobs_job WHERE state IN ('waiting', 'running') AND queue <> 'bulk' LIMIT 1
"""


def kill_child(site: Deployment, word: str) -> None:
    """Its supervisor starts it again."""
    found = wait_for(lambda: [m for m in site.members() if word in command_of(m)], word)
    with suppress(psutil.NoSuchProcess):
        random.choice(found).kill()


def kill_and_start(site: Deployment, word: str, start: Callable[[], object]) -> None:
    (process,) = (process for process in site.processes if word in command_of(process))
    site.kill(process)
    site.processes.remove(process)
    start()


def kill_broker(site: Deployment) -> None:
    """The embedded broker is a file, and so is jammed and emptied."""
    if site.redis:
        site.redis.stop()
        time.sleep(BROKER_AWAY_S)
        site.redis.start()
        return
    with closing(sqlite3.connect(site.folder / "data" / "broker.sqlite3", 60)) as broker, broker:
        broker.execute("DELETE FROM kombu_message")
        time.sleep(BROKER_AWAY_S)


def ways_to_kill(site: Deployment) -> dict[str, Callable[[], None]]:
    if site.database_url:
        web = partial(kill_and_start, site, "web", partial(site.serve, command="web"))
        scheduler = partial(kill_and_start, site, "scheduler", partial(site.start, "scheduler"))
    else:  # The web server is the supervisor, and takes every process with it.
        web = partial(kill_and_start, site, "serve", site.up)
        scheduler = partial(kill_child, site, "scheduler")
    return {
        "fault worker": partial(kill_child, site, "faults"),
        "web server": web,
        "broker": partial(kill_broker, site),
        "delivery worker": partial(kill_child, site, "deliveries"),
        "scheduler": scheduler,
    }


def keep_killing(site: Deployment, gap_s: float, over: threading.Event) -> Counter[str]:
    kills: Counter[str] = Counter()
    for victim, kill in cycle(ways_to_kill(site).items()):
        if over.wait(random.uniform(0.5, 1.5) * gap_s):
            break
        kill()
        kills[victim] += 1
    return kills


def send_until_accepted(site: Deployment, files: dict[str, bytes]) -> None:
    def is_accepted() -> bool:
        with suppress(urllib3.exceptions.HTTPError):
            return site.upload(files).status == 202
        return False

    wait_for(is_accepted, "an upload to be accepted", 600, pause_s=0.3)


def subscribe(site: Deployment, receiver: Receiver) -> None:
    harness.join(site)
    from faultspan.integrations.alerts.models import Target
    from faultspan.integrations.webhooks.models import AllowedHost, Endpoint, Topic

    AllowedHost.objects.create(entry=LOOPBACK)
    Endpoint.objects.create(name="OMS", url=f"{receiver.url}/webhook", topics=[Topic.LOCATED])
    pager = f"json://{LOOPBACK}:{receiver.server_port}/alert"
    Target.objects.create(name="Pager", apprise_url=pager, on_moved=False)


def tally(site: Deployment, faults: Sequence[RecordedFault], receiver: Receiver) -> dict[str, int]:
    """Count what went wrong, by what a client of the API and the receiver saw."""
    events = defaultdict(list)
    for event in site.events():
        number = round((datetime.fromisoformat(event["occurred_at"]) - FIRST_FAULT) / APART)
        events[number].append(event)
    webhook_ids, alerted = defaultdict(set), set()
    for request in receiver.received:
        if request.path == "/webhook":
            event_id = json.loads(request.body)["data"]["event"]["id"]
            webhook_ids[event_id].add(request.headers["webhook-id"])
        else:
            alerted |= set(map(int, re.findall(rb"/events/(\d+)/", request.body)))
    ids = {event["id"] for of_fault in events.values() for event in of_fault}

    def is_found(number: int) -> bool:
        located = [event["location"] for event in events[number] if harness.is_two_ended(event)]
        return any(abs(place["section_km"] - faults[number].km) < 1 for place in located)

    lost = [number for number in range(len(faults)) if not is_found(number)]
    for number in lost[:10]:
        ended = [event["summary"] for event in events[number]]
        print(f"Fault {number}, at {faults[number].km:.1f} km, ended as {ended}")
    return {
        "lost or misplaced": len(lost),
        "doubled": len(ids) - sum(bool(events[number]) for number in range(len(faults))),
        "with no webhook": len(ids - webhook_ids.keys()),
        "with no alert": len(ids - alerted),
        "announced twice": sum(map(len, webhook_ids.values())) - len(ids & webhook_ids.keys()),
    }


def main() -> int:
    options = harness.arguments(__doc__, events=5000, lines=250, gap=8)
    with harness.installation(options.set_up) as site, Receiver() as receiver:
        threading.Thread(target=receiver.serve_forever, daemon=True).start()
        site.up()
        subscribe(site, receiver)
        grid = [numbered_line(number) for number in range(options.lines)]
        for line in grid:
            site.add_line(line_to_dict(line))
        faults = [
            numbered_fault(number, grid[number % len(grid)], FIRST_FAULT + number * APART)
            for number in range(options.events)
        ]
        uploads = [(number, files) for number, fault in enumerate(faults) for files in fault.ends]
        uploads.sort(key=lambda upload: upload[0] + random.uniform(0, DISORDER))

        over, started = threading.Event(), time.perf_counter()
        with ThreadPoolExecutor(SENDERS + 1) as threads:
            kills = threads.submit(keep_killing, site, options.gap, over)
            try:
                list(threads.map(lambda upload: send_until_accepted(site, upload[1]), uploads))
                wait_for(site.is_idle, "the last location", PATIENCE_S, pause_s=1)
            finally:
                over.set()
        wait_for(lambda: not site.sql(UNFINISHED), "the last message", PATIENCE_S, pause_s=1)
        elapsed_s = time.perf_counter() - started
        failures = tally(site, faults, receiver)
        ((interrupted,),) = site.sql("SELECT COUNT(*) FROM jobs_job WHERE crashes > 0")
        receiver.shutdown()

    killed = ", ".join(f"{victim} {count}" for victim, count in kills.result().items())
    print(f"{len(faults)} faults in {elapsed_s:.0f} s. Kills: {killed or 'none'}")
    print(f"{interrupted} jobs were killed in mid-task")
    print(", ".join(f"{count} {what}" for what, count in failures.items()))
    return int(any(failures.values()) or not kills.result())


if __name__ == "__main__":
    sys.exit(main())
