"""Units of voltage and current as files spell them."""

import re

from locators.record import AnalogChannel

_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "к": 1e3, "К": 1e3, "M": 1e6, "m": 1e-3, "м": 1e-3}
_BASES = {
    **dict.fromkeys(("v", "в", "b", "volt", "volts", "vac", "vrms", "vpeak", "伏"), "V"),
    **dict.fromkeys(("a", "а", "amp", "amps", "ampere", "amperes", "arms", "apeak", "安"), "A"),
}
#: Simulators run a phase together with where it is measured: ``VBUSA``, ``Ialine``.
_PLACED = r"[abc]?(?:bus|line|brk|src|load)\d*[abc]?(?![a-z])"
_VOLTAGE = re.compile(
    r"(?<![a-z])(?:[vu](?:[abcrstyp]|l\d|ab|bc|ca|pos|ph)?[nglpmyz]{0,3}(?![a-z])|volt|tens"
    rf"|[vu]{_PLACED})"
)
_CURRENT = re.compile(
    rf"(?<![a-z])(?:i(?:[abcrstyp]|l\d|pos|ph)?[wxlpm]{{0,3}}(?![a-z])|curr|corr|i{_PLACED})"
)


class UnratedChannel(AnalogChannel):
    """A voltage or current for which the file gives no ratio, so it may be secondary."""


def base_unit(text: str) -> tuple[str, float]:
    """Return ``V`` or ``A`` and the factor to it, or else the unit as it stands and 1."""
    text = text.strip()
    # "V/kV" gives the secondary unit, then the primary.
    first, _, last = (part.strip(" ()[].") for part in text.partition("/"))
    found = _scaled(first)
    if last:
        primary = _scaled(last)
        found = primary if found and primary and found[0] == primary[0] else None
    return found or (text, 1.0)


def unit_from_name(name: str) -> str:
    """Return ``V`` or ``A`` for a channel that has no unit but is named as one, or else nothing."""
    # The last word that names a quantity counts, since a station's name comes first.
    name = name.lower()
    found = [
        (m.start(), u) for u, p in (("V", _VOLTAGE), ("A", _CURRENT)) for m in p.finditer(name)
    ]
    return max(found)[1] if found else ""


def _scaled(text: str) -> tuple[str, float] | None:
    for prefix, factor in _PREFIXES.items():
        if text.startswith(prefix) and (base := _BASES.get(text[len(prefix) :].lower())):
            return base, factor
    return None
