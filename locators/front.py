"""What a travelling-wave record showed: its first front, and that front's echoes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Echo:
    #: After the front.
    delay_us: float
    #: As a share of the front's; negative if inverted.
    height: float


@dataclass(frozen=True)
class Front:
    terminal: str
    #: From the record's first sample.
    onset_us: float
    sigma_us: float
    #: The onset by the recorder's clock, past the last quarter-hour. None if that clock is free.
    clock_us: float | None = None
    #: An engineer set the onset.
    moved: bool = False
    #: It clips or rings, so its echoes are timed less well.
    distorted: bool = False
    echoes: tuple[Echo, ...] = ()
    #: A lower echo would be lost in the noise.
    least_echo: float = 1.0
    #: How long after the onset echoes were looked for.
    watched_us: float = 0.0

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Front":
        """Read one of a result's ``fronts`` back from its JSON."""
        return cls(**{**stored, "echoes": tuple(Echo(**echo) for echo in stored["echoes"])})
