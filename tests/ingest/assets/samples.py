"""Small files in each format, written here from each format's description."""

import io
import json
import zipfile

import numpy as np
import openpyxl
from pyproj import Geod

from ingest.assets.line_file import line_from_dict

LINE_FILE = """\
format: 1
name: Alder - Birch
nominal_kv: 230
frequency_hz: 60
terminals:
  - name: ALDER
    recorders: [{station: ALDER, device: R1, clock: gps}]
  - name: BIRCH
sections:
  - name: S1
    from: ALDER
    to: BIRCH
    length_km: 11.8
    z1_ohm_per_km: [0.055, 0.49]
    z0_ohm_per_km: [0.33, 1.31]
"""
REGISTER = """\
Line,From,To,kV,Length (km),R1 (ohm/km),X1 (ohm/km),R0 (ohm/km),X0 (ohm/km),B1 (uS/km)
Alder - Birch,ALDER,BIRCH,230,11.8,0.055,0.49,0.33,1.31,3.3
Birch - Cédar,BIRCH,CÉDAR,230,40.25,0.06,0.48,0.3,1.25,3.4
"""
RAW = """\
0, 100.0, 33, 0, 1, 60.0 / a comment
A TITLE, WITH 'A QUOTE
0
1,'ALDER   ', 230.0, 1
2,'BIRCH / 2', 230.0, 1
3,'JOINT', 230.0, 1
4,'CEDAR', 230.0, 1
0 / END OF BUS DATA
0 / END OF LOAD DATA
0 / END OF FIXED SHUNT DATA
0 / END OF GENERATOR DATA
1, 2,'1 ', 0.01, 0.075, 0.145, 0, 0, 0, 0, 0, 0, 0, 1, 1, 50.0
2, -1,'2 ', 0.01, 0.075, 0.145, 0, 0, 0, 0, 0, 0, 0, 1, 1, 50.0
2 3 '1' 0.004 0.03 0.058 0 0 0 0 0 0 0 1 1 20.0
3, 4,'1 ', 0.002, 0.015, 0.029,,,,,,,, 1, 1, 10.0
1, 4,'C1', 0.0, -0.02, 0.0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 0.0
0 / END OF BRANCH DATA
0 / END OF TRANSFORMER DATA
2, 4, '&1', 1, 3
0 / END OF MULTI-SECTION LINE DATA
Q
"""
SEQ = """\
0, 33
1,'1', 0.01, 0.2
0 / END OF GENERATOR DATA
0 / END OF LOAD DATA
1, 2,'1 ', 0.04, 0.2, 0.09
1, 2,'2 ', 0.04, 0.2, 0.09
2, 3,'1 ', 0.016, 0.08, 0.036
3, 4,'1 ', 0.008, 0.04, 0.018
0 / END OF ZERO SEQ. BRANCH DATA
1, 2,'1 ', 1, 2,'2 ', -0.01, -0.03, 0.0, 0.25, 0.0, 0.25
0 / END OF MUTUAL DATA
Q
"""


def plain_line(**changes):
    section = {"from": "ALDER", "to": "BIRCH", "length_km": 11.8}
    return line_from_dict(
        {
            "name": "Alder - Birch",
            "nominal_kv": 230,
            "frequency_hz": 60,
            "terminals": [{"name": "ALDER"}, {"name": "BIRCH"}],
            "sections": [section | IMPEDANCES],
        }
        | changes
    )


IMPEDANCES = {"z1_ohm_per_km": [0.055, 0.49], "z0_ohm_per_km": [0.33, 1.31]}


def route(count=30, start=(46.1, 7.3), bearing=20.0, bend=2.0):
    """Return names, latitudes and longitudes of towers 400 m apart on a gentle curve."""
    towers, (latitude, longitude) = [], start
    for n in range(count):
        towers.append((f"T{n + 1}", round(latitude, 7), round(longitude, 7)))
        longitude, latitude, _ = Geod(ellps="WGS84").fwd(
            longitude, latitude, bearing + bend * n, 400
        )
    return towers


def shuffled(rows, seed=1):
    return [rows[n] for n in np.random.default_rng(seed).permutation(len(rows))]


def as_csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


def towers_csv(rows=None):
    return as_csv("Tower,Latitude,Longitude", rows or route())


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def kml(rows):
    marks = "".join(
        f"<Placemark><name>{name}</name><Point><coordinates>{lon},{lat},0</coordinates></Point>"
        "</Placemark>"
        for name, lat, lon in rows
    )
    drawn = "<Placemark><LineString><coordinates>7,46 8,47</coordinates></LineString></Placemark>"
    body = f"<Document><Folder>{drawn}{marks}</Folder></Document>"
    return f'<kml xmlns="http://www.opengis.net/kml/2.2">{body}</kml>'.encode()


def geojson(rows, **members):
    features = [
        {
            "type": "Feature",
            "properties": {"STR_NO": name},
            "geometry": {"type": "Point", "coordinates": [x, y]},
        }
        for name, y, x in rows
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members}).encode()


def shapefile(folder, rows, crs):
    from pyogrio.raw import write

    points = [b"\x01\x01\0\0\0" + np.array([x, y], "<f8").tobytes() for _, y, x in rows]
    names = [np.array([row[0] for row in rows], dtype=object)]
    shapes = np.array(points, dtype=object)
    write(folder / "towers.shp", shapes, names, ["TOWER_ID"], geometry_type="Point", crs=crs)
    return {path.name: path.read_bytes() for path in sorted(folder.glob("towers.*"))}


def cim():
    """Two coupled circuits from Alder to Birch; the second is two segments of one Line."""

    def item(kind, key, **properties):
        tags = (
            f'<cim:{kind}.{name} rdf:resource="{value}"/>'
            if str(value).startswith("#")
            else f"<cim:{kind}.{name}>{value}</cim:{kind}.{name}>"
            for name, value in properties.items()
        )
        return f'<cim:{kind} rdf:ID="_{key}">{"".join(tags)}</cim:{kind}>\n'

    items = [item("BaseVoltage", "v", nominalVoltage=220), item("Line", "two", name="Circuit 2")]
    for station in ("Alder", "Birch"):
        items += [
            item("Substation", station, name=station),
            item("VoltageLevel", f"l{station}", Substation=f"#_{station}"),
            item("ConnectivityNode", station[0], ConnectivityNodeContainer=f"#_l{station}"),
        ]
    for key, km, nodes, holder in (
        ("1", 40, "AB", "one"),
        ("2a", 30, "AJ", "two"),
        ("2b", 10, "JB", "two"),
    ):
        values = {"r": 0.06, "x": 0.4, "r0": 0.2, "x0": 1.2, "bch": 2.85e-6, "length": 1}
        values = {name: value * km for name, value in values.items()}
        links = {"BaseVoltage": "#_v", "EquipmentContainer": f"#_{holder}"}
        items.append(item("ACLineSegment", key, name=f"Circuit {key}", **values, **links))
        for n in (2, 1):
            links = {"ConductingEquipment": f"#_{key}", "ConnectivityNode": f"#_{nodes[n - 1]}"}
            items.append(item("Terminal", f"t{key}{n}", sequenceNumber=n, **links))
    stretch = {"distance11": 5, "distance12": 25, "distance21": 5, "distance22": 25}
    links = {"First_Terminal": "#_t11", "Second_Terminal": "#_t2a1"}
    items.append(item("MutualCoupling", "m", r0=3, x0=14, **stretch, **links))
    spaces = 'xmlns:cim="http://iec.ch/TC57/CIM100#" '
    spaces += 'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"'
    return f'<?xml version="1.0"?><rdf:RDF {spaces}>\n{"".join(items)}</rdf:RDF>'.encode()


def full_line():
    """A line that uses every key, with names that tempt YAML and spreadsheets."""
    matrix = [[0.7, 0.3, 0.25], [0.3, 0.7, 0.3], [0.25, 0.3, 0.7]]
    recorder = {"station": "010", "device": "=R1", "clock": "gps", "channels": {"ia": "I; A"}}
    recorder |= {"time_zone": "Europe/Oslo", "ct_ratio": 240, "vt_ratio": 2000}
    mutuals = [
        {"line": "-Other", "z0m_ohm_per_km": [0.27, 0.8], "from_km": 1 / 3, "to_km": 5},
        {"line": "Third", "z0m_ohm_per_km": [0.1, 0.4], "same_buses": True},
    ]
    first = route()
    legs = {"S1": first, "2": route(11, first[-1][1:], 120), "S 3": route(6, first[-1][1:], 0)}
    return plain_line(
        name='=Ålder, "Birch" 1,5',
        rotation="ACB",
        mrid="_0a-1",
        terminals=[
            {"name": "NO", "recorders": [recorder], "shunt_reactor": {"mvar": 120}}
            | {"inverter": True, "wave_delay_us": 0.4, "vt_error": {"ratio_percent": -0.4}}
            | {"ct_error": {"ratio_percent": 1.5, "angle_degrees": 0.3}},
            {
                "name": "null",
                "source": {"z1_ohm": [1.2, 14], "z0_ohm": [2, 18]},
                "series_capacitor": {"xc_ohm": 2, "voltage_measured": "line_side"},
            },
        ],
        sections=[
            {"name": "S1", "from": "NO", "to": "TEE", "length_km": 11.801, "mutuals": mutuals}
            | {"r_abc_ohm_per_km": matrix, "x_abc_ohm_per_km": matrix, "b1_us_per_km": 3.3}
            | IMPEDANCES,
            {"name": "2", "from": "TEE", "to": "null", "length_mi": 2.5, "kind": "cable"}
            | {"b0_us_per_km": 0, "travel_time_us": 24.5, "mrid": "0b-2"}
            | IMPEDANCES,
            {"name": "S 3", "from": "TEE", "to": "MILL", "length_km": 2.05} | IMPEDANCES,
        ],
        taps=[{"node": "MILL", "rating_mva": 40, "winding": "grounded_wye"}],
        tolerances={"z0_percent": 12},
        towers=[
            {"structure": name, "section": section, "latitude": lat, "longitude": lon}
            | {"access_notes": "+Gate code 12,\nthen left" if name == "T3" else ""}
            for section, rows in legs.items()
            for name, lat, lon in rows
        ],
    )
