"""Damaged files give a preview or a refusal, never a traceback. FUZZ_ROUNDS runs it longer."""

import json
import os
import random
import re
from contextlib import suppress

import pytest

from ingest.assets import export, inspect_assets, is_asset
from ingest.assets.archive import unzip
from ingest.assets.line_file import dump_line, line_from_dict, line_to_dict
from ingest.assets.preview import preview_import
from ingest.errors import InputError
from tests.ingest.assets import samples
from tests.ingest.assets.test_towers_as_saved import MAPS, PINS, drawn, kml, parts, point

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "20"))
ODD = (
    b"""0 -1 1e308 1e-320 nan inf 9999999999999 null [] {} " ' , ; \xff \0 \xc2\xb2 & * <""".split(
        b" "
    )
)
TOWERS = samples.route(8)
WORKBOOK = samples.workbook(A=[row.split(",") for row in samples.REGISTER.splitlines()])
SEEDS = {
    "line file": {"line.yaml": dump_line(samples.full_line()).encode()},
    "register": {"lines.csv": samples.REGISTER.encode()},
    "export": {"lines.csv": export.register_csv([samples.full_line()])},
    "workbook": {"lines.xlsx": WORKBOOK},
    "psse": {"a.raw": samples.RAW.encode(), "a.seq": samples.SEQ.encode()},
    "cim": {"eq.xml": samples.cim()},
    "towers": {"towers.csv": samples.towers_csv(TOWERS)},
    "projected": {
        "t.csv": b"EPSG:32632\nTower,X,Y\n1,400000,5100000\n2,400300,5100200\n3,400500,5100500"
    },
    "spans": {"towers.csv": b"Tower,Seq,Span m\nT1,1,400\nT2,2,350\nT3,3,\n"},
    "kml": {"towers.kml": samples.kml(TOWERS)},
    "kmz": {"towers.kmz": samples.zipped({"doc.kml": samples.kml(TOWERS)})},
    "geojson": {"towers.geojson": samples.geojson(TOWERS)},
    "shapefile": {},
    "relay settings": {
        "lines.csv": "Line,kV,Hz,Length,Unit,Z1 (mΩ),k0,Angle,B1\nElm - Fir,230,60,50,km,"
        "3000+j24000,0.68,-7,3.3 µS/km\nAsh - Oak,230,60,31,mi,24000∠83,0.68,-7,165 µS".encode()
    },
    "tapped": {"a.raw": samples.RAW.replace("'&1'", "'1'").encode(), "a.seq": samples.SEQ.encode()},
    "sixtieths": {
        "t.csv": samples.as_csv(
            "Torre,Latitud,,,N/S,Longitud,,,E/O",
            [(name, parts(a), "N", parts(b), "O") for name, a, b in TOWERS],
        )
    },
    "stations": {"t.csv": b"Tower,Station (ft)\nT1,0+00\nT2,5+35.83\nT3,11+26.49\nT4,17+50"},
    **{name: MAPS[name] for name in ("gates", "one folder", "spans", "gpx", "gpx route")},
    "pins": kml(*(point(*pin) for pin in PINS), drawn("Route", TOWERS)),
}


def damaged(data, rng):
    if data.startswith(b"PK") and rng.random() < 0.7:
        members = unzip(data, "seed")
        name = rng.choice(sorted(members))
        return samples.zipped(members | {name: damaged(members[name], rng)})
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        start, end = rng.choice([word.span() for word in re.finditer(rb"[\w.]+", data)] or [(0, 0)])
        data = rng.choice(
            [
                data[:at],
                data[:at] + rng.randbytes(1) + data[at + 1 :],
                data[:at] + data[at + rng.randint(1, 60) :],
                data[:at] + data[max(at - rng.randint(1, 90), 0) :],
                *[data[:start] + rng.choice([b"", *ODD]) + data[end:]] * 4,
            ]
        )
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", SEEDS)
def test_damage_is_refused_or_read(kind, tmp_path):
    seed = SEEDS[kind] or samples.shapefile(tmp_path, TOWERS, "EPSG:4326")
    line = samples.plain_line()
    answers = {"first_end": "ALDER", "length_mismatch": "accept"}
    answers |= {"join_at": "JOINT", "tap_mva": "20"} if kind == "tapped" else {}
    assert preview_import(seed, answers, {line.name: line}, line.name).ready
    for number in range(ROUNDS):
        rng = random.Random(f"{kind} {number}")
        name = rng.choice(sorted(seed))
        files = seed | {name: damaged(seed[name], rng)}
        preview = preview_import(files, answers, {line.name: line}, line.name)
        assert preview.ready or preview.errors or preview.open_questions
        assert all(line_from_dict(line_to_dict(each)) == each for each in preview.lines)
        if is_asset(name, files[name]):
            with suppress(InputError):
                json.dumps(inspect_assets(files), allow_nan=False)
