"""Registers in CSV and Excel: a row for each line, or for each of its sections."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ingest.assets.headings import Columns, plain
from ingest.assets.line_keys import KM_PER
from ingest.assets.registers import vocabulary
from ingest.assets.registers.electrical_units import MVAR, REACTIVE, stem_of
from ingest.assets.registers.impedances import RowValues
from ingest.assets.registers.layout import ask_columns, ask_units
from ingest.assets.registers.segment import Coupling, Segment, ask_frequency, by_line
from ingest.assets.review import Review
from ingest.assets.table import BLANKS, Table
from ingest.assets.units import Measures
from ingest.errors import InputError

CIRCUIT_AND_VOLTAGE = re.compile(r"^[\d.]+ ?kV |( (ckt )?#?\d)?( [\d.,]+ ?kV)?( #?\d)?$", re.I)


def read_register(table: Table, review: Review) -> list[Segment]:
    columns = ask_columns(table, review)
    if (measures := ask_units(columns, review)) is None:
        return []
    rows = _Rows(columns, measures, review)
    if not rows.ask_bases():
        return []
    segments, first_rows = _segments(rows, review)
    lines = by_line(segments)
    faulty = {problem.line for problem in review.problems if problem.severity == "error"}
    for name, row in first_rows.items():
        if name in lines:
            with review.collecting(name):
                rows.join(lines[name], row)
        elif name not in faulty:
            cause = f"{name} has no length or impedance, so it is not taken for a line"
            review.warn(table.filename, cause, table.place(row))
    return segments


def _ends_in(text: str) -> tuple[str, str] | None:
    for separator in (r" [-–—/] | to ", r"[-–—/]"):
        names = [name.strip() for name in re.split(separator, text)]
        if len(set(names)) == len(names) == 2 and all(re.search(r"\D\D", name) for name in names):
            return names[0], names[1]
    return None


def _segments(rows: "_Rows", review: Review) -> tuple[list[Segment], dict[str, int]]:
    """Return the segments, and the row at which each line starts."""
    columns, table = rows.columns, rows.columns.table
    segments = []
    first_rows: dict[str, int] = {}
    name = ""
    for row in (row for row in range(len(table.rows)) if not columns.is_total(row)):
        has_values = any(table.rows[row][columns.index[role]] for role in rows.measures.units)
        # Until its name is read, a row stands for its own line, and for those that continue it.
        above, name = name, table.place(row)
        with review.collecting(name) if has_values else suppress(InputError):
            name = rows.line_name(row) or above
            if not name:
                raise columns.error("the line has no name", row, "line")
            first_rows.setdefault(name, row)
            if has_values:
                with review.collecting(name):
                    segments.append(rows.segment(row, name, first_rows[name]))
    return segments, first_rows


@dataclass
class _Rows:
    columns: Columns
    measures: Measures
    review: Review
    base_mva: float | None = None
    nominal_kv: float | None = None
    frequency_hz: float | None = None

    def ask_bases(self) -> bool:
        """Ask for what the units need and the table lacks. False while any of it is open."""
        used = {stem_of(unit) for unit in self.measures.used()}
        asked = []
        if used & {"pu", "percent"} and "base_mva" not in self.columns:
            texts = [*self.columns.table.header, *map(" ".join, self.columns.table.titles)]
            stated = re.search(r"\b(\d{1,5}) ?MVA", " ".join(texts), re.IGNORECASE)
            guess = stated[1] if stated else "100"
            asked.append(base := self.review.ask_number("base_mva", "Base power (MVA)", guess))
            self.base_mva = base
        if used & {"pu", "percent", *MVAR} and "nominal_kv" not in self.columns:
            self.nominal_kv = self.review.ask_number("nominal_kv", "Voltage of every line (kV)")
            asked.append(self.nominal_kv)
        if used & REACTIVE.keys() and "frequency_hz" not in self.columns:
            self.frequency_hz = ask_frequency([], self.review)
            asked.append(self.frequency_hz)
        return None not in asked

    def line_name(self, row: int) -> str:
        """Return the row's line, or nothing if the row continues the line above."""
        text = self.columns.text
        if "line" in self.columns:
            name = text(row, "line")
        else:
            name = " - ".join(filter(None, (text(row, role) for role in ("from", "to", "ends"))))
        circuit = text(row, "circuit")
        return f"{name} {circuit}" if name and circuit and name.split()[-1] != circuit else name

    def segment(self, row: int, name: str, first_row: int) -> Segment:
        columns = self.columns
        length_km = self.length_km(row, "length")
        if length_km is None or length_km < 1e-6:
            raise columns.error("the length must be a number above 0", row, "length")
        is_cable = vocabulary.CABLE.search(plain(columns.text(row, "kind")))
        segment = Segment(
            name,
            columns.table.filename,
            columns.table.place(row),
            name=columns.text(row, "section"),
            from_node=columns.text(row, "from"),
            to_node=columns.text(row, "to"),
            kind="cable" if is_cable else "overhead",
            nominal_kv=self.inherited(row, first_row, "nominal_kv") or self.nominal_kv,
            frequency_hz=self.inherited(row, first_row, "frequency_hz") or self.frequency_hz,
            length_km=length_km,
            line_details=self.details(row, "line_details"),
            section_details=self.details(row, "section_details"),
        )
        base_mva = self.inherited(row, first_row, "base_mva") or self.base_mva
        values = RowValues(self.measures, row, first_row, segment, base_mva, self.review)
        segment.z1_ohm = values.z1()
        segment.z0_ohm = values.z0(segment.z1_ohm)
        segment.b1_us, segment.b0_us = values.per_km("b1"), values.per_km("b0")
        segment.couplings = self.couplings(values)
        return segment

    def inherited(self, row: int, first_row: int, role: str) -> float | None:
        """Return a number that a line may state on its first row only, as 230 or 230 kV."""
        text = self.columns.text(row, role)
        if suffixed := re.fullmatch(r"(\d+(?:\.\d+)?) ?(kv|hz|mva)", text, re.IGNORECASE):
            return float(suffixed[1])
        number = self.columns.number(row, role)
        if number is None and row != first_row:
            return self.inherited(first_row, first_row, role)
        if number is not None and number < 0.01:
            raise self.columns.error(f"must be above 0, found {number:g}", row, role)
        return number

    def length_km(self, row: int, role: str) -> float | None:
        number, unit = self.measures.number(row, role)
        return None if number is None else number * KM_PER[unit]

    def couplings(self, values: RowValues) -> list[Coupling]:
        row, segment, columns = values.row, values.segment, self.columns
        other = columns.text(row, "mutual_line")
        other = "" if other.lower() in BLANKS else other
        from_km, to_km = self.length_km(row, "mutual_from") or 0.0, self.length_km(row, "mutual_to")
        over_km = max((to_km or segment.scale_km) - from_km, 1e-6)
        z0m = values.mutual(over_km)
        if z0m is None or not (z0m.imag or other):
            if other:
                cause = f"no mutual impedance is given, so the coupling to {other} is left out"
                self.review.warn(segment.filename, cause, segment.place, segment.line)
            return []
        stated = columns.text(row, "same_buses").lower()
        same_buses = stated in ("true", "yes", "1") if stated else None
        other = other or "unnamed circuit"
        return [Coupling(other, z0m, from_km, to_km, same_buses)]

    def details(self, row: int, role: str) -> dict[str, Any]:
        try:
            details = json.loads(self.columns.text(row, role, limit=100_000) or "{}")
        except (ValueError, RecursionError):
            details = None
        if not isinstance(details, dict):
            raise self.columns.error("must be a JSON object, as exported", row, role)
        return details

    def join(self, parts: list[Segment], first_row: int) -> None:
        """Name the nodes of a line whose rows do not say how its sections meet."""
        first = parts[0]
        stated_km = self.length_km(first_row, "total_length")
        sum_km = sum(part.scale_km for part in parts)
        if stated_km and abs(stated_km - sum_km) > 0.01 * stated_km:
            cause = f"the sections add up to {sum_km:g} km, not to the {stated_km:g} km stated"
            self.review.warn(first.filename, cause, first.place, first.line)
        pairs = {frozenset((part.from_node, part.to_node)) for part in parts}
        if len(pairs) == len(parts) and all(part.from_node and part.to_node for part in parts):
            return
        if len(parts) > 1:
            self.check_series(parts, first_row)
        ends = self.ends(first, first_row)
        if len(parts) > 1:
            options = {end: end for end in ends}
            asked = self.review.about(first.line)
            if asked.ask("sections_from", "The first row starts at", options, ends[0]) == ends[1]:
                ends = ends[1], ends[0]
        nodes = [ends[0], *(f"Joint {n}" for n in range(1, len(parts))), ends[1]]
        for n, part in enumerate(parts):
            part.from_node, part.to_node = nodes[n : n + 2]
        if len(parts) > 1:
            cause = f"its {len(parts)} sections are taken to run from {ends[0]} in the rows' order"
            self.review.warn(first.filename, cause, first.place, first.line)

    def check_series(self, parts: list[Segment], first_row: int) -> None:
        """Rows that repeat a name are sections only if something marks them so."""
        marked = "section" in self.columns or "total_length" in self.columns
        following = min(first_row + 1, len(self.columns.table.rows) - 1)
        if not marked and self.line_name(following):
            cause = f"{parts[0].place} has the same line; add a column for the section or circuit"
            raise InputError(parts[1].filename, cause, parts[1].place)
        if len({(p.from_node, p.to_node) for p in parts} - {("", "")}) > 1:
            cause = "give every section of this line its own two ends, or none"
            raise InputError(parts[0].filename, cause, parts[0].place)

    def ends(self, first: Segment, first_row: int) -> tuple[str, str]:
        if first.from_node and first.to_node:
            return first.from_node, first.to_node
        if named := _ends_in(self.columns.text(first_row, "ends")) or _ends_in(
            CIRCUIT_AND_VOLTAGE.sub("", first.line)
        ):
            return named
        cause = "its ends are not named, so they are called A and B"
        self.review.warn(first.filename, cause, first.place, first.line)
        return "A", "B"
