"""What a map file draws, whatever its format."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ingest.assets.limits import MAX_CELLS, MAX_ROWS
from ingest.assets.sheets import cell_text
from ingest.assets.table import Table
from ingest.assets.towers.geometry import KM_PER_DEGREE, Points
from ingest.errors import InputError

X, Y = "geometry x", "geometry y"
Position = tuple[Any, Any]


@dataclass(eq=False)
class Feature:
    """A point, or a line if it has several positions."""

    attributes: Mapping[str, Any]
    positions: list[Position]
    #: The folder or the type under which the file keeps it.
    group: str = ""
    #: Among the file's points, or its lines, from 1.
    number: int = 0


@dataclass
class Layer:
    """``crs`` is None where the file states none, and empty for WGS 84 degrees."""

    filename: str
    crs: str | None = ""
    points: list[Feature] = field(default_factory=list)
    lines: list[Feature] = field(default_factory=list)

    def add(
        self, attributes: Mapping[str, Any], positions: list[Position], group: str = ""
    ) -> None:
        if positions:
            kept = self.points if len(positions) == 1 else self.lines
            kept.append(Feature(attributes, positions, group, len(kept) + 1))

    def table(self, points: list[Feature]) -> Table:
        """Return these points with their attributes, so that those can be mapped as columns."""
        header = (*dict.fromkeys(k for p in points for k in p.attributes if k not in (X, Y)), X, Y)
        if len(points) > MAX_ROWS or len(points) * len(header) > MAX_CELLS:
            raise InputError(self.filename, f"the file has more than {MAX_CELLS:,} values")
        rows = [
            [cell_text(value) for value in (*map(p.attributes.get, header[:-2]), *p.positions[0])]
            for p in points
        ]
        return Table(self.filename, header, rows, [p.number for p in points], row_word="point")

    def plane(self, positions: list[Position]) -> Points:
        """Return positions in km, closely enough to compare them. What is no number is NaN."""
        x, y = np.array([[_number(value) for value in position] for position in positions]).T
        return x * self._km_per_unit[0] + 1j * y * self._km_per_unit[1]

    @cached_property
    def _km_per_unit(self) -> tuple[float, float]:
        firsts = (map(_number, each.positions[0]) for each in (*self.points, *self.lines))
        x, y = next(((x, y) for x, y in firsts if abs(x) + abs(y) > 0), (0, 0))
        if max(abs(x), abs(y)) > 360:
            return 0.001, 0.001
        return KM_PER_DEGREE * abs(math.cos(math.radians(y))), KM_PER_DEGREE


def _number(value: Any) -> float:
    try:
        return number if abs(number := float(value)) < 1e9 else math.nan
    except (TypeError, ValueError, OverflowError):
        return math.nan
