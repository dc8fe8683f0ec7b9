"""Methods that need both ends, S and R. Each returns the distance from S [km], never clipped.

Phasors are primary RMS volts and amps, with phases on the last axis and currents flowing into
the line. All but the last method need the two ends on one clock. None assumes anything about
the fault's resistance or the sources.
"""

import numpy as np

from locators.arrays import Floats, Phasors
from locators.methods.modes import CLARKE, NEGATIVE, POSITIVE, Mode, project
from locators.record import EndPhasors

#: Each pass solves the short-line equation about the last answer, and squares its error.
UNSYNCHRONISED_PASSES = 3


def modal(s: EndPhasors, r: EndPhasors, weights: Phasors | Floats) -> list[Phasors]:
    """Return Vs, Is, Vr and Ir in one mode."""
    return [project(weights, abc) for abc in (s.v, s.i, r.v, r.i)]


def johns_jamali_km(
    s: EndPhasors,
    r: EndPhasors,
    line: Mode,
    length_km: Floats | float,
    weights: Phasors | Floats = POSITIVE,
) -> Floats:
    """Equate the fault voltages from both ends on the distributed line, in any aerial mode.

    Exact on a transposed line of any length.

    Johns and Jamali, IEE Proc. C, 137(6), 1990.
    """
    vs, i_s, vr, ir = modal(s, r, weights)
    vr_at_s, ir_at_s = line.carry(vr, ir, length_km)
    a, b = line.surge_ohm * (i_s + ir_at_s), vr_at_s - vs
    return (np.arctanh(-b / a) / line.gamma_per_km).real


def girgis_km(s: EndPhasors, r: EndPhasors, z_abc_ohm_per_km: Phasors, length_km: float) -> Floats:
    """Solve the three phases' voltage drops for the distance, by least squares.

    Allows an untransposed line. Neglects shunt capacitance and coupled circuits.

    Girgis, Hart and Peterson, IEEE Trans. Power Delivery, 7(1), 1992.
    """
    m = (s.i + r.i) @ z_abc_ohm_per_km.T
    y = s.v - r.v + length_km * r.i @ z_abc_ohm_per_km.T
    return project(m.conj(), y).real / project(m.conj(), m).real


def radojevic_km(s: EndPhasors, r: EndPhasors, length_km: float) -> Floats:
    """Eliminate the line's impedance between the positive and negative sequence.

    Needs no line data, but an unbalanced fault. Neglects shunt capacitance.

    Radojević et al., IPST 2009.
    """
    vs1, is1, vr1, ir1 = modal(s, r, POSITIVE)
    vs2, is2, vr2, ir2 = modal(s, r, NEGATIVE)
    u1, u2 = vs1 - vr1, vs2 - vr2
    return length_km * ((u1 * ir2 - u2 * ir1) / (u1 * (is2 + ir2) - u2 * (is1 + ir1))).real


def lumped_km(
    s: EndPhasors,
    r: EndPhasors,
    z1_ohm_per_km: complex,
    length_km: float,
    weights: Phasors = NEGATIVE,
) -> Floats:
    """Equate the fault voltages from both ends on a series impedance.

    Use the positive sequence for a balanced fault. Neglects shunt capacitance.

    Das, Mohanty and Pattnaik, Fault Location in Transmission System Using Phasor Measurement Unit.
    """
    vs, i_s, vr, ir = modal(s, r, weights)
    return ((vs - vr + z1_ohm_per_km * length_km * ir) / (z1_ohm_per_km * (i_s + ir))).real


def clarke_km(s: EndPhasors, r: EndPhasors, line: Mode, length_km: float) -> Floats:
    """Apply the lumped equation to the generalised Clarke mode, less each end's charging current.

    Needs no fault type, and is blind to the zero sequence and so to coupled circuits.

    Voloh, Zhang and Premerlani, Fault Locator Based on Line Current Differential Relay
    Synchronized Measurements.
    """
    s, r = (EndPhasors(end.v, end.i - line.y * length_km * end.v / 2) for end in (s, r))
    return lumped_km(s, r, complex(line.z), length_km, CLARKE)


def unsynchronised(
    s: EndPhasors, r: EndPhasors, line: Mode, length_km: float, weights: Phasors = NEGATIVE
) -> tuple[Floats, Floats]:
    """Return the distance [km] at which both ends' fault voltages are equal in size, and the
    angle [rad] by which R's phasors then lead S's, which is the clock error.

    The mode's voltage must peak at the fault: use the negative sequence or, for a balanced
    fault, the change in the positive sequence. NaN if the two profiles never cross.

    Our own derivation, for the setting that de Aguiar, Dalcastagnê, Zürn and Seara (2017) study.
    """
    vs, i_s, vr, ir = modal(s, r, weights)
    distance_km = np.full(np.shape(vs), length_km / 2)
    for _ in range(UNSYNCHRONISED_PASSES):
        from_s, onward_s = line.carry(vs, i_s, distance_km)
        from_r, onward_r = line.carry(vr, ir, length_km - distance_km)
        slope_s, slope_r = -line.z * onward_s, line.z * onward_r
        a = abs(slope_s) ** 2 - abs(slope_r) ** 2
        b = 2 * (from_s * slope_s.conj() - from_r * slope_r.conj()).real
        c = abs(from_s) ** 2 - abs(from_r) ** 2
        step_km = -2 * c / (b + np.sqrt(b * b - 4 * a * c))
        distance_km = distance_km + step_km
    return distance_km, np.angle((from_r + slope_r * step_km) / (from_s + slope_s * step_km))
