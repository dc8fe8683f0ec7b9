"""The traces in view as a table: every sample, with a time column for each time base."""

from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frontend.viewer.scene import Scene
from frontend.viewer.traces import traces_in_view
from ingest.assets.spreadsheet import csv_lines

CHUNK_ROWS = 10_000


def csv_of(scene: Scene) -> Iterator[str]:
    header, columns, base = [], [], None
    for trace in traces_in_view(scene):
        times_s = trace.times_s + trace.shift_s
        inside = (times_s >= scene.view_s[0]) & (times_s <= scene.view_s[1])
        if (trace.source, trace.shift_s) != base:
            base = trace.source, trace.shift_s
            header.append(f"{trace.source.label} time (ms)")
            columns.append(np.round(1000 * times_s[inside], 6))
        is_rms = scene.values != "instant" or trace.source.samples.kind == "phasor"
        unit = f"{trace.unit} RMS" if is_rms and trace.unit in ("V", "A") else trace.unit
        header.append(f"{trace.label} ({unit})" if unit else trace.label)
        values = trace.values[inside]
        columns.append(values.astype(int) if trace.unit is None else values.round(6))
    lines = csv_lines(header, zip_longest(*map(_cells, columns)))
    return iter(lambda: "".join(islice(lines, CHUNK_ROWS)), "")


def _cells(column: NDArray[Any]) -> Iterator[float]:
    starts = range(0, len(column), CHUNK_ROWS)
    return chain.from_iterable(column[n : n + CHUNK_ROWS].tolist() for n in starts)
