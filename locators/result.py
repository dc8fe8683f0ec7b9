"""The answer for one event. ``Result.to_dict`` is the JSON that the commands and the API give."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, is_dataclass
from math import isfinite
from typing import Any, Literal

import numpy as np

from locators.front import Front
from locators.record import EndPhasors, Notice

FAULT_TYPES = ("AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")
Status = Literal["located", "not_on_line", "undetermined"]
EvidenceKind = Literal["phasors", "waves", "lightning"]
EVIDENCE_NAMES = {
    "phasors": "phasors",
    "waves": "travelling waves",
    "lightning": "lightning strokes",
}
LightningOutcome = Literal["matched", "possible", "none_fits", "not_covered", "no_coordinates"]


@dataclass(frozen=True)
class MethodAnswer:
    """A published method's distance from ``from_terminal``, or why it does not apply."""

    name: str
    distance_km: float | None
    terminal: str | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Stretch:
    """Part of a section, measured from the section's ``from`` node."""

    section: str
    from_km: float
    to_km: float


@dataclass(frozen=True)
class PatrolStop:
    """A tower, and the probability that it is the one nearest to the fault."""

    structure: str
    section: str
    section_km: float
    probability: float


@dataclass(frozen=True)
class Candidate:
    """One place that fits the records."""

    section: str
    section_km: float
    probability: float
    distances_km: Mapping[str, float]
    span: tuple[str, str] | None = None
    latitude: float | None = None
    longitude: float | None = None


@dataclass(frozen=True)
class EvidenceAnswer:
    """What one kind of evidence says alone. Distances are from ``from_terminal``."""

    kind: EvidenceKind
    #: Whether the result's place rests on it.
    used: bool
    #: The probability, given all the evidence, that it is no outlier.
    agreement: float | None = None
    section: str | None = None
    section_km: float | None = None
    distance_km: float | None = None
    interval_km: tuple[float, float] | None = None
    #: Why it gives no place.
    reason: str | None = None


@dataclass(frozen=True)
class Ellipse:
    """Where a lightning network gives a stroke an even chance of being."""

    semi_major_km: float
    semi_minor_km: float | None
    #: Of the major axis, clockwise from north.
    angle_deg: float | None


@dataclass(frozen=True)
class Stroke:
    """The lightning stroke that is taken for the cause."""

    #: In UTC, as ISO 8601 to the nanosecond.
    time: str
    latitude: float
    longitude: float
    current_ka: float | None
    ellipse: Ellipse | None
    #: That it, or another stroke of its flash, caused the fault.
    probability: float
    after_inception_s: float
    from_line_km: float


@dataclass(frozen=True)
class LightningSearch:
    """What came of looking for a stroke. Times are in UTC, as ISO 8601."""

    outcome: LightningOutcome
    #: That any of the strokes caused the fault.
    probability: float
    inception: str
    #: When a stroke would have had to be, given the clocks.
    period: tuple[str, str]


@dataclass(frozen=True)
class Stage:
    """A period with one kind of fault. Times count from the fault's inception."""

    fault_type: str
    start_s: float
    duration_s: float
    #: The largest phase current measured at any end, RMS.
    current_a: float
    after_reclose: bool = False


@dataclass(frozen=True)
class EndReport:
    """What one terminal's record showed. Times count from that record's first sample."""

    terminal: str
    #: None if the record starts during the fault or shows none.
    inception_s: float | None = None
    window_s: tuple[float, float] | None = None
    #: When each pole opened, by phase.
    opened_s: Mapping[str, float] = field(default_factory=dict)
    reclosed_s: float | None = None
    #: How far this record's clock is ahead of ``from_terminal``'s.
    clock_offset_s: float | None = None
    frequency_hz: float | None = None
    direction: Literal["forward", "reverse", "unknown"] = "unknown"
    #: As fitted: wiring corrected, and turned to ``from_terminal``'s clock.
    phasors: EndPhasors | None = None
    #: The relay's own answer, from its own terminal.
    relay_distance_km: float | None = None


@dataclass(frozen=True)
class Result:
    """Where the fault is, how sure that is, and what happened. docs/result.md lists each key."""

    status: Status
    #: Why, when the status is not ``located``.
    reason: str | None = None
    fault_type: str | None = None
    section: str | None = None
    #: Along ``section``, from its ``from`` node.
    section_km: float | None = None
    distances_km: Mapping[str, float] = field(default_factory=dict)
    from_terminal: str | None = None
    interval_km: tuple[float, float] | None = None
    #: The conductor that the interval covers, on every branch that may hold the fault.
    search: tuple[Stretch, ...] = ()
    fault_resistance_ohm: float | None = None
    ground_resistance_ohm: float | None = None
    span: tuple[str, str] | None = None
    #: The first and last tower of the search on the likeliest branch.
    search_towers: tuple[str, str] | None = None
    #: The towers in ``search``, likeliest first.
    patrol: tuple[PatrolStop, ...] = ()
    latitude: float | None = None
    longitude: float | None = None
    #: Likeliest first; more than one where the records cannot tell branches apart.
    candidates: tuple[Candidate, ...] = ()
    #: Each input's share of the variance, largest first.
    uncertainty_shares: Mapping[str, float] = field(default_factory=dict)
    #: For each terminal without a record, the interval's half-width expected with one.
    half_width_with_record_km: Mapping[str, float] = field(default_factory=dict)
    stages: tuple[Stage, ...] = ()
    #: ``none``: no reclose within the records.
    reclose: Literal["none", "held", "failed"] = "none"
    #: At the end of the records.
    line_state: Literal["in_service", "out", "unknown"] = "unknown"
    ends: tuple[EndReport, ...] = ()
    methods: tuple[MethodAnswer, ...] = ()
    warnings: tuple[Notice, ...] = ()
    # Programs may give the fields above by position, so new ones go below.
    _: KW_ONLY
    #: At the fault, from all ends together: the largest phase's, RMS.
    fault_current_a: float | None = None
    #: The share of that current which each terminal supplied, recorded or not.
    fault_current_shares: Mapping[str, float] = field(default_factory=dict)
    #: A phase seems to be open along the line, whatever the status.
    conductor_down: bool = False
    #: The fault also involves another circuit on the same towers.
    other_circuit_involved: bool = False
    lightning: Stroke | None = None
    #: None if no strokes were loaded, which does not mean that there was no lightning.
    lightning_search: LightningSearch | None = None
    #: Each kind of evidence that was given, with its own answer.
    evidence: tuple[EvidenceAnswer, ...] = ()
    #: One for each travelling-wave record that shows a front.
    fronts: tuple[Front, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return plain JSON values; a phasor becomes ``[real, imaginary]``."""
        return dict(_plain(self))


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {f.name: _plain(getattr(value, f.name)) for f in fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, complex):
        return [_plain(value.real), _plain(value.imag)]
    if isinstance(value, float):
        return round(float(value), 7) if isfinite(value) else None
    return value
