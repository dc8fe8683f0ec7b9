import numpy as np
import pytest

from faultspan.integrations.streams.trigger import Trigger
from ingest.records.c37118 import write_frames
from ingest.records.c37118.config import ConfigReader
from ingest.records.c37118.decode import frame_rows
from ingest.records.c37118.frames import Splitter
from locators.study import Fault
from tests.faultspan.integrations.streams.conftest import pmu_records


def captured(records, step_a=100):
    """Return the seconds that each capture spans, fed a frame at a time."""
    first, *frames = Splitter().feed(write_frames(records))
    trigger = Trigger(ConfigReader().read(first), step_a, 0.05)
    times_s = {frame.raw: time_s for frame, time_s in zip(frames, records[0].times_s, strict=True)}
    found = [c for raw in times_s for c in trigger.feed([raw], frame_rows(trigger.config, [raw]))]
    return [(times_s[capture.frames[0]], times_s[capture.frames[-1]]) for capture in found]


@pytest.mark.parametrize("clear_s", [0.04, 0.1, 1.2])
@pytest.mark.parametrize("fault", [Fault("ABC", 5), Fault("AG", 60, resistance_ohm=300)])
def test_a_fault_is_one_capture_that_ends_soon_after_clearing(fault, clear_s):
    ((first_s, last_s),) = captured(pmu_records(fault, 4, inception_s=1.5, clear_s=clear_s))
    assert first_s == pytest.approx(0.5, abs=0.04)
    assert 0.3 < last_s - (1.5 + clear_s) < 0.5


def test_one_open_pole_does_not_hold_the_capture_back():
    ((_, last_s),) = captured(pmu_records(duration_s=2, single_pole=True))
    assert last_s < 0.8


def test_a_reclose_is_saved_again_with_the_fault_before_it():
    fault, both = captured(pmu_records(duration_s=3, reclose="failed", dead_time_s=1))
    assert fault[0] == both[0] == 0
    assert fault[1] < 1.3 < 1.4 < both[1]


def test_noise_and_an_off_nominal_frequency_do_not_trigger():
    assert captured(pmu_records(None, 2, frequency_hz=58.5, noise=0.005)) == []


def test_frames_marked_bad_do_not_trigger_or_hide_a_fault():
    quiet, faulted = pmu_records(None), pmu_records()
    for record in (*quiet, *faulted):
        for channel in record.analog:
            channel.values[5:15] = np.nan
    assert (len(captured(quiet)), len(captured(faulted))) == (0, 1)


def test_a_step_under_the_setting_is_ignored():
    records = pmu_records(Fault("AG", 50, resistance_ohm=2000), clear_s=None, duration_s=4)
    assert (len(captured(records, 100)), len(captured(records, 10))) == (0, 1)
