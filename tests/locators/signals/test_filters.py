import numpy as np
import pytest
from numpy.testing import assert_allclose

from locators.signals.filters import (
    FILTERS,
    butterworth,
    fourier,
    least_squares,
    least_squares_rows,
    modified_cosine,
)

PHASOR = 700 * np.exp(0.9j)


def wave(cycles):
    return np.sqrt(2) * (PHASOR * np.exp(2j * np.pi * cycles)).real


def test_the_pseudoinverse_has_woods_rows():
    sine, cosine = least_squares_rows(9, 720 // 60)
    half_sine, half_cosine = [2.267, -4.950, 1.669, 1.613], [-0.675, 0.364, 0.621, 0.364]
    assert_allclose(sine, [*half_sine, -1.195, *half_sine[::-1]], atol=1e-3)
    assert_allclose(cosine, [*half_cosine, 0, *-np.array(half_cosine[::-1])], atol=1e-3)


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("frequency_hz", [50, 59.8])
def test_every_window_of_a_steady_wave_gives_its_phasor(name, frequency_hz):
    times_s = 0.0123 + np.arange(150) / 1500
    ends_s, phasors = FILTERS[name].apply(times_s, wave(frequency_hz * times_s), frequency_hz)
    assert_allclose(phasors, PHASOR, rtol=2e-3)
    assert 0.6 < (ends_s[0] - times_s[0]) * frequency_hz < 1.01


def test_all_three_reject_the_third_harmonic_in_a_batch():
    cycles = np.arange(60) / 12
    samples = np.stack([wave(cycles) + 0.3 * wave(3 * cycles), wave(cycles) + 500])
    for phasors in (
        fourier(samples, 12),
        modified_cosine(samples, 12),
        least_squares(samples, 12, 9),
    ):
        assert_allclose(phasors, PHASOR)


def test_a_decaying_offset_troubles_fourier_most():
    cycles = np.arange(64) / 16
    samples = wave(cycles) + 1000 * np.exp(-cycles / 2)
    plain, cosine, squares = (
        abs(phasors - PHASOR).max()
        for phasors in (
            fourier(samples, 16),
            modified_cosine(samples, 16),
            least_squares(samples, 16, 12),
        )
    )
    assert plain > 3 * cosine
    assert plain > 10 * squares


@pytest.mark.parametrize(("order", "harmonic", "gain"), [(4, 3, 0.7071), (8, 6, 2.0**-8)])
def test_the_low_pass_is_a_butterworth(order, harmonic, gain):
    passed, _ = butterworth(np.cos(2 * np.pi * harmonic * np.arange(960) / 96), 96, order, 3)
    assert np.sqrt(2) * passed.std() == pytest.approx(gain, rel=0.1)


@pytest.mark.parametrize(
    ("name", "hz"), [("squares-4", 285), ("squares-8", 295), ("squares-10", 290)]
)
def test_woods_low_passes_take_30_db_off_where_he_says(name, hz):
    passed, _ = FILTERS[name].sampled(np.cos(2 * np.pi * hz * np.arange(5760) / 5760))
    assert -34 < 20 * np.log10(np.sqrt(2) * passed[len(passed) // 2 :].std()) < -30


def test_a_gap_blanks_only_the_windows_over_it():
    times_s = np.arange(320) / 1920
    values = wave(60 * times_s)
    values[150:155] = np.nan
    ends_s, phasors = FILTERS["fourier"].apply(times_s, values, 60)
    assert np.isnan(phasors[(ends_s > times_s[150]) & (ends_s < times_s[180])]).all()
    assert_allclose(phasors[ends_s > times_s[190]], PHASOR, rtol=1e-3)


@pytest.mark.parametrize("values", [np.ones(20), np.full(200, np.nan)])
def test_too_few_samples_give_no_windows(values):
    ends_s, phasors = FILTERS["cosine"].apply(np.arange(len(values)) / 1920, values, 60)
    assert len(ends_s) == len(phasors) == 0
