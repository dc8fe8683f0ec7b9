"""Distances and times as the current reader wants them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

MISSING = "–"


@dataclass(frozen=True)
class Units:
    label: str
    length_km: float

    def from_km(self, km: float) -> float:
        return km / self.length_km

    def to_km(self, distance: float) -> float:
        return distance * self.length_km

    def number(self, km: float | None, digits: int = 1) -> str:
        return MISSING if km is None else f"{self.from_km(km):z.{digits}f}"

    def format(self, km: float | None, digits: int = 1) -> str:
        return MISSING if km is None else f"{self.number(km, digits)} {self.label}"


UNITS = {"km": Units("km", 1.0), "mi": Units("mi", 1.609344)}
_current: ContextVar[Units] = ContextVar("units")


def current_units() -> Units:
    return _current.get(UNITS["km"])


@contextmanager
def using(label: str) -> Iterator[None]:
    """Show distances in ``km`` or ``mi`` inside this block."""
    token = _current.set(UNITS[label])
    try:
        yield
    finally:
        _current.reset(token)


def format_time(moment: datetime, precision: str = "second") -> str:
    """Return the time in the current zone, and name the zone. ``ms``, ``second`` or ``minute``."""
    timespec = {"ms": "milliseconds", "second": "seconds", "minute": "minutes"}[precision]
    if timezone.is_naive(moment):
        return f"{moment.isoformat(' ', timespec)} (no zone)"
    local = timezone.localtime(moment)
    zone = local.tzname() or ""
    # Many zones have no abbreviation, only an offset such as "-03".
    name = zone if zone.isalpha() else f"UTC{zone}"
    return f"{local.replace(tzinfo=None).isoformat(' ', timespec)} {name}"
