"""What a check is, and what it finds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Symptom:
    """Something that is wrong at this moment. The fields are those of a ``Problem``."""

    subject: str
    headline: str
    detail: str
    critical: bool = False
    path: str = ""
    #: When it began, if that is known.
    since: datetime | None = None


@dataclass(frozen=True)
class Check:
    kind: str
    #: What it makes sure of, for the health page.
    title: str
    find: Callable[[], Iterable[Symptom]]
    #: How long a symptom must last to be a problem, and be gone for the problem to clear.
    patience_s: float = 0
    every_s: float = 0
    #: How long after a start it is first run.
    after_s: float = 0


class CannotTell(Exception):
    """A check depends on a part that another reports as failed. Its problems stay as they are."""
