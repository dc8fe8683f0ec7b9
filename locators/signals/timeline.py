"""What happened when in one record: the inception, changes of stage, openings and the reclose."""

from dataclasses import dataclass, field

import numpy as np

from locators.line import Line
from locators.model.priors import timeline as priors
from locators.reading import AMPS, VOLTS
from locators.signals.activity import activity_of
from locators.signals.changes import stage_changes
from locators.signals.inception import already_burning, first_change_s, flashover
from locators.signals.poles import pole_moves
from locators.signals.trace import Trace


@dataclass(frozen=True)
class RecordTimeline:
    """Seconds from the record's first sample. Phases are numbered from 0."""

    #: None when the record shows no disturbance.
    inception_s: float | None
    #: The fault was there before the record, so ``inception_s`` is only the record's start.
    already_burning: bool = False
    prefault_s: tuple[float, float] | None = None
    #: Later changes of stage, up to the first opening.
    changes_s: tuple[float, ...] = ()
    opened_s: dict[int, float] = field(default_factory=dict)
    reclosed_s: float | None = None
    #: Whether any pole is open as the record ends.
    ends_open: bool = False
    #: When leakage or a faint precursor began, if the inception is the flashover that followed.
    precursor_s: float | None = None
    #: Whether the currents and voltages ring below the fundamental, as with a series capacitor.
    swings: bool = False
    #: When switching left a kink in the waveforms: the only sure changes on a line that swings.
    kinks_s: tuple[float, ...] = ()

    @property
    def first_opening_s(self) -> float:
        return min(self.opened_s.values(), default=np.inf)


def read_timeline(
    trace: Trace, line: Line | None = None, *, precursor_share: float = priors.PRECURSOR_SHARE
) -> RecordTimeline:
    """Find the record's events. What is under ``precursor_share`` of a flashover is no stage."""
    start_s, amps = float(trace.record.times_s[0]), activity_of(trace, AMPS)
    first_s = first_change_s(trace, amps) if amps.is_current else None
    if first_s is None:
        first_s = first_change_s(trace, activity_of(trace, VOLTS))
    if burning := already_burning(trace, amps, first_s, line):
        inception_s, prefault_s = start_s, None
    elif first_s is None:
        quiet_s = (start_s, start_s + priors.LONGEST_PREFAULT_CYCLES * trace.cycle_s)
        return RecordTimeline(None, prefault_s=quiet_s)
    else:
        inception_s = trace.onset_s(first_s)
        prefault_s = prefault_before(trace, min(inception_s - trace.guard_s, first_s))
    poles, precursor_s = pole_moves(trace, amps, inception_s), None
    opening_s = min(poles.opened_s.values(), default=np.inf)
    step = flashover(trace, amps, inception_s, opening_s) if amps.is_current else None
    if step and step.precursor_share < precursor_share:
        precursor_s, inception_s, burning = inception_s, trace.onset_s(step.first_shown_s), False
    changes = stage_changes(trace, amps, (inception_s, opening_s), burning=burning)
    return RecordTimeline(
        inception_s, burning, prefault_s, precursor_s=precursor_s, **vars(poles), **vars(changes)
    )


def prefault_before(trace: Trace, change_s: float) -> tuple[float, float]:
    """Return the stretch of load that is measured before a change."""
    until_s = change_s - priors.MARGIN_CYCLES * trace.cycle_s
    from_s = until_s - priors.LONGEST_PREFAULT_CYCLES * trace.cycle_s
    return max(float(trace.record.times_s[0]), from_s), until_s
