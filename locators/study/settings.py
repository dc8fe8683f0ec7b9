"""What a study varies, one thing at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product

import numpy as np

from locators.arrays import Floats, balanced_matrix
from locators.line import Line, Matrix, Mutual, Section, SeriesCapacitor
from locators.model.charging import has_susceptance, shunt_siemens_per_km
from locators.study.scenario import Conditions

EXACT = "Exact data"
#: Line data and instruments all off at once, within the line's tolerances.
REALISTIC = "All errors together"
MISSING_RECORD = "A missing record"
COMPENSATION = "Series compensation"
#: The RMS of an error spread evenly between its bounds, as a share of the bound.
TYPICAL_SHARE = 1 / np.sqrt(3)
#: The fit costs as much as hundreds of closed-form cases, so it gets this many per setting.
FIT_CASES = 17


@dataclass(frozen=True, eq=False)
class Setting:
    """One level of one factor: the line as it is, and what the locators are told."""

    factor: str
    level: str
    actual: Line
    given: Line
    conditions: Conditions = field(default_factory=Conditions)
    vt_errors: bool = False
    ct_errors: bool = False
    #: How far the last terminal's phasors are turned, unknown to the locators.
    clock_error_deg: float = 0.0
    unrecorded: str | None = None
    parallel_recorded: bool = True


def with_usual_charging(line: Line) -> Line:
    """Give a usual susceptance to each section that has none, since every real line has some."""

    def charged(section: Section) -> Section:
        if has_susceptance(section):
            return section
        b_abc = 1e6 * shunt_siemens_per_km(section, line.frequency_hz).imag
        return replace(section, b_abc_us_per_km=_matrix(b_abc))

    return _each_section(line, charged)


def settings_for(line: Line) -> list[Setting]:
    given = replace(line, towers=(), rotation="ABC")
    exact = Setting(EXACT, "as entered", with_usual_charging(given), given)
    return [exact, *_grid(exact), *_coupling(exact), *_compensation(exact), *_errors(exact)]


def _grid(exact: Setting) -> Iterator[Setting]:
    first, last = exact.given.terminals[0].name, exact.given.terminals[-1].name
    for angle_deg in (-20, 0, 20):
        conditions = Conditions(load_angle_deg=angle_deg)
        yield replace(exact, factor="Load", level=f"{angle_deg}°", conditions=conditions)
    for name, scale in dict.fromkeys([(first, 0.3), (first, 3), (last, 3)]):
        level, conditions = f"{name} impedance × {scale}", Conditions(source_scale={name: scale})
        yield replace(exact, factor="Source strength", level=level, conditions=conditions)


def _coupling(exact: Setting) -> Iterator[Setting]:
    vary = partial(replace, exact, factor="Mutual coupling")
    if any(section.mutuals for section in exact.given.sections):
        for scale in (0.7, 1.3):
            yield vary(level=f"Z0m × {scale}", conditions=Conditions(mutual_scale=scale))
        yield vary(level="3I0 not recorded", parallel_recorded=False)
        return
    paths = exact.actual.paths_from(exact.actual.terminals[0].name)
    trunk = {s.name for t in exact.actual.terminals for s in paths[t.name] if s.kind == "overhead"}

    def coupled(share: float, section: Section) -> Section:
        twin = Mutual("twin", share * section.z0_ohm_per_km, same_buses=True)
        return replace(section, mutuals=(twin,)) if section.name in trunk else section

    for share in (0.3, 0.6) if trunk else ():
        actual = _each_section(exact.actual, partial(coupled, share))
        yield vary(level=f"unlisted, {share} of Z0", actual=actual, parallel_recorded=False)


def _compensation(exact: Setting) -> Iterator[Setting]:
    first, *others = exact.given.terminals
    line_ohm = sum(s.z1_ohm_per_km.imag * s.length_km for s in exact.given.sections)
    for percent in (10, 40):
        capacitor = SeriesCapacitor(line_ohm * percent / 100)
        terminals = (replace(first, series_capacitor=capacitor), *others)
        actual, given = (replace(x, terminals=terminals) for x in (exact.actual, exact.given))
        yield Setting(COMPENSATION, f"{percent} % at {first.name}", actual, given)


def _errors(exact: Setting) -> Iterator[Setting]:
    line, bounds = exact.given, exact.given.tolerances
    vary = partial(replace, exact)
    for percent in (-bounds.z1_percent, bounds.z1_percent):
        yield vary(factor="Z1 data", level=f"{percent:+g} %", given=_misstated(line, percent, 0))
    for percent in (-bounds.z0_percent, bounds.z0_percent):
        yield vary(factor="Z0 data", level=f"{percent:+g} %", given=_misstated(line, 0, percent))
    level = f"±{bounds.vt_percent:g} %, ±{bounds.vt_degrees:g}°"
    yield vary(factor="VT errors", level=level, vt_errors=True)
    level = f"±{bounds.ct_percent:g} %, ±{bounds.ct_degrees:g}°"
    yield vary(factor="CT errors", level=level, ct_errors=True)

    for z1_sign, z0_sign in product((-1, 1), repeat=2):
        z1_percent = z1_sign * TYPICAL_SHARE * bounds.z1_percent
        z0_percent = z0_sign * TYPICAL_SHARE * bounds.z0_percent
        realistic = vary(
            factor=REALISTIC,
            level=f"Z1 {z1_percent:+.0f} %, Z0 {z0_percent:+.0f} %",
            given=_misstated(line, z1_percent, z0_percent),
            vt_errors=True,
            ct_errors=True,
        )
        yield realistic
    if len(line.terminals) == 1:
        return
    for microseconds in (50, 500):
        degrees = 360e-6 * microseconds * line.frequency_hz
        yield vary(factor="Clock error", level=f"{microseconds} µs", clock_error_deg=degrees)
    for terminal in line.terminals:
        level = f"without {terminal.name}"
        yield replace(realistic, factor=MISSING_RECORD, level=level, unrecorded=terminal.name)


def _misstated(line: Line, z1_percent: float, z0_percent: float) -> Line:
    def misstate(section: Section) -> Section:
        # However wide the tolerance, an impedance stays positive.
        z1_error = section.z1_ohm_per_km * max(z1_percent / 100, -0.9)
        z0_error = section.z0_ohm_per_km * max(z0_percent / 100, -0.9)
        if section.x_abc_ohm_per_km is not None:
            z = section.series_ohm_per_km() + balanced_matrix(z1_error, z0_error)
            section = replace(
                section, r_abc_ohm_per_km=_matrix(z.real), x_abc_ohm_per_km=_matrix(z.imag)
            )
        z1, z0 = section.z1_ohm_per_km + z1_error, section.z0_ohm_per_km + z0_error
        return replace(section, z1_ohm_per_km=z1, z0_ohm_per_km=z0)

    return _each_section(line, misstate)


def _each_section(line: Line, change: Callable[[Section], Section]) -> Line:
    return replace(line, sections=tuple(map(change, line.sections)))


def _matrix(values: Floats) -> Matrix:
    return tuple(map(tuple, values.tolist()))
