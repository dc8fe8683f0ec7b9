"""Wide and long tables, both brought to one shape: a column for each signal."""

import re
import unicodedata
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ingest.assets.table import Table, is_number
from ingest.records import limits
from ingest.records.phasors import part_named
from ingest.records.pmu_csv.quality import bad_rows, quality_owner
from ingest.records.pmu_csv.stamps import Nanoseconds, Stamps
from ingest.records.units import UnratedChannel, base_unit
from locators.arrays import Floats
from locators.record import AnalogChannel

_KEYS = {
    "station": r"(sub)?station( ?(name|id))?|stn|site|location",
    "device": r"(pmu|device|terminal)( ?(name|id))?|id ?code",
    "signal": r"(signal|channel|phasor|measurement|point|tag|variable)( ?(name|id|tag))?|name",
    "part": r"(signal |measurement )?type|quantity|component|attribute",
    "phase": r"phase",
    "unit": r"(eng\w* )?units?|uom",
    "value": r"value|val|reading",
}
_BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]{0,12})[)\]]")
_TRAILING_UNIT = re.compile(
    r"(?<=[a-z]{3})[ _]+(k?v|k?a|volts|amps|deg(?:rees)?|rad(?:ians)?)$", re.I
)


@dataclass
class Source:
    """The columns that share a station and device, on one list of times."""

    station: str
    device: str
    nanoseconds: Nanoseconds
    columns: list[AnalogChannel] = field(default_factory=list)


def key_role(heading: str) -> str | None:
    text = " ".join(re.findall(r"[a-z]+", heading[:100].lower()))
    return next((role for role, names in _KEYS.items() if re.fullmatch(names, text)), None)


def name_and_unit(heading: str) -> tuple[str, str]:
    heading = " ".join(unicodedata.normalize("NFKC", heading[:200]).split())
    for match in reversed([*_BRACKETED.finditer(heading)]):
        if not part_named(match[1]) or match[1].lower() in ("deg", "rad"):
            return heading[: match.start()] + heading[match.end() :], match[1].strip()
    if (trailing := _TRAILING_UNIT.search(heading)) and part_named(heading[: trailing.start()]):
        return heading[: trailing.start()], trailing[1]
    return re.sub(r"\s*[(\[](\w+)[)\]]", r" \1", heading), ""


def read_sources(table: Table, stamps: Stamps) -> list[Source]:
    keys = _key_columns(table, stamps)
    values = _value_columns(table, {*keys.values(), *stamps.columns})
    groups: dict[tuple[str, str], dict[tuple[str, str], list[int]]] = {}
    for number, row in enumerate(table.rows):
        cell = {role: row[column] for role, column in keys.items()}
        signal = " ".join(filter(None, map(cell.get, ("signal", "phase", "part"))))
        signals = groups.setdefault((cell.get("station", ""), cell.get("device", "")), {})
        signals.setdefault((signal, cell.get("unit", "")), []).append(number)
    limits.check_records(table.filename, len(groups))
    return [_source(table, stamps, values, *group) for group in groups.items()]


def _key_columns(table: Table, stamps: Stamps) -> dict[str, int]:
    keys: dict[str, int] = {}
    for index, heading in enumerate(table.header):
        role = key_role(heading)
        is_angle = role == "phase" and is_number(table.rows[0][index])
        if role and role != "value" and index not in stamps.columns and not is_angle:
            keys.setdefault(role, index)
    return keys


def _value_columns(table: Table, taken: set[int]) -> dict[int, Floats]:
    """Return each column of numbers, with NaN in the rows that a quality column marks bad."""
    free = {n: heading for n, heading in enumerate(table.header) if heading and n not in taken}
    owners = {n: owner for n, text in free.items() if (owner := quality_owner(text)) is not None}
    values = {
        index: table.numbers(index)
        for index, heading in free.items()
        if index not in owners and _holds_numbers(table, index, heading)
    }
    for index, owner in owners.items():
        bad = bad_rows(free[index], [row[index] for row in table.rows])
        prefix = re.compile(rf"{re.escape(owner)}(?![^\W_])", re.I)
        owned = [n for n in values if owner and prefix.match(free[n])]
        for column in owned or values:
            values[column][bad] = np.nan
    return values


def _holds_numbers(table: Table, index: int, heading: str) -> bool:
    """A phasor's column must, so that a bad cell in it is reported; others are left out."""
    if part_named(name_and_unit(heading)[0]) or key_role(heading) == "value":
        return True
    cells = {row[index] for row in table.rows[:200]} - {"", "NaN", "nan"}
    return bool(cells) and all(map(is_number, cells))


def _source(
    table: Table,
    stamps: Stamps,
    values: dict[int, Floats],
    names: tuple[str, str],
    signals: dict[tuple[str, str], list[int]],
) -> Source:
    every_row = [row for rows in signals.values() for row in rows]
    source = Source(*names, np.unique(stamps.nanoseconds[every_row]))
    limits.check_channels(table.filename, len(signals) * len(values))
    limits.check_values(table.filename, len(source.nanoseconds), len(signals) * len(values))
    for (signal, row_unit), rows in signals.items():
        frames = np.searchsorted(source.nanoseconds, stamps.nanoseconds[rows])
        for index, column in values.items():
            heading = "" if key_role(table.header[index]) == "value" else table.header[index]
            name, unit = name_and_unit(f"{signal} {heading}")
            spread = _by_frame(table, index, rows, column[rows], frames, len(source.nanoseconds))
            source.columns.append(UnratedChannel(name, unit or _unit_for(name, row_unit), spread))
    return source


def _unit_for(name: str, row_unit: str) -> str:
    """A row with a magnitude and an angle has the magnitude's unit."""
    is_angle = (part_named(name) or ("",))[0] == "angle"
    return "" if is_angle and base_unit(row_unit)[0] in ("V", "A") else row_unit


def _by_frame(
    table: Table, index: int, rows: list[int], values: Floats, frames: NDArray[np.intp], count: int
) -> Floats:
    """Rows may be in any order, or repeated; two values for one time cannot both be right."""
    spread = np.full(count, np.nan)
    known = np.abs(values) < 1e30
    spread[frames[known]] = values[known]
    if (clash := known & (spread[frames] != values)).any():
        cause = "another row has the same time and a different value; keep the fractions of seconds"
        raise table.error(cause, rows[int(np.argmax(clash))], index)
    return spread
