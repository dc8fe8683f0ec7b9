"""Values that make a valid line but are unlikely to be true: usually a wrong unit or column."""

import math
from collections.abc import Iterator

from locators.line import Line, Section
from locators.route import spans_km

LIGHT_KM_PER_S = 299_792.458
X1_OHM_PER_KM = {"overhead": (0.15, 0.75), "cable": (0.03, 0.35)}
#: Sag and slope add a few per cent; registers round lengths either way.
CONDUCTOR_OVER_ROUTE = (0.97, 1.10)
#: A usual value in a unit that is ten times too large or small falls outside these.
FAR_X1_OHM_PER_KM = {"overhead": (0.075, 1.5), "cable": (0.025, 0.7)}
FAR_R1_OVER_X1 = (0.005, 5)
FAR_X0_OVER_X1 = {"overhead": (0.55, 15), "cable": (0.05, 50)}
FAR_R0_OVER_X0 = {"overhead": (0.01, 5), "cable": (0.005, 50)}
FAR_B1_US_PER_KM = {"overhead": (0.7, 20), "cable": (12, 400)}
FAR_B0_OVER_B1 = (0.1, 4)
FAR_LENGTH_KM = (0, 1500)


def far_out(
    kind: str,
    length_km: float,
    z1: complex,
    z0: complex | None,
    b1: float | None = None,
    b0: float | None = None,
) -> str | None:
    """Name the first of these values, all per kilometre, that is a power of ten from usual."""
    z0 = z0 or 0j
    checks = [
        ("X1 is {} Ω/km", z1.imag, FAR_X1_OHM_PER_KM[kind]),
        ("R1 is {} times X1", z1.imag and z1.real / z1.imag, FAR_R1_OVER_X1),
        ("X0 is {} times X1", z1.imag and z0.imag / z1.imag, FAR_X0_OVER_X1[kind]),
        ("R0 is {} times X0", z0.imag and z0.real / z0.imag, FAR_R0_OVER_X0[kind]),
        ("B1 is {} µS/km", b1, FAR_B1_US_PER_KM[kind]),
        ("B0 is {} times B1", b0 and b1 and b0 / b1, FAR_B0_OVER_B1),
        ("the length is {} km", length_km, FAR_LENGTH_KM),
    ]
    for text, value, (least, most) in checks:
        if value and not least < abs(value) < most:
            side = "high" if abs(value) >= most else "low"
            return f"{text.format(f'{value:.4g}')}, far too {side} for {kind} conductors"
    return None


def line_far_out(line: Line) -> str | None:
    found = (
        far_out(
            s.kind, s.length_km, s.z1_ohm_per_km, s.z0_ohm_per_km, s.b1_us_per_km, s.b0_us_per_km
        )
        for s in line.sections
    )
    return next(filter(None, found), None)


def check_line(line: Line) -> list[str]:
    """Return a sentence for each doubt."""
    doubts = []
    for section in line.sections:
        prefix = f"section {section.name}: " if len(line.sections) > 1 else ""
        found = [*_series(section, line.frequency_hz), *_shunt(section, line.frequency_hz)]
        if mismatch := route_mismatch(line, section):
            found.append(mismatch)
        doubts += [prefix + doubt for doubt in found]
    return doubts


def route_km(line: Line, section: Section) -> float | None:
    """Return the length from tower to tower, if the towers tell it."""
    towers = tuple(tower for tower in line.towers if tower.section == section.name)
    measured = any(tower.latitude is not None or tower.span_km for tower in towers)
    return float(spans_km(towers).sum()) if measured and len(towers) > 1 else None


def route_mismatch(
    line: Line, section: Section, bounds: tuple[float, float] = CONDUCTOR_OVER_ROUTE
) -> str | None:
    route = route_km(line, section)
    if route is None or bounds[0] * route - 0.05 <= section.length_km <= bounds[1] * route + 0.05:
        return None
    return (
        f"the towers cover {route:.2f} km but the length is {section.length_km:.2f} km; "
        "the spans reported will be wrong unless both run the whole way"
    )


def _series(section: Section, frequency_hz: float) -> Iterator[str]:
    z1, z0 = section.z1_ohm_per_km, section.z0_ohm_per_km
    least, most = (x * min(frequency_hz / 50, 1) for x in X1_OHM_PER_KM[section.kind])
    if not least <= z1.imag <= most:
        usual = f"{least:.2g} to {most:.2g} Ω/km is usual for {section.kind} conductors"
        yield f"X1 is {z1.imag:.3g} Ω/km; {usual}"
    if section.kind == "overhead":
        if z1.real > 1.5 * z1.imag:
            yield f"R1 ({z1.real:.3g} Ω/km) is well above X1; are they swapped?"
        if not 1.5 <= (ratio := z0.imag / z1.imag) <= 5.5:
            yield f"X0 is {ratio:.3g} times X1; 2 to 4 is usual for overhead conductors"
        if z0.real < z1.real or z0.real > 1.5 * z0.imag:
            yield f"R0 is {z0.real:.3g} Ω/km; it is usually between R1 and X0"
    for mutual in section.mutuals:
        if abs(mutual.z0m_ohm_per_km) >= abs(z0):
            size = f"{abs(mutual.z0m_ohm_per_km):.3g} Ω/km"
            yield f"the coupling to {mutual.line} ({size}) is not below the line's own Z0"


def _shunt(section: Section, frequency_hz: float) -> Iterator[str]:
    b1, b0 = section.b1_us_per_km, section.b0_us_per_km
    if not b1:
        return
    # X and B together fix the speed of a wave, which no line lets exceed that of light.
    delay_s_per_km = math.sqrt(section.z1_ohm_per_km.imag * b1 * 1e-6) / (math.tau * frequency_hz)
    slowest = 1.5 if section.kind == "overhead" else 10
    if not 0.85 <= delay_s_per_km * LIGHT_KM_PER_S <= slowest:
        yield f"B1 ({b1:.3g} µS/km) does not go with X1 at {frequency_hz:g} Hz; check their units"
    if b0 and b0 > 1.05 * b1:
        yield f"B0 ({b0:.3g} µS/km) is above B1"
