from dataclasses import replace

import numpy as np
import pytest

from locators.waves.fronts import read_fronts
from tests.locators.study.lines import PLAIN
from tests.locators.waves.records import changed, drawn


def front_of(record, **picks):
    return next(iter(read_fronts(PLAIN, {"S": record}, picks)), None)


@pytest.mark.parametrize("rate_hz", [5e5, 1e6, 1.5625e6, 1e7])
@pytest.mark.parametrize("load_a", [0, 1500])
def test_the_onset_is_where_the_front_starts_to_rise(rate_hz, load_a):
    front = front_of(drawn({300: 400}, rate_hz, load_a=load_a, samples=8000))
    assert front.onset_us == pytest.approx(300.2, abs=0.3)


def test_labels_polarity_and_units_do_not_matter():
    record = drawn({300.4: 400, 520: 90})
    relabelled = replace(changed(record, lambda v: -1e-3 * v), roles={"ia": 2, "ib": 1, "ic": 0})
    assert front_of(relabelled).onset_us == pytest.approx(front_of(record).onset_us)


def test_two_phases_are_enough():
    record = replace(drawn({300: 400}), roles={"ia": 0, "ic": 2})
    assert front_of(record).onset_us == pytest.approx(300.2, abs=0.3)


def test_a_larger_echo_is_not_taken_for_the_front():
    assert front_of(drawn({300: 100, 500: 300})).onset_us == pytest.approx(300.2, abs=0.3)


def test_a_glitch_is_passed_over():
    record = drawn({700: 400})
    record.analog[0].values[200] += 500
    assert front_of(record).onset_us == pytest.approx(700.2, abs=0.3)


@pytest.mark.parametrize(
    "record",
    [
        drawn({}, load_a=1000),
        drawn({}, noise_a=0),
        drawn({300: 2}),
        drawn({10: 400}),
        drawn({5: 400}, samples=20),
        changed(drawn({300: 400}), lambda v: v * np.nan),
        changed(drawn({300: 400}), lambda v: np.where(abs(np.arange(4000) - 299) < 2, np.nan, v)),
    ],
    ids=["load", "flat", "in the noise", "no time before", "short", "all gaps", "gap at the front"],
)
def test_no_front_is_made_up(record):
    assert front_of(record) is None


@pytest.mark.parametrize("ringing_us", [None, 12])
def test_echoes_keep_their_delay_and_sign_and_ringing_makes_none(ringing_us):
    front = front_of(
        drawn({300: 400, 503: 120, 774: -60}, 5e6, ringing_us=ringing_us, samples=8000)
    )
    assert [echo.delay_us for echo in front.echoes] == pytest.approx([203, 474], abs=0.3)
    assert [echo.height for echo in front.echoes] == pytest.approx([0.3, -0.15], abs=0.02)


def test_clipping_is_noticed():
    record = drawn({300: 400})
    assert not front_of(record).distorted
    assert front_of(changed(record, lambda v: np.clip(v, -250, 250))).distorted


def test_a_moved_pick_stands_even_where_no_front_was_found():
    front = front_of(drawn({300: 2}), S=300.25e-6)
    assert (front.onset_us, front.moved) == (pytest.approx(300.25), True)
    with pytest.raises(ValueError, match="outside"):
        front_of(drawn({300: 2}), S=1.0)


@pytest.mark.parametrize("pick_s", [0.0, 30e-6, 3950e-6, 3999e-6])
def test_a_pick_at_a_records_edge_has_no_echoes(pick_s):
    assert front_of(drawn({300: 400}), S=pick_s).echoes == ()
