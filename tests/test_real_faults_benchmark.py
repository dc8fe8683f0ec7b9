"""The benchmark's records are not in the project, so it is tried on a simulated fault."""

import hashlib
from pathlib import Path

import pytest
import yaml

from benchmarks import real_faults
from tests.factories import fault_files, physics_line

SECTION = {
    "length_km": 100,
    "z1_ohm_per_km": [0.055, 0.49],
    "z0_ohm_per_km": [0.33, 1.31],
    "b1_us_per_km": 3.3,
    "b0_us_per_km": 2.1,
}


@pytest.fixture
def event(tmp_path):
    """A fault at 41.3 km, whose files lie in a subfolder under names that say nothing."""
    (tmp_path / "clone").mkdir()
    files = []
    for end, pair in zip("AB", fault_files(physics_line()).values(), strict=True):
        for name, data in pair.items():
            (tmp_path / "clone" / str(len(files))).write_bytes(data)
            files.append([end, "phasors", Path(name).suffix, hashlib.sha256(data).hexdigest()])
    return {"event": "May", "nominal_kv": 230, "section": SECTION, "files": files}


@pytest.mark.parametrize(("reference", "error", "sound"), [(41.3, 0, True), (50, 8.7, False)])
def test_records_are_found_by_hash_and_judged(event, tmp_path, reference, error, sound):
    found = real_faults.files_by_hash([tmp_path])

    cells, agrees = real_faults.row(event | {"reference": reference}, found)

    assert (float(cells[3].split()[0]), agrees) == (pytest.approx(error, abs=0.1), sound)


def test_a_missing_record_is_a_failure(event):
    cells, sound = real_faults.row(event, {})

    assert (cells[2], sound) == ("records not found", False)


def test_the_manual_gives_every_event():
    manual = next(Path(__file__).parents[1].glob("docs/**/accuracy.md")).read_text("utf-8")
    events = yaml.safe_load(real_faults.EVENTS.read_text("utf-8"))

    assert not [event["event"] for event in events if event["event"] not in manual]
