"""The intervals are as wide as the errors that the priors describe, and no wider.

The errors here are drawn from figures written out in full, not from the table of priors, so that
a change to the table must be made on purpose in both places.
"""

from dataclasses import replace

import numpy as np
import pytest

from locators.line import Tolerances
from locators.locate import locate_phasors
from locators.study import Conditions, Fault, simulate
from tests.locators.spoil import without_sources
from tests.locators.study.lines import PLAIN, line_of, overhead

GIVEN = without_sources(PLAIN)
SECTION = PLAIN.sections[0]


def half_width_km(result):
    return (result.interval_km[1] - result.interval_km[0]) / 2


def ground_fault_on_uneven_soil(rng):
    """Return a place and its phasors, with Z0 7.5 % out overall, and 15 % more on each side."""
    km = rng.uniform(20, 45)
    mean, uneven = (rng.normal(0, size) + 1j * rng.normal(0, size / 2) for size in (0.075, 0.15))
    uneven_km = uneven * np.sqrt(km * (100 - km))
    near, far = (SECTION.z0_ohm_per_km * (1 + mean + uneven_km / side) for side in (km, km - 100))
    true = line_of(
        overhead("S1", "S", "J", km, z0_ohm_per_km=near),
        overhead("S2", "J", "R", 100 - km, z0_ohm_per_km=far),
    )
    fault = Fault("AG", km, "S1", rng.uniform(0.5, 3))
    return km, simulate(true, fault, Conditions(load_angle_deg=rng.uniform(-15, 15)))


def test_one_ends_intervals_match_uneven_soil():
    rng, held, errors_km, widths_km = np.random.default_rng(7), 0, [], []
    for _ in range(40):
        km, phasors = ground_fault_on_uneven_soil(rng)
        result = locate_phasors(GIVEN, {"S": phasors["S"]}, fault_type="AG")
        held += result.status == "located" and result.interval_km[0] <= km <= result.interval_km[1]
        errors_km.append((result.section_km or km) - km)
        widths_km.append(half_width_km(result) if result.interval_km else np.nan)

    assert held >= 36
    assert 0.7 < np.sqrt(np.nanmean((1.96 * np.array(errors_km) / widths_km) ** 2)) < 1.25


@pytest.mark.parametrize(
    ("fault", "ends", "tolerances", "expected_km"),
    [
        (Fault("AG", 50, None, 1), "S", Tolerances(), 8.35),
        (Fault("BC", 50, None, 1), "S", Tolerances(), 5.43),
        (Fault("AG", 50, None, 30), "S", Tolerances(), 8.36),
        (Fault("AG", 50, None, 1), "SR", Tolerances(), 1.89),
        (Fault("AG", 10, None, 1), "SR", Tolerances(), 1.39),
        (Fault("BC", 50, None, 1), "SR", Tolerances(ct_percent=10), 2.73),
    ],
    ids=["Z0", "Z1 and asymmetry", "arc and source", "two ends", "near an end", "CTs"],
)
def test_each_kind_of_prior_keeps_its_width(fault, ends, tolerances, expected_km):
    phasors = simulate(PLAIN, fault)
    line = replace(GIVEN, tolerances=tolerances)
    result = locate_phasors(line, {name: phasors[name] for name in ends})

    assert half_width_km(result) == pytest.approx(expected_km, rel=0.07)
