"""The units in which registers give impedance and susceptance.

A unit's key is a stem, such as ``mohm``, and what it is given for, such as ``_per_100km``.
"""

import re
from collections.abc import Mapping

from ingest.assets.line_keys import KM_PER
from ingest.assets.units import LENGTH_WORDS, Quantity, length_unit

RELATIVE = {"pu": r"pu|p u|per unit", "percent": r"percent|pct"}
#: Stem to its spellings, the more particular first.
SERIES_STEMS = RELATIVE | {
    "secondary_ohm": r"sec|secondary|secundari\w+|sekundar\w*",
    "mohm": r"(m|mill?i ?)ohm\w*|мом",
    "uohm": r"(u|micro ?)ohms?",
    "kohm": r"(k|kilo? ?)ohms?",
    "ohm": r"ohms?|ohmios|ом",
    "mh": r"mh",
    "uh": r"uh",
}
SHUNT_STEMS = RELATIVE | {
    "us": r"us|u s|umhos?|micro ?(s|siemens|mhos?)|мксм",
    "ms": r"ms|mmhos?|milli ?(siemens|mhos?)",
    "ns": r"ns",
    "pf": r"pf",
    "nf": r"nf",
    "uf": r"uf",
    "mvar": r"mvars?",
    "kvar": r"kvars?",
    "s": r"s|siemens|mhos?",
}
#: Ohms or microsiemens in one of each, and for those that store energy, per radian a second.
PLAIN = {
    "ohm": 1,
    "mohm": 1e-3,
    "uohm": 1e-6,
    "kohm": 1e3,
    "us": 1,
    "ms": 1e3,
    "ns": 1e-3,
    "s": 1e6,
}
REACTIVE = {"mh": 1e-3, "uh": 1e-6, "pf": 1e-6, "nf": 1e-3, "uf": 1}
MVAR = {"mvar": 1, "kvar": 1e-3}
#: Per whatever unit the row's length is in.
OWN_LENGTH = "length"
PER_OWN_LENGTH = re.compile(r"\bper (unit (of )?)?len\w*")
PER_MANY = re.compile(rf"\b(10+) ?({'|'.join(LENGTH_WORDS.values())})\b")
PER = {"_per_km": "/km", "_per_mi": "/mile", "_per_kft": "/1000 ft", "_per_m": "/m", "": " in all"}


def stem_of(unit: str) -> str:
    return unit.partition("_per_")[0]


def given_for_km(unit: str, length_unit: str) -> float | None:
    """Return the length that a value in this unit is for, or None if it is for the whole."""
    per = unit.partition("_per_")[2].replace(OWN_LENGTH, length_unit)
    name = per.lstrip("01")
    return int(per.removesuffix(name) or 1) * KM_PER[name] if per else None


def _named(text: str, stems: Mapping[str, str], implied: str | None) -> str | None:
    per = length_unit(text)
    if PER_OWN_LENGTH.search(text):
        text, per = PER_OWN_LENGTH.sub("", text), per or OWN_LENGTH
    if per != "kft" and (many := PER_MANY.search(text)):
        per = f"{many[1]}{length_unit(many[2])}"
    stem = next((s for s, names in stems.items() if re.search(rf"\b({names})\b", text)), None)
    if stem is None and per and " " in text and not _is_shunt(text):
        stem = implied
    return stem and (f"{stem}_per_{per}" if per else stem)


def _is_shunt(text: str) -> bool:
    return any(re.search(rf"\b({names})\b", text) for names in SHUNT_STEMS.values())


def _spread(**symbols: str) -> dict[str, str]:
    return {
        stem + per: symbol + label for stem, symbol in symbols.items() for per, label in PER.items()
    }


SERIES = Quantity(
    _spread(ohm="Ω")
    | {"ohm_per_100km": "Ω/100 km", "ohm_per_100mi": "Ω/100 miles"}
    | {"mohm_per_km": "mΩ/km", "mohm_per_mi": "mΩ/mile", "mohm": "mΩ in all"}
    | {"secondary_ohm": "secondary Ω in all", "pu": "per unit", "percent": "per cent"},
    lambda text: _named(text, SERIES_STEMS, "ohm"),
)
SHUNT = Quantity(
    _spread(us="µS", s="S", nf="nF", uf="µF")
    | {"us_per_100km": "µS/100 km", "ms_per_km": "mS/km", "ms": "mS in all"}
    | {"pu": "per unit", "percent": "per cent", "mvar": "Mvar of charging"},
    lambda text: _named(text, SHUNT_STEMS, None),
)
