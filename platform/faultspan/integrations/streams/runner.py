"""Running a watcher for each active stream, and storing what the watchers report."""

import logging
import threading
import time
from collections import deque
from dataclasses import asdict, fields
from datetime import UTC, datetime
from functools import partial

from django.db import Error, connection
from django.utils import timezone

from faultspan.errors import Refused
from faultspan.events.receiving.intake import accept_files
from faultspan.integrations.streams.models import Stream
from faultspan.integrations.streams.watcher import Health, Target, Watcher
from ingest.errors import InputError

logger = logging.getLogger(__name__)

REVIEW_S = 2.0
#: Unchanged health is written this often, to show that the stream is being run.
REPORT_S = 10.0
MOST_UNSAVED = 200


class Runner:
    def __init__(self) -> None:
        self._watchers: dict[int, Watcher] = {}
        self._reported: dict[int, tuple[float, Health]] = {}
        #: Each capture's source, file name and bytes, kept until the store has taken it.
        self._unsaved: deque[tuple[str, str, bytes]] = deque()
        self._storage_problem = ""
        self._arrived = threading.Event()

    def run(self, stop: threading.Event) -> None:
        review_at = 0.0
        try:
            while not stop.is_set():
                due = time.monotonic() >= review_at
                if self._arrived.is_set() or due:
                    self.save_captures()
                if due:
                    self.review()
                    review_at = time.monotonic() + REVIEW_S
                self._arrived.wait(0.2)
        finally:
            self.close()

    def review(self) -> None:
        """Follow the administrator's changes, and write each stream's health."""
        try:
            streams = {stream.pk: stream for stream in Stream.objects.filter(is_active=True)}
            self._reconcile(streams)
            for pk, watcher in self._watchers.items():
                self._report(pk, watcher.health)
        except Error as error:
            # The watchers carry on, so a fault during a database outage is not missed.
            logger.warning("The streams' settings cannot be read: %s", error)
            connection.close()

    def save_captures(self) -> None:
        self._arrived.clear()
        while self._unsaved:
            source, name, data = self._unsaved[0]
            try:
                accept_files([(name, data)], source=source)
            except InputError as error:
                logger.error("A capture was refused: %s", error)
            except (Refused, Error, OSError) as error:
                logger.warning("%s cannot be stored yet: %s", name, error)
                self._storage_problem = f"A disturbance is waiting to be stored: {error}"
                return
            self._unsaved.popleft()
        self._storage_problem = ""

    def close(self) -> None:
        for watcher in self._watchers.values():
            watcher.stop()
        deadline = time.monotonic() + 1
        for watcher in self._watchers.values():
            watcher.join(max(0, deadline - time.monotonic()))
        self._watchers.clear()
        self.save_captures()

    def _reconcile(self, streams: dict[int, Stream]) -> None:
        targets = {pk: _target(stream) for pk, stream in streams.items()}
        for pk, watcher in list(self._watchers.items()):
            if targets.get(pk) != watcher.target or not watcher.is_alive():
                self._watchers.pop(pk).stop()
                self._reported.pop(pk, None)
        for pk in targets.keys() - self._watchers.keys():
            self._watchers[pk] = Watcher(targets[pk], partial(self._receive, streams[pk].source))
            self._watchers[pk].start()

    def _receive(self, source: str, name: str, data: bytes) -> None:
        if len(self._unsaved) >= MOST_UNSAVED:
            logger.error("%s is lost: %d captures are waiting to be stored", name, MOST_UNSAVED)
            return
        self._unsaved.append((source, name, data))
        self._arrived.set()

    def _report(self, pk: int, health: Health) -> None:
        written_at, written = self._reported.get(pk, (-REPORT_S, Health()))
        same = (health.live, health.problem) == (written.live, written.problem)
        if same and time.monotonic() - written_at < REPORT_S:
            return
        values = asdict(health) | {"problem": self._storage_problem or health.problem}
        changes = {"health": values, "reported_at": timezone.now()}
        if health.last_frame_s:
            changes["last_frame_at"] = datetime.fromtimestamp(health.last_frame_s, UTC)
        Stream.objects.filter(pk=pk).update(**changes)
        self._reported[pk] = time.monotonic(), health


def _target(stream: Stream) -> Target:
    return Target(*(getattr(stream, field.name) for field in fields(Target)))
