"""Methods that need one end. Each returns the distance from that end [km], never clipped.

Phasors are primary RMS volts and amps, with current flowing into the line, and may be arrays.
All assume a transposed line, a resistive fault and no shunt capacitance.
"""

import numpy as np

from locators.arrays import Floats, Phasors
from locators.methods.loops import Loop


def reactance_km(loop: Loop, z1_ohm_per_km: complex) -> Floats:
    """Divide the loop's reactance by the line's.

    Exact for a bolted fault. Load and infeed make a fault's resistance look reactive.

    Wood, A Fault Location Algorithm for Power Transmission Lines Using Curve Fitting, 1984, but
    with the ground loop that relays use. His (eq. 4.16) is Va / (Ia + K·(Ib + Ic)) with the real
    K = |Zm/Zs|; it measures the self-impedance Zs, and is exact only if Zm has the angle of Zs.
    """
    return (loop.v / loop.i).imag / z1_ohm_per_km.imag


def takagi_km(loop: Loop, z1_ohm_per_km: complex) -> Floats:
    """Cancel the fault's resistance, taking the change in current to be in phase with it.

    That holds where sources and line have the same angle, and needs the pre-fault current.

    Takagi et al., IEEE Trans. Power App. Syst., PAS-101(8), 1982.
    """
    return _polarised_km(loop, loop.delta_i, z1_ohm_per_km)


def modified_takagi_km(
    loop: Loop,
    z1_ohm_per_km: complex,
    z0_ohm_per_km: complex,
    length_km: float,
    sources_z0_ohm: tuple[complex, complex] | None = None,
) -> Floats:
    """Apply Takagi's equation to 3I0, for one phase to ground. Needs no pre-fault current.

    Given the near and far sources, 3I0 is turned by the angle of this end's share of the
    zero-sequence fault current. Derived here from the loop's equation.
    """
    if sources_z0_ohm is None:
        return _polarised_km(loop, loop.residual_3i0, z1_ohm_per_km)
    near, far = (ohm / (z0_ohm_per_km * length_km) for ohm in sources_z0_ohm)
    return length_km * _divided_share(loop, z1_ohm_per_km * length_km, loop.residual_3i0, near, far)


def eriksson_km(
    loop: Loop,
    z1_ohm_per_km: complex,
    length_km: float,
    near_ohm: Phasors | complex,
    far_ohm: Phasors | complex,
) -> Floats:
    """Solve for the distance with both positive-sequence source impedances known.

    They fix this end's share of the fault current, so neither load nor infeed matters. Needs the
    pre-fault current. Named after Eriksson, and derived here from the loop's equation.
    """
    line_ohm = z1_ohm_per_km * length_km
    near, far = near_ohm / line_ohm, far_ohm / line_ohm
    return length_km * _divided_share(loop, line_ohm, loop.delta_i_aerial, near, far)


def novosel_km(
    loop: Loop,
    z1_ohm_per_km: complex,
    length_km: float,
    *,
    v1_pre: Phasors,
    i1_pre: Phasors,
    v1: Phasors,
    i1: Phasors,
) -> Floats:
    """Solve Eriksson's quadratic for a radial line, with no source data.

    The positive-sequence phasors give both impedances: the source's from their change, and a
    constant-impedance load at the far end from the pre-fault. A source there breaks the method.
    Named after Novosel, and derived here.
    """
    source_ohm = -(v1 - v1_pre) / (i1 - i1_pre)
    load_ohm = v1_pre / i1_pre - z1_ohm_per_km * length_km
    return eriksson_km(loop, z1_ohm_per_km, length_km, source_ohm, load_ohm)


def _polarised_km(loop: Loop, fault_current: Phasors, z1_ohm_per_km: complex) -> Floats:
    reference = fault_current.conj()
    return (loop.v * reference).imag / (z1_ohm_per_km * loop.i * reference).imag


def _divided_share(
    loop: Loop, line_ohm: complex, current: Phasors, near: Phasors | complex, far: Phasors | complex
) -> Floats:
    """Return m = d/ℓ, given that ``current`` is (1 − m + far) / (near + 1 + far) of the fault's.

    ``near`` and ``far`` are the sources over the line's impedance. The loop's equation becomes
    m² − k1·m + k2 = k3·R with R real. The root nearer mid-line is taken; NaN if there is none.
    """
    apparent = loop.v / (loop.i * line_ohm)
    k1, k2 = apparent + 1 + far, apparent * (1 + far)
    k3 = current / (loop.i * line_ohm) * (near + 1 + far)
    a, b, c = (1 / k3).imag, -(k1 / k3).imag, (k2 / k3).imag
    q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
    first, second = c / q, q / a
    return np.where(abs(second - 0.5) < abs(first - 0.5), second, first)
