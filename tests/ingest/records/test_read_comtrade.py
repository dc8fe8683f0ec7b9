from dataclasses import replace
from datetime import UTC, timedelta

import comtrade as oracle
import numpy as np
import pytest

from ingest.errors import InputError
from ingest.records import read_records
from locators.record import AnalogChannel
from tests.ingest.records import samples
from tests.ingest.records.samples import codes, read_one

FORMATS = ("ASCII", "BINARY", "BINARY32", "FLOAT32")
ROWS = "1,0,10,1\n2,1000,20,0\n3,2000,30,0\n4,3000,40,1\n"
LINES = {
    "identity": "Alder,R1,1999",
    "counts": "2,1A,1D",
    "analog": "1,IA,A,,A,0.5,1,0,-32767,32767,1200,5,P",
    "status": "1,TRIP,,,0",
    "frequency": "50",
    "rates": "1\n1000,4",
    "start": "02/03/2026,10:00:00.250000",
    "trigger": "02/03/2026,10:00:00.252000",
    "data_format": "ASCII\n1",
}


def written(rows=ROWS, encoding="utf-8", **lines):
    text = "\n".join((LINES | lines).values())
    return {"a.cfg": text.encode(encoding), "a.dat": rows.encode()}


def refusal(files):
    with pytest.raises(InputError) as caught:
        read_records(files)
    return str(caught.value)


@pytest.mark.parametrize("data_format", FORMATS)
def test_it_agrees_with_the_comtrade_package(data_format, tmp_path):
    files = samples.comtrade(data_format=data_format)
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    theirs = oracle.load(str(tmp_path / "fault.cfg"), use_double_precision=True)
    ours = read_one(files)
    assert (ours.station, ours.device) == (theirs.station_name, theirs.rec_dev_id)
    assert ours.start.replace(tzinfo=None) == theirs.start_timestamp
    np.testing.assert_allclose(ours.times_s, theirs.time, atol=1e-9)
    np.testing.assert_allclose([c.values for c in ours.analog], theirs.analog, rtol=1e-9)
    assert ours.status[0].values.tolist() == list(map(bool, theirs.status[0]))


@pytest.mark.parametrize("data_format", FORMATS)
def test_what_is_written_is_read_back_with_its_gaps(data_format):
    record = samples.waveforms(trigger_s=0.05)
    record.analog[3].values[7] = np.nan
    back = read_one(samples.comtrade(record, data_format))
    assert (back.start, back.trigger_s, back.warnings) == (record.start, 0.05, ())
    for ours, theirs in zip(record.analog, back.analog, strict=True):
        np.testing.assert_allclose(theirs.values, ours.values, atol=2e-5 * np.nanmax(ours.values))


def test_uneven_times_and_a_start_with_no_zone_are_written():
    record = samples.waveforms(start=samples.START.replace(tzinfo=None))
    record = replace(record, times_s=record.times_s + (np.arange(96) > 50))
    back = read_one(samples.comtrade(record))
    assert back.start == record.start
    np.testing.assert_allclose(back.times_s, record.times_s, atol=1e-6)


@pytest.mark.parametrize("data_format", FORMATS)
def test_a_single_file_reads_as_the_pair_does(data_format):
    single = read_one({"a.cff": samples.cff(data_format)})
    pair = read_one(samples.comtrade(data_format=data_format))
    assert single.warnings == ()
    np.testing.assert_array_equal(single.analog[5].values, pair.analog[5].values)


@pytest.mark.parametrize(
    ("analog", "first"),
    [
        ("1,IA,A,,A,0.5,1,0,-32767,32767,1200,5,P", 6),
        ("1,IA,A,,A,0.5,1,0,-32767,32767,1200,5,s", 1440),
        ("1,IA,A,,kA,0.5,1,0,-32767,32767,1200,5,P", 6000),
        ("1,IA,A,,mA,0.5,1,0,-32767,32767", 0.006),
        ("1,Ua,A,,В/кВ,0.5,1,0,-32767,32767,220,100,S", 13_200),
        ("1,IA,A,,,A,0.5,1,0,-32767,32767,1,1,P", 6),
        ("1,Line 2, IA,A,,A,0.5,1,0,-32767,32767,0,0,S", 6),
    ],
)
def test_values_become_primary_volts_and_amps(analog, first):
    channel = read_one(written(analog=analog)).analog[0]
    assert channel.unit in ("V", "A")
    assert channel.values[0] == pytest.approx(first)


def test_skew_is_in_microseconds():
    record = read_one(written(analog="1,IA,A,,A,1,0,12.5,-32767,32767,1,1,P"))
    assert record.analog[0].skew_s == pytest.approx(12.5e-6)


@pytest.mark.parametrize(
    ("identity", "start", "expected"),
    [
        ("Alder,R1,1999", "02/03/2026,10:00:00.25", "2026-03-02T10:00:00.250000"),
        ("Alder,R1", "02/03/26,10:00:00.250", "2026-02-03T10:00:00.250000"),
        ("Alder,R1", "26/06/98, 10:00:00", "1998-06-26T10:00:00"),
        ("Alder,R1,2001", "6/26/2012,9:05:01.123456789", "2012-06-26T09:05:01.123456"),
        ("Alder,R1,1997", "2026-03-02,23:59:60.5", "2026-03-03T00:00:00.500000"),
    ],
)
def test_odd_dates_are_read(identity, start, expected):
    assert read_one(written(identity=identity, start=start)).start.isoformat() == expected


def test_an_impossible_date_is_a_warning():
    assert codes(read_one(written(start="09/44/2025,15:44:15"))) == ["bad_date"]


def test_the_zone_of_2013_is_kept():
    record = read_one(written(data_format="ASCII\n1\n-5h30,-5h30\n0,0"))
    assert record.start.utcoffset() == -timedelta(hours=5.5)
    assert record.start.astimezone(UTC).hour == 15


@pytest.mark.parametrize(
    ("lines", "times_ms"),
    [
        ({"rates": "2\n1000,2\n100,4"}, [0, 1, 11, 21]),
        ({"rates": "2\n1000,3\n100,1"}, [0, 1, 2, 12]),
        ({"rates": "0\n0,4", "data_format": "ASCII\n0.25"}, [0, 0.25, 0.5, 0.75]),
        ({"rates": "0"}, [0, 1, 2, 3]),
        ({"rates": "0\n0,4", "start": "02/03/2026,10:00:00.250000000"}, [0, 1e-3, 2e-3, 3e-3]),
    ],
)
def test_times_come_from_the_rates_or_else_the_stamps(lines, times_ms):
    np.testing.assert_allclose(read_one(written(**lines)).times_s * 1e3, times_ms)


def test_lost_rows_leave_a_gap():
    record = read_one(written("1,0,1,0\n2,1000,1,0\n5,4000,1,0\n6,5000,1,0\n"))
    np.testing.assert_allclose(record.times_s * 1e3, [0, 1, 4, 5])


def test_stamps_that_jump_against_the_rate_are_a_warning():
    rows = "".join(f"{n + 1},{n * 1000 + (n > 30) * 10**6},1,0\n" for n in range(50))
    assert codes(read_one(written(rows, rates="1\n1000,50"))) == ["time_jump"]


@pytest.mark.parametrize("mark", ["99999", "", " "])
def test_a_missing_value_is_a_gap(mark):
    record = read_one(written(ROWS.replace(",20,", f",{mark},")))
    np.testing.assert_array_equal(record.analog[0].values, [6, np.nan, 16, 21])
    assert codes(record) == ["missing_samples"]


def test_99999_is_a_value_where_the_range_allows_it():
    files = written(ROWS.replace(",20,", ",99999,"), analog="1,IA,A,,A,1,0,0,0,99999,1,1,P")
    assert read_one(files).analog[0].values[1] == 99999


@pytest.mark.parametrize(
    "rows",
    [
        ROWS.replace("\n", "\r\r\n"),
        ROWS.replace("\n", "\r"),
        ROWS.replace("\n", ",\n"),
        ROWS.replace("\n", "\n,,,\n"),
        ROWS.replace(",", " , ") + "\x1a\0\0",
        ROWS.replace("10,", "1.0E+01,"),
        "\ufeff" + ROWS.strip(),
    ],
)
def test_untidy_rows_read_as_tidy_ones(rows):
    record = read_one(written(rows))
    assert (record.analog[0].values.tolist(), record.warnings) == ([6, 11, 16, 21], ())


@pytest.mark.parametrize(
    ("station", "encoding"),
    [("Estação São João", "cp1252"), ("Подстанция Северная", "cp1251"), ("Alder", "utf-16")],
)
def test_legacy_encodings_are_read(station, encoding):
    assert read_one(written(encoding=encoding, identity=f"{station},R1,1999")).station == station


@pytest.mark.parametrize("data_format", FORMATS)
def test_a_cut_file_is_used_as_far_as_it_goes_and_never_padded(data_format):
    files = samples.comtrade(data_format=data_format)
    whole = read_one(files)
    for cut in range(500, 540):
        record = read_one(files | {"fault.dat": files["fault.dat"][:cut]})
        count = len(record.times_s)
        assert codes(record) == ["record_cut"]
        np.testing.assert_array_equal(record.analog[5].values, whole.analog[5].values[:count])


def test_a_row_cut_inside_its_last_number_is_dropped():
    files = written("1,0,100\n2,1000,200\n3,2000,3", counts="1,1A,0D", status="")
    assert read_one(files).analog[0].values.tolist() == [51, 101]


@pytest.mark.parametrize(("last", "count"), [("6,5000,1,0", 6), ("1,0,1,0", 5)])
def test_samples_past_the_stated_count_are_used_while_they_follow_on(last, count):
    record = read_one(written(f"{ROWS}5,4000,1,0\n{last}\n"))
    assert (len(record.times_s), codes(record)) == (count, ["record_longer"])


def test_binary_samples_past_the_stated_count_are_used():
    files = samples.comtrade()
    files["fault.cfg"] = files["fault.cfg"].replace(b"960,96", b"960,20")
    record = read_one(files)
    assert (len(record.times_s), codes(record)) == (96, ["record_longer"])


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [
        ("53925178.000", 53.925178),
        ("5925178.0", 5.925178),
        ("53925178", 53.925178),
        ("53925", 53.925),
    ],
)
def test_seconds_may_run_together_with_their_fraction(seconds, expected):
    start = read_one(written(start=f"02/03/2026,10:00:{seconds}")).start
    assert start.second + start.microsecond / 1e6 == pytest.approx(expected, abs=1e-7)


def test_seconds_that_could_be_anything_are_a_bad_date():
    assert codes(read_one(written(start="02/03/2026,10:00:5392"))) == ["bad_date"]


@pytest.mark.parametrize(
    "forms",
    [
        ("U{}_BUS_T1", "I{}_BUS_T1"),
        ("S1) VBUS{}", "S1) IBRK1{}"),
        ("V{}bus", "I{}line"),
        ("E{}", "I{}"),
    ],
)
def test_channels_with_no_unit_are_known_by_their_names(forms):
    names = [form.format(phase) for form in forms for phase in "abc"]
    record = read_one(samples.comtrade(samples.waveforms(names, units=[""] * 6)))
    assert list(samples.names_of(record).values()) == names


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (written(counts="two"), "a.cfg, line 2: expected channel counts"),
        (written(analog="1,IA,A,,A,x,0,0,0,9"), "line 3: the multiplier of analog channel 1"),
        (written(counts="1,1A,0D"), "line 4: expected the line frequency"),
        (written(counts="3,2A,1D"), "line 4: analog channel 2 needs 10 or 13 fields"),
        (written(data_format="HEX"), "line 10: the data format must be one of"),
        (written(data_format=""), "line 9: the file ends before the data format"),
        (written(ROWS.replace("30", "3O")), "a.dat, line 3: '3O' is not a number"),
        (written(ROWS.replace("20,0", "20")), "a.dat, line 2: the .cfg describes 4 fields"),
        (written(""), "a.dat: the file holds 0 whole samples"),
        (written(ROWS.replace("2000", "0"), rates="0\n0,4"), "sample 3: the .cfg gives no"),
    ],
)
def test_a_malformed_file_is_refused_by_line_and_cause(files, message):
    assert message in refusal(files)


def test_an_error_in_a_single_file_names_its_line_in_that_file():
    lines = samples.cff().split(b"\r\n")
    lines[29] = lines[29].replace(b",", b",x", 1)
    assert "a.cff, line 30:" in refusal({"a.cff": b"\r\n".join(lines)})


def test_another_records_binary_data_is_refused():
    other = samples.comtrade(data_format="BINARY")["fault.dat"]
    assert "may not belong together" in refusal(samples.comtrade() | {"fault.dat": other})


def test_stored_phasors_make_a_phasor_record():
    record = read_one(samples.comtrade(samples.frames()))
    assert record.kind == "phasor"
    np.testing.assert_allclose(record.channel("ib").values[0], samples.PHASORS[4], rtol=1e-6)


def test_phasors_marked_only_in_the_phase_field_are_joined():
    parts = (("m", None, np.abs), ("a", "Rads", np.angle))
    source = samples.frames()
    analog = tuple(
        AnalogChannel(f"Bay 1:{c.name}", unit or c.unit, part(c.values), c.name[1] + mark)
        for c in source.analog
        for mark, unit, part in parts
    )
    record = read_one(samples.comtrade(replace(source, analog=analog)))
    np.testing.assert_allclose(record.channel("vc").values[0], samples.PHASORS[2], rtol=1e-6)


def test_magnitudes_beside_a_relays_waveforms_leave_it_a_waveform():
    names = (*samples.NAMES, "V1 Mag", "V1 Angle")
    record = samples.waveforms(names, [*samples.PHASORS, 1, 1], [*"VVVAAAV", "deg"])
    assert read_one(samples.comtrade(record)).kind == "waveform"


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: "Fault of 2 March\n\n" + text,
        lambda text: "\n".join('"' + line.replace(",", '","') + '"' for line in text.splitlines()),
        lambda text: "\n".join(line + "," * (12 - line.count(",")) for line in text.splitlines()),
    ],
)
def test_files_saved_again_by_a_spreadsheet_read_the_same(save):
    clean = read_one(written())
    record = read_one({name: save(data.decode()).encode() for name, data in written().items()})
    assert (record.station, record.device, record.start) == ("Alder", "R1", clean.start)
    assert (record.analog[0].values.tolist(), codes(record)) == ([6, 11, 16, 21], [])
