"""From a line's tolerances to standard deviations."""

from dataclasses import dataclass
from math import radians

from locators.line import Tolerances
from locators.model.priors import instruments
from locators.model.priors.line import SIGMAS_PER_TOLERANCE


@dataclass(frozen=True)
class Deviations:
    """Standard deviations, as fractions and radians."""

    z1: float
    z0: float
    #: Ratio and angle.
    vt: tuple[float, float]
    ct: tuple[float, float]
    #: Scales what no line file states (asymmetry, arcs, load behaviour): 1 at the default
    #: tolerances, and near 0 for a line that is declared exact.
    unstated_scale: float
    #: The part of a phasor's error that no fixed gain describes, as a fraction of the phasor.
    phasor_floor: float

    @classmethod
    def of(cls, tolerances: Tolerances) -> "Deviations":
        def sigmas(percent: float, degrees: float = 0.0) -> tuple[float, float]:
            return percent / 100 / SIGMAS_PER_TOLERANCE, radians(degrees) / SIGMAS_PER_TOLERANCE

        usual = Tolerances()
        ct_scale = tolerances.ct_percent / usual.ct_percent
        return cls(
            z1=sigmas(tolerances.z1_percent)[0],
            z0=sigmas(tolerances.z0_percent)[0],
            vt=sigmas(tolerances.vt_percent, tolerances.vt_degrees),
            ct=sigmas(tolerances.ct_percent, tolerances.ct_degrees),
            unstated_scale=min(1.0, max(tolerances.z1_percent / usual.z1_percent, ct_scale)),
            phasor_floor=instruments.EXACT_PHASOR_FLOOR
            + instruments.PHASOR_FLOOR * min(ct_scale, instruments.MOST_FLOOR_GROWTH),
        )
