from dataclasses import replace

import numpy as np
import pytest

from frontend.waveforms import POINT_BUDGET, changing_status, decimated, waveform_figure
from locators.record import StatusChannel
from tests import factories


def test_thinning_keeps_a_one_sample_spike_and_a_gap():
    times_s = np.arange(500_000) / 20_000 - 5
    values = np.sin(377 * times_s)
    values[400_001], values[20_000] = 9, np.nan
    kept_s, kept = decimated(times_s, values)
    assert len(kept) <= 3 * POINT_BUDGET
    assert kept_s[np.nanargmax(kept)] == times_s[400_001]
    assert np.isnan(kept).any()
    assert (np.diff(kept_s) > 0).all()


def test_digital_channels_that_change_are_drawn_with_trips_first():
    record = factories.fault_records(factories.physics_line())["ALDER"]
    trip = (record.times_s >= 0.12) & (record.times_s < 0.16)
    status = (StatusChannel("idle", trip & False), StatusChannel("<b>TRIP", trip))
    record = replace(record, status=(StatusChannel("pickup", record.times_s > 0.1), *status))
    figure = waveform_figure(record, status=changing_status(record), origin_s=0.1)
    assert figure["layout"]["yaxis3"]["ticktext"] == ["&lt;b&gt;TRIP", "pickup"]
    assert figure["data"][-1]["x"][:2] == pytest.approx([20, 60], abs=0.6)


def test_phasor_frames_are_drawn_as_magnitudes():
    record = factories.fault_records(factories.physics_line(), pmu_frames_per_s=60)["ALDER"]
    figure = waveform_figure(record)
    assert figure["data"][0]["y"][0] == pytest.approx(230 / 3**0.5, rel=0.05)
