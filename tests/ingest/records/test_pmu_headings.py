import numpy as np
import pytest

from ingest.records import read_records
from locators.record import PHASE_ROLES
from tests.ingest.records.samples import NAMES, PHASORS, START

SCALES = {"ALDER": 1, "BIRCH": 0.9}
PARTS = [f"{name} {part}" for name in NAMES for part in ("Magnitude", "Angle")]


def merged(cells, width):
    return [each for cell in cells for each in (cell, *[""] * (width - 1))]


def repeated(cells, width):
    return [cell for cell in cells for _ in range(width)]


TWO_STATIONS = [
    ["", *merged(SCALES, 12)],
    ["", *merged(NAMES, 2) * 2],
    ["Time", *["Mag", "Ang"] * 12],
]


def exported(headings, scales, separator=",", after_each=lambda scale, frame: []):
    def row(frame):
        cells = [f"{START.replace(microsecond=frame * 20_000):%Y-%m-%d %H:%M:%S.%f}"]
        for scale in scales:
            cells += [x for z in PHASORS for x in (abs(z) * scale, np.angle(z, deg=True))]
            cells += after_each(scale, frame)
        return cells

    lines = (separator.join(map(str, cells)) for cells in (*headings, *map(row, range(6))))
    return "\n".join(lines).encode()


def read(*layout, **options):
    records = read_records({"pmus.csv": exported(*layout, **options)})
    return {r.station: np.array([r.channel(role).values for role in PHASE_ROLES]) for r in records}


def assert_scaled(found, scales):
    assert list(found) == list(scales)
    for station, scale in scales.items():
        np.testing.assert_allclose(found[station][:, 0], np.multiply(PHASORS, scale), 1e-6)


@pytest.mark.parametrize("spread", [merged, repeated])
@pytest.mark.parametrize("separator", ",;\t")
def test_a_row_above_names_the_stations(spread, separator):
    headings = [["Export of 1 May"], ["Station", *spread(SCALES, 12)], ["Time", *PARTS * 2]]

    assert_scaled(read(headings, SCALES.values(), separator), SCALES)


@pytest.mark.parametrize("spread", [merged, repeated])
def test_a_row_above_names_the_phasors_and_their_units(spread):
    names = [f"{name} (k{'V' if name[0] == 'V' else 'A'})" for name in NAMES]
    headings = [["Time", *spread(names, 2)], ["", *["Magnitude", "Angle (deg)"] * 6]]

    assert_scaled(read(headings, [1e-3]), {"pmus": 1})


def test_three_rows_name_station_phasor_and_part():
    assert_scaled(read(TWO_STATIONS, SCALES.values()), SCALES)


def test_each_stations_quality_column_speaks_for_it_alone():
    headings = [["", *merged(SCALES, 13)], ["Time", *[*PARTS, "Quality"] * 2]]

    def quality(scale, frame):
        return ["Bad" if (scale, frame) == (SCALES["BIRCH"], 3) else "Good"]

    found = read(headings, SCALES.values(), after_each=quality)

    assert [np.isnan(found[station][0, 3]) for station in SCALES] == [False, True]


@pytest.mark.parametrize("sets", [1, 2])
def test_a_title_names_nothing(sets):
    headings = [["Exported by", "", "", "the historian", "", "on Monday"], ["Time", *PARTS * sets]]

    assert_scaled(read(headings, [1] * sets), {"pmus": 1})


def test_a_dash_in_the_row_of_units_is_no_unit():
    assert_scaled(read([["Time", *PARTS], ["", *["-", "[-]"] * 6]], [1]), {"pmus": 1})
