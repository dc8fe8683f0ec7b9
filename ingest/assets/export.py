"""Lines and towers written so that importing them gives the same lines again."""

import io
import json
import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from ingest.assets.line_file import dump_line, line_to_dict
from ingest.assets.line_keys import MATRICES
from ingest.assets.spreadsheet import write_csv
from locators.line import Line, Mutual, Section, Terminal, Tower

REGISTER_HEADER = (
    *("line", "section", "from", "to", "nominal_kv", "frequency_hz", "kind", "length_km"),
    *("r1_ohm_per_km", "x1_ohm_per_km", "r0_ohm_per_km", "x0_ohm_per_km"),
    *("b1_us_per_km", "b0_us_per_km", "mutual_line", "r0m_ohm_per_km", "x0m_ohm_per_km"),
    *("mutual_from_km", "mutual_to_km", "same_buses", "line_details", "section_details"),
)
TOWERS_HEADER = ("line", "structure", "section", "latitude", "longitude", "span_km", "access_notes")
LINE_DETAILS = ("mrid", "rotation", "terminals", "taps", "tolerances")
SECTION_DETAILS = ("mrid", "travel_time_us", *(f"{stem}_per_km" for stem in MATRICES))


def register_csv(lines: Iterable[Line]) -> bytes:
    """Return a row for each section. What fits no column is JSON in the last two."""
    return write_csv(REGISTER_HEADER, (row for line in lines for row in _register_rows(line)))


def towers_csv(lines: Iterable[Line]) -> bytes:
    rows = (
        (line.name, t.structure, t.section, t.latitude, t.longitude, t.span_km, t.access_notes)
        for line in lines
        for t in line.towers
    )
    return write_csv(TOWERS_HEADER, rows)


def line_files_zip(lines: Iterable[Line]) -> bytes:
    """Return an archive of line files, towers included."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, line in enumerate(lines, 1):
            archive.writestr(f"{number:04}-{file_stem(line.name)}.yaml", dump_line(line))
    return buffer.getvalue()


def file_stem(name: str) -> str:
    return "-".join(re.findall(r"\w+", name.lower()))[:60] or "line"


def register_template() -> bytes:
    rows = (row[:-2] for line in _examples() for row in _register_rows(line))
    return write_csv(REGISTER_HEADER[:-2], rows)


def towers_template() -> bytes:
    return towers_csv(_examples())


def _register_rows(line: Line) -> Iterator[list[Any]]:
    data = line_to_dict(line)
    line_details = {key: data[key] for key in LINE_DETAILS if key in data}
    for section, keys in zip(line.sections, data["sections"], strict=True):
        mutual = section.mutuals[0] if section.mutuals else None
        details = {key: keys[key] for key in SECTION_DETAILS if key in keys}
        if further := keys.get("mutuals", [])[1:]:
            details["mutuals"] = further
        z1, z0 = section.z1_ohm_per_km, section.z0_ohm_per_km
        yield [
            *(line.name, section.name, section.from_node, section.to_node),
            *(line.nominal_kv, line.frequency_hz, section.kind, section.length_km),
            *(z1.real, z1.imag, z0.real, z0.imag, section.b1_us_per_km, section.b0_us_per_km),
            *(_mutual_cells(mutual) if mutual else [None] * 6),
            _json(line_details) if section is line.sections[0] else None,
            _json(details),
        ]


def _mutual_cells(mutual: Mutual) -> list[Any]:
    z0m = mutual.z0m_ohm_per_km
    return [mutual.line, z0m.real, z0m.imag, mutual.from_km, mutual.to_km, mutual.same_buses]


def _json(details: dict[str, Any]) -> str | None:
    return json.dumps(details, ensure_ascii=False, separators=(",", ":")) if details else None


def _examples() -> list[Line]:
    """A short plain line with towers, and a line with a cable and a coupled section."""
    overhead: dict[str, Any] = {"z1_ohm_per_km": 0.06 + 0.48j, "z0_ohm_per_km": 0.33 + 1.31j}
    overhead |= {"b1_us_per_km": 3.4, "b0_us_per_km": 2.1}
    towers = tuple(Tower(f"T{n + 1}", "S1", round(46.1 + 0.0035 * n, 4), 7.33) for n in range(4))
    coupled = (Mutual("Example North - South", 0.27 + 0.8j, to_km=1.2),)
    sections = (
        Section("S1", "NORTH", "SOUTH", 1.2, **overhead),
        Section("S1", "NORTH", "RISER", 24.5, **overhead, mutuals=coupled),
        Section("S2", "RISER", "CITY", 3.1, 0.03 + 0.17j, 0.15 + 0.08j, "cable", 68.0, 68.0),
    )
    north, south, city = map(Terminal, ("NORTH", "SOUTH", "CITY"))
    return [
        Line("Example North - South", 230, 60, (north, south), sections[:1], towers=towers),
        Line("Example North - City", 230, 60, (north, city), sections[1:]),
    ]
