"""A thread for each folder, so that a share that hangs holds up no other."""

import logging
import threading
import time
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from django.db import connection
from django.utils import timezone

from faultspan.integrations.folders import listing
from faultspan.integrations.folders.models import Folder
from faultspan.integrations.folders.scanner import Health, Scanner, unedited

logger = logging.getLogger(__name__)

FOLLOW_S = 1
#: Health that has not changed is written this often, to show that the scans go on.
REPORT_S = 20
STOP_WAIT_S = 2
#: However seldom a folder is scanned, it is asked this often whether it is there.
GLANCE_S = 3
#: A share whose server has gone does not refuse. It never answers.
ANSWER_S = 6
NO_ANSWER = "The share does not answer."


def run(stop: threading.Event) -> None:
    """Keep a watcher running for each active folder, as last edited, until ``stop`` is set."""
    watchers: dict[tuple[int, datetime], Watcher] = {}
    try:
        while not stop.is_set():
            wanted = {(f.pk, f.changed_at): f for f in Folder.objects.filter(is_active=True)}
            for key in watchers.keys() - wanted.keys():
                watchers.pop(key).over.set()
            for key in wanted.keys() - watchers.keys():
                watchers[key] = Watcher(wanted[key])
                watchers[key].start()
            for watcher in watchers.values():
                watcher.report_if_hung()
            stop.wait(FOLLOW_S)
    finally:
        for watcher in watchers.values():
            watcher.over.set()
        deadline = time.monotonic() + STOP_WAIT_S
        for watcher in watchers.values():
            watcher.join(max(deadline - time.monotonic(), 0))


class Watcher(threading.Thread):
    def __init__(self, folder: Folder) -> None:
        super().__init__(name=folder.source, daemon=True)
        self.folder = folder
        self.over = threading.Event()
        self.scanner: Scanner | None = None
        self.reported: Health | None = None
        self.reported_s = 0.0
        #: When the glance began that has not yet been answered.
        self.asked_s: float | None = None

    def run(self) -> None:
        scan_at, before = 0.0, None
        while not self.over.is_set():
            sight = self._glance()
            was_lost = self.reported is not None and self.reported.unreachable == NO_ANSWER
            if sight != before or was_lost or time.monotonic() >= scan_at:
                try:
                    self.step()
                except Exception:
                    logger.exception("Scanning %s failed, and will be tried again", self.folder)
                # Hundreds of folders must not each hold one of PostgreSQL's connections.
                connection.close()
                scan_at, before = time.monotonic() + self.folder.poll_s, sight
            self.over.wait(min(GLANCE_S, max(scan_at - time.monotonic(), 0)))

    def step(self) -> None:
        self.scanner = self.scanner or Scanner(self.folder)
        self._report(self.scanner.scan())

    def report_if_hung(self) -> None:
        """Called from another thread, since this one may be waiting for the share."""
        if (asked_s := self.asked_s) is not None and time.monotonic() - asked_s > ANSWER_S:
            self._report(Health(NO_ANSWER))

    def _glance(self) -> int | None:
        """Return the device that holds the folder, which changes when a share is unmounted."""
        self.asked_s = time.monotonic()
        try:
            return listing.device_of(Path(self.folder.path))
        except OSError:
            return None
        finally:
            self.asked_s = None

    def _report(self, health: Health) -> None:
        if health == self.reported and time.monotonic() - self.reported_s < REPORT_S:
            return
        now = timezone.now()
        reached = {} if health.unreachable else {"reached_at": now}
        unedited(self.folder).update(health=asdict(health), reported_at=now, **reached)
        was_unreachable = bool(self.reported and self.reported.unreachable)
        if health.unreachable and not was_unreachable:
            logger.warning("The folder %s is unreachable: %s", self.folder, health.unreachable)
        elif was_unreachable and not health.unreachable:
            logger.info("The folder %s is back.", self.folder)
        self.reported, self.reported_s = health, time.monotonic()
