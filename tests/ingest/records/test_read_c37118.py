import numpy as np
import pytest

from ingest.errors import InputError
from ingest.records import read_records
from ingest.records.c37118 import write_frames
from ingest.records.c37118.frames import Command, Kind, Splitter, build_frame
from locators.record import PHASE_ROLES
from tests.ingest.records import samples
from tests.ingest.records.samples import (
    PHASORS,
    capture,
    codes,
    config_2,
    config_3,
    data_frame,
    read_one,
    stream,
)


def read(data):
    return read_one({"stream.bin": data})


def assert_read(record, count=10):
    assert (record.station, record.device, record.frequency_hz) == ("ALDER", "7", 60)
    np.testing.assert_allclose(record.times_s, np.arange(count) / 60, atol=1e-6)
    np.testing.assert_allclose([record.channel(r).values[-1] for r in PHASE_ROLES], PHASORS, 3e-4)


def test_a_command_frame_is_the_standards_own_example():
    built = build_frame(Kind.COMMAND, 7734, Command.START.to_bytes(2), 1_149_591_600, 0x0F0BBFD0)
    assert built.hex() == "aa4100121e36448560300f0bbfd00002ce00"


@pytest.mark.parametrize("config", [config_2, config_3])
@pytest.mark.parametrize("data_format", range(4))
def test_integer_and_float_polar_and_rectangular(config, data_format):
    record = read(config(data_format) + b"".join(data_frame(data_format, n) for n in range(10)))
    assert_read(record)
    assert record.analog[6].values[0] == pytest.approx(59.975)
    assert [(c.name, c.values[0]) for c in record.status[:2]] == [("52A", 1), ("Digital 2", 0)]
    assert record.warnings == ()


def test_configuration_3_may_come_in_fragments_and_gives_the_filters_length():
    record = read(config_3(3, fragments=2) + data_frame(3, 0) + data_frame(3, 1))
    assert_read(record, 2)
    assert record.filter_window_s == pytest.approx(0.083333)


@pytest.mark.parametrize("stat", [0x4000, 0x8000, 0xC000])
def test_a_frame_that_the_pmu_disowns_is_a_gap(stat):
    record = read(stream() + data_frame(3, 10, stat))
    assert np.flatnonzero(np.isnan(record.channel("va").values)).tolist() == [10]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({"stat": 0x2000}, ["pmu_clock_unlocked"]),
        ({"stat": 0b111 << 6}, ["pmu_clock_unlocked"]),
        ({"stat": 0b100 << 6}, ["pmu_clock_unlocked"]),
        ({"stat": 0b011 << 6}, []),
        ({"time_quality": 7}, ["pmu_clock_unlocked"]),
        ({"time_quality": 4}, []),
    ],
)
def test_a_poor_clock_is_a_warning(flags, expected):
    assert codes(read(stream() + data_frame(3, 10, **flags))) == expected


def test_damaged_and_cut_frames_are_passed_over():
    damaged = data_frame(3, 10)[:30] + b"\xff" + data_frame(3, 10)[31:]
    record = read(damaged[9:] + stream() + damaged + data_frame(3, 11) + data_frame(3, 12)[:-5])
    assert np.round(record.times_s * 60).tolist() == [*range(10), 11]


def test_frames_are_found_however_the_bytes_are_divided():
    data, splitter = stream(), Splitter()
    found = [frame.raw for n in range(len(data)) for frame in splitter.feed(data[n : n + 1])]
    assert (len(found), b"".join(found)) == (11, data)


def test_a_change_of_configuration_starts_another_record():
    later = config_2(0) + b"".join(data_frame(0, n) for n in range(10, 14))
    assert [len(r.times_s) for r in read_records({"a.bin": stream() + later})] == [10, 4]


def test_data_with_no_configuration_is_refused():
    with pytest.raises(InputError, match="no configuration frame"):
        read(stream()[len(config_2(3)) :])


@pytest.mark.parametrize("writer", ["pcap", "pcapng"])
def test_a_tcp_capture_is_put_in_order_across_the_wrap(writer):
    data = stream()
    segments = [(2**32 - 300 + n, data[n : n + 130]) for n in range(0, len(data), 100)]
    segments[2], segments[5] = segments[5], segments[2]
    assert_read(read(capture([*segments, segments[3]], writer)))


def test_udp_data_takes_the_configuration_sent_over_tcp():
    assert_read(read(capture([(1, config_2(1)), *((None, data_frame(1, n)) for n in range(10))])))


@pytest.mark.parametrize("version", [4, 6])
@pytest.mark.parametrize("order", [list, reversed, lambda packets: packets[1::2] + packets * 2])
def test_ip_fragments_are_joined_in_any_order(order, version):
    payloads = [config_2(3), *(data_frame(3, n) for n in range(10))]
    assert_read(read(samples.fragmented(payloads, 48, version, order)))


def test_a_datagram_that_lost_a_fragment_costs_only_its_frame():
    payloads = [config_2(3), *(data_frame(3, n) for n in range(11))]
    assert_read(read(samples.fragmented(payloads, 48, order=lambda packets: packets[:-1])))


def test_frame_2_does_not_replace_a_frame_3_of_the_same_layout():
    record = read(config_3(3) + data_frame(3, 0) + config_2(3) + data_frame(3, 1))
    assert (len(record.times_s), record.filter_window_s) == (2, pytest.approx(0.083333))


def test_a_capture_of_other_traffic_is_refused():
    with pytest.raises(InputError, match=r"no C37\.118 data frames"):
        read(capture([(1, b"GET / HTTP/1.1\r\n\r\n")]))


def test_what_is_written_is_read_back():
    written = [samples.frames(), samples.frames("BIRCH", device="42")]
    for channel in written[1].analog:
        channel.values[3] = np.nan
    records = read_records({"a.c37": write_frames(written)})
    assert [(r.station, r.device, r.start) for r in records] == [
        ("ALDER", "1", samples.START),
        ("BIRCH", "42", samples.START),
    ]
    for back, record in zip(records, written, strict=True):
        np.testing.assert_allclose(back.channel("ib").values, record.channel("ib").values, 1e-6)
