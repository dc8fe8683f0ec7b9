from dataclasses import fields, replace

import numpy as np
import pytest

from locators.line import Tolerances
from locators.methods.modes import POSITIVE, Mode, aerial_mode, park
from locators.methods.sensitivity import InputSigmas, best_theta_rad, cmt_km, variances_km2
from locators.methods.two_ended import johns_jamali_km
from locators.record import EndPhasors
from locators.result import FAULT_TYPES
from locators.study import Fault, simulate
from tests.locators.methods.papers import LOPES

MODE = aerial_mode(LOPES.sections[0])
USUAL = InputSigmas.within(Tolerances())
NAMES = [field.name for field in fields(InputSigmas)]
DRAWS = 5000


def monte_carlo(s, r, sigma):
    """Return both ends, the line and its length, with every input drawn at random."""
    random = np.random.default_rng(4)

    def off(deviation):
        return 1 + deviation * random.normal(size=DRAWS)

    def measured(abc, ratio, angle_rad):
        size, angle = random.normal(size=(2, DRAWS, 3))
        return abc * (1 + ratio * size) * np.exp(1j * angle_rad * angle)

    clock = np.exp(1j * sigma.clock_rad * random.normal(size=(DRAWS, 1)))
    s, r = (
        EndPhasors(
            turn * measured(end.v, sigma.vt_ratio, sigma.vt_rad),
            turn * measured(end.i, sigma.ct_ratio, sigma.ct_rad),
        )
        for end, turn in ((s, 1), (r, clock))
    )
    z = MODE.z.real * off(sigma.line_ratio) + 1j * MODE.z.imag * off(sigma.line_ratio)
    return s, r, Mode(z, MODE.y * off(sigma.line_ratio)), 300 * off(sigma.length_ratio)


def assert_variance_agrees(fault, weights, sigma):
    s, r = simulate(LOPES, fault).values()
    analytic = sum(variances_km2(s, r, MODE, 300, weights, sigma).values())
    drawn = johns_jamali_km(*monte_carlo(s, r, sigma), weights).var()
    assert analytic == pytest.approx(drawn, rel=0.1)


@pytest.mark.parametrize("kind", ["AG", "BC", "CAG", "ABC"])
@pytest.mark.parametrize("weights", [POSITIVE, park(0.6)], ids=["positive", "park"])
def test_the_variance_agrees_with_monte_carlo(kind, weights):
    assert_variance_agrees(Fault(kind, 70, resistance_ohm=15), weights, USUAL)


@pytest.mark.parametrize("name", NAMES)
def test_each_input_alone_agrees_with_monte_carlo(name):
    alone = replace(USUAL, **{other: 0 for other in NAMES if other != name})
    assert_variance_agrees(Fault("BG", 230, resistance_ohm=40), POSITIVE, alone)


def test_the_customised_mode_is_never_worse_than_clarkes_alpha():
    kind, km, ohm = np.meshgrid(FAULT_TYPES, np.arange(15, 300, 30), [0.01, 10, 100])
    s, r = simulate(LOPES, Fault(kind, km, resistance_ohm=ohm)).values()
    best, alpha = (
        sum(variances_km2(s, r, MODE, 300, park(theta), USUAL).values())
        for theta in (best_theta_rad(s, r, MODE, 300, USUAL), 0)
    )
    # α carries no current for a fault from B to C, and has no variance to compare.
    assert (best[kind != "BC"] <= alpha[kind != "BC"] * (1 + 1e-9)).all()
    assert np.isfinite(best).all()
    assert np.median(best[kind == "BG"] / alpha[kind == "BG"]) < 0.7


def test_the_customised_mode_scatters_less_under_random_errors():
    s, r = simulate(LOPES, Fault("BG", 100, resistance_ohm=30)).values()
    s, r, _, _ = monte_carlo(s, r, USUAL)
    assert (
        cmt_km(s, r, MODE, 300, USUAL).std() < johns_jamali_km(s, r, MODE, 300, park(0)).std() / 1.5
    )
