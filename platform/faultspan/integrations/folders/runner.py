"""A thread for each folder, so that a share that hangs holds up no other."""

import logging
import threading
import time
from dataclasses import asdict
from datetime import datetime

from django.db import connection
from django.utils import timezone

from faultspan.integrations.folders.models import Folder
from faultspan.integrations.folders.scanner import Health, Scanner

logger = logging.getLogger(__name__)

FOLLOW_S = 1
#: Health that has not changed is written this often, to show that the scans go on.
REPORT_S = 20
STOP_WAIT_S = 2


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

    def run(self) -> None:
        while not self.over.is_set():
            try:
                self.step()
            except Exception:
                logger.exception("Scanning %s failed, and will be tried again", self.folder)
            # Hundreds of folders must not each hold one of PostgreSQL's connections.
            connection.close()
            self.over.wait(self.folder.poll_s)

    def step(self) -> None:
        self.scanner = self.scanner or Scanner(self.folder)
        health = self.scanner.scan()
        if health == self.reported and time.monotonic() - self.reported_s < REPORT_S:
            return
        now = timezone.now()
        reached = {} if health.unreachable else {"reached_at": now}
        self.scanner.row().update(health=asdict(health), reported_at=now, **reached)
        was_unreachable = bool(self.reported and self.reported.unreachable)
        if health.unreachable and not was_unreachable:
            logger.warning("The folder %s is unreachable: %s", self.folder, health.unreachable)
        elif was_unreachable and not health.unreachable:
            logger.info("The folder %s is back.", self.folder)
        self.reported, self.reported_s = health, time.monotonic()
