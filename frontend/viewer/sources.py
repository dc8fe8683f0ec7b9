"""The records that are viewed together, each with its place on the common time axis."""

import logging
from dataclasses import dataclass

from faultspan.events.models import Location, Record
from frontend.events.ends import End, ends_of
from frontend.viewer.memory import samples_of
from ingest.errors import InputError
from locators.record import Record as Samples
from locators.signals.overview import disturbance_s

logger = logging.getLogger(__name__)

DASHES = ("solid", "6px,3px", "2px,2px", "9px,3px,2px,3px")
USUAL_HZ = 60.0
#: A clock that puts the fault's start further than this from where the record has it is wrong.
CLOCKS_AGREE_S = 0.02
LONGEST_SEARCHED = 50_000


@dataclass(frozen=True, eq=False)
class Source:
    end: End
    samples: Samples
    label: str
    #: The axis's zero, from the record's first sample.
    origin_s: float
    dash: str

    @property
    def pk(self) -> int:
        return self.end.record.pk

    @property
    def span_s(self) -> tuple[float, float]:
        first_s, last_s = self.samples.times_s[[0, -1]] - self.origin_s
        return float(first_s), float(last_s)


def sources_of(
    record: Record, location: Location | None, *, by_clocks: bool
) -> tuple[list[Source], list[str]]:
    """Return the record and the others of its event, and why any of them cannot be shown."""
    ends = ends_of(record.event, location) if record.event else [End(record, "", {}, False)]
    read, problems = [], []
    for end in ends:
        try:
            read.append((end, samples_of(end.record)))
        except (InputError, OSError) as error:
            logger.warning("record %s cannot be viewed: %s", end.record.pk, error)
            cause = error.cause if isinstance(error, InputError) else "its file is not in storage"
            problems.append(f"{end.record.name} cannot be shown: {cause}.")
    origins_s = [_origin_s(end, samples, *read[0], by_clocks) for end, samples in read]
    labels = _labels([end for end, _ in read])
    return [
        Source(end, samples, labels[n], origins_s[n], DASHES[n % len(DASHES)])
        for n, (end, samples) in enumerate(read)
    ], problems


def _origin_s(end: End, samples: Samples, first: End, firsts: Samples, by_clocks: bool) -> float:
    """A fault's start is known to a sample; a clock that the fit has corrected does far better."""
    later_s = (end.record.started_at - first.record.started_at).total_seconds()
    later_s += (samples.start_ns - firsts.start_ns) * 1e-9
    by_clock_s = _start_of_fault_s(first, firsts) - later_s
    if by_clocks:
        return by_clock_s
    if end.report.get("clock_offset_s") is not None:
        by_clock_s += end.report["clock_offset_s"] - (first.report.get("clock_offset_s") or 0)
    own_s = _start_of_fault_s(end, samples)
    return by_clock_s if abs(by_clock_s - own_s) < CLOCKS_AGREE_S else own_s


def _start_of_fault_s(end: End, samples: Samples) -> float:
    """A record in the inbox has not been searched for it yet. A long one's trigger must do."""
    if end.record.event_id or end.report:
        return end.origin_s
    if samples.is_wave or len(samples.times_s) > LONGEST_SEARCHED:
        return samples.trigger_s or 0.0
    return disturbance_s(samples, samples.frequency_hz or USUAL_HZ) or samples.trigger_s or 0.0


def _labels(ends: list[End]) -> list[str]:
    """A terminal's name, numbered where it has several records."""
    names = [end.terminal or end.record.station or "Record" for end in ends]
    return [
        f"{name} ({names[:n].count(name) + 1})" if name in names[:n] else name
        for n, name in enumerate(names)
    ]
