"""Every method's answer on one axis, with the fit's interval."""

from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Any

from frontend.units import current_units
from locators.methods.review import Review
from locators.methods.titles import title

#: The axis reaches no further from the fit than this share of the line, so that one wild
#: answer does not squash the rest.
WIDEST_SHARE = 0.12
NARROWEST_KM = 0.2
MARGIN = 1.15


@dataclass(frozen=True)
class Row:
    label: str
    distance_km: float
    #: From the fit, signed, in the reader's units.
    difference: str
    #: Along the axis, in percent.
    position: float
    #: ``inside`` or ``outside`` the interval, or off the axis ``before`` or ``after`` it.
    place: str


def comparison(result: dict[str, Any], review: Review) -> dict[str, Any]:
    units = current_units()
    fit_km = result["distances_km"][result["from_terminal"]]
    low_km, high_km = result["interval_km"] or (fit_km, fit_km)
    groups = _answers(result, review)
    gaps_km = [abs(km - fit_km) for answers in groups.values() for _, km in answers]
    near_km = [gap for gap in gaps_km if gap < WIDEST_SHARE * review.line.length_km]
    reach_km = MARGIN * max(NARROWEST_KM, fit_km - low_km, high_km - fit_km, *near_km)

    def position(km: float) -> float:
        return round(min(100, max(0, 50 + 50 * (km - fit_km) / reach_km)), 2)

    def row(label: str, km: float) -> Row:
        place = "inside" if low_km <= km <= high_km else "outside"
        if abs(km - fit_km) > reach_km:
            place = "before" if km < fit_km else "after"
        return Row(label, km, f"{units.from_km(km - fit_km):+z.2f}", position(km), place)

    ticks = _ticks(*(units.from_km(fit_km + side * reach_km / MARGIN) for side in (-1, 1)))
    return {
        "fit_km": fit_km,
        "interval": (position(low_km), position(high_km)),
        "ticks": [(f"{tick:zg}", position(units.to_km(tick))) for tick in ticks],
        "groups": {name: [row(*answer) for answer in rows] for name, rows in groups.items()},
        "reasons": _reasons(result),
    }


def _answers(result: dict[str, Any], review: Review) -> dict[str, list[tuple[str, float]]]:
    groups: dict[str, list[tuple[str, float]]] = {}
    for method in sorted(result["methods"], key=lambda method: bool(method["terminal"])):
        if method["distance_km"] is not None:
            answer = (title(method["name"]), method["distance_km"])
            groups.setdefault(group_title(method["terminal"]), []).append(answer)
    for end in result["ends"]:
        if end["relay_distance_km"] is not None:
            answer = ("The relay’s own", review.along_km(end["terminal"], end["relay_distance_km"]))
            groups.setdefault(group_title(end["terminal"]), []).insert(0, answer)
    return groups


def group_title(terminal: str | None) -> str:
    return f"From {terminal} alone" if terminal else "From both sides"


def _reasons(result: dict[str, Any]) -> dict[str, list[str]]:
    """Return the methods that do not apply, gathered by reason."""
    terminals: dict[str, dict[str, list[str]]] = {}
    for method in result["methods"]:
        if (reason := method["reason"]) is not None:
            ends = terminals.setdefault(reason, {}).setdefault(method["name"], [])
            if method["terminal"] and not reason.endswith(method["terminal"]):
                ends.append(method["terminal"])
    return {
        reason: [title(name, " or ".join(ends)) for name, ends in methods.items()]
        for reason, methods in terminals.items()
    }


def _ticks(low: float, high: float) -> list[float]:
    """Return two to five round numbers."""
    decade = 10 ** floor(log10((high - low) / 5))
    step = next(k * decade for k in (1, 2, 5, 10) if (high - low) / (k * decade) < 5)
    return [k * step for k in range(ceil(low / step), floor(high / step) + 1)]
