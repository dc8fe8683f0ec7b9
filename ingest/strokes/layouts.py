"""Which column holds what: by position in UALF, and by heading in any other export."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from ingest.assets.headings import plain
from ingest.strokes.rows import Row

TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")
_UALF_TIME = (*TIME_PARTS, "nanosecond", "latitude", "longitude")
_ELLIPSE = ("angle", "semi_major", "semi_minor")
#: By the number of fields: where each value stands, from 0.
_UALF = {
    25: dict(zip((*_UALF_TIME, "current", *_ELLIPSE), (*range(1, 11), 14, 15, 16), strict=True))
    | {"cloud": 21},
    30: dict(zip((*_UALF_TIME, "current", *_ELLIPSE), (*range(2, 11), 13, 19, 20, 21), strict=True))
    | {"cloud": 26},
}
_UALF_UNITS = {"current": "ka", "semi_major": "km", "semi_minor": "km"}
_UNIT = r"( (utc|gmt|z))?"
#: A column takes the first role whose pattern is found in its heading.
_HEADINGS = {
    None: r"rise|to zero|ptz|rate|receiv\w*|insert\w*|creat\w*|updat\w*|indicator time"
    r"|(angle|signal|timing) indicator|count|height|altitude|(tower|structure|asset) (lat|lon)\w*",
    "zone": r"time ?zone|tz|utc offset|^zone$",
    "nanosecond": r"^(nano ?(sec\w*|s)?|nsecs?|ns)$",
    "microsecond": r"^(micro ?sec\w*|usecs?|us)$",
    "millisecond": r"^(milli ?(sec\w*|s)|msecs?|ms)$",
    "year": rf"^(year|yr|yyyy){_UNIT}$",
    "month": rf"^(month|mon?){_UNIT}$",
    "day": rf"^(day|dd){_UNIT}$",
    "hour": rf"^(hours?|hr|hh){_UNIT}$",
    "minute": rf"^(minutes?|min){_UNIT}$",
    "second": rf"^(seconds?|secs?|ss){_UNIT}$",
    "angle": r"(ell\w*|error|axis) ?(angle|bearing|azimuth|orientation|inclination)"
    r"|^(angle|bearing|azimuth|orientation)( deg\w*)?$",
    "semi_major": r"(semi ?)?(major|maj|max) ?(axis|km|m)|semi ?maj\w*|major|grand axe",
    "semi_minor": r"(semi ?)?(minor|min) ?(axis|km|m)|semi ?min\w*|minor|petit axe",
    "latitude": r"lat|latitud[e]?|breite(ngrad)?",
    "longitude": r"lon|lng|long|longitud[e]?|lange(ngrad)?",
    "polarity": r"^(polarity|polarite|polaridade?|sign)$",
    "current": r"ka|(peak ?)?current|peak|amplitude|amp|strength|signal|intensi\w+|corriente"
    r"|corrente|strom\w*",
    "kind": r"^((stroke|flash|event|lightning|discharge|pulse) ?)?(type|typ|tipo|class)$"
    r"|cg per ic|ic per cg",
    "ground": r"^(is )?(cg|ground|cloud to ground)( (flag|indicator|stroke))?$",
    "cloud": r"(is ?|in ?|intra ?)?cloud(indicator)?|^ic( flag)?$",
    "time": r"\w*time(stamp)?|epoch|utc|gmt|heure|hora|\w*zeit\w*",
    "date": r"date|datum|fecha|data",
}
#: Headings that only a list of strokes has, and those that tell of some other table.
_OF_LIGHTNING = re.compile(
    r"\b(strokes?|strikes?|flash(es)?|lightning|peak ?current|polarity|multiplicity|cloud"
    r"|ellipse|semi ?major|amplitude|ka)\b"
)
_OF_PHASORS = re.compile(r"\b(volt\w*|freq\w*|phasor|v[abc1]|i[ab1])\b")
_OF_TOWERS = re.compile(r"\b(tower|structure|pylon|pole|mast|span|name|no|nr|number)\b")
_HEMISPHERES = {"north_south": {"n", "s"}, "east_west": {"e", "w", "o"}}


@dataclass(frozen=True)
class Layout:
    columns: Mapping[str, int]
    #: How many cells a row has.
    width: int
    #: The number of the row above the first stroke's.
    after_row: int
    #: By role: the heading's plain words, which may give a unit.
    headings: Mapping[str, str] = field(default_factory=dict)
    #: The headings as written, and the rows above them.
    header: Sequence[str] = ()
    titles: Sequence[str] = ()


def find_layout(head: Sequence[Row]) -> Layout | None:
    """Return the layout of a list that starts with these rows, or None if it is no such list."""
    for index in range(len(head)):
        if layout := _headed(head, index):
            return layout
    return _ualf(head)


def roles_of(header: Sequence[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    # Of a local time and one in UTC, the second leaves no doubt.
    for index in sorted(range(len(header)), key=lambda n: "utc" not in header[n].lower()):
        if role := _role(header[index]):
            columns.setdefault(role, index)
    if "date" in columns and not {"time", "hour"} & set(columns):
        columns["time"] = columns.pop("date")
    return columns


def words(heading: str) -> str:
    return plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading[:100]))


def whole(cell: str) -> str:
    """Undo what a spreadsheet or a data frame does to a whole number: 2,026 and 2026.0."""
    return re.sub(r"[.,\s'’](?=\d{3}\b)", "", re.sub(r"[.,]00?$", "", cell[:40]))


@lru_cache(maxsize=1024)
def _role(heading: str) -> str | None:
    text = words(heading) if re.search(r"[^\W\d]", heading[:100]) else ""
    found = (role for role, names in _HEADINGS.items() if re.search(rf"\b(?:{names})\b", text))
    return next(found, None) if text else None


def _headed(head: Sequence[Row], index: int) -> Layout | None:
    number, header = head[index]
    if not re.search(r"lat|breite", " ".join(header), re.IGNORECASE):
        return None
    below = [cells for _, cells in head[index + 1 :]]
    if below and _is_units(below[0]):
        units = below.pop(0) + [""] * len(header)
        number = head[index + 1][0]
        header = [f"{name} {unit}".strip() for name, unit in zip(header, units, strict=False)]
    columns = roles_of(header)
    timed = "time" in columns or set(TIME_PARTS[3:]) <= set(columns)
    if not timed or not {"latitude", "longitude"} <= set(columns):
        return None
    text = " ".join(map(words, header))
    columns |= _hemisphere_columns(below, len(header))
    # A survey of towers has times and places too, but more besides, and no fractions of a second.
    bare = len(columns) >= sum(map(bool, header)) - 1 and "id" not in text.split()
    precise = any(re.search(r":\d\d[.,]\d|\d{13}", " ".join(cells)) for cells in below[:5])
    likely = _OF_LIGHTNING.search(text) or ((bare or precise) and not _OF_TOWERS.search(text))
    if _OF_PHASORS.search(text) or not likely:
        return None
    headings = {role: words(header[column]) for role, column in columns.items()}
    titles = [" ".join(cells) for _, cells in head[:index]]
    return Layout(columns, len(header), number, headings, header, titles)


def _is_units(cells: Sequence[str]) -> bool:
    units = r"(utc|gmt|ka|a|km|m|deg\w*|[nmu]?s|)"
    return all(re.fullmatch(units, plain(cell)) for cell in cells)


def _hemisphere_columns(rows: Sequence[Sequence[str]], width: int) -> dict[str, int]:
    """Find N and S in a column of their own. Only beside E and W, as N is also No and Negative."""
    full = [row for row in rows if len(row) >= width]
    found = {
        role: column
        for column in range(width)
        for role, letters in _HEMISPHERES.items()
        if 2 * sum(row[column].lower() in letters for row in full) > len(full)
        and any(_is_angle(row[column - 1]) for row in full[:5])
    }
    return found if "east_west" in found else {}


def _is_angle(cell: str) -> bool:
    return bool(re.fullmatch(r"\d{1,3}[.,]\d{2,}°?", cell))


def _ualf(head: Sequence[Row]) -> Layout | None:
    fields = [(number, _without_blank_end(cells)) for number, cells in head]
    widths = Counter(len(cells) for _, cells in fields if _is_ualf(cells))
    numeric = [number for number, cells in fields if len(cells) > 8 and cells[2][:1].isdecimal()]
    if not widths or 4 * widths.total() < len(numeric):
        return None
    width = widths.most_common(1)[0][0]
    return Layout(_UALF[width], width, min(numeric, default=1) - 1, _UALF_UNITS)


def _without_blank_end(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells


def _is_ualf(cells: Sequence[str]) -> bool:
    if not (columns := _UALF.get(len(cells))):
        return False
    stamp = " ".join(whole(cells[columns[part]]) for part in TIME_PARTS)
    return bool(re.fullmatch(r"(19|2[01])\d\d [01]?\d [0-3]?\d [0-2]?\d [0-5]?\d [0-6]?\d", stamp))
