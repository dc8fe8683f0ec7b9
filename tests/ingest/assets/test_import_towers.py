import numpy as np
import pytest
from pyproj import Transformer

from ingest.assets.preview import preview_import
from ingest.assets.towers.coordinates import parse_degrees
from tests.ingest.assets import samples
from tests.ingest.assets.samples import IMPEDANCES, as_csv, route, shuffled, towers_csv

ROUTE = route()
NAMES = [name for name, _, _ in ROUTE]
UTM = Transformer.from_crs(4326, 32632, always_xy=True)
#: Name, northing and easting.
PROJECTED = [(name, *UTM.transform(lon, lat)[::-1]) for name, lat, lon in ROUTE]


def read(files, line=None, **answers):
    files = files if isinstance(files, dict) else {"towers.csv": files}
    line = line or samples.plain_line()
    return preview_import(files, answers, {line.name: line}, line.name)


def laid(files, line=None, **answers):
    """Return the towers, answering that T1 is at Alder."""
    preview = read(files, line, **answers)
    for question in preview.open_questions:
        at_alder = (
            k
            for k, text in question.options.items()
            if "T1 is at ALDER" in text or "T1 at ALDER" in text
        )
        answers[question.name] = next(at_alder)
    preview = read(files, line, **answers)
    assert preview.ready, preview.problems
    return preview.lines[0].towers


def assert_is_the_route(towers):
    assert [tower.structure for tower in towers] == NAMES
    found = [(tower.latitude, tower.longitude) for tower in towers]
    np.testing.assert_allclose(found, [row[1:] for row in ROUTE], rtol=0, atol=1e-6)


def told(preview):
    return " | ".join(map(str, preview.problems))


def dms(degrees, letter):
    minutes, seconds = divmod(degrees * 3600, 60)
    return f"{minutes // 60:.0f}°{minutes % 60:02.0f}′{seconds:.4f}″{letter}"


FORMATS = {
    "towers.csv": towers_csv(),
    "dms.csv": as_csv("Str No,Lat,Long", [(n, dms(a, "N"), dms(b, "E")) for n, a, b in ROUTE]),
    "xy.csv": as_csv("Name,X,Y", [(n, b, a) for n, a, b in ROUTE]),
    "pair.csv": as_csv("Pole,Lat/Long", [(n, f'"{a}, {b}"') for n, a, b in ROUTE]),
    "utm.csv": as_csv("Survey in UTM zone 32N\nTower,Northing,Easting", PROJECTED),
    "towers.xlsx": samples.workbook(
        Notes=[["a", "b"], ["c", 1]], List=[["Torre", "Latitud", "Longitud"], *ROUTE]
    ),
    "towers.kml": samples.kml(ROUTE),
    "towers.kmz": samples.zipped({"doc.kml": samples.kml(ROUTE), "files/icon.png": b"\x89PNG"}),
    "towers.geojson": samples.geojson(ROUTE),
    "utm.json": samples.geojson(
        PROJECTED, crs={"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    ),
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_towers(name):
    assert_is_the_route(laid({name: FORMATS[name]}))


@pytest.mark.parametrize(("rows", "crs"), [(PROJECTED, "EPSG:32632"), (ROUTE, "EPSG:4326")])
def test_a_shapefile_is_read_in_its_own_system(tmp_path, rows, crs):
    files = samples.shapefile(tmp_path, rows, crs)
    assert_is_the_route(laid(files))
    assert_is_the_route(laid({"towers.zip": samples.zipped(files)}))


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("46,5", 46.5),
        ("4.65E+01", 46.5),
        ("-0 30 00", -0.5),
        ("S 19° 22.5'", -19.375),
        ("42°32'42\"W", -42.545),
        ("46d30m36s", 46.51),
        ("46:30:36 N", 46.51),
        ("0423242W", -42.545),
        ("46 75 00", None),
        ("46.5.1", None),
    ],
)
def test_degrees_as_people_write_them(text, degrees):
    assert (parse_degrees(text) or [None])[0] == pytest.approx(degrees)


def test_a_missing_coordinate_system_is_asked_for_and_checked():
    data = as_csv("Tower,Northing,Easting", PROJECTED)
    assert [question.name for question in read(data).open_questions] == ["crs"]
    assert "outside the area" in read(data, crs="EPSG:27700").open_questions[0].hint
    assert "Give an EPSG code" in read(data, crs="+proj=utm +zone=32").open_questions[0].hint
    assert_is_the_route(laid(data, crs="utm 32n"))


@pytest.mark.parametrize("seed", range(5))
def test_geometry_orders_a_list_whose_rows_names_and_sequence_all_mislead(seed):
    rng = np.random.default_rng(seed)
    bent = route(bend=rng.uniform(-9, 9))
    rows = [
        (f"P{k}", a, b, n)
        for k, n, (_, a, b) in zip(rng.permutation(30), rng.permutation(30), bent, strict=True)
    ]
    preview = read(as_csv("Tower,Lat,Lon,Seq", shuffled(rows, seed)), first_end="ALDER")
    names = [row[0] for row in rows]
    assert [tower.structure for tower in preview.lines[0].towers] in (names, names[::-1])
    assert "the order column gives a route of" in told(preview)


def test_two_rows_changed_over_are_put_right():
    rows = [*ROUTE[:10], ROUTE[11], ROUTE[10], *ROUTE[12:]]
    assert_is_the_route(laid(towers_csv(rows)))
    assert laid(towers_csv(rows), order="rows")[10].structure == "T12"


def test_the_ends_are_asked_unless_names_or_stored_towers_tell():
    preview = read(towers_csv())
    assert [question.name for question in preview.open_questions] == ["first_end"]
    assert (preview.lines, len(preview.loose_routes)) == ([], 1)
    assert read(towers_csv(), first_end="BIRCH").lines[0].towers[0].structure == "T30"
    named = [("Birch gantry", *ROUTE[0][1:]), *ROUTE[1:]]
    line = read(towers_csv(named)).lines[0]
    assert line.towers[-1].structure == "Birch gantry"
    assert read(towers_csv(), line).lines[0].towers[-1].structure == "T1"


def test_one_swapped_row_is_mended_and_reported():
    rows = [(n, b, a) if n == "T7" else (n, a, b) for n, a, b in ROUTE]
    assert_is_the_route(laid(towers_csv(rows)))
    assert "row 8: T7 has its latitude and longitude swapped" in told(read(towers_csv(rows)))


def test_swapped_columns_are_found_by_range_or_by_the_lines_length():
    east = towers_csv([(n, b, a) for n, a, b in route(start=(-0.9, 134.0))])
    assert laid(east)[0].longitude == 134.0
    swapped = towers_csv([(n, b, a) for n, a, b in route(bearing=80, bend=0)])
    assert [question.name for question in read(swapped).open_questions] == ["coordinates"]
    assert laid(swapped, coordinates="swapped")[0].latitude == 46.1


@pytest.mark.parametrize("slip", [0.02, 1.0])
def test_a_mistyped_position_is_set_aside(slip):
    data = towers_csv([(n, a, b + slip * (n == "T7")) for n, a, b in ROUTE])
    towers = laid(data)
    assert [tower.structure for tower in towers] == NAMES
    assert [tower.structure for tower in towers if tower.latitude is None] == ["T7"]
    assert "row 8: T7 is" in told(read(data))


def test_a_gap_is_flagged():
    assert "jumps 3.2 km from T10 to T18" in told(read(towers_csv(ROUTE[:10] + ROUTE[17:])))


def test_a_route_of_the_wrong_length_must_be_confirmed():
    preview = read(towers_csv(ROUTE[:15]), first_end="ALDER")
    assert [question.name for question in preview.open_questions] == ["length_mismatch"]
    assert read(towers_csv(ROUTE[:15]), first_end="ALDER", length_mismatch="accept").ready


def test_bad_cells_are_reported_by_row_and_column():
    rows = [*ROUTE, ("T31", "north", 7.3), ("", 46.3, 7.4)]
    places = [error.place for error in read(towers_csv(rows)).errors]
    assert places == ["row 32, column Latitude", "row 33, column Tower"]


def test_a_few_shared_names_are_numbered_but_two_lines_in_one_list_are_refused():
    rows = [("Gantry" if name in ("T2", "T30") else name, a, b) for name, a, b in ROUTE]
    towers = laid(towers_csv([*rows, rows[4]]))
    assert (len(towers), towers[-1].structure) == (30, "Gantry (2)")
    assert "many structures share a name" in told(read(towers_csv(ROUTE + route(start=(47, 8)))))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Span (m)", [3000, 4000, 4600, ""]),
        ("Span (m)", ["", 3000, 4000, 4600]),
        ("Back span ft", [0, 9842.52, 13123.36, 15091.86]),
        ("Chainage (m)", ["0+000", "3+000", "7+000", "11+600"]),
    ],
)
def test_span_lengths_alone_are_enough(header, cells):
    data = as_csv(f"Tower,{header}", [*zip(NAMES, cells, strict=False), ("Total", 11600)])
    for end, spans in (("ALDER", [3, 4, 4.6]), ("BIRCH", [4.6, 4, 3])):
        towers = read(data, first_end=end).lines[0].towers
        assert [tower.span_km for tower in towers] == pytest.approx([*spans, None])


def test_one_list_is_shared_among_sections_in_series():
    sections = [
        {"from": "ALDER", "to": "J", "length_km": 4.07} | IMPEDANCES,
        {"from": "BIRCH", "to": "J", "length_km": 7.73} | IMPEDANCES,
    ]
    towers = laid(towers_csv(), samples.plain_line(sections=sections))
    assert [t.structure for t in towers if t.section == "S1"] == NAMES[:11]
    assert [t.structure for t in towers if t.section == "S2"] == NAMES[:9:-1]


def test_sections_are_turned_to_meet_at_their_joint():
    line = samples.full_line()
    rows = [(t.structure, t.section, t.latitude, t.longitude) for t in line.towers[::-1]]
    towers = laid(as_csv("structure,section,latitude,longitude", rows), line)
    assert [(t.structure, t.section) for t in towers] == [row[:2] for row in rows[::-1]]
    assert "needs a section column" in told(read(towers_csv(), line))


def test_a_list_of_several_lines_goes_to_each():
    lines = {name: samples.plain_line(name=name) for name in ("North", "South")}
    rows = [(line, "S1", *tower) for line in ("NORTH", "South", "West") for tower in ROUTE]
    files = {"all.csv": as_csv("Line,Section,Tower,Lat,Lon", rows)}
    assert "there is no line 'West'" in told(preview_import(files, {}, lines))
    assert len(preview_import(files, {"faulty_lines": "skip"}, lines).lines) == 2
    assert [line.name for line in preview_import(files, {}, lines, "North").lines] == ["North"]


def test_line_files_in_an_archive_find_the_towers_beside_them():
    members = {}
    for name, rows in (("a", ROUTE), ("b", route(start=(40, 7)))):
        text = samples.LINE_FILE.replace("Alder - Birch", name) + "towers: towers.csv"
        members |= {f"{name}/line.yaml": text, f"{name}/towers.csv": towers_csv(rows)}
    preview = preview_import({"lines.zip": samples.zipped(members)})
    assert [line.towers[0].latitude for line in preview.lines] == [46.1, 40]


NEW_LINE = {"new.from": "Elm", "new.to": "Fir", "new.nominal_kv": "115", "new.frequency_hz": "50"}
NEW_LINE |= {"new.r1": "0.7", "new.x1": "5", "new.r0": "3", "new.x0": "15"}


def test_towers_without_a_line_can_be_given_a_new_one():
    files = {"towers.csv": towers_csv(shuffled(ROUTE))}
    asked = preview_import(files)
    assert ({q.name for q in asked.open_questions}, asked.errors) == ({*NEW_LINE, "new.name"}, [])
    start = asked.loose_routes[0].sites[0].name
    assert asked.open_questions[0].label == f"Substation at {start}"

    preview = preview_import(files, NEW_LINE)
    (line,) = preview.lines
    assert (preview.ready, line.name, line.length_km) == (True, "Elm - Fir", 11.83)
    assert (line.towers[0].structure, line.sections[0].from_node) == (start, "Elm")
    assert line.sections[0].z0_ohm_per_km * 11.83 == pytest.approx(3 + 15j)


def test_a_new_line_replaces_no_stored_one_and_is_doubted_like_any_other():
    def asked(changes):
        answers, stored = NEW_LINE | {"line": "a new line"} | changes, samples.plain_line()
        return preview_import(
            {"t.csv": towers_csv()}, answers, {stored.name: stored}
        ).open_questions

    assert "already a line named" in asked({"new.name": "alder - birch"})[0].hint
    assert [question.name for question in asked({"new.r1": "0.06", "new.x1": "0.4"})] == ["far_out"]


def test_a_list_of_several_lines_can_create_those_that_are_missing():
    rows = [(line, "S1", *tower) for line in ("North", "West") for tower in ROUTE]
    files = {"all.csv": as_csv("Line,Section,Tower,Lat,Lon", rows)}
    stored = {"North": samples.plain_line(name="North")}
    preview = preview_import(files, NEW_LINE | {"unknown_lines": "create"}, stored)
    assert [(line.name, len(line.towers)) for line in preview.lines] == [
        ("North", 30),
        ("West", 30),
    ]
