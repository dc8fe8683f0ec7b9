"""Tower lists and maps as surveyors, asset systems and map viewers save them."""

import json
from itertools import pairwise

import numpy as np
import pytest

from ingest.assets import inspect_assets
from ingest.assets.towers import read_towers
from ingest.errors import InputError
from ingest.inspection import inspect_files
from tests.ingest.assets import samples
from tests.ingest.assets.samples import as_csv, route, shuffled
from tests.ingest.assets.test_import_towers import (
    NAMES,
    ROUTE,
    assert_is_the_route,
    laid,
    read,
    told,
)

#: It crosses 0°S, where the degrees cannot carry a sign as a number.
SOUTH_WEST = route(start=(-0.95, -78.5), bearing=160)


def parts(degrees, signed=False):
    minutes, seconds = divmod(round(abs(degrees) * 3600, 4), 60)
    sign = "-" * (signed and degrees < 0)
    return f"{sign}{minutes // 60:.0f},{minutes % 60:.0f},{seconds:.4f}"


def positions(header, cells, towers=SOUTH_WEST):
    data = as_csv(header, [(name, cells(lat, lon)) for name, lat, lon in towers])
    return [
        (t.latitude, t.longitude) for t in read_towers(data, "towers.csv", samples.plain_line())
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Tower,Latitude,N/S,Longitude,E/W", lambda a, b: f"{-a},S,{-b},W"),
        ("Tower,Lat dir,Lat,Long dir,Long", lambda a, b: f"South,{-a},west,{-b}"),
        ("Tower,Lat,,Lon,,Type", lambda a, b: f"{-a},S,{-b},W,N"),
        ("Tower,Lat,Lon,H1,H2", lambda a, b: f"{-a},{-b},S,W"),
        ("Tower,Lat,NS,Lon,EW", lambda a, b: f"{a},S,{b},W"),
        ("Tower,Y,NS,X,EW", lambda a, b: f"{-a},S,{-b},W"),
        ("Torre,Latitud,N/S,Longitud,E/O", lambda a, b: f"{-a},S,{-b},O"),
        ("Tower,Lat,NS,Lon,EW", lambda a, b: f"{-a:.9E},S,{-b:.9E},W"),
        (
            "Tower,Lat Sec,Lat Min,Lat Deg,Lon Sec,Lon Min,Lon Deg",
            lambda a, b: ",".join(
                f"{float(p)}" for x in (a, b) for p in parts(x, True).split(",")[::-1]
            ),
        ),
        ("Tower,Latitude,Longitude", lambda a, b: f"{-a}-,{-b}-"),
        ("Tower,Latitude,Longitude", lambda a, b: f"'{a},'{b}"),
        ("Tower,Long. offset,Lat. offset,Lat,Long", lambda a, b: f"1.5,2.5,{a},{b}"),
        ("Tower,Latitude,Longitude", lambda a, b: f"–{-a},−{-b}"),
        ("Tower,Latitude,Longitude", lambda a, b: f"{-a} S,{-b} O"),
        ("Torre,Latitud,Longitud", lambda a, b: f"{-a}° Sur,{-b}° Oeste"),
        ("Torre,Coordenadas", lambda a, b: f"S {-a} O {-b}"),
        ("Torre,Latitud Sur,Longitud (O)", lambda a, b: f"{-a},{-b}"),
        ("Tower,Lat S,West longitude", lambda a, b: f"{-a},{-b}"),
        ("Tower,Degrees South,Degrees West", lambda a, b: f"{-a},{-b}"),
        (
            "Tower,Degrees S,Minutes S,Seconds S,Degrees W,Minutes W,Seconds W",
            lambda a, b: f"{parts(a)},{parts(b)}",
        ),
        (
            "Tower,Lat Deg,Lat Min,Lat Sec,Long Deg,Long Min,Long Sec",
            lambda a, b: f"{parts(a, True)},{parts(b, True)}",
        ),
        (
            "Tower,Lat D,Lat M,Lat S,NS,Lon D,Lon M,Lon S,EW",
            lambda a, b: f"{parts(a)},S,{parts(b)},W",
        ),
        *(
            (header, lambda a, b: f"{parts(a, True)},{parts(b, True)}")
            for header in (
                "Tower,Lat °,Lat ',Lat '',Lon (°),Lon (′),Lon (″)",
                "TOWER,LATD,LATM,LATS,LOND,LONM,LONS",
                ",Latitude,,,Longitude,,\nTower,D,M,S,D,M,S",
            )
        ),
        ("Tower,Latitude,,,,Longitude,,,", lambda a, b: f"{parts(a)},S,{parts(b)},W"),
        (
            "Tower,Latitude,,,Longitude,,\n,°,',″,Deg,Min,Sec",
            lambda a, b: f"{parts(a, True)},{parts(b, True)}",
        ),
        (
            "Torre,VLR-LONGITUDE-GRAUS,VLR-LONGITUDE-MINUTOS,VLR-LONGITUDE-SEGUNDOS,"
            "VLR-LATITUDE-GRAUS,VLR-LATITUDE-MINUTOS,VLR-LATITUDE-SEGUNDOS",
            lambda a, b: f"{parts(b, True)},{parts(a, True)}",
        ),
        (
            "Tower,Lat,Min,Lon,Min",
            lambda a, b: f"-{-a // 1:.0f},{-a % 1 * 60:.6f},-78,{-b % 1 * 60:.6f}",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_way_of_writing_south_and_west_is_read_so(header, cells):
    np.testing.assert_allclose(
        positions(header, cells), [row[1:] for row in SOUTH_WEST], atol=1e-6, rtol=0
    )


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Tower,Latitude,Type,Longitude", lambda a, b: f"{a},S,{b}"),
        ("Tower,Latitude (N/S),Longitude (E/W)", lambda a, b: f"{a},{b}"),
        ("Tower,Lat (d m s),Lon (W negative)", lambda a, b: f"{a},{b}"),
        ("Torre,Latitud (º),Longitud (º)", lambda a, b: f"{a},{b}"),
        ("Mast,Breite,Länge", lambda a, b: f"{a} N,{b} O"),
        ("Tower,Lat,Lon,Min clearance", lambda a, b: f"{a},{b},7"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_only_looks_like_south_or_west_is_not(header, cells):
    assert positions(header, cells, ROUTE) == [row[1:] for row in ROUTE]


def test_an_o_that_could_be_either_is_flagged_and_can_be_corrected():
    data = as_csv("Tower,Lat,Lon", [(n, a, f"{b} O") for n, a, b in ROUTE])
    assert "O is taken for west" in told(read(data))
    assert_is_the_route(laid(data, letter_o="E"))


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("-46.3,N", "negative, yet marked N"),
        ("46.3 S,N", "contradicts"),
        ("46.3,?", "must be N, S"),
    ],
)
def test_a_hemisphere_that_cannot_be_right_is_refused(cells, cause):
    rows = [(n, b, "E", a, "N") for n, a, b in ROUTE] + [("T31", 7.4, "E", cells)]
    assert cause in str(read(as_csv("Tower,Lon,EW,Lat,NS", rows)).errors[0])


def test_a_list_that_places_nothing_is_refused_and_a_missing_span_flagged():
    assert "all empty or zero" in str(read(b"Tower,Lat,Lon\nT1,0,0\nT2,0,0").errors[0])
    assert "from T2 to T3 is not given" in told(
        read(b"Tower,Next span m\nT1,300\nT2,\nT3,400\nT4,")
    )


METRES = [0, 305, 12_345.6, 17_018]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Chainage (km)", ["0+000", "0+305", "12+345.6", "17+018"]),
        ("Chainage (km)", ["0", "0+305", "12+345.6", "17+18"]),
        ("PK", ["PK 0+000", "PK 0+305", '"PK 12+345,6"', "PK 17+018"]),
        ("Location", ["K0+000", "K0+305", "K12+345.6", "K17+018"]),
        ("Station (ft)", ["0+00.00", "10+00.66", "405+03.94", "558+33.33"]),
        ("Sta.", ["0+00", "10+00.66", "405+03.94", "558+33.33"]),
        ("Station (m)", ["0+00", "3+05", "123+45.6", "170+18"]),
        ("Estaca", ["0+0.00", "15+5.00", "617+5.60", "850+18.00"]),
        ("Station (m)", METRES),
        ("KM", [0, 0.305, 12.3456, 17.018]),
        ("Chainage,Unit", ["0,m", "305,m", "12.3456,km", "17.018,km"]),
    ],
)
def test_every_way_of_writing_a_chainage_gives_the_same_spans(heading, cells):
    data = as_csv(f"Tower,{heading}", zip(NAMES, cells, strict=False))
    towers = read_towers(data, "towers.csv", samples.plain_line())
    assert [t.span_km for t in towers[:-1]] == pytest.approx(np.diff(METRES) / 1000, abs=1e-5)


@pytest.mark.parametrize("surveyed", [0, 3])
def test_a_workbooks_columns_are_judged_by_their_cells(surveyed):
    header = ["CODIGO", "EXT-TORRE", "KMBIR", "KMALD", "LAT-GRAUS", "LONG-GRAUS"]
    rows = [
        [
            name,
            n % 3 * 3,
            round(11.6 - 0.4 * n, 1),
            round(0.4 * n, 1),
            *((a, b) if n < surveyed else (0, 0)),
        ]
        for n, (name, a, b) in enumerate(ROUTE)
    ]
    towers = laid({"km.xlsx": samples.workbook(A=[header, *rows])})
    assert [tower.structure for tower in towers] == NAMES
    assert [tower.span_km for tower in towers[:-1]] == pytest.approx([0.4] * 29)


def placemark(name, shape, path):
    geometry = f"<{shape}><coordinates>{path}</coordinates></{shape}>"
    return f"<Placemark><name>{name}</name>{geometry}</Placemark>"


def point(name, lat, lon):
    return placemark(name, "Point", f"{lon},{lat}")


def drawn(name, rows):
    path = " ".join(f"{lon},{lat}" for _, lat, lon in rows)
    return placemark(name, "LineString", path)


def folder(name, rows):
    return f"<Folder><name>{name}</name>{''.join(point(*row) for row in rows)}</Folder>"


def kml(*features):
    return {"line.kml": f"<kml><Document>{''.join(features)}</Document></kml>".encode()}


def gpx(rows):
    marks = (
        f'<wpt lat="{lat}" lon="{lon}"><name>{name}</name>{"".join(more)}</wpt>'
        for name, lat, lon, *more in rows
    )
    return f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{"".join(marks)}</gpx>'.encode()


def beside(stem, every=3):
    """Points some 400 m off the line."""
    return [(f"{stem} {n}", a - 0.002, b + 0.005) for n, (_, a, b) in enumerate(ROUTE[::every])]


PINS = [("Alder substation", *ROUTE[0][1:]), ("Birch substation", *ROUTE[-1][1:])]
SPANS = [drawn(f"{a[0]}-{b[0]}", [a, b][:: (-1) ** n]) for n, (a, b) in enumerate(pairwise(ROUTE))]
MAPS = {
    "gates": kml(folder("Access", beside("Gate")), folder("Line", ROUTE)),
    "more of another kind": kml(
        folder("Soil", beside("B", 1) + beside("C")), folder("Towers", ROUTE)
    ),
    "unknown kind": kml(folder("A", ROUTE), folder("B", beside("Nest"))),
    "numbered alike": kml(
        folder("Towers", ROUTE),
        folder("Bridges", [(f"T{n + 40}", a, b) for n, (_, a, b) in enumerate(beside(""))]),
    ),
    "one folder": kml(folder("All", shuffled(ROUTE + beside("Nest") + beside("House", 7)))),
    "by tower type": kml(
        folder("Angle", ROUTE[::5]), folder("Suspension", [r for r in ROUTE if r not in ROUTE[::5]])
    ),
    "a folder each": kml(*(folder(row[0], [row]) for row in ROUTE)),
    "towers and pins": kml(folder("All", PINS + ROUTE), drawn("Route", ROUTE[::4])),
    "spans": kml(*shuffled(SPANS + SPANS[:3]), drawn("Access road", [ROUTE[-1], ("", 46.4, 7.9)])),
    "undeclared prefix": {
        "a.kml": samples.kml(ROUTE).replace(
            b"<Document>", b'<Document xsi:schemaLocation="a b"><gx:Tour/>'
        )
    },
    "bare ampersand": {
        "a.kml": samples.kml(ROUTE).replace(b"<Folder>", b"<Folder><name>P&L r\xe9seau</name>")
    },
    "gpx": {"a.gpx": gpx(ROUTE + beside("Bridge") + [("Mill", 46.13, 7.34)])},
    "gpx by symbol": {
        "a.gpx": gpx(
            [(*r, "<sym>Flag</sym>") for r in ROUTE]
            + [(*r, "<sym>Pin</sym>") for r in beside("P", 1)[1:]]
        )
    },
    "gpx route": {
        "a.xml": gpx(ROUTE)
        .replace(b"wpt", b"rtept")
        .replace(b'1">', b'1"><rte>', 1)
        .replace(b"</gpx", b"</rte></gpx")
    },
}


@pytest.mark.parametrize("name", MAPS)
def test_only_the_towers_of_a_map_are_taken(name):
    assert_is_the_route(laid(MAPS[name]))


def test_what_is_left_out_is_named_and_can_be_chosen():
    assert "10 of its points are not taken for structures: Gate 0, Gate 1" in told(
        read(MAPS["gates"])
    )
    for choice, count in (("all", 40), ("in Access", 10)):
        assert len(read(MAPS["gates"], points=choice).loose_routes[0].sites) == count


def test_a_geojson_attribute_tells_towers_from_other_things():
    layer = json.loads(
        samples.geojson(ROUTE + [(f"T{n + 40}", a, b) for n, (_, a, b) in enumerate(beside(""))])
    )
    for n, feature in enumerate(layer["features"]):
        feature["properties"]["type"] = "house" if n >= len(ROUTE) else "lattice"
    assert_is_the_route(laid({"a.geojson": json.dumps(layer).encode()}))


def test_gantries_angle_towers_and_a_further_run_are_structures_whatever_their_names():
    rows = route(12, bend=0) + route(19, route(12, bend=0)[-1][1:], 80, bend=0)[1:]
    names = ["Gantry", *NAMES[1:11], "AP1", *NAMES[12:22], *(f"K{n}" for n in range(8))]
    rows = [(name, a, b) for name, (_, a, b) in zip(names, rows, strict=True)]
    towers = laid(kml(folder("West", rows[:22]), folder("East", rows[22:])), first_end="ALDER")
    assert [tower.structure for tower in towers] == names


def test_pins_at_a_drawn_routes_ends_only_tell_which_end_is_which():
    preview = read(kml(*(point(*pin) for pin in PINS), drawn("Route", ROUTE[::-1])))
    assert preview.ready
    assert [(t.latitude, t.longitude) for t in preview.lines[0].towers] == [
        row[1:] for row in ROUTE
    ]
    assert "vertices of its drawn line stand in" in told(preview)


def numbered(rows, start=1):
    return [(n, a, b) for n, (_, a, b) in enumerate(rows, start)]


@pytest.mark.parametrize(
    "features",
    [
        [folder("Line 7", numbered(ROUTE)), folder("Wells", numbered(beside(""), 100))],
        [folder("Towers", [("", a, b) for _, a, b in ROUTE])],
        [folder("Notes", beside("Nest")), drawn("Route", ROUTE)],
    ],
    ids=["bare numbers", "no names", "notes beside a drawn route"],
)
def test_a_route_is_found_where_names_do_not_tell(features):
    (found,) = inspect_assets(kml(*features))["routes"]
    assert (found["structures"], found["length_km"]) == (30, pytest.approx(11.6, rel=1e-4))


def test_a_route_drawn_in_pieces_with_a_gap_is_one_and_another_line_is_left_out():
    pieces = drawn("", ROUTE[:9:-1]), drawn("", ROUTE[:10]), drawn("Other", route(9, (46.5, 7)))
    (found,) = (report := inspect_assets(kml(*pieces)))["routes"]
    assert (found["structures"], found["length_km"]) == (30, pytest.approx(11.6, rel=1e-4))
    assert "3.2 km of other drawn lines are left out" in report["notes"][1]


def test_a_gpx_track_stands_in_for_waypoints():
    stops = "".join(f'<trkpt lat="{a}" lon="{b}"/>' for _, a, b in ROUTE)
    data = f"<gpx><trk><trkseg>{stops}</trkseg></trk></gpx>".encode()
    assert inspect_assets({"a.gpx": data})["routes"][0]["structures"] == 30


def test_a_shapefile_may_come_with_all_its_side_files(tmp_path):
    samples.shapefile(tmp_path, ROUTE, "EPSG:4326")
    for suffix in (".sbn", ".SBX", ".shp.xml", ".qix", ".qml", ".NAME.atx"):
        (tmp_path / f"towers{suffix}").write_bytes(b"<metadata/>" if "ml" in suffix else b"\0\0'\n")
    assert inspect_files(sorted(tmp_path.iterdir()))["routes"][0]["structures"] == 30
    with pytest.raises(InputError, match=r"add the \.shp file"):
        inspect_files([tmp_path / "towers.sbn"])


def test_the_line_file_settles_the_encoding_of_its_tower_list():
    section = {"name": "Brčko", "from": "ALDER", "to": "BIRCH", "length_km": 11.8}
    line = samples.plain_line(sections=[section | samples.IMPEDANCES])
    data = (
        as_csv("Tower,Lat,Lon,Section", [(*row, "Brčko") for row in ROUTE])
        .decode()
        .encode("cp1250")
    )
    assert read_towers(data, "towers.csv", line)[0].section == "Brčko"
    assert laid(data, line)[0].section == "Brčko"
