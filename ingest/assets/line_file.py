"""The line file: one line as YAML or JSON, with its towers inline or in a file beside it."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from ingest.assets.document import parse_document
from ingest.assets.fields import Field
from ingest.assets.limits import MAX_LINE_FILE_BYTES, check_size, read_file
from ingest.assets.line_keys import FORMAT, LINE_KEYS, build_line
from ingest.errors import InputError
from ingest.text import decode
from locators.line import Line

KEY_OF_FIELD = {"from_node": "from", "to_node": "to"}
SAID_ONLY_IF_TRUE = ("inverter",)


def load_line(path: str | Path) -> Line:
    """Read a line file, and the tower list that it names."""
    path = Path(path)
    line, towers_name = parse_line(read_file(path), path.name)
    if towers_name is None:
        return line
    # A line without towers is read without loading the readers of tables and maps.
    from ingest.assets.towers import read_towers

    towers_path = path.parent / towers_name
    if not towers_path.is_file():
        raise InputError(path.name, f"there is no file {towers_name} beside it", "towers")
    return replace(line, towers=read_towers(read_file(towers_path), towers_path.name, line))


def parse_line(data: bytes, filename: str) -> tuple[Line, str | None]:
    """Return a line file's line, and the name of the tower list that it refers to, if any."""
    check_size(data, filename, MAX_LINE_FILE_BYTES)
    document, lines = parse_document(decode(data), filename)
    root = Field(document, filename, (), lines)
    line = build_line(root)
    named = isinstance(root["towers"].value, str)
    return line, root["towers"].text("", limit=255) or None if named else None


def line_from_dict(data: Any, filename: str = "line") -> Line:
    """Build a line from a line file's structure. A ``towers`` file name is never opened."""
    return build_line(Field(data, filename))


def line_to_dict(line: Line) -> dict[str, Any]:
    """Return the structure that ``line_from_dict`` turns back into an equal line."""
    plain = {"format": FORMAT, **_plain(line)}
    return {key: plain[key] for key in LINE_KEYS if key in plain}


def dump_line(line: Line) -> str:
    """Return the text of a line file, towers inline."""
    return yaml.safe_dump(
        line_to_dict(line), sort_keys=False, default_flow_style=None, allow_unicode=True, width=100
    )


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        pairs = ((each.name, getattr(value, each.name)) for each in fields(value))
        return {
            KEY_OF_FIELD.get(name, name): _plain(item)
            for name, item in pairs
            if item or (isinstance(item, int | float | complex) and name not in SAID_ONLY_IF_TRUE)
        }
    if isinstance(value, complex):
        return [float(value.real), float(value.imag)]
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return dict(value)
    return float(value) if isinstance(value, float) else value
