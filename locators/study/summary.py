"""A sweep boiled down to plain JSON values. docs/study.md lists the keys."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from locators.arrays import Flags, Floats
from locators.line import Line
from locators.methods.modes import aerial_mode, park
from locators.methods.reduction import seen_at
from locators.methods.sensitivity import InputSigmas, best_theta_rad, variances_km2
from locators.study.settings import COMPENSATION, EXACT, MISSING_RECORD, REALISTIC
from locators.study.sweep import FIT, Method, Outcome, Sweep, measure, select

POSITION = "Position"
#: What a utility can put right, as opposed to the states that its grid may be in.
REMEDIES = {
    "Z1 data": "Measure the line's positive-sequence impedance.",
    "Z0 data": "Measure the line's zero-sequence impedance.",
    "VT errors": "Calibrate the VTs, or record from a more accurate winding.",
    "CT errors": "Calibrate the CTs, or record from a more accurate core.",
    "Clock error": "Give every recorder a GPS clock.",
    "Mutual coupling": "List every coupled circuit, and record its 3I0.",
    MISSING_RECORD: "Collect the record from every terminal.",
}
#: An error below this share of the line's length gets no remedy.
WORTH_MENDING = 0.0005

Json = dict[str, Any]


def summarise(sweep: Sweep) -> Json:
    """Every list of errors runs in the order of ``methods``."""
    outcomes = sweep.outcomes
    by_factor = {
        name: list(group) for name, group in groupby(outcomes, lambda each: each.setting.factor)
    }
    realistic = by_factor[REALISTIC]
    methods = list(outcomes[0].errors_km)
    factors = [
        *_by_case(sweep, realistic),
        *(
            {"name": name, "levels": [_level(each.setting.level, [each]) for each in group]}
            for name, group in by_factor.items()
        ),
    ]
    return {
        "line": sweep.line.name,
        "length_km": sweep.line.length_km,
        "from_terminal": sweep.line.terminals[0].name,
        "cases": len(sweep.cases) * len(outcomes),
        "fit_cases": int(sum(outcome.fit_tried.sum() for outcome in outcomes)),
        "methods": [
            {
                "name": method[0],
                "terminal": method[1],
                "exact": _statistics(by_factor[EXACT], method),
                "realistic": _statistics(realistic, method),
            }
            for method in methods
        ],
        "fit_half_width_km": _quantile(np.array([o.fit_half_width_km for o in realistic]), 0.5),
        "factors": factors,
        "ranking": _ranking(by_factor, sweep.line),
        "variance_shares": _variance_shares(sweep),
    }


def _errors_km(outcomes: Sequence[Outcome], method: Method, cases: Flags | bool = True) -> Floats:
    """Return the sizes of the errors in the cases that the method was tried on."""
    return np.concatenate(
        [abs(o.errors_km[method])[(o.fit_tried | (method != FIT)) & cases] for o in outcomes]
    )


def _quantile(values: Floats, share: float) -> float | None:
    values = values[np.isfinite(values)]
    return round(float(np.quantile(values, share)), 4) if len(values) else None


def _statistics(outcomes: Sequence[Outcome], method: Method) -> Json:
    errors_km = _errors_km(outcomes, method)
    return {
        "cases": len(errors_km),
        "median_km": _quantile(errors_km, 0.5),
        "p90_km": _quantile(errors_km, 0.9),
        "worst_km": _quantile(errors_km, 1.0),
        "answered": round(float(np.isfinite(errors_km).mean()), 3) if len(errors_km) else None,
    }


def _level(label: str, outcomes: Sequence[Outcome], cases: Flags | bool = True) -> Json:
    errors_km = (_errors_km(outcomes, method, cases) for method in outcomes[0].errors_km)
    return {"label": label, "p90_km": [_quantile(each, 0.9) for each in errors_km]}


def _by_case(sweep: Sweep, outcomes: Sequence[Outcome]) -> Iterator[Json]:
    cases = sweep.cases
    places = dict.fromkeys(zip(cases.section.tolist(), cases.distance_km.tolist(), strict=True))
    levels = [
        _level(section, outcomes, (cases.section == section) & (cases.distance_km == km))
        | {"distance_km": km}
        for section, km in places
    ]
    yield {"name": POSITION, "levels": sorted(levels, key=lambda x: x["distance_km"])}
    for name, values, label in (
        ("Fault type", cases.fault_type, "{}"),
        ("Fault resistance", cases.resistance_ohm, "{:g} Ω"),
    ):
        distinct = dict.fromkeys(values.tolist())
        levels = [_level(label.format(value), outcomes, values == value) for value in distinct]
        yield {"name": name, "levels": levels}


def _ranking(by_factor: dict[str, list[Outcome]], line: Line) -> list[Json]:
    """Order the factors by the fit's error at their worst level, else by the best method's."""
    ranked = []
    compensated = any(terminal.series_capacitor for terminal in line.terminals)
    for name, outcomes in by_factor.items():
        if name in (EXACT, REALISTIC) or (name == COMPENSATION and not compensated):
            continue
        fit_km = _worst(_quantile(_errors_km([outcome], FIT), 0.9) for outcome in outcomes)
        method_km = _worst(map(_best_method_km, outcomes))
        error_km = (method_km or 0.0) if fit_km is None else fit_km
        remedy = REMEDIES.get(name) if error_km > WORTH_MENDING * line.length_km else None
        row = {
            "factor": name,
            "fit_p90_km": fit_km,
            "fit_answered": _statistics(outcomes, FIT)["answered"],
            "best_method_p90_km": method_km,
            "remedy": remedy,
        }
        ranked.append((error_km, row))
    return [row for _, row in sorted(ranked, key=lambda pair: -pair[0])]


def _worst(errors_km: Iterable[float | None]) -> float | None:
    return max((km for km in errors_km if km is not None), default=None)


def _best_method_km(outcome: Outcome) -> float | None:
    """Only a method that answers most cases counts."""
    tried = [_errors_km([outcome], method) for method in outcome.errors_km if method != FIT]
    usual = [each for each in tried if np.isfinite(each).mean() > 0.8]
    return min((_quantile(each, 0.9) or 0.0 for each in usual), default=None)


def _variance_shares(sweep: Sweep) -> list[Json]:
    """Return each input's mean share of the customised mode's variance, both ends together."""
    setting = sweep.outcomes[0].setting
    line, ends = setting.given, measure(setting, sweep.cases)
    deviations = InputSigmas.within(line.tolerances)
    shares: dict[str, float] = {}
    for section in line.sections:
        here = select(ends, sweep.cases.section == section.name)
        s, r = (seen_at(line, here, node, section) for node in (section.from_node, section.to_node))
        if s is None or r is None:
            continue
        inputs = s, r, aerial_mode(section), section.length_km
        terms = variances_km2(*inputs, park(best_theta_rad(*inputs, deviations)), deviations)
        variance = sum(terms.values())
        for name, term in terms.items():
            kind = name.partition(" at ")[0]
            shares[kind] = shares.get(kind, 0.0) + float(np.nansum(term / variance))
    total = sum(shares.values())
    return [
        {"input": name, "share": round(share / total, 4)}
        for name, share in sorted(shares.items(), key=lambda item: -item[1])
    ]
