from datetime import timedelta

import numpy as np
import pytest

from ingest.errors import InputError
from ingest.records import read_records
from ingest.records.pmu_csv import write_pmu_csv
from locators.record import PHASE_ROLES
from tests.ingest.assets.samples import workbook
from tests.ingest.records import samples
from tests.ingest.records.samples import NAMES, PHASORS, START, codes, read_one

TIMES = [START + timedelta(seconds=n / 60) for n in range(6)]
EPOCH_US = [round(time.timestamp() * 1e6) for time in TIMES]
STAMPS = [time.isoformat(timespec="microseconds") for time in TIMES]


def unit(name):
    return "V" if name[0] == "V" else "A"


def polar(name, phasor):
    return {f"{name} Mag ({unit(name)})": abs(phasor), f"{name} Ang (deg)": np.angle(phasor, True)}


def table(rows):
    lines = [rows[0].keys(), *(row.values() for row in rows)]
    return {"ALDER.csv": "".join(",".join(map(str, line)) + "\n" for line in lines).encode()}


def wide(columns=polar, stamp=lambda n: {"Time": STAMPS[n]}):
    cells = {k: v for pair in zip(NAMES, PHASORS, strict=True) for k, v in columns(*pair).items()}
    return [stamp(n) | cells for n in range(6)]


def assert_read(record, station="ALDER"):
    assert (record.station, record.kind, record.warnings) == (station, "phasor", ())
    assert record.start.replace(tzinfo=None) == START.replace(tzinfo=None)
    np.testing.assert_allclose(record.times_s[:6], np.arange(6) / 60, atol=2e-6)
    np.testing.assert_allclose([record.channel(r).values[0] for r in PHASE_ROLES], PHASORS, 1e-6)


def refusal(files):
    with pytest.raises(InputError) as caught:
        read_records(files)
    return str(caught.value)


@pytest.mark.parametrize(
    "columns",
    [
        polar,
        lambda n, p: {f"{n}_angle [rad]": np.angle(p), f"{n}_magnitude [k{unit(n)}]": abs(p) / 1e3},
        lambda n, p: {f"{n}PM": abs(p), f"{n}PA": np.angle(p, True) % 360},
        lambda n, p: {f"{n}Mag": abs(p) / (1e3 if n[0] == "V" else 1), f"{n}Ang": np.angle(p)},
        lambda n, p: {f"ALDER_{n}_M": abs(p), f"ALDER_{n}_A": np.angle(p, True)},
        lambda n, p: {f"ALDER.{n}.Real": p.real, f"ALDER.{n}.Imag": p.imag},
        lambda n, p: {f"{n} Magnitude {unit(n)}": abs(p), f"{n} Angle deg": np.angle(p, True)},
        lambda n, p: {f"{n} (Magnitude)": abs(p), f"{n} (Angle)": np.angle(p, True)},
        lambda n, p: {
            f"Phase {n[1]} {'Voltage' if n[0] == 'V' else 'Current'} {part}": value
            for part, value in (("Magnitude", abs(p)), ("Phase Angle", np.angle(p, True)))
        },
    ],
)
def test_wide_headings_of_many_kinds(columns):
    assert_read(read_one(table(wide(columns))))


@pytest.mark.parametrize(
    "stamp",
    [
        lambda n: {"Timestamp": STAMPS[n].replace("+00:00", "Z")},
        lambda n: {"Time": f"{TIMES[n]:%Y-%m-%d %H:%M:%S%f}.000"},
        lambda n: {"Time (UTC)": f"{TIMES[n]:%m/%d/%Y %I:%M:%S.%f %p}"},
        lambda n: {"DateTime": f"{TIMES[n]:%d.%m.%Y %H:%M:%S.%f}"[:-3]},
        lambda n: {"Timestamp": f"{TIMES[n]:%d-%b-%y %H:%M:%S.%f}"},
        lambda n: {"Date": f"{TIMES[n]:%Y/%m/%d}", "Time": f"{TIMES[n]:%H:%M:%S.%f}"},
        lambda n: {"Date": "3/14/2026", "Time": "9:26:53", "ms": TIMES[n].microsecond // 1000},
        lambda n: {"SOC": EPOCH_US[n] // 10**6, "FRACSEC": EPOCH_US[n] % 10**6},
        lambda n: {"epoch": f"{EPOCH_US[n] / 1e6:.6f}"},
        lambda n: {"ts": EPOCH_US[n] // 1000},
        lambda n: {"": EPOCH_US[n] * 1000},
        lambda n: {"Ticks": EPOCH_US[n] * 10 + 621_355_968_000_000_000},
        lambda n: {"Time": f"{EPOCH_US[n] / 86400e6 + 25569:.9f}"},
    ],
)
def test_time_stamps_of_many_kinds(stamp):
    assert_read(read_one(table(wide(stamp=stamp))))


def test_an_offset_from_utc_is_kept():
    record = read_one(table(wide(stamp=lambda n: {"Time": STAMPS[n].replace("+00", "-03")})))
    assert record.start == START + timedelta(hours=3)
    assert record.start.isoformat().startswith("2026-03-14T09:26:53.5")


def long_by_unit(station):
    return [{"Station": station} | row for row in wide()]


def long_by_phasor(station):
    return [
        {"Time": t, "PMU": station, "Phasor": n, "Angle": np.angle(p, True), "Magnitude": abs(p)}
        for t in STAMPS
        for n, p in zip(NAMES, PHASORS, strict=True)
    ]


def long_by_signal(station):
    return [
        {"Tag": f"{station}:{key.split(' (')[0]}", "Time": t, "Value": value, "Unit": key[8:-1]}
        for pair in zip(NAMES, PHASORS, strict=True)
        for key, value in polar(*pair).items()
        for t in STAMPS
    ]


@pytest.mark.parametrize("layout", [long_by_unit, long_by_phasor, long_by_signal])
def test_long_layouts_give_a_record_for_each_unit(layout):
    alder, birch = read_records(table(layout("ALDER") + layout("BIRCH")))
    assert_read(alder)
    assert_read(birch, "BIRCH")


def test_several_units_in_a_wide_file_are_written_and_read():
    data = write_pmu_csv([samples.frames(), samples.frames("BIRCH", device="PMU 2")])
    alder, birch = read_records({"export.csv": data})
    assert_read(alder)
    assert_read(birch, "BIRCH")
    assert (alder.device, birch.device) == ("", "PMU 2")


def test_a_file_saved_by_a_spreadsheet_reads_as_a_clean_one():
    text = table(wide())["ALDER.csv"].decode().replace(",", " ; ").replace(".", ",").upper()
    text = "Export of 14 March;;\r\n\r\n" + text.replace("\n", "\r\n;;\r\n")
    assert_read(read_one({"ALDER.csv": text.encode("utf-16")}))


def test_a_row_of_units_is_joined_to_the_headings():
    rows = wide(lambda n, p: {f"{n} Mag": abs(p) / 1e3, f"{n} Ang": np.angle(p)})
    units = {k: "rad" if "Ang" in k else "" if k == "Time" else f"k{unit(k)}" for k in rows[0]}
    assert_read(read_one(table([units, *rows])))


def test_a_magnitude_with_no_angle_is_not_taken_for_a_phasor():
    rows = wide(lambda n, p: {f"{n} ({unit(n)})": abs(p), f"{n} Ang": np.angle(p, True)})
    record = read_one(table([{k: v for k, v in r.items() if k != "IC Ang"} for r in rows]))
    assert list(record.roles) == ["va", "vb", "vc", "ia", "ib"]


def test_rows_may_be_shuffled_repeated_or_dropped():
    rows = wide()
    record = read_one(table([rows[5], rows[0], rows[1], rows[1], rows[4]]))
    np.testing.assert_allclose(record.times_s * 60, [0, 1, 4, 5], atol=1e-3)


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("STAT", "0x0800", "0x8000"),
        ("Status", "0000", "C000"),
        ("PMU Status", 0, 32768),
        ("Quality", "Good", "Bad"),
        ("Quality", 192, 0),
        ("Quality", 0, 1),
        ("Valid", 1, 0),
        ("Data Valid", "TRUE", "FALSE"),
    ],
)
def test_a_frame_marked_bad_is_a_gap(heading, good, bad):
    record = read_one(table([r | {heading: bad if n == 2 else good} for n, r in enumerate(wide())]))
    assert np.flatnonzero(np.isnan(record.channel("ic").values)).tolist() == [2]
    assert codes(record) == ["missing_samples"]


def test_a_units_flag_spoils_its_own_frames_only():
    def both(name, phasor):
        return {f"{s}:{k}": v for s in ("P1", "P10") for k, v in polar(name, phasor).items()}

    rows = [row | {"P1:STAT": 0x8000 * (n == 2)} for n, row in enumerate(wide(both))]
    flagged, other = read_records(table(rows))
    assert (codes(flagged), codes(other)) == (["missing_samples"], [])


def test_a_frame_of_zeros_is_a_dropout_but_a_dead_line_is_not():
    rows = wide()
    for n in (1, 4, 5):
        rows[n] = dict.fromkeys(rows[n], 0) | {"Time": STAMPS[n]}
    sizes = np.abs(read_one(table(rows)).channel("ia").values)
    np.testing.assert_allclose(sizes, [400, np.nan, 400, 400, 0, 0])


def positive_only(angle_heading, angle):
    cells = {"V1 Mag": 132.8, f"V1 {angle_heading}": 0, "I1 Mag": 400, f"I1 {angle_heading}": angle}
    return table([{"Time": stamp} | cells for stamp in STAMPS])


def test_a_positive_sequence_unit_has_its_own_roles():
    record = read_one(positive_only("Ang", -90))
    assert set(record.roles) == {"v1", "i1"}
    assert record.channel("v1").values[0] == pytest.approx(132_800)
    assert record.channel("i1").values[0] == pytest.approx(-400j)


def test_angles_that_could_be_either_unit_are_refused():
    assert "may be degrees or radians" in refusal(positive_only("Ang", -1.5))
    assert read_one(positive_only("Ang (rad)", -1.5)).kind == "phasor"


def test_per_unit_voltages_are_refused():
    rows = wide(lambda n, p: {f"{n} Mag": abs(p) / 132_790, f"{n} Ang": np.angle(p, True)})
    assert "per unit" in refusal(table(rows))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"VB Mag (V)": "12 kV"}, "ALDER.csv, row 5, column VB Mag (V): must be a number"),
        ({"Time": "noon"}, "row 5, column Time: 'noon' is not a date and time"),
        ({"Time": STAMPS[0], "IA Mag (A)": 1}, "another row has the same time"),
    ],
)
def test_a_bad_cell_is_refused_by_row_and_column(change, message):
    rows = wide()
    rows[3] |= change
    assert message in refusal(table(rows))


@pytest.mark.parametrize(
    ("date", "month", "codes"),
    [("3/4/2026", 3, ["date_guessed"]), ("13/4/2026", 4, []), ("4/4/26", 4, []), ("3.4.26", 4, [])],
)
def test_a_date_that_reads_both_ways_is_not_guessed_silently(date, month, codes):
    record = read_one(table(wide(stamp=lambda n: {"Time": f"{date} {TIMES[n]:%H:%M:%S.%f}"})))

    assert record.start.month == month
    assert [warning.code for warning in record.warnings] == codes


def gaps(record, role):
    return np.flatnonzero(np.isnan(record.channel(role).values)).tolist()


@pytest.mark.parametrize(
    "cell",
    ["Bad Input", "I/O Timeout", "#VALUE!", "-1.#IND", "[-11059] No Good Data", -9999, -1, 999999],
)
@pytest.mark.parametrize("heading", ["VB Mag (V)", "VBPM"])
def test_a_historians_word_or_filler_is_a_gap(heading, cell):
    lettered = lambda n, p: {f"{n}PM": abs(p), f"{n}PA": np.angle(p, True)}  # noqa: E731
    rows = wide(polar if " " in heading else lettered)
    rows += [rows[0] | {"Time": (START + timedelta(seconds=n)).isoformat()} for n in range(1, 7)]
    rows[3] |= {heading: cell}
    record = read_one(table(rows))
    assert (gaps(record, "vb"), gaps(record, "va")) == ([3], [])


@pytest.mark.parametrize("marks", ["RYB", "RST", ("Red", "White", "Blue")])
def test_phases_after_a_prefix(marks):
    named = dict(zip("ABC", marks, strict=True))
    rows = wide(lambda n, p: polar(f"{n[0]}{named[n[1]]}", p))
    rows = [{k if k == "Time" else f"ALDER_{k}": v for k, v in row.items()} for row in rows]
    assert_read(read_one(table(rows)))


def counted(time_base, first, quality=0, **columns):
    def stamp(n):
        second, frame = divmod(first + n, 60)
        fraction = quality << 24 | round(frame * time_base / 60)
        return {"SOC": 1_773_480_413 + second, "FRACSEC": fraction} | columns

    return table(wide(stamp=stamp))


@pytest.mark.parametrize(
    ("time_base", "first"),
    [(10**5, 57), (10**5, 30), (10**6, 0), (2**24, 0), (2**24, 57), (720_000, 57), (60, 57)],
)
def test_the_rows_show_the_time_base_of_fracsec(time_base, first):
    record = read_one(counted(time_base, first))
    assert record.start.microsecond == pytest.approx(first / 60 * 1e6, abs=1)
    np.testing.assert_allclose(record.times_s, np.arange(6) / 60, atol=2e-6)


def test_a_time_base_that_the_rows_do_not_show_is_asked_for():
    assert "add a column TIME_BASE" in refusal(counted(720_000, 30))
    assert read_one(counted(720_000, 30, TIME_BASE=720_000)).start == START


@pytest.mark.parametrize(("quality", "expected"), [(2, []), (7, ["pmu_clock_unlocked"])])
def test_fracsec_may_keep_its_quality_byte(quality, expected):
    record = read_one(counted(10**6, 30, quality=quality))
    assert (record.start, codes(record)) == (START, expected)


def test_a_stat_word_tells_of_its_own_units_clock():
    def both(name, phasor):
        return {f"{s}:{k}": v for s in ("P1", "P10") for k, v in polar(name, phasor).items()}

    records = read_records(table([row | {"P1:STAT": "0x01C0"} for row in wide(both)]))
    assert list(map(codes, records)) == [["pmu_clock_unlocked"], []]


@pytest.mark.parametrize("heading", ["", "Time"])
@pytest.mark.parametrize("first", [0, 45_000])
def test_a_row_number_is_not_a_time(heading, first):
    assert "only numbers the rows" in refusal(table(wide(stamp=lambda n: {heading: first + n})))


def test_a_row_number_may_stand_before_the_time():
    assert_read(read_one(table(wide(stamp=lambda n: {"Time index": n, "Time": STAMPS[n]}))))


def sheet(rows):
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def test_a_workbook_is_read_like_a_table():
    rows = wide(stamp=lambda n: {"Time": TIMES[n].replace(tzinfo=None)})
    book = workbook(Notes=[["Exported by the control room"]], Data=[["PMU data"], *sheet(rows)])
    assert_read(read_one({"ALDER.xlsx": book}))


def test_each_sheet_of_a_workbook_may_be_a_pmu():
    records = read_records({"both.xlsx": workbook(ALDER=sheet(wide()), BIRCH=sheet(wide()))})
    assert [record.station for record in records] == ["ALDER", "BIRCH"]


def test_a_signals_name_may_vary_in_case_and_spaces():
    rows = long_by_signal("ALDER")
    key = list(rows[0])[1]
    rows[-1] |= {key: rows[-1][key].upper().replace(" ", "\u00a0")}
    assert_read(read_one(table(rows)))
