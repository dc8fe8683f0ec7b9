"""Every detector on every other format, and every reader on damaged files."""

import json
import os
import random
import re
from contextlib import suppress
from importlib import import_module

import numpy as np
import pytest

from ingest.errors import InputError
from ingest.inspection import describe_record
from ingest.matching import record_for_terminal
from ingest.records import read_records
from ingest.records.c37118.frames import Splitter
from ingest.records.pmu_csv import write_pmu_csv
from ingest.records.reading import FORMATS
from tests.ingest.assets.samples import workbook
from tests.ingest.records import samples
from tests.ingest.records.test_pmu_headings import TWO_STATIONS, exported
from tests.ingest.records.test_read_pmu_csv import long_by_signal, sheet, table, wide
from tests.ingest.records.test_relay_settings import ABB, QUOTED, SEL_421
from tests.ingest.test_matching import line

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "60"))
EPOCH_ROWS = wide(stamp=lambda n: {"SOC": 1_773_480_413, "FRACSEC": n * 16_667, "STAT": 0})
#: Each sample's format, if a detector is to know it, and its files.
SAMPLES = {
    "ascii": (None, samples.comtrade(data_format="ASCII") | {"fault.hdr": QUOTED}),
    "binary": (None, samples.comtrade(data_format="BINARY") | {"fault.hdr": ABB}),
    "phasors": (None, samples.comtrade(samples.frames(), "FLOAT32")),
    "stations": (None, samples.phasor_comtrade("ALDER", "BIRCH") | {"export.hdr": SEL_421}),
    "zip": (None, {"a.zip": samples.zipped(samples.comtrade())}),
    "cff": ("comtrade", {"a.cff": samples.cff("BINARY32")}),
    "cev": ("cev", {"a.cev": samples.cev(16, cycles=6)}),
    "cev resaved": ("cev", {"a.cev": samples.resaved(samples.cev(16, cycles=6), ";", ",")}),
    "frames": ("c37118", {"a.c37": samples.stream(1)}),
    "frames 3": ("c37118", {"a.c37": samples.config_3(2, 2) + samples.data_frame(2, 0)}),
    "pcap": ("c37118", {"a.pcap": samples.capture([(1, samples.stream())])}),
    "pcapng": ("c37118", {"a.pcapng": samples.capture([(None, samples.stream())], "pcapng")}),
    "fragments": ("c37118", {"a.pcap": samples.fragmented([samples.stream()], 96)}),
    "fragments 6": ("c37118", {"a.pcap": samples.fragmented([samples.stream()], 96, 6)}),
    "workbook": ("pmu_csv", {"a.xlsx": workbook(Data=sheet(wide()))}),
    "wide": ("pmu_csv", {"a.csv": write_pmu_csv([samples.frames()])}),
    "headings": ("pmu_csv", {"a.csv": exported(TWO_STATIONS, [1, 0.9])}),
    "long": ("pmu_csv", table(long_by_signal("ALDER"))),
    "epoch": ("pmu_csv", table(EPOCH_ROWS)),
}
ASSETS = {
    "towers.csv": b"structure,latitude,longitude,angle\nT1,46.1,7.3,12\n",
    "lines.csv": b"name,length_km,Z1 magnitude,Z1 angle\nAlder - Birch,100,49,84\n",
    "towers.xlsx": workbook(Towers=[["structure", "latitude", "longitude"], ["T1", 46.1, 7.3]]),
    "line.yaml": b"format: 1\nname: Alder - Birch\n",
}
ODD_FIELDS = [b"", b"0", b"-1", b"nan", b"inf", b"1e308", b"1e-320", b"9" * 30, b'"', b"\xff", b","]


@pytest.mark.parametrize("name", FORMATS)
def test_a_detector_knows_its_own_format_and_no_other(name):
    detect = import_module(f"ingest.records.{name}").detect
    for expected, files in [*SAMPLES.values(), (None, ASSETS)]:
        for filename, data in files.items():
            assert detect(data) == (expected == name), filename


def damage(data, chance):
    at = chance.randrange(min(len(data), chance.choice([700, 10**6])))
    fields = [match.span() for match in re.finditer(rb"[\w.+-]+", data[:3000])]
    first, end = chance.choice(fields or [(0, 0)])
    return chance.choice(
        [
            data[:at],
            data[:at] + data[at + chance.randrange(1, 60) :],
            data[:at] + chance.randbytes(2) + data[at + 2 :],
            data[:at] + data[at : at + 200] + data[at:],
            *[data[:first] + chance.choice(ODD_FIELDS) + data[end:]] * 3,
        ]
    )


def damage_behind_checksum(data, chance):
    frames = [frame.raw for frame in Splitter().feed(data)]
    index = chance.choice([0, len(frames) - 1])
    raw = frames[index]
    frames[index] = samples.frame(int.from_bytes(raw[:2]), damage(raw[14:-2], chance))
    return b"".join(frames)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_damaged_file_is_read_or_refused(sample):
    files, chance, outcomes = SAMPLES[sample][1], random.Random(sample), set()
    for _ in range(ROUNDS):
        name = chance.choice(list(files))
        harm = damage_behind_checksum if name.endswith(".c37") else damage
        try:
            records = read_records(files | {name: harm(files[name], chance)})
        except InputError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        for record in records:
            assert (np.diff(record.times_s) > 0).all()
            assert {len(c.values) for c in record.analog + record.status} == {len(record.times_s)}
            with suppress(InputError):
                record_for_terminal(line(), "ALDER", [record])
            json.dumps(describe_record(record), allow_nan=False)
    assert outcomes >= ({"refused"} if sample in ("zip", "workbook") else {"read", "refused"})
