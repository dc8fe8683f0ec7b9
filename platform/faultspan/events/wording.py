"""A result in words that a dispatcher can read aloud. No Django, so ``locate`` can use it too."""

import re
from collections.abc import Mapping
from math import ceil, floor
from typing import Any

KM_PER_MILE = 1.609344
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
#: A length or a range of them, or a value per length, as the locators and readers write it.
_IN_KM = re.compile(
    rf"(?<![\w.,])(?:{_NUMBER} to )?{_NUMBER} (?P<per>[Ωµ]S?/)?km\b"
    rf"(?: where the line has {_NUMBER})?"
)
#: A rival place at least this likely is worth the dispatcher's breath.
RIVAL_PROBABILITY = 0.05
#: By the outcome of looking for a stroke: what the sentence adds, and the same at length.
LIGHTNING = {
    "matched": (
        "likely cause lightning",
        "Lightning is the likely cause ({percent:.0f} %): a stroke hit here as the fault began.",
    ),
    "possible": (
        "possibly lightning",
        "Lightning struck the line's route about then, but no stroke can be tied to the fault "
        "({percent:.0f} % that one caused it).",
    ),
    "none_fits": (
        "no lightning stroke fits, so patrol for a tree or hardware",
        "Strokes are loaded for this time and none fits. That points to a tree or to hardware, "
        "which needs a patrol.",
    ),
    "not_covered": (
        "",
        "The strokes loaded do not cover enough of this time, so lightning is not ruled out.",
    ),
    "no_coordinates": ("", "Strokes cannot be used, as the towers here have no coordinates."),
    None: ("", "No strokes are loaded for this time, so lightning is not ruled out."),
}


def fault_name(fault_type: str | None) -> str:
    """Spell out a fault type: ``BG`` is "B to ground"."""
    if not fault_type:
        return "Fault"
    phases = fault_type.removesuffix("G")
    if len(phases) == 3:
        return "Three-phase"
    if fault_type.endswith("G"):
        return f"{' and '.join(phases)} to ground"
    return " to ".join(phases)


def distance(km: float, units: str = "km") -> str:
    return f"{_in_units(km, units):z.1f} {units}"


def restated(text: str, units: str) -> str:
    """Return a warning or a reason in the reader's units. Results store theirs in kilometres."""

    def in_miles(phrase: re.Match[str]) -> str:
        scale = KM_PER_MILE if phrase["per"] else 1 / KM_PER_MILE

        def scaled(number: re.Match[str]) -> str:
            value, decimals = float(number[0].replace(",", "")), len(number[0].partition(".")[2])
            return f"{value * scale:.{decimals or int(value < 10)}f}"

        return re.sub(_NUMBER, scaled, phrase[0]).replace("km", "mi")

    return _IN_KM.sub(in_miles, text) if units == "mi" else text


def sentence(result: Mapping[str, Any] | None, units: str = "km") -> str:
    """Word ``Result.to_dict()``, without a final full stop.

    "B to ground, 41.3 km from Alder, between T118 and T119; search T116 to T121"
    """
    if result is None:
        return "Not located yet"
    if result["status"] != "located":
        verdict = (
            "Not on this line" if result["status"] == "not_on_line" else "Location undetermined"
        )
        reason = restated(result.get("reason") or "", units).rstrip(".")
        words = ". ".join(filter(None, [verdict, reason[:1].upper() + reason[1:]]))
        return "; ".join(filter(None, [words, cause(result)]))
    terminal = result["from_terminal"]
    parts = [f"{fault_name(result.get('fault_type'))}, {_place(result, terminal, units)}"]
    if towers := result.get("search_towers"):
        parts.append("search {} to {}".format(*towers))
    elif interval := result.get("interval_km"):
        parts.append(f"search {_range(interval[0], interval[1], units)}")
    for rival in (result.get("candidates") or [])[1:]:
        if rival["probability"] >= RIVAL_PROBABILITY:
            parts.append(f"or else {_place(rival, terminal, units, with_section=True)}")
    return "; ".join(filter(None, [*parts, cause(result)]))


def cause(result: Mapping[str, Any]) -> str:
    """Return what the strokes say, as a clause; nothing where they say nothing."""
    return LIGHTNING[(result.get("lightning_search") or {}).get("outcome")][0]


def lightning(result: Mapping[str, Any]) -> str:
    search = result.get("lightning_search") or {}
    chance = (result.get("lightning") or search).get("probability", 0)
    return LIGHTNING[search.get("outcome")][1].format(percent=100 * chance)


def _place(place: Mapping[str, Any], terminal: str, units: str, with_section: bool = False) -> str:
    words = f"{distance(place['distances_km'][terminal], units)} from {terminal}"
    if span := place.get("span"):
        return "{}, between {} and {}".format(words, *span)
    # Without towers, a distance alone does not say which branch.
    if place.get("section") and (with_section or len(place["distances_km"]) > 2):
        return f"{words}, on section {place['section']}"
    return words


def _range(from_km: float, to_km: float, units: str) -> str:
    """Round outwards, so that the words cover the whole interval."""
    low, high = floor(_in_units(from_km, units) * 10), ceil(_in_units(to_km, units) * 10)
    return f"{low / 10:.1f} to {high / 10:.1f} {units}"


def _in_units(km: float, units: str) -> float:
    return km / KM_PER_MILE if units == "mi" else km
