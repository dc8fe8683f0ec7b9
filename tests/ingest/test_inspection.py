import json

import pytest
from typer.testing import CliRunner

from faultspan.cli.inspect import app
from ingest.inspection import inspect_files
from tests.ingest.records import samples


@pytest.fixture
def folder(tmp_path):
    files = samples.comtrade(samples.waveforms(station="Alder\x1b[2J"))
    files["a.cev"] = samples.cev(length=101)
    files["towers.csv"] = b"structure,latitude,longitude\nT1,46,7\nT2,46.004,7\nT3,46.008,7\n"
    files["lines.csv"] = b"name,length_km,r1_ohm,x1_ohm,r0_ohm,x0_ohm\nAsh,100,5,49,33,131\n"
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    return tmp_path


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).output


def test_it_describes_a_record(folder):
    (record,) = inspect_files([folder / "fault.cfg"])["records"]
    assert record["start"] == "2026-03-14T09:26:53.500000+00:00"
    assert (record["samples"], record["analog_channels"], record["status_channels"]) == (96, 6, 1)
    assert record["duration_s"] == pytest.approx(95 / 960)
    assert record["channels"]["ib"] == "IB"
    assert record["first_cycle_rms"]["vc"] == pytest.approx(132_790)


def test_the_json_holds_records_routes_and_lines(folder):
    found = json.loads(run(*sorted(folder.iterdir()), "--json"))
    assert [record["kind"] for record in found["records"]] == ["filtered", "waveform"]
    assert found["records"][0]["relay"]["distance_km"] == 41.3
    assert (found["routes"][0]["structures"], found["lines"][0]["x0_ohm"]) == (3, 131)


def test_the_readable_form_keeps_control_codes_from_the_terminal(folder):
    text = run(*folder.iterdir())
    for said in ("Alder?[2J", "132.8 kV", "AG fault, 41.30 km away", "3 structures", "Line Ash"):
        assert said in text
