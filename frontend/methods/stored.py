"""A stored result, turned back into what the published methods take."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from faultspan.events.models import Location
from faultspan.events.samples import load_record
from locators.methods.review import Review
from locators.methods.windows import FittedEnd, Windows, slide
from locators.reading import Reading
from locators.record import EndPhasors
from locators.signals.classify import mirrored
from locators.signals.filters import PhasorFilter
from locators.signals.wiring import rotates_backwards


@dataclass(frozen=True)
class StoredFault:
    location: Location
    #: As the records name the phases.
    phasors: dict[str, EndPhasors]
    #: The records turn A-C-B, so the methods are given B and C swapped.
    backwards: bool

    @classmethod
    def of(cls, location: Location) -> Self | None:
        """Return None unless the methods were run for this location."""
        result = location.result
        phasors = {
            end["terminal"]: _end(end["phasors"]) for end in result["ends"] if end["phasors"]
        }
        if not (result["methods"] and phasors):
            return None
        readings = [Reading.from_phasors(n, end, synchronised=True) for n, end in phasors.items()]
        return cls(location, phasors, rotates_backwards(readings))

    @property
    def review(self) -> Review:
        line, result = self.location.line, self.location.result
        return Review(
            line,
            {name: self._in_abc(end) for name, end in self.phasors.items()},
            self.renamed(result["fault_type"] or "ABC"),
            line.section(result["section"]),
            result["section_km"],
            result["from_terminal"],
        )

    def renamed(self, fault_type: str) -> str:
        """Go from the records' phase names to ABC rotation, or back."""
        return mirrored(fault_type) if self.backwards else fault_type

    def fitted_ends(self) -> dict[str, FittedEnd]:
        """Read the records again. Raises InputError or OSError if one cannot be."""
        rows = self.location.records.in_bulk()
        ordinary = [item for item in self.location.inputs if "pick_s" not in item]
        by_terminal = {item["terminal"]: rows.get(item["record"]) for item in ordinary}
        return {
            name: FittedEnd(
                load_record(row),
                self.phasors[name],
                tuple(end["window_s"]),
                end["inception_s"],
                end["frequency_hz"],
            )
            for end in self.location.result["ends"]
            if (row := by_terminal.get(name := end["terminal"])) and end["window_s"]
        }

    def windows(self, ends: dict[str, FittedEnd], phasor_filter: PhasorFilter) -> Windows:
        windows = slide(ends, phasor_filter, self.location.line.frequency_hz)
        return replace(windows, ends={n: self._in_abc(end) for n, end in windows.ends.items()})

    def _in_abc(self, end: EndPhasors) -> EndPhasors:
        if not self.backwards:
            return end
        phases = {k: x for k, x in vars(end).items() if k != "parallel_3i0" and x is not None}
        return replace(end, **{name: abc[..., [0, 2, 1]] for name, abc in phases.items()})


def _end(stored: dict[str, Any]) -> EndPhasors:
    def phasors(pairs: Any) -> Any:
        return np.array(pairs, dtype=float) @ np.array([1, 1j])

    return EndPhasors(**{name: phasors(x) for name, x in stored.items() if x is not None})
