"""COMTRADE text that has been through a spreadsheet: other separators, quotes and titles."""

import re

_COUNTS = re.compile(r'"?\s*\d+"?\s*([,;\t])"?\s*\d+\s*[AD]\b', re.I)
_FIRST_ROW = re.compile(rb'^[ "]*0*[01][ "]*([,;\t])', re.M)
_MOST_TITLES = 20


def standard_config(lines: list[str]) -> list[str]:
    """Return the lines as the standard has them, and titles blanked so that numbers hold."""
    filled = [n for n, line in enumerate(lines[: 3 * _MOST_TITLES]) if line.strip(' \t,;"')]
    counts = next(((n, found) for n in filled[1:] if (found := _COUNTS.match(lines[n]))), None)
    if counts is None:
        return lines
    at, separator = counts[0], counts[1][1]
    identity = filled[filled.index(at) - 1]
    lines = [""] * identity + lines[identity:]
    if separator != ",":
        lines = [re.sub(r"(?<=\d),(?=\d)", ".", line).replace(separator, ",") for line in lines]
    if lines[at].startswith('"'):
        lines = [line.replace('"', "") for line in lines]
    # A spreadsheet pads every row to the widest.
    return [line.rstrip(", ") for line in lines] if lines[at].rstrip().endswith(",,") else lines


def standard_rows(data: bytes) -> bytes:
    """The same for the samples, which begin at the row that is numbered 0 or 1."""
    first = _FIRST_ROW.search(data[:20_000])
    titles = data[: first.start()] if first else b""
    if not first or titles.count(b"\n") > _MOST_TITLES or re.search(rb"(?m)^[ \"]*\d+\W", titles):
        return data
    if titles.strip():
        data = b"\n" * titles.count(b"\n") + data[first.start() :]
    if first[1] != b",":
        data = data.translate(bytes.maketrans(b"," + first[1], b".,"))
    return data.replace(b'"', b"") if b'"' in first[0] else data
