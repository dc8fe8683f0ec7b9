"""The single-file form (``.cff``): the same four files, each under a heading."""

import re
from dataclasses import dataclass

from ingest.errors import InputError

_HEADING = re.compile(
    rb"^(?:\xef\xbb\xbf)?[ \t]*-{2,}[ \t]*file type[ \t:]*(CFG|INF|HDR|DAT)"
    rb"[^\r\n]{0,80}(?:\r*\n|\r)",
    re.I | re.M,
)


@dataclass(frozen=True)
class Part:
    filename: str
    data: bytes
    first_line: int = 1


def detect(data: bytes) -> bool:
    return bool(_HEADING.match(data[:400].lstrip()))


def split(filename: str, data: bytes) -> dict[str, Part]:
    """Return the parts by suffix. The samples come last, and may be binary."""
    parts = {}
    heading, line = _HEADING.search(data), 1
    position = 0
    while heading:
        suffix = f".{heading[1].decode().lower()}"
        line += data.count(b"\n", position, heading.end())
        position = heading.end()
        is_binary = suffix == ".dat" and not data[position : position + 200].isascii()
        heading = None if is_binary else _HEADING.search(data, position)
        parts[suffix] = Part(filename, data[position : heading.start() if heading else None], line)
    for suffix in (".cfg", ".dat"):
        if suffix not in parts:
            raise InputError(filename, f"the file has no {suffix[1:].upper()} section")
    return parts
