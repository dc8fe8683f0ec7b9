"""How errors in the inputs move a two-ended answer, and the mode in which they move it least.

After de Aguiar, Dalcastagnê, Zürn and Seara, Impedance-based fault location methods:
sensitivity analysis and performance improvement, 2017. The derivatives are worked out here.
"""

from dataclasses import dataclass
from math import radians, sqrt
from typing import Self

import numpy as np

from locators.arrays import Floats, Phasors
from locators.line import Tolerances
from locators.methods.modes import Mode, park
from locators.methods.two_ended import johns_jamali_km, modal
from locators.model.priors.methods import CLOCK_SIGMA_DEGREES, LENGTH_SIGMA
from locators.record import EndPhasors

#: The Park angles tried. A mode repeats after half a turn, and 0 is Clarke's α.
THETAS_RAD = np.radians(np.arange(0, 180, 5))


@dataclass(frozen=True)
class InputSigmas:
    """The standard deviation of each input: a share of its value, or radians."""

    vt_ratio: float
    vt_rad: float
    ct_ratio: float
    ct_rad: float
    #: Resistance, inductance and capacitance, each on its own.
    line_ratio: float
    length_ratio: float = LENGTH_SIGMA
    clock_rad: float = radians(CLOCK_SIGMA_DEGREES)

    @classmethod
    def within(cls, bounds: Tolerances) -> Self:
        """Take each error to be spread evenly between its bounds."""
        percent, degrees = 0.01 / sqrt(3), radians(1) / sqrt(3)
        return cls(
            vt_ratio=bounds.vt_percent * percent,
            vt_rad=bounds.vt_degrees * degrees,
            ct_ratio=bounds.ct_percent * percent,
            ct_rad=bounds.ct_degrees * degrees,
            line_ratio=bounds.z1_percent * percent,
        )


def variances_km2(
    s: EndPhasors,
    r: EndPhasors,
    line: Mode,
    length_km: float,
    weights: Phasors | Floats,
    deviations: InputSigmas,
) -> dict[str, Floats]:
    """Return each input's term (∂d/∂p)²·σ² of the variance of the Johns–Jamali distance.

    The inputs are independent; an instrument's term sums its three phases. The distance makes
    F = Vf(from S) − Vf(from R) zero and ∂F/∂d = −z·If, so ∂d/∂p = Re(∂F/∂p / (z·If)).
    """
    s_km = johns_jamali_km(s, r, line, length_km, weights)
    r_km = length_km - s_km
    vs, i_s, vr, ir = modal(s, r, weights)
    (_, onward_s), (fault_v, onward_r) = line.carry(vs, i_s, s_km), line.carry(vr, ir, r_km)
    km_per_volt = 1 / (line.z * (onward_s + onward_r))

    terms = {}
    surge_drop = 0j * vs
    for name, end, i, km, sign in (("S", s, i_s, s_km, 1), ("R", r, ir, r_km, -1)):
        cosh = sign * np.cosh(line.gamma_per_km * km)
        z_sinh = sign * line.surge_ohm * np.sinh(line.gamma_per_km * km)
        surge_drop = surge_drop + z_sinh * i
        for kind, abc, gain, ratio, angle_rad in (
            ("VT", end.v, cosh, deviations.vt_ratio, deviations.vt_rad),
            ("CT", end.i, z_sinh, deviations.ct_ratio, deviations.ct_rad),
        ):
            each_km = (gain * km_per_volt)[..., None] * weights * abc
            terms[f"{kind} ratio at {name}"] = (each_km.real**2).sum(axis=-1) * ratio**2
            terms[f"{kind} angle at {name}"] = (each_km.imag**2).sum(axis=-1) * angle_rad**2

    # z and y act through γ = √(z·y) and Zc = √(z/y).
    gamma_drop = line.z * (onward_s * s_km - onward_r * r_km)
    by_z, by_y = -(gamma_drop + surge_drop) / 2, -(gamma_drop - surge_drop) / 2
    shifts_v = {
        "line resistance": by_z * line.z.real / line.z * deviations.line_ratio,
        "line inductance": by_z * 1j * line.z.imag / line.z * deviations.line_ratio,
        "line capacitance": by_y * deviations.line_ratio,
        "line length": line.z * onward_r * length_km * deviations.length_ratio,
        "clock": -1j * fault_v * deviations.clock_rad,
    }
    return terms | {name: (shift * km_per_volt).real ** 2 for name, shift in shifts_v.items()}


def best_theta_rad(
    s: EndPhasors, r: EndPhasors, line: Mode, length_km: float, deviations: InputSigmas
) -> Floats:
    """Return, for each case, the angle of the Park mode with the least variance."""
    weights = park(THETAS_RAD).reshape(len(THETAS_RAD), *[1] * (s.v.ndim - 1), 3)
    # A mode that carries no fault current divides by zero, and is never the best.
    with np.errstate(all="ignore"):
        variance = sum(variances_km2(s, r, line, length_km, weights, deviations).values())
    return THETAS_RAD[np.where(np.isnan(variance), np.inf, variance).argmin(axis=0)]


def cmt_km(
    s: EndPhasors, r: EndPhasors, line: Mode, length_km: float, deviations: InputSigmas
) -> Floats:
    """Return the distance from S [km] by the customised modal transformation.

    That is Johns–Jamali on the Park mode in which this fault's answer is least sensitive.
    """
    weights = park(best_theta_rad(s, r, line, length_km, deviations))
    return johns_jamali_km(s, r, line, length_km, weights)
