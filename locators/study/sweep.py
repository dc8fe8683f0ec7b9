"""Run the published methods and the fit over many simulated faults, and note their errors."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from locators.arrays import Flags, Floats, Phasors
from locators.line import Line, Section
from locators.locate import locate_phasors
from locators.methods.estimates import estimate_all
from locators.record import EndPhasors
from locators.result import FAULT_TYPES
from locators.study.scenario import Fault
from locators.study.settings import FIT_CASES, Setting, settings_for
from locators.study.steady import simulate

RESISTANCES_OHM = (0.5, 10.0, 50.0)
#: Shares of the line's length, as Lopes et al. sweep it.
POSITIONS = np.arange(10, 91, 5) / 100
SEED = 2013

#: A method's name, and the terminal of a one-ended one.
Method = tuple[str, str | None]
FIT: Method = ("fit", None)


@dataclass(frozen=True, eq=False)
class Cases:
    """The faults that every setting is tried on. Each array has one element per fault."""

    section: NDArray[np.str_]
    section_km: Floats
    #: From the line's first terminal.
    distance_km: Floats
    fault_type: NDArray[np.str_]
    resistance_ohm: Floats

    def __len__(self) -> int:
        return len(self.section)

    def fault(self) -> Fault:
        ohm = self.resistance_ohm
        return Fault(self.fault_type, self.section_km, self.section, ohm, ground_resistance_ohm=ohm)


@dataclass(frozen=True, eq=False)
class Outcome:
    """One setting's answers, less the true distances. NaN where there was no answer."""

    setting: Setting
    errors_km: dict[Method, Floats]
    fit_tried: Flags
    fit_half_width_km: Floats


@dataclass(frozen=True, eq=False)
class Sweep:
    line: Line
    cases: Cases
    outcomes: list[Outcome]

    def table(self) -> tuple[list[str], Iterator[list[object]]]:
        """Return the headings and the rows of every case, for export."""
        inputs = [field.name for field in fields(Cases)]
        errors = ["_".join(filter(None, (*m, "error_km"))) for m in self.outcomes[0].errors_km]
        return ["factor", "level", *inputs, *errors, "fit_half_width_km", "fit_tried"], self._rows()

    def _rows(self) -> Iterator[list[object]]:
        inputs = [_cells(getattr(self.cases, field.name)) for field in fields(Cases)]
        for outcome in self.outcomes:
            results = [
                *outcome.errors_km.values(),
                outcome.fit_half_width_km,
                1 * outcome.fit_tried,
            ]
            for row in zip(*inputs, *map(_cells, results), strict=True):
                yield [outcome.setting.factor, outcome.setting.level, *row]


def run_sweep(
    line: Line,
    *,
    fit_cases: int = FIT_CASES,
    progress: Callable[[float, str], None] = lambda share, factor: None,
) -> Sweep:
    """Try every setting on every case. The same line always gives the same sweep."""
    cases, settings = cases_for(line), settings_for(line)
    outcomes = []
    for done, setting in enumerate(settings):
        progress(done / len(settings), setting.factor)
        ends = measure(setting, cases)
        tried = _subsample(len(cases), fit_cases, done)
        fit_km, half_width_km = np.full((2, len(cases)), np.nan)
        for k in np.flatnonzero(tried).tolist():
            fit_km[k], half_width_km[k] = _fit(setting, cases, ends, k)
        errors_km = {FIT: fit_km, **_method_errors_km(setting.given, cases, ends)}
        outcomes.append(Outcome(setting, errors_km, tried, half_width_km))
    return Sweep(line, cases, outcomes)


def cases_for(line: Line) -> Cases:
    first = line.terminals[0].name
    rows = [
        (section.name, km, line.distance_km(first, section, km), kind, ohm)
        for (section, km), kind, ohm in product(_places(line), FAULT_TYPES, RESISTANCES_OHM)
    ]
    return Cases(*map(np.array, zip(*rows, strict=True)))


def _places(line: Line) -> Iterator[tuple[Section, float]]:
    """Spread the positions over the sections, laid end to end; each gets at least its middle."""
    along_km = POSITIONS * line.length_km
    for section in line.sections:
        inside_km = along_km[abs(along_km / section.length_km - 0.5) < 0.49]
        for km in inside_km.tolist() or [section.length_km / 2]:
            yield section, km
        along_km = along_km - section.length_km


def measure(setting: Setting, cases: Cases) -> dict[str, EndPhasors]:
    """Return what the locators are given: the true phasors, through this setting's instruments."""
    bounds, last = setting.given.tolerances, setting.given.terminals[-1].name
    random = np.random.default_rng(SEED)

    def gains(wrong: bool, percent: float, degrees: float) -> Phasors:
        size, angle = wrong * random.uniform(-1, 1, (2, len(cases), 3))
        return (1 + size * percent / 100) * np.exp(1j * np.radians(angle * degrees))

    ends = {}
    for name, end in simulate(setting.actual, cases.fault(), setting.conditions).items():
        clock = np.exp(1j * np.radians(setting.clock_error_deg * (name == last)))
        vt = clock * gains(setting.vt_errors, bounds.vt_percent, bounds.vt_degrees)
        ct = clock * gains(setting.ct_errors, bounds.ct_percent, bounds.ct_degrees)
        parallel = end.parallel_3i0 if setting.parallel_recorded else None
        parallel = None if parallel is None else clock * parallel
        if name != setting.unrecorded:
            ends[name] = EndPhasors(
                vt * end.v, ct * end.i, vt * end.v_pre, ct * end.i_pre, parallel
            )
    return ends


def select(ends: Mapping[str, EndPhasors], which: Flags | int) -> dict[str, EndPhasors]:
    """Return the phasors of some cases, or of one."""
    return {
        name: replace(end, **{k: x[which] for k, x in vars(end).items() if x is not None})
        for name, end in ends.items()
    }


def _method_errors_km(
    line: Line, cases: Cases, ends: Mapping[str, EndPhasors]
) -> dict[Method, Floats]:
    """The methods are told the faulted section and the fault type; the fit is not."""
    errors_km: dict[Method, Floats] = {}
    for section in line.sections:
        here = cases.section == section.name
        for estimate in estimate_all(
            line,
            select(ends, here),
            fault_type=cases.fault_type[here],
            from_terminal=line.terminals[0].name,
            section=section.name,
        ):
            column = errors_km.setdefault((estimate.name, estimate.terminal), np.empty(len(cases)))
            column[here] = estimate.distance_km - cases.distance_km[here]
    return errors_km


def _subsample(count: int, wanted: int, turn: int) -> Flags:
    """Pick cases evenly along the line, stepping through the types and the resistances."""
    per_place = len(FAULT_TYPES) * len(RESISTANCES_OHM)
    k = np.arange(min(wanted, count))
    place = (2 * k + 1) * (count // per_place) // max(2 * len(k), 1)
    # A step of 7 shares no factor with the cases at a place, so it visits them all.
    return np.isin(np.arange(count), place * per_place + 7 * (k + turn * len(k)) % per_place)


def _fit(
    setting: Setting, cases: Cases, ends: Mapping[str, EndPhasors], k: int
) -> tuple[float, float]:
    """Return the fit's error along the conductor, and its interval's half-width."""
    line = setting.given
    result = locate_phasors(line, select(ends, k), synchronised=True)
    if result.section is None or result.section_km is None or result.interval_km is None:
        return np.nan, np.nan
    found = line.section(result.section), result.section_km
    true = line.section(cases.section[k]), cases.section_km[k]
    # Seen from the node behind either point, the two are their whole distance apart.
    apart_km = max(
        abs(line.distance_km(n, *found) - line.distance_km(n, *true)) for n in line.nodes
    )
    further_km = line.distance_km(line.terminals[0].name, *found) - cases.distance_km[k]
    return float(np.copysign(apart_km, further_km)), float(np.ptp(result.interval_km)) / 2


def _cells(values: NDArray[np.generic]) -> list[object]:
    if values.dtype.kind != "f":
        return list(values.tolist())
    return list(np.where(np.isfinite(values), values.round(4), np.array(None)).tolist())
