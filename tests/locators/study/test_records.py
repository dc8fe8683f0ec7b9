from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from locators.line import Recorder
from locators.study import Conditions, Fault, Recording, Timeline, simulate, simulate_records
from tests.locators.study import lines

FAULT = Fault("AG", 30, resistance_ohm=1)


def record_of(fault=FAULT, terminal="S", **options):
    return simulate_records(lines.PLAIN, fault, **options)[terminal]


def phasor(record, role, from_s):
    first = np.searchsorted(record.times_s, from_s)
    cycle = slice(first, first + 32)
    carrier = np.exp(-2j * np.pi * 60 * record.times_s[cycle])
    return np.sqrt(2) * np.mean(record.channel(role).values[cycle] * carrier)


def test_waveforms_settle_on_the_steady_state():
    record = record_of(timeline=Timeline(clear_s=None), recording=Recording(duration_s=0.6))
    end = simulate(lines.PLAIN, FAULT)["S"]
    assert phasor(record, "ia", 0.02) == pytest.approx(end.i_pre[0], rel=1e-5)
    assert phasor(record, "ia", 0.55) == pytest.approx(end.i[0], rel=1e-5)
    assert phasor(record, "vb", 0.55) == pytest.approx(end.v[1], rel=1e-5)


def test_current_never_jumps_through_inception_trip_and_reclose():
    timeline = Timeline(inception_s=0.104, reclose="failed")
    record = record_of(timeline=timeline, recording=Recording(samples_per_cycle=1000))
    for role in ("ia", "ib", "ic"):
        current = record.channel(role).values
        assert abs(np.diff(current)).max() < 0.02 * abs(current).max()


def test_each_end_opens_within_a_cycle_of_its_own_time():
    records = simulate_records(lines.PLAIN, FAULT, timeline=Timeline(clear_s={"S": 0.05, "R": 0.2}))
    for name, parted_s in (("S", 0.15), ("R", 0.3)):
        record = records[name]
        last_current_s = record.times_s[np.flatnonzero(record.channel("ia").values)[-1]]
        assert parted_s - 0.001 < last_current_s < parted_s + 1 / 60
        assert record.status[0].values[record.times_s < parted_s].all()
        assert not record.status[0].values[-1]


def test_a_single_pole_trip_leaves_the_other_phases_and_the_reclose_holds():
    record = record_of(timeline=Timeline(single_pole=True, reclose="held"))
    assert phasor(record, "ia", 0.3) == 0
    assert abs(phasor(record, "ib", 0.3)) > 100
    assert phasor(record, "ia", 0.53) == pytest.approx(phasor(record, "ia", 0.0), rel=1e-3)


def test_a_fault_evolves():
    record = record_of(timeline=Timeline(clear_s=0.12, evolves=((0.05, Fault("ABG", 30)),)))
    assert abs(phasor(record, "ib", 0.12)) < 500 < 3000 < abs(phasor(record, "ib", 0.19))


def test_the_line_stays_in_service_through_a_bus_fault():
    record = record_of(Fault("AG", bus="R"))
    assert record.status[0].values.all()
    assert phasor(record, "ia", 0.25) == pytest.approx(phasor(record, "ia", 0.0), rel=1e-3)


def test_a_record_carries_its_recorders_names_and_clock():
    near = replace(lines.S, recorders=(Recorder("ALDER", "R1"),))
    recording = Recording(clock_offset_s={"S": 1.5})
    line = replace(lines.PLAIN, terminals=(near, lines.R))
    records = simulate_records(line, FAULT, recording=recording)
    assert (records["S"].station, records["S"].device) == ("ALDER", "R1")
    assert records["S"].start - records["R"].start == timedelta(seconds=1.5)


def test_noise_follows_its_seed():
    first, again, other = (
        record_of(recording=Recording(noise=0.01, seed=seed)).channel("va").values
        for seed in (1, 1, 2)
    )
    assert (first == again).all()
    assert np.std(first - other) == pytest.approx(np.sqrt(2) * 1328, rel=0.1)


def test_pmu_frames_turn_at_the_frequency_error():
    conditions = Conditions(frequency_hz=60.1)
    record = record_of(None, conditions=conditions, recording=Recording(pmu_frames_per_s=30))
    steady = simulate(lines.PLAIN, None, conditions)["S"].v[0]
    assert record.kind == "phasor"
    turning = steady * np.exp(2j * np.pi * 0.1 * record.times_s)
    assert_allclose(record.channel("va").values, turning, rtol=1e-4)
