import io
import random
import re
import zipfile
from datetime import datetime

import numpy as np
import pytest

from ingest.errors import InputError
from ingest.strokes import TooLarge, find_lists, is_stroke_list, read_items, read_strokes, rows
from tests.factories import fault_files, physics_line
from tests.ingest.strokes.samples import EXPECTED, EXPORT, FIRST_SECOND_NS, UALF, ualf_2, workbook

CONTINENTAL = EXPORT.replace(",", ";").replace(".", ",")
SAME_LIST = {
    "UALF": UALF,
    "UALF 2": ualf_2(),
    "UALF in columns": UALF.replace(b" ", b"   ").replace(b"\n", b" \r\n"),
    "UALF from a spreadsheet": UALF.replace(b" ", b";").replace(b".", b",").replace(b"\n", b";\n"),
    "UALF from a data frame": re.sub(rb"(?<![.\d])(\d+)(?![.\d])", rb"\1.0", UALF),
    "UALF under a title": b"Lightning, 14 July 2026\n\n" + UALF,
    "UALF with headings": b"version;year;month;day;hours;minutes;seconds;nanoseconds;lat;lon;"
    b"peakCurrent;multiplicity;numberOfSensors;degreesOfFreedom;ellipseAngle;semiMajorAxis;"
    b"semiMinorAxis;chiSquareValue;riseTime;peakToZeroTime;maxRateOfRise;cloudIndicator;"
    b"angleIndicator;signalIndicator;timingIndicator\n" + UALF.replace(b" ", b";"),
    "UALF in a workbook": workbook([[*map(float, row.split())] for row in UALF.splitlines()]),
    "commas": EXPORT.encode(),
    "decimal commas": CONTINENTAL.encode(),
    "tabs in UTF-16": EXPORT.replace(",", "\t").encode("utf-16"),
    "the minus last": re.sub(r",-([\d.]+)", r",\1-", EXPORT).encode(),
    "capitals": EXPORT.upper().encode(),
    "old Mac": EXPORT.replace("\n", "\r").encode(),
    "titles and gaps": ("Éclairs;;\n;;\n" + CONTINENTAL.replace("\n", "\n\n")).encode("cp1252"),
    "quoted": "\n".join('"' + row.replace(",", '","') + '"' for row in EXPORT.split("\n")).encode(),
    "workbook": workbook([row.split(",") for row in EXPORT.splitlines()]),
}


def read(text):
    return read_strokes("list.csv", text.encode()).strokes


@pytest.mark.parametrize("form", SAME_LIST)
def test_every_form_gives_the_same_strokes(form):
    found = read_strokes("list", SAME_LIST[form])

    columns = found.strokes.to_columns()
    assert is_stroke_list("list", SAME_LIST[form])
    assert {name: columns[name] for name in EXPECTED} == EXPECTED
    assert (found.rows, found.cloud_pulses, found.strokes.warnings) == (4, 1, ())
    assert found.strokes.covered == ((EXPECTED["time_ns"][0], EXPECTED["time_ns"][-1]),)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("time", "2026-07-14T15:04:05.25Z"),
        ("time", "2026-07-14T17:04:05.250+02:00"),
        ("Time (UTC-5)", "2026-07-14 10:04:05.25"),
        ("Local time,Time UTC", "2026-07-14 10:04:05.25,2026-07-14 15:04:05.25"),
        ("Local time,Time zone", "2026-07-14 20:34:05.25,+05:30"),
        ("Date,Time", "14.07.2026,15:04:05.25"),
        ("Date,Time,ms", "7/14/2026,3:04:05 PM,250"),
        ("Date", "14-Jul-2026 15:04:05.25"),
        ("Date,Time,Nanoseconds", '20260714,15:04:05,"250,000,000"'),
        ("Year,Month,Day,Hour,Minute,Second", "2026,7,14,15,4,5.25"),
        ("ZTIME,MILLISECONDS", "20260714150405,250"),
        ("timestamp", "1784041445.25"),
        ("time", "1784041445250000000"),
        ("time", "46217.6278385417"),
    ],
)
def test_times_as_exports_write_them(headings, cells):
    strokes = read(f"{headings},lat,lon\n{cells},46.1,7.2")

    assert strokes.time_ns.tolist() == [FIRST_SECOND_NS + 250_000_000]


def test_a_workbooks_own_times_keep_their_milliseconds():
    time = datetime.fromisoformat("2026-07-14 15:04:05.123")
    data = workbook([["Time", "Lat", "Lon"], [time, 46.125, 7.2]])

    strokes = read_strokes("list.xlsx", data).strokes

    assert strokes.time_ns.tolist() == [FIRST_SECOND_NS + 123_000_000]
    assert (strokes.latitude[0], strokes.time_step_s[0]) == (46.125, 0.001)


@pytest.mark.parametrize(
    ("headings", "cells", "column", "value"),
    [
        ("lat,lon,peakcurrent", "46.1,7.2,-33500", "current_ka", -33.5),
        ("lat,lon,Current (A)", '46.1,7.2,"-33,500"', "current_ka", -33.5),
        ("lat,lon,Peak Current (k A)", "46.1,7.2,-33.5", "current_ka", -33.5),
        ("lat,lon,Amplitude,Polarity", "46.1,7.2,33.5,Negative", "current_ka", -33.5),
        ("lat,lon,ellSemiMajM", "46.1,7.2,20", "semi_major_km", 0.02),
        ("lat,lon,majoraxis", "46.1,7.2,400", "semi_major_km", 0.4),
        ("lat,lon,99% semi-major (km)", "46.1,7.2,1.031", "semi_major_km", 0.4),
        ("lat,lon", "46°06'00\"N,7.2 W", "longitude", -7.2),
        ("lat,Longitude (W)", "46.1,7.2", "longitude", -7.2),
        ("lat,NS,lon,EW", "46.125,S,7.225,E", "latitude", -46.125),
        ("lat,lon", "46.1,352.8", "longitude", -7.2),
        ("Tower lat,Tower lon,Stroke lat,Stroke lon", "1,2,46.1,7.2", "latitude", 46.1),
    ],
)
def test_units_and_signs(headings, cells, column, value):
    strokes = read(f"time,{headings}\n2026-07-14 15:04:05.25,{cells}")

    assert getattr(strokes, column)[0] == pytest.approx(value, rel=1e-3)


def test_times_in_whole_seconds_are_known_to_be_rough():
    strokes = read("time,lat,lon\n2026-07-14 15:04:05,46.1,7.2\n2026-07-14 15:04:09,46.1,7.2")

    assert strokes.time_step_s.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,lat,lon\n03/04/2026 15:04:05.25,46.1,7.2", "day first or month first"),
        ("Time (CEST),lat,lon\n2026-07-14 15:04:05.25,46.1,7.2", "line 2: the time is local"),
        ("time,lat,lon\n15:04:05.25,46.1,7.2", "line 2: .* is not a date and time"),
        ("Structure,Latitude,Longitude\nT1,46.1,7.2", "not a list of strokes"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_later_date_settles_which_comes_first():
    early = [f"12/07/2026 15:{n // 60:02}:{n % 60:02}.25,46.1,7.2" for n in range(300)]
    late = [f"14/07/2026 15:04:0{n}.25,46.1,7.2" for n in (5, 6)]

    strokes = read("\n".join(["time,lat,lon", *early, *late]))

    assert strokes.time_ns[0] == FIRST_SECOND_NS + 250_000_000 - (2 * 86400 + 245) * 10**9
    assert len(strokes.covered) == 2


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (UALF[:40], "the row has 10 fields, not 25"),
        (UALF.splitlines()[0].replace(b" 7 14", b" 2 30"), "2026-02-30 is not a date"),
        (UALF.splitlines()[0].replace(b"46.0012", b"146.0012"), "'146.0012' is not a latitude"),
        (UALF.splitlines()[0].replace(b"7.5301", b"nan"), "'nan' is not a longitude"),
        (UALF.splitlines()[0].replace(b"-33", b"-3x"), "the current must be a number"),
        (UALF.splitlines()[0].replace(b"7971399", b"7971399000"), "count of nanoseconds"),
        (b'"\xff\x00\x07', "the row has 1 fields"),
    ],
)
def test_a_damaged_row_costs_only_itself(row, cause):
    first, rest = UALF.split(b"\n", 1)

    strokes = read_strokes("storm.txt", b"\n".join([first, row, rest])).strokes

    assert strokes.time_ns.tolist() == EXPECTED["time_ns"]
    [warning] = strokes.warnings
    assert warning.message.startswith("storm.txt, line 2: ")
    assert cause in warning.message


def test_many_damaged_rows_are_counted_and_leave_no_claim_to_cover_the_time():
    found = read_strokes("storm.csv", (EXPORT + "x,y,z\n" * 50).encode())

    assert (len(found.strokes), found.damaged_rows, len(found.strokes.warnings)) == (3, 50, 21)
    assert found.strokes.covered == ()


def test_repeats_are_dropped():
    found = read_strokes("twice.txt", UALF + UALF)

    assert (len(found.strokes), found.repeats) == (3, 3)


def test_a_list_past_a_limit_is_refused_unread(monkeypatch):
    with pytest.raises(TooLarge, match="2,000,000 rows"):
        read_strokes("long.txt", UALF + b"\n" * 2_001_000)
    monkeypatch.setattr(rows, "MAX_BYTES", 100)
    with pytest.raises(TooLarge, match="MB"):
        read_strokes("large.txt", UALF)


def test_other_files_are_not_taken_for_lists():
    others = fault_files(physics_line())["ALDER"] | {
        "towers.csv": b"Tower,Latitude,Longitude,Date built\nT1,46.1,7.2,2001-05-04\n",
        "survey.csv": b"ID,Lat,Lon,Time\n1,46.1,7.2,2019-05-04 10:11:12\n",
        "pmu.csv": b"Time,Latitude,Longitude,VA Mag,Current\n2026-07-14 15:04:05,46,7,1,1\n",
        "ascii.dat": b"\n".join(b"%d" % n + b",2026" * 24 for n in range(40)),
        "empty": b"",
    }

    assert [name for name, data in others.items() if is_stroke_list(name, data)] == []


@pytest.mark.parametrize(("other", "has_more"), [("README.txt", False), ("ALDER.cfg", True)])
def test_lists_are_found_in_an_archive(other, has_more):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("storm.txt", UALF)
        archive.writestr(other, b"something else")

    found = find_lists("all.zip", file.getvalue())

    assert (found.lists, found.has_more) == ({"all.zip/storm.txt": UALF}, has_more)


def test_posted_strokes_are_read_like_rows():
    good = {"time": "2026-07-14T15:04:05.007971399Z", "latitude": 46.1, "longitude": 7.2}
    items = [good, good | {"cloud": True}, good | {"latitude": True}, {"time": 5}, 7]

    found = read_items("The batch", items)

    assert found.strokes.time_ns.tolist() == EXPECTED["time_ns"][:1]
    assert (found.cloud_pulses, found.damaged_rows) == (1, 3)


@pytest.mark.parametrize("form", SAME_LIST)
def test_any_damage_gives_sound_strokes_or_an_input_error(form):
    chance = random.Random(form)
    scraps = [b"", b'"', b"\n", b",", b";", b"-", b"9" * 30, b"1e999", b"\xff", "²٣".encode(), b" "]
    for _ in range(60):
        data = bytearray(SAME_LIST[form])
        for _ in range(chance.randint(1, 6)):
            at = chance.randrange(len(data))
            data[at : at + chance.choice([0, 1, 1, 9])] = chance.choice(scraps)
        try:
            strokes = read_strokes("fuzzed", bytes(data)).strokes
        except InputError:
            continue
        assert (abs(strokes.latitude) <= 90).all()
        assert (abs(strokes.longitude) <= 180).all()
        assert (strokes.time_ns > 0).all()
        assert not np.isinf([strokes.current_ka, strokes.semi_major_km, strokes.angle_deg]).any()


def test_the_parts_of_an_archives_records_are_not_tried_as_lists(monkeypatch):
    tried, file = [], io.BytesIO()
    monkeypatch.setattr("ingest.strokes.finding.is_stroke_list", lambda name, _: tried.append(name))
    with zipfile.ZipFile(file, "w") as archive:
        for name in ("a.cfg", "A.DAT", "strokes.dat"):
            archive.writestr(name, "1")

    assert find_lists("all.zip", file.getvalue()).has_more
    assert tried == ["all.zip/strokes.dat"]
