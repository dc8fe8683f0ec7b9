"""Wide and long tables, both brought to one shape: a column for each signal."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ingest.assets.table import Table, is_number
from ingest.errors import InputError
from ingest.records import limits
from ingest.records.phasors import part_named
from ingest.records.pmu_csv.quality import bad_rows, quality_owner, speaks_for, unlocked_rows
from ingest.records.pmu_csv.stamps import Nanoseconds, Stamps
from ingest.records.units import UnratedChannel, base_unit
from locators.arrays import Flags, Floats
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
#: ``I/O Timeout``, ``#VALUE!`` or ``[-11059] No Good Data``, but not ``12 kV`` or ``1O0``.
#: Windows programs print a value that is no number as 1.#QNAN.
_WORD = re.compile(r"(?:\[-?\d+\] ?|-?1[.,]#|[#<*?(-]+)?(?:I/O|[^\W\d_]{2})|[*?#]+$")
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
    #: The frames with a poor clock, by the start of the headings that they are said of.
    unlocked: dict[str, Flags] = field(default_factory=dict)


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
    spelled = {role: _one_spelling(table, column, role) for role, column in keys.items()}
    for number, row in enumerate(table.rows):
        cell = {role: spelled[role][row[column]] for role, column in keys.items()}
        signal = " ".join(filter(None, map(cell.get, ("signal", "phase", "part"))))
        signals = groups.setdefault((cell.get("station", ""), cell.get("device", "")), {})
        signals.setdefault((signal, cell.get("unit", "")), []).append(number)
    limits.check_records(table.filename, len(groups))
    unlocked = _unlocked_rows(table, stamps)
    return [_source(table, stamps, values, unlocked, *group) for group in groups.items()]


def _one_spelling(table: Table, column: int, role: str) -> dict[str, str]:
    """Map each cell to the first that differs from it only in case and spaces; mV is not MV."""
    first: dict[str, str] = {}
    spellings = {}
    for cell in dict.fromkeys(row[column] for row in table.rows):
        key = " ".join(unicodedata.normalize("NFKC", cell).split()).rstrip(".")
        keeps_case = role == "unit" and key.startswith(("m", "M"))
        spellings[cell] = first.setdefault(key if keeps_case else key.casefold(), cell)
    return spellings


def _unlocked_rows(table: Table, stamps: Stamps) -> dict[str, Flags]:
    found = {"": stamps.poor}
    for index, heading in enumerate(table.header):
        if (owner := quality_owner(heading)) is not None:
            rows = unlocked_rows(heading, [row[index] for row in table.rows])
            found[owner] = rows | found.get(owner, False)
    return found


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
        index: _numbers(table, index)
        for index, heading in free.items()
        if index not in owners and _holds_numbers(table, index, heading)
    }
    for index, owner in owners.items():
        bad = bad_rows(free[index], [row[index] for row in table.rows])
        owned = [n for n in values if speaks_for(owner, free[n])]
        for column in owned or values:
            values[column][bad] = np.nan
    return values


def _holds_numbers(table: Table, index: int, heading: str) -> bool:
    """A phasor's column must, so that a bad cell in it is reported; others are left out."""
    if part_named(name_and_unit(heading)[0]) or key_role(heading) == "value":
        return True
    cells = {row[index] for row in table.rows[:200]} - {"", "NaN", "nan"}
    cells = {cell for cell in cells if not _is_word(cell)}
    return bool(cells) and all(map(is_number, cells))


def _numbers(table: Table, index: int) -> Floats:
    """A historian writes its state, such as Bad Input, where it has no value."""
    with suppress(InputError):
        return table.numbers(index)
    for row in table.rows:
        if _is_word(row[index]):
            row[index] = ""
    return table.numbers(index)


def _is_word(cell: str) -> bool:
    return bool(_WORD.match(cell))


def _source(
    table: Table,
    stamps: Stamps,
    values: dict[int, Floats],
    unlocked: dict[str, Flags],
    names: tuple[str, str],
    signals: dict[tuple[str, str], list[int]],
) -> Source:
    every_row = [row for rows in signals.values() for row in rows]
    source = Source(*names, np.unique(stamps.nanoseconds[every_row]))
    for owner, poor in unlocked.items():
        times = stamps.nanoseconds[every_row][poor[every_row]]
        source.unlocked[owner] = np.isin(source.nanoseconds, times)
    limits.check_channels(table.filename, len(signals) * len(values))
    limits.check_values(table.filename, len(source.nanoseconds), len(signals) * len(values))
    for (signal, row_unit), rows in signals.items():
        frames = np.searchsorted(source.nanoseconds, stamps.nanoseconds[rows])
        for index, column in values.items():
            heading = "" if key_role(table.header[index]) == "value" else table.header[index]
            name, unit = name_and_unit(f"{signal} {heading}")
            spread = _by_frame(table, index, rows, column[rows], frames, len(source.nanoseconds))
            source.columns.append(UnratedChannel(name, unit or unit_for(name, row_unit), spread))
    return source


def unit_for(name: str, row_unit: str) -> str:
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
