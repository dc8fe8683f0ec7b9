"""Units of voltage and current as files spell them."""

from locators.record import AnalogChannel

_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "к": 1e3, "К": 1e3, "M": 1e6, "m": 1e-3, "м": 1e-3}
_BASES = {
    **dict.fromkeys(("v", "в", "b", "volt", "volts", "vac", "vrms", "vpeak", "伏"), "V"),
    **dict.fromkeys(("a", "а", "amp", "amps", "ampere", "amperes", "arms", "apeak", "安"), "A"),
}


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


def _scaled(text: str) -> tuple[str, float] | None:
    for prefix, factor in _PREFIXES.items():
        if text.startswith(prefix) and (base := _BASES.get(text[len(prefix) :].lower())):
            return base, factor
    return None
