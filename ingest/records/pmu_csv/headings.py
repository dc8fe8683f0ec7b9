"""Headings that take several rows: stations or phasors above them, and units below."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from ingest.assets.table import Table
from ingest.records.phasors import part_named
from ingest.records.pmu_csv.layouts import name_and_unit, unit_for
from ingest.records.pmu_csv.stamps import time_role


def with_whole_headings(table: Table) -> Table:
    table = _with_units_row(table)
    for above in reversed(table.titles):
        table = replace(table, header=_under(above, table.header))
    return table


def _with_units_row(table: Table) -> Table:
    """Join a row of units under the headings to those that have none."""
    if len(table.rows) < 2 or any(re.search(r"\d", cell) for cell in table.rows[0]):
        return table
    units = (cell.strip("()[]-\u2013\u2014") for cell in table.rows[0])  # A dash stands for none.
    header = tuple(
        f"{heading} ({unit})" if unit and not name_and_unit(heading)[1] else heading
        for heading, unit in zip(table.header, units, strict=True)
    )
    return replace(table, header=header, rows=table.rows[1:], row_numbers=table.row_numbers[1:])


def _under(above: Sequence[str], header: tuple[str, ...]) -> tuple[str, ...]:
    """A row says whose the headings are if each cell spans the same ones. Else it is a title."""
    above = [*above, *[""] * len(header)][: len(header)]
    # A merged cell is saved as its text, followed by empty cells.
    owners = list(accumulate(above, lambda owner, cell: cell or owner, initial=""))[1:]
    counts = Counter(header)
    repeated = defaultdict(set)
    for owner, heading in zip(owners, header, strict=True):
        if counts[heading] > 1 and _is_part(heading):
            repeated[owner].add(heading)
    if len(repeated) < 2 or len(set(map(frozenset, repeated.values()))) > 1:
        return header

    def whole(own: str, cell: str, owner: str) -> str:
        is_owned = _is_part(own) or (counts[own] > 1 and not time_role(own))
        return _joined(owner, own) if own and owner and is_owned else own or cell

    return tuple(map(whole, header, above, owners))


def _is_part(heading: str) -> bool:
    return part_named(name_and_unit(heading)[0]) is not None


def _joined(owner: str, heading: str) -> str:
    """``ALDER`` over ``VA Angle`` is a station, and ``VA (kV)`` over ``Angle`` a phasor."""
    name, unit = name_and_unit(heading)
    if (part := part_named(name)) is None or part[1]:
        return f"{owner}:{heading}"
    phasor, phasor_unit = name_and_unit(owner)
    unit = unit or unit_for(name, phasor_unit)
    return f"{phasor} {name} ({unit})" if unit else f"{phasor} {name}"
