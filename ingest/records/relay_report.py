"""The relay's own answer and line settings, from an SEL report or a COMTRADE header."""

import cmath
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from ingest.errors import InputError
from ingest.text import decode
from locators.record import RelayReport
from locators.result import FAULT_TYPES

KM_PER_MILE = 1.609344
_KM_PER = {"km": 1.0, "mi": KM_PER_MILE, "mile": KM_PER_MILE, "miles": KM_PER_MILE}
#: ``Z1MAG := 7.8`` and ``RID =FEEDER 1``, several to a line, or ``Z1MAG,"7.8"``.
_SETTING = re.compile(
    r'(?<![\w/])([\w/]{1,30})(?: {0,20}:?= ?|,(?="))("[^"\n]*"|.*?(?=(?<! ) {2,}+[\w/]++ *+:?=|$))',
    re.M,
)
#: A row of two cells, as in the SEL-400 series' ``"Z1MAG",47.83``, however it is saved.
_TWO_CELLS = re.compile(r'"?(\w{1,30})"?(?:,|([;\t]))("[^"]*"|(?(2)[^";\t=]|[^",=])*+)[,;\s\0]*')
_SUMMARY = re.compile(r"Event: +(\S+).*? Location: +(\S+(?: ?\(?(?:km|mi)\b)?)")
#: A distance from both ends' travelling waves, which is better than any other that a relay has.
_WAVE_LOCATION = re.compile(r"(?:DE_?)?TW_?(?:FAULT_?|F)?LOC(?:ATION)?|LOC(?:ATION)?_?TW")
_QUANTITY = re.compile(r"\s*([+-]?\d{1,9}(?:[.,]\d*)?(?:[eE][+-]?\d\d?)?)\s*\(?([a-zA-Z]*)")
_MAY_BE_THOUSANDS = re.compile(r"\s*[+-]?[1-9]\d{0,2},\d{3}(?!\d)")
_LARGEST_HEADER_BYTES = 4_000_000
#: Other vendors' names for what SEL calls these. Those in Chinese are State Grid's standard ones.
_ALIASES = {
    "LOCATION": (
        "FAULT_LOCATION",
        "故障测距",
        "故障测距结果",
        "测距结果",
        "FAULTLOCDISTANCETOFAULT",
    ),
    "EVENT": ("EVENT_TYPE", "故障相别", "故障选相"),
    "LL": ("线路总长度", "LINELENGTH"),
    "Z1MAG": ("线路正序阻抗定值",),
    "Z1ANG": ("线路正序灵敏角",),
    "Z0MAG": ("线路零序阻抗定值",),
    "Z0ANG": ("线路零序灵敏角",),
}

Settings = Mapping[str, str]


@dataclass(frozen=True)
class UnitlessReport(RelayReport):
    """Most SEL relays do not say if lengths are km, miles or per cent; the line settles it."""

    distance: float | None = None
    length: float | None = None


def text_settings(text: str) -> dict[str, str]:
    """Return each name's first value."""
    settings: dict[str, str] = {}
    for line in text[:_LARGEST_HEADER_BYTES].splitlines():
        cells = _TWO_CELLS.fullmatch(line[:300])
        line = re.sub(r"[\s\0]", " ", line[:300])
        if summary := _SUMMARY.match(line):
            found = [("EVENT", summary[1]), ("LOCATION", summary[2])]
        else:
            found = [(cells[1], cells[3])] if cells else []
        for name, value in found or _SETTING.findall(line):
            settings.setdefault(name.upper(), value.strip('" '))
    return settings


def header_settings(data: bytes) -> dict[str, str]:
    """Read a ``.hdr``. It is free text, so one that makes no sense gives nothing."""
    text = decode(data[:_LARGEST_HEADER_BYTES]).strip(" \r\n\t\0\x1a")
    return _xml_settings(text) if text.startswith("<") else text_settings(text)


def relay_report(
    settings: Settings, ratios: tuple[float | None, ...] = (None, None)
) -> RelayReport | None:
    """``ratios`` are the CT's and VT's, for settings that leave them out."""
    settings = _with_aliases(settings)
    ct_ratio, vt_ratio = _ct_ratio(settings) or ratios[0], _vt_ratio(settings) or ratios[1]
    to_primary = vt_ratio / ct_ratio if ct_ratio and vt_ratio else None
    z1_ohm, z0_ohm = (_impedance(settings, sequence, to_primary) for sequence in "10")
    distance, distance_unit = _distance(settings)
    length, length_unit = _quantity(settings.get("LL", ""))
    length = length if length and length > 0 else None
    km = _KM_PER.get(distance_unit or length_unit or settings.get("LLUNIT", "").lower())
    common = {
        "fault_type": _fault_type(settings.get("EVENT", "")),
        "z1_ohm": z1_ohm,
        "z0_ohm": z0_ohm,
        "ct_ratio": ct_ratio,
        "vt_ratio": vt_ratio,
    }
    if km is None and (distance is not None or length):
        return UnitlessReport(**common, distance=distance, length=length)  # type: ignore[arg-type]
    if km:
        length_km = length * _KM_PER.get(length_unit, km) if length else None
        distance_km = None if distance is None else distance * km
        return RelayReport(distance_km, line_length_km=length_km, **common)  # type: ignore[arg-type]
    said = common["fault_type"] or z1_ohm or _ct_ratio(settings) or _vt_ratio(settings)
    return RelayReport(**common) if said else None  # type: ignore[arg-type]


def positive(settings: Settings, *names: str) -> float | None:
    """Return the first of these settings that is a number above zero."""
    numbers = (_quantity(settings.get(name, ""))[0] for name in names)
    return next((number for number in numbers if number and 1e-9 < number < 1e9), None)


def _xml_settings(text: str) -> dict[str, str]:
    """ABB writes ``<x name= value= unit=>``; Chinese relays write the three as child elements."""
    from ingest.assets.markup import elements

    settings: dict[str, str] = {}
    try:
        for element, _ in elements(re.sub(r"^<\?xml.*?\?>", "", text).encode(), "header"):
            name, value, unit = (
                (element.get(key) or element.findtext(key) or "").strip()
                for key in ("name", "value", "unit")
            )
            # ABB writes -1 for no answer, and a distance with no unit cannot be trusted.
            if name and (unit or not name.startswith("FaultLoc")) and not value.startswith("-1"):
                settings.setdefault(name.upper(), f"{value} {unit}".strip())
    except InputError:
        pass
    return settings


def _with_aliases(settings: Settings) -> Settings:
    found = {n: settings[a] for n, aliases in _ALIASES.items() for a in aliases if a in settings}
    return found | dict(settings)


def _distance(settings: Settings) -> tuple[float | None, str]:
    """A relay that has no answer by one method writes $$$$$, and may name the method it used."""
    names = [*filter(_WAVE_LOCATION.fullmatch, settings), "LOCATION"]
    answers = (_quantity(settings.get(name, "")) for name in names)
    distance, unit = next((answer for answer in answers if answer[0] is not None), (None, ""))
    return distance, "" if unit in ("tw", "se", "me", "de") else unit


def _quantity(text: str) -> tuple[float | None, str]:
    """``1,200`` reads two ways, and so not at all."""
    match = None if _MAY_BE_THOUSANDS.match(text) else _QUANTITY.match(text)
    return (float(match[1].replace(",", ".")), match[2].lower()) if match else (None, "")


def _ct_ratio(settings: Settings) -> float | None:
    source = settings.get("LINEI", "")
    if source == "COMB":
        return max(positive(settings, name) or 0 for name in ("CTRW", "CTRX")) or None
    primary, secondary = positive(settings, "CT一次额定值"), positive(settings, "CT二次额定值")
    if primary and secondary:
        return primary / secondary
    return positive(settings, "CTRX" if source == "IX" else "CTRW", "CTR", "CTR1")


def _vt_ratio(settings: Settings) -> float | None:
    if primary_kv := positive(settings, "PT一次额定值"):
        return primary_kv * 1000 / 100
    return positive(settings, "PTRY", "PTR")


def _impedance(settings: Settings, sequence: str, to_primary: float | None) -> complex | None:
    # ABB's fault locator is set in primary ohms.
    if reactance := positive(settings, f"X{sequence}L"):
        return complex(positive(settings, f"R{sequence}L") or 0, reactance)
    magnitude, angle = (positive(settings, f"Z{sequence}{part}") for part in ("MAG", "ANG"))
    if magnitude and angle and to_primary and angle <= 90:
        return cmath.rect(magnitude * to_primary, math.radians(angle))
    return None


def _fault_type(event: str) -> str | None:
    letters = set(event.upper().replace("N", "G").partition(" ")[0])
    if letters == set("ABCG"):
        return "ABC"
    return next((name for name in FAULT_TYPES if set(name) == letters), None)
