"""Quality columns: a C37.118 STAT word, a historian's code, or a word such as Good."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from ingest.records.pmus import STAT_DATA_ERROR, STAT_UNLOCKED
from locators.arrays import Flags

_HEADING = re.compile(
    r"(?:(?P<owner>.*?)[ _.:!-]+)?(?:(?:data|pmu|frame)[ _]?)?"
    r"(?P<kind>stat|status|quality|flags?|valid|validity)(?:[ _]?(?:word|flags?|code))?",
    re.I,
)
_NOT_QUALITY = re.compile(r"breaker|\bcb|52|switch|digital|time|trig", re.I)
_GOOD_WORDS = re.compile(r"|good.*|ok|valid|normal|true|yes|g")
_OPC_GOOD = 192


def quality_owner(heading: str) -> str | None:
    """Return the station or phasor that a quality column speaks for: empty for all of them."""
    match = _HEADING.fullmatch(heading[:200])
    return None if not match or _NOT_QUALITY.search(heading) else match["owner"] or ""


def speaks_for(owner: str, heading: str) -> bool:
    """``P1`` speaks for ``P1:VA``, but not for ``P10:VA``."""
    return bool(owner and re.match(rf"{re.escape(owner)}(?![^\W_])", heading, re.I))


def bad_rows(heading: str, cells: list[str]) -> Flags:
    counts = Counter(cell.lower() for cell in cells)
    codes = _codes(counts)
    numbers = {code for code in codes.values() if code is not None}
    if re.search(r"valid(ity)?$", heading.lower()):
        good = numbers - {0}
    elif _is_stat_word(heading, numbers):
        good = {code for code in numbers if not code & STAT_DATA_ERROR}
    elif _OPC_GOOD in numbers:
        good = {_OPC_GOOD}
    else:
        # Some historians write 0 for good and some 1; most frames are good.
        good = {codes[counts.most_common(1)[0][0]] or 0}
    bad = {
        cell
        for cell, code in codes.items()
        if (not _GOOD_WORDS.fullmatch(cell) if code is None else code not in good)
    }
    if counts.most_common(1)[0][0] == "false" and "flag" in heading.lower():
        bad = {"true"}
    return np.array([cell.lower() in bad for cell in cells])


def unlocked_rows(heading: str, cells: list[str]) -> Flags:
    """Only a STAT word tells of the clock."""
    codes = _codes({cell.lower() for cell in cells})
    is_stat = _is_stat_word(heading, {code for code in codes.values() if code is not None})
    poor = {cell for cell, code in codes.items() if is_stat and (code or 0) & STAT_UNLOCKED}
    return np.array([cell.lower() in poor for cell in cells])


def _is_stat_word(heading: str, numbers: set[int]) -> bool:
    return "stat" in heading.lower() and (max(numbers, default=0) > 255 or len(numbers) > 2)


def _codes(cells: Collection[str]) -> dict[str, int | None]:
    hexadecimal = any(re.fullmatch(r"0\d{3}|(?=.*[a-f])[0-9a-f]{4}", cell) for cell in cells)
    return {cell: _code(cell, hexadecimal) for cell in cells}


def _code(cell: str, hexadecimal: bool) -> int | None:
    text = re.sub(r"[.,]0+$", "", cell).replace(" ", "")
    if not re.fullmatch(r"(0x)?[0-9a-f]{1,10}", text) or text == "bad":
        return None
    return int(text, 10 if text.isdigit() and not hexadecimal else 16)
