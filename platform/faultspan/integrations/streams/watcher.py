"""A thread that keeps one stream connected and watches it. It never waits on the database."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from faultspan.integrations.streams.client import BATCH_S, Connection, StreamError
from faultspan.integrations.streams.trigger import Capture, Trigger
from ingest.records.c37118 import decode
from ingest.records.c37118.config import StreamConfig
from ingest.records.c37118.frames import FrameError
from ingest.records.pmus import STAT_DATA_ERROR, STAT_UNLOCKED

logger = logging.getLogger(__name__)

FIRST_RETRY_S, LONGEST_RETRY_S = 0.5, 15.0
#: More captures than this in ``FLOOD_S`` is noise, and would fill the disk and the event list.
MOST_CAPTURES, FLOOD_S = 60, 600.0
_RATE_WINDOW_S = 10.0


@dataclass(frozen=True)
class Target:
    """All that a watcher needs of a stream; a change to any of it restarts the watcher."""

    name: str
    host: str
    port: int
    idcode: int
    current_step_a: float
    voltage_step_percent: float


@dataclass(frozen=True)
class Health:
    live: bool = False
    problem: str = ""
    reconnections: int = 0
    #: Seconds since 1970, on this machine's clock.
    last_frame_s: float | None = None
    frames_per_s: float = 0.0
    expected_frames_per_s: float = 0.0
    #: From a frame's time stamp to its arrival; it includes this machine's clock error.
    delay_s: float | None = None
    pmus: list[dict[str, Any]] = field(default_factory=list)


class Watcher(threading.Thread):
    """Calls ``deliver(file name, bytes)`` with each disturbance."""

    def __init__(self, target: Target, deliver: Callable[[str, bytes], None]) -> None:
        super().__init__(name=f"stream {target.name}", daemon=True)
        self.target, self.health = target, Health()
        self._deliver = deliver
        self._over = threading.Event()
        self._arrivals: deque[tuple[float, int]] = deque()
        self._captured_at: deque[float] = deque(maxlen=MOST_CAPTURES)
        self._change_flagged = False

    def stop(self) -> None:
        self._over.set()

    def run(self) -> None:
        retry_s, try_config_3 = FIRST_RETRY_S, True
        while not self._over.is_set():
            target, began = self.target, time.monotonic()
            try:
                with Connection(
                    target.host, target.port, target.idcode, try_config_3=try_config_3
                ) as connection:
                    self._watch(connection)
            except (StreamError, FrameError, OSError) as error:
                # A device that hangs up when asked for frame 3 is not asked the next time.
                try_config_3 = try_config_3 if self.health.live else not try_config_3
                self._note_loss(error)
            if time.monotonic() - began > LONGEST_RETRY_S:
                retry_s = FIRST_RETRY_S
            self._over.wait(retry_s)
            retry_s = min(2 * retry_s, LONGEST_RETRY_S)

    def _watch(self, connection: Connection) -> None:
        trigger: Trigger | None = None
        config_frames = b""
        self._arrivals.clear()
        try:
            while not self._over.wait(BATCH_S):
                frames = connection.receive()
                if not frames or connection.config is None:
                    continue
                if trigger is None or trigger.config != connection.config:
                    self._save(trigger.flush() if trigger else [], config_frames)
                    steps = (self.target.current_step_a, self.target.voltage_step_percent / 100)
                    trigger = Trigger(connection.config, *steps)
                    config_frames = connection.config_frames
                rows = decode.frame_rows(trigger.config, frames)
                with np.errstate(all="ignore"):
                    self._save(trigger.feed(frames, rows), config_frames)
                self._note_frames(trigger.config, rows)
                self._follow_changes(connection, trigger.config, rows)
        finally:
            # The fault itself may be what took the link down.
            self._save(trigger.flush() if trigger else [], config_frames)

    def _follow_changes(
        self, connection: Connection, config: StreamConfig, rows: decode.Rows
    ) -> None:
        """A device raises a flag before its configuration changes, and drops it after."""
        flagged = any(stat & decode.STAT_CONFIG_CHANGED for stat in _last_stats(config, rows))
        if flagged != self._change_flagged:
            connection.ask_for_config()
        self._change_flagged = flagged

    def _save(self, captures: list[Capture], config_frames: bytes) -> None:
        for capture in captures:
            if self._is_flooded():
                logger.warning("%s triggers too often; a disturbance was not saved", self.name)
                continue
            self._captured_at.append(time.monotonic())
            stamp = datetime.fromtimestamp(capture.started_s, UTC).strftime("%Y%m%dT%H%M%S.%f")
            name = "".join(c if c.isalnum() else "-" for c in self.target.name)
            self._deliver(f"{name}_{stamp[:-3]}Z.c37", config_frames + b"".join(capture.frames))

    def _is_flooded(self) -> bool:
        times = self._captured_at
        return len(times) == MOST_CAPTURES and time.monotonic() - times[0] < FLOOD_S

    def _note_frames(self, config: StreamConfig, rows: decode.Rows) -> None:
        now, arrivals = time.monotonic(), self._arrivals
        arrivals.append((now, len(rows)))
        while arrivals[0][0] < now - _RATE_WINDOW_S:
            arrivals.popleft()
        count, span_s = sum(n for _, n in arrivals) - arrivals[0][1], now - arrivals[0][0]
        flood = "It triggers too often, so disturbances are not being saved. Raise the steps."
        self.health = Health(
            live=True,
            problem=flood if self._is_flooded() else "",
            reconnections=self.health.reconnections,
            last_frame_s=time.time(),
            frames_per_s=count / span_s if span_s > 2 else config.frames_per_s,
            expected_frames_per_s=config.frames_per_s,
            delay_s=time.time() - float(decode.microseconds(config, rows)[-1]) / 1e6,
            pmus=[
                {
                    "station": pmu.station,
                    "idcode": pmu.idcode,
                    "phasors": [spec.name for spec in pmu.phasors],
                    "valid": not stat & STAT_DATA_ERROR,
                    "locked": not stat & STAT_UNLOCKED,
                }
                for pmu, stat in zip(config.pmus, _last_stats(config, rows), strict=True)
            ],
        )

    def _note_loss(self, error: Exception) -> None:
        problem = str(error) if isinstance(error, StreamError) else f"The link failed: {error}."
        if problem != self.health.problem:
            logger.warning("%s: %s", self.name, problem)
        reconnections = self.health.reconnections + self.health.live
        self.health = replace(self.health, live=False, problem=problem, reconnections=reconnections)


def _last_stats(config: StreamConfig, rows: decode.Rows) -> list[int]:
    return [int(rows[f"pmu{n}"]["stat"][-1]) for n in range(len(config.pmus))]
