"""The chosen channels as values against time: as sampled, as RMS, or as sequence components."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frontend.figures import INK, MUTED, PHASE_COLOURS, SERIES
from frontend.viewer.scene import Choice, Scene
from frontend.viewer.sources import Source
from ingest.records.channels import CURRENTS, VOLTAGES
from locators.arrays import PHASES, Floats, sequence
from locators.record import PHASE_ROLES
from locators.signals.sliding import LastCycle, value_at

#: Each sequence's mark, its column in ``sequence``, and its colour.
SEQUENCES = (("1", 1, INK), ("2", 2, SERIES[3]), ("0", 0, SERIES[4]))
SETS = {"V": VOLTAGES, "I": CURRENTS}


@dataclass(frozen=True, eq=False)
class Trace:
    source: Source
    name: str
    #: None for a status channel.
    unit: str | None
    colour: str
    #: From the record's first sample.
    times_s: Floats
    values: NDArray[Any]
    #: What to add to ``times_s`` for the common axis.
    shift_s: float

    @property
    def label(self) -> str:
        return f"{self.source.label} {self.name}"


def traces_in_view(scene: Scene, most_worked_out: int | None = None) -> list[Trace]:
    """Return the samples in view, and one beyond each edge so that a line reaches it.

    RMS and sequence values may be thinned to ``most_worked_out``, but not below one a cycle.
    """
    traces: list[Trace] = []
    for source in scene.shown:
        times_s = source.samples.times_s
        first, last = np.searchsorted(times_s, np.add(scene.view_s, source.origin_s))
        span = slice(max(first - 1, 0), last + 1)
        at_s = times_s[span]
        most = max(most_worked_out or len(at_s), (at_s[-1] - at_s[0]) * scene.frequency_hz)
        worked_s = at_s[:: max(1, int(len(at_s) / most))]
        traces += _traces(scene, source, at_s, worked_s, itemgetter(span))
    return traces


def traces_at(scene: Scene, axis_s: float) -> list[Trace]:
    """Return the values at one time."""
    traces: list[Trace] = []
    for source in scene.shown:
        at_s = np.array([axis_s + source.origin_s])
        pick = partial(value_at, source.samples.times_s, at_s=at_s)
        traces += _traces(scene, source, at_s, at_s, pick)
    return traces


def _traces(
    scene: Scene,
    source: Source,
    at_s: Floats,
    worked_s: Floats,
    pick: Callable[[NDArray[Any]], NDArray[Any]],
) -> Iterator[Trace]:
    samples, shift_s = source.samples, -source.origin_s
    cycle = LastCycle(samples, worked_s, scene.frequency_hz)
    chosen = [choice for choice in scene.chosen if choice.source is source]
    for symbol, roles in SETS.items() if scene.values == "sequence" else ():
        if samples.roles.keys() >= set(roles) and any(choice.role in roles for choice in chosen):
            chosen = [choice for choice in chosen if choice.role not in roles]
            phases = [samples.analog[samples.roles[roles[PHASES.index(p)]]] for p in scene.rotation]
            sizes = np.abs(sequence(np.column_stack([cycle.phasors(c) for c in phases])))
            for mark, column, colour in SEQUENCES:
                values = sizes[:, column]
                yield Trace(
                    source, symbol + mark, phases[0].unit, colour, worked_s, values, shift_s
                )
    for choice in chosen:
        if choice.is_status:
            values = pick(samples.status[choice.index].values)
            yield Trace(source, choice.name, None, MUTED, at_s, values, shift_s)
            continue
        channel, colour = samples.analog[choice.index], _colour(choice)
        if scene.values != "instant" and channel.unit in ("V", "A"):
            times_s, values = worked_s, cycle.rms(channel)
        else:
            times_s, values = at_s, pick(channel.values)
            values = np.abs(values) if np.iscomplexobj(values) else values
        yield Trace(
            source, channel.name, channel.unit, colour, times_s, values, shift_s + channel.skew_s
        )


def _colour(choice: Choice) -> str:
    if choice.role in PHASE_ROLES:
        return PHASE_COLOURS[choice.role[1].upper()]
    others = SERIES[len(PHASES) :]
    return others[choice.index % len(others)]
