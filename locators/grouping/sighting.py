"""One record as grouping sees it."""

from dataclasses import dataclass
from typing import Literal

from locators.grouping.signature import Signature


@dataclass(frozen=True, eq=False)
class Sighting:
    #: The caller's name for it. It settles ties, so it should come from the content.
    key: str
    terminal: str
    #: Tells the terminal's devices apart. Each has a clock of its own.
    device: str
    #: When the disturbance began by the device's own clock, in seconds since 1970 UTC.
    at_s: float
    signature: Signature
    #: ``gps`` is a claim and may be false; ``unset`` is a clock that nobody has ever set.
    clock: Literal["gps", "free", "unset"] = "free"
    #: When the record reached us. It dates a fault, but never decides what belongs together.
    received_s: float = float("inf")
    #: A person's decision: sightings with one pin stay together, and apart from any other pin.
    pin: int | None = None

    @property
    def recorder(self) -> tuple[str, str]:
        return self.terminal, self.device

    @property
    def lasts_s(self) -> float:
        """How long the record goes on after ``at_s``."""
        inception_s = self.signature.inception_s
        return 0.0 if inception_s is None else self.signature.end_s - inception_s
