import numpy as np
import pytest

from locators.arrays import FROM_SEQUENCE
from locators.result import FAULT_TYPES
from locators.signals.detection import (
    NOT_DETECTED,
    classify_by_differential,
    classify_by_sequence,
    three_sample_detector,
)
from locators.study import Fault, Timeline, simulate, simulate_records
from tests.locators.study import lines


def test_the_detector_finds_the_inception_within_three_samples():
    record = simulate_records(lines.PLAIN, Fault("BG", 60), timeline=Timeline(0.0712))["S"]
    first = three_sample_detector(record.channel("ib").values, 32, 50)
    assert 0 <= (record.times_s[first] - 0.0712) * 1920 <= 3


def test_the_detector_needs_three_samples_in_a_row():
    samples = np.zeros((2, 100))
    samples[0, 50:52] = samples[1, 50:53] = 10
    assert three_sample_detector(samples, 16, 1).tolist() == [NOT_DETECTED, 50]
    assert three_sample_detector(samples[0, :17], 16, 1) == NOT_DETECTED


@pytest.mark.parametrize("line", [lines.PLAIN, lines.DOUBLE, lines.UNTRANSPOSED])
def test_both_classifiers_name_every_fault_type(line):
    kinds, km, ohm = np.meshgrid(FAULT_TYPES, [5, 50, 90], [0, 5, 10, 40])
    s, r = simulate(line, Fault(kinds, km, resistance_ohm=ohm, ground_resistance_ohm=ohm)).values()
    misleading = np.isin(kinds, ["ABG", "BCG", "CAG"]) & (ohm > 5)
    assert (classify_by_sequence(s.i - s.i_pre) == kinds)[~misleading].all()
    assert (classify_by_differential(s.i + r.i - s.i_pre - r.i_pre) == kinds).all()


def test_a_ground_faults_phase_is_read_from_zero_against_negative_sequence():
    """An inverter's positive sequence may stand at any angle."""
    zero, positive, negative = 1, np.exp(1j * np.radians(50)), 1
    assert classify_by_sequence(FROM_SEQUENCE @ [zero, positive, negative]) == "AG"


def test_a_high_resistance_to_ground_misleads_only_the_sequence_rule():
    s, r = simulate(lines.PLAIN, Fault("BCG", 5, ground_resistance_ohm=60)).values()
    assert classify_by_sequence(s.i - s.i_pre) != "BCG"
    assert classify_by_differential(s.i + r.i - s.i_pre - r.i_pre) == "BCG"
