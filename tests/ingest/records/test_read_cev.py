import numpy as np
import pytest

from ingest.errors import InputError
from ingest.records.channels import first_cycle_rms
from tests.ingest.records.samples import START, cev, codes, read_one


def read(data):
    return read_one({"C4_10001.CEV": data})


@pytest.mark.parametrize(
    "options",
    [
        {"per_cycle": 4},
        {"per_cycle": 16},
        {"per_cycle": 16, "raw": True},
        {"per_cycle": 32, "raw": True, "peak": True},
        {"per_cycle": 8, "primary": False},
    ],
)
def test_samples_become_instantaneous_primary_values(options):
    record = read(cev(**options))
    assert first_cycle_rms(record, "vb") == pytest.approx(132_790, rel=2e-3)
    assert first_cycle_rms(record, "ia") == pytest.approx(400, rel=2e-3)
    assert record.kind == ("waveform" if options.get("raw") else "filtered")
    assert record.warnings == ()


def test_samples_follow_the_tracked_frequency_from_the_trigger_row():
    record = read(cev(8, hz=59.5))
    np.testing.assert_allclose(np.diff(record.times_s), 1 / (8 * 59.5))
    assert record.filter_window_s == pytest.approx(1 / 59.5)
    before_s = (START.replace(tzinfo=None) - record.start).total_seconds()
    assert before_s == pytest.approx(4 / 59.5, abs=1e-6) == record.trigger_s
    assert (record.station, record.device, record.frequency_hz) == ("ALDER SUB", "LINE 7 MAIN", 60)


def test_status_bits_hold_between_the_rows_that_give_them():
    trip, breaker = read(cev(16)).status
    assert (trip.name, breaker.name) == ("TRIP", "52A")
    assert trip.values.tolist() == [n >= 80 for n in range(192)] == (~breaker.values).tolist()


def test_a_report_saved_from_a_terminal_is_read():
    record = read(b"=>>CEV 1\r\n\x02" + cev().replace(b"\r\n", b"\r") + b"\x03\x1a\x1a")
    assert (len(record.times_s), record.warnings) == (48, ())


def test_a_row_that_fails_its_checksum_is_a_gap():
    lines = cev().split(b"\n")
    lines[20] = b"9" + lines[20]
    record = read(b"\n".join(lines))
    assert np.flatnonzero(np.isnan(record.channel("ia").values)).tolist() == [13]
    assert codes(record) == ["bad_checksum"]
    assert "line 21" in record.warnings[0].message


def test_a_cut_report_is_used_as_far_as_it_goes():
    record = read(b"\n".join(cev().split(b"\n")[:38])[:-30])
    assert (len(record.times_s), codes(record)) == (30, ["record_cut"])


def test_a_report_with_no_samples_is_refused():
    with pytest.raises(InputError, match="line 6: the report ends before its samples"):
        read(b"\n".join(cev().split(b"\n")[:6]))


def test_its_time_is_known_to_the_millisecond_only():
    assert read_one({"a.cev": cev()}).start_step_s == pytest.approx(0.001)
