"""The little that grouping needs of a record, small enough to keep and quick to compare."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np

from locators.arrays import PHASES, Phasors, faulted_phases, sequence
from locators.grouping.conduction import Conduction, line_ohm, read_conduction
from locators.line import Line
from locators.model.charging import charging_siemens, reactor_siemens
from locators.model.priors import grouping as priors
from locators.reading import AMPS, VOLTS
from locators.record import Record
from locators.signals.activity import unbalance
from locators.signals.classify import fault_types
from locators.signals.ends import open_trace
from locators.signals.timeline import RecordTimeline, read_timeline
from locators.signals.trace import Trace, Unusable

State = Literal["in_service", "out", "unknown"]
#: Zero, positive and negative sequence: primary RMS, with angles taken at the inception.
Sequences = tuple[complex, complex, complex]
_PHASORS = ("volts_before", "amps_before", "volts_added", "amps_added")


@dataclass(frozen=True)
class Signature:
    """None marks what the record does not show. Times count from its first sample."""

    #: ``fault``: any disturbance of a loaded line, or fault current into a dead one. ``quiet``:
    #: none, or a line being energised. ``unread``: a wave record, or one with no usable phasors.
    shows: Literal["fault", "quiet", "unread"]
    end_s: float
    inception_s: float | None = None
    #: The inception is known to a sample or two, so the point on the wave means something.
    abrupt: bool = False
    #: From the inception to the first pole's opening.
    duration_s: float | None = None
    frequency_hz: float | None = None
    #: Whether load flowed as it began.
    loaded: bool | None = None
    state_at_end: State = "unknown"
    #: The faulted phases, such as ``AC``.
    phases: str = ""
    #: The fault's distance from this end alone, as a share of the line.
    reach: float | None = None
    #: The rotation is ACB, so the positive and negative sequences have been exchanged.
    mirrored: bool = False
    #: This end's half of the line's charging, less its reactor.
    shunt_siemens: float = 0.0
    volts_before: Sequences | None = None
    amps_before: Sequences | None = None
    volts_added: Sequences | None = None
    amps_added: Sequences | None = None

    @property
    def added_a(self) -> float:
        return abs(self.amps_added[1]) if self.amps_added else 0.0

    def to_dict(self) -> dict[str, Any]:
        plain = asdict(self)
        return plain | {k: plain[k] and [[z.real, z.imag] for z in plain[k]] for k in _PHASORS}

    @classmethod
    def from_dict(cls, plain: Mapping[str, Any]) -> "Signature":
        phasors = {k: plain[k] and tuple(complex(*pair) for pair in plain[k]) for k in _PHASORS}
        return cls(**{**plain, **phasors})


def read_signature(line: Line, terminal: str, record: Record) -> Signature:
    """Return the signature of the record's first shot, and of how the record ends."""
    return examine(line, terminal, record)[0]


def examine(line: Line, terminal: str, record: Record) -> tuple[Signature, Conduction | None]:
    end_s = float(record.times_s[-1]) if len(record.times_s) else 0.0
    if record.is_wave:
        return Signature("unread", end_s), None
    try:
        trace = open_trace(record, line.frequency_hz)
        timeline = read_timeline(trace, line)
    except Unusable:
        return Signature("unread", end_s), None
    conduction = read_conduction(line, terminal, trace, burning=timeline.already_burning)
    known = trace.present[AMPS].any() and not timeline.already_burning
    loaded = conduction.starts_loaded if known else None
    state: State = "in_service" if conduction.ends_loaded else "unknown"
    signature = Signature("quiet", end_s, timeline.inception_s, loaded=loaded, state_at_end=state)
    if timeline.inception_s is not None and (loaded is not False or _is_fault(trace, conduction)):
        signature = _with_shot(replace(signature, shows="fault"), line, terminal, trace, timeline)
    if timeline.ends_open and _has_tripped(signature, trace):
        signature = replace(signature, state_at_end="out")
    return signature, conduction


def _is_fault(trace: Trace, conduction: Conduction) -> bool:
    """An end whose breaker is open sees a fault in its voltages alone."""
    volts = abs(trace.envelope.phasors[:, VOLTS])
    lopsided = volts.min(axis=1) < priors.VOLTAGE_HELD * volts.max(axis=1) - 0.1 * volts.max()
    step_s = float(np.median(np.diff(trace.envelope.times_s)))
    sagged = trace.present[VOLTS].all() and lopsided.sum() * step_s > 2 * trace.envelope.width_s
    return bool(conduction.faulted_s or (sagged and not conduction.loaded_s))


def _has_tripped(signature: Signature, trace: Trace) -> bool:
    """No current means an open breaker, unless the line was as idle before and is still live."""
    if not trace.present[AMPS].any():
        return False
    volts = abs(trace.envelope.phasors[:, VOLTS]).min(axis=1)
    in_reach = signature.reach is not None and -0.1 < signature.reach < priors.TRIP_REACH
    return signature.loaded is not False or in_reach or bool(volts[-1] < 0.5 * volts.max())


def _with_shot(
    signature: Signature, line: Line, terminal: str, trace: Trace, timeline: RecordTimeline
) -> Signature:
    inception_s = timeline.inception_s or 0.0
    if not timeline.prefault_s:
        return signature
    measured_hz = trace.measure_frequency(*timeline.prefault_s) if signature.loaded else None
    hz = measured_hz or trace.frequency_hz
    opened_s = timeline.first_opening_s
    signature = replace(
        signature,
        abrupt=trace.record.kind == "waveform",
        duration_s=opened_s - inception_s if np.isfinite(opened_s) else None,
        frequency_hz=measured_hz,
    )
    # The same early stretch at every end, whatever becomes of the fault later.
    from_s = inception_s + trace.settle_s
    to_s = min(from_s + priors.LASTING_CYCLES * trace.cycle_s, opened_s - trace.guard_s)
    evolves_s = min(timeline.changes_s, default=np.inf) - trace.guard_s
    to_s = evolves_s if from_s + trace.cycle_s / 2 < evolves_s < to_s else to_s
    before = trace.measure(*timeline.prefault_s, hz, decaying=False)
    during = trace.measure(from_s, to_s, hz, decaying=True)
    if before is None or during is None:
        return signature
    turn = np.exp(2j * np.pi * hz * inception_s)
    return _with_phasors(signature, line, terminal, before[0] * turn, during[0] * turn)


def _with_phasors(
    signature: Signature, line: Line, terminal: str, before: Phasors, during: Phasors
) -> Signature:
    _, positive, negative = abs(sequence(np.nan_to_num(before[VOLTS])))
    mirrored = bool(signature.loaded and negative > positive)
    order = [0, 2, 1] if mirrored else [0, 1, 2]
    found: dict[str, Any] = {}
    for name, channels in (("volts", VOLTS), ("amps", AMPS)):
        whole = np.isfinite(before[channels] + during[channels]).all()
        # Unbalanced load is a wiring error, which would make a false disagreement.
        if whole and not (signature.loaded and unbalance(before[channels]) > priors.LOAD_UNBALANCE):
            found[f"{name}_before"] = tuple(sequence(before[channels])[order].tolist())
            added = sequence((during - before)[channels])
            found[f"{name}_added"] = tuple(added[order].tolist())
    if "amps_added" in found:
        added = (during - before)[AMPS]
        phases = sorted(faulted_phases(fault_types(added)[0]))
        found["phases"] = "".join(PHASES[phase] for phase in phases)
        if "volts_added" in found:
            found["reach"] = _reach(line_ohm(line, terminal), phases, during, added)
    shunt_siemens = charging_siemens(line) / 2 - reactor_siemens(line, line.terminal(terminal))
    return replace(signature, mirrored=mirrored, shunt_siemens=shunt_siemens, **found)


def _reach(
    ohms: tuple[complex, complex], phases: list[int], during: Phasors, added: Phasors
) -> float | None:
    """Takagi's distance [per unit of the line], on the ground loop or the first two phases."""
    z1, z0 = ohms
    volts, amps = during[VOLTS], during[AMPS]
    if len(phases) == 1:
        loop = np.eye(3)[phases[0]]
        drop, polariser = z1 * (loop @ amps) + (z0 - z1) * amps.mean(), loop @ added - added.mean()
    else:
        loop = np.eye(3)[phases[0]] - np.eye(3)[phases[1]]
        drop, polariser = z1 * (loop @ amps), loop @ added
    whole_line = (drop * np.conj(polariser)).imag
    return float((loop @ volts * np.conj(polariser)).imag / whole_line) if whole_line else None
