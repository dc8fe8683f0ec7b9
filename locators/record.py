"""What one device recorded at one terminal."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

from numpy.typing import NDArray

from locators.arrays import Flags, Floats, Phasors

PHASE_ROLES = ("va", "vb", "vc", "ia", "ib", "ic")
#: Sums of phases that a device may record instead: each one's weights, in ``PHASE_ROLES`` order.
COMBINED_ROLES = {
    "vab": (1, -1, 0, 0, 0, 0),
    "vbc": (0, 1, -1, 0, 0, 0),
    "vca": (-1, 0, 1, 0, 0, 0),
    "residual_3v0": (1, 1, 1, 0, 0, 0),
    "residual_3i0": (0, 0, 0, 1, 1, 1),
}
#: ``v1`` and ``i1`` are for PMUs that send the positive sequence alone.
ROLES = (*PHASE_ROLES, "parallel_3i0", "v1", "i1", *COMBINED_ROLES)
#: Samples at least this fast show a travelling wave's front, and are no input for phasors.
WAVE_RATE_HZ = 500e3


def is_wave_rate(samples: int, duration_s: float) -> bool:
    return duration_s > 0 and round((samples - 1) / duration_s / WAVE_RATE_HZ, 3) >= 1


@dataclass(frozen=True)
class Notice:
    """Something that an engineer should act on. ``code`` is stable; ``message`` is for people."""

    code: str
    message: str


@dataclass(frozen=True, eq=False)
class AnalogChannel:
    """Instantaneous values, or complex RMS phasors in a phasor record. NaN marks a gap.

    Voltages and currents are primary, in ``V`` and ``A``; other units stay as the file has them.
    """

    name: str
    unit: str
    values: NDArray[Any]
    phase: str = ""
    circuit: str = ""
    #: How long after the record's sample times this channel was sampled.
    skew_s: float = 0.0


@dataclass(frozen=True, eq=False)
class StatusChannel:
    name: str
    values: Flags


@dataclass(frozen=True)
class RelayReport:
    """The relay's own answer and settings, where the file carries them. Ohms are primary."""

    distance_km: float | None = None
    fault_type: str | None = None
    line_length_km: float | None = None
    z1_ohm: complex | None = None
    z0_ohm: complex | None = None
    ct_ratio: float | None = None
    vt_ratio: float | None = None


@dataclass(frozen=True, eq=False)
class Record:
    """Samples or phasor frames from one device."""

    station: str
    device: str
    #: The first sample's time as the file states it: naive unless the file gives a zone.
    start: datetime
    #: Seconds since ``start``; increasing, not always evenly.
    times_s: Floats
    analog: tuple[AnalogChannel, ...]
    status: tuple[StatusChannel, ...] = ()
    #: Role to index in ``analog``. A role that could not be told is absent.
    roles: Mapping[str, int] = field(default_factory=dict)
    #: ``filtered`` is a waveform that has been through a relay's one-cycle filter.
    kind: Literal["waveform", "filtered", "phasor"] = "waveform"
    #: How long the filter behind each value is, if known. A phasor's is centred on its time.
    filter_window_s: float | None = None
    frequency_hz: float | None = None
    trigger_s: float | None = None
    relay: RelayReport | None = None
    warnings: tuple[Notice, ...] = ()
    filename: str = ""
    #: Nanoseconds, 0 to 999, to add to ``start``, which holds only microseconds.
    start_ns: int = 0
    #: What the file rounds its time to, where that is coarser than a microsecond.
    start_step_s: float = 0.0

    @property
    def is_wave(self) -> bool:
        """Whether this is a travelling-wave record, which only its rate tells."""
        return is_wave_rate(len(self.times_s), self.duration_s)

    @property
    def start_text(self) -> str:
        """``start`` in ISO 8601: to the microsecond, or to the nanosecond if it has any."""
        text = self.start.isoformat(timespec="microseconds")
        whole = len("2025-01-15T03:20:00.000000")
        return f"{text[:whole]}{self.start_ns:03}{text[whole:]}" if self.start_ns else text

    @property
    def duration_s(self) -> float:
        return float(self.times_s[-1] - self.times_s[0]) if len(self.times_s) else 0.0

    def channel(self, role: str) -> AnalogChannel | None:
        return self.analog[self.roles[role]] if role in self.roles else None


@dataclass(frozen=True, eq=False)
class EndPhasors:
    """Primary RMS phasors at a terminal, phases on the last axis, current into the line."""

    v: Phasors
    i: Phasors
    v_pre: Phasors | None = None
    i_pre: Phasors | None = None
    #: The coupled circuit's 3I0, flowing from the same bus into that circuit.
    parallel_3i0: complex | None = None
