"""An event's records, each beside what a location made of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import Q

from faultspan.events.models import Event, Location, Record, StoredFile
from locators.arrays import PHASES
from locators.record import is_wave_rate

DIRECTIONS = {"forward": "Ahead", "reverse": "Behind", "unknown": "Unclear"}
BEFORE_S, AFTER_S, LEAST_VIEW_S = 0.04, 0.06, 0.16


@dataclass(frozen=True)
class End:
    record: Record
    terminal: str
    #: The result's ``EndReport``; empty if the location did not use this record.
    report: Mapping[str, Any]
    used: bool

    @property
    def is_wave(self) -> bool:
        return _is_wave(self.record)

    @property
    def origin_s(self) -> float:
        """Where the plots put zero: the fault's inception, from the record's first sample."""
        if self.report.get("inception_s") is not None:
            return float(self.report["inception_s"])
        return (self.record.disturbance_at - self.record.started_at).total_seconds()

    @property
    def window_ms(self) -> list[float]:
        return self.from_origin_ms(self.report.get("window_s"))

    @property
    def direction(self) -> str:
        return DIRECTIONS[self.report["direction"]]

    @property
    def opened_s(self) -> list[tuple[str, float | None]]:
        return [(phase, self._since(self.report["opened_s"].get(phase))) for phase in PHASES]

    @property
    def reclosed_s(self) -> float | None:
        return self._since(self.report["reclosed_s"])

    @property
    def files(self) -> list[StoredFile]:
        """The originals, without the copies that came again."""
        return list({file.sha256: file for file in reversed(self.record.files.all())}.values())[
            ::-1
        ]

    def from_origin_ms(self, times_s: tuple[float, float] | None) -> list[float]:
        return [round(1000 * (time_s - self.origin_s), 1) for time_s in times_s or ()]

    def _since(self, time_s: float | None) -> float | None:
        return None if time_s is None else time_s - self.origin_s


def ends_of(event: Event, location: Location | None) -> list[End]:
    """Return the event's records, and any that the location used before they were split off."""
    used = {item["record"]: item["terminal"] for item in location.inputs} if location else {}
    reports = {end["terminal"]: end for end in location.result["ends"]} if location else {}
    records = Record.objects.filter(Q(event=event) | Q(pk__in=used))
    ends = []
    for record in records.select_related("terminal").prefetch_related("files"):
        name = used.get(record.pk) or (record.terminal.name if record.terminal else record.station)
        report = reports.get(name, {}) if record.pk in used and not _is_wave(record) else {}
        ends.append(End(record, name, report, record.pk in used))
    return sorted(ends, key=lambda end: (not end.used, _position(end.record)))


def opening_view_s(location: Location | None) -> tuple[float, float] | None:
    """Return the times that show the fault up to its clearing, the same for every end."""
    stages = location.result["stages"] if location else []
    ends_s = [s["start_s"] + s["duration_s"] for s in stages if not s["after_reclose"]]
    return (-BEFORE_S, max(max(ends_s) + AFTER_S, LEAST_VIEW_S)) if ends_s else None


def _is_wave(record: Record) -> bool:
    return is_wave_rate(record.samples, record.duration_s)


def _position(record: Record) -> float:
    return record.terminal.position if record.terminal else math.inf
