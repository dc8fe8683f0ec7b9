import json
import subprocess
import sys

import pytest


def run(folder, *arguments, python=("-m", "faultspan")):
    command = [sys.executable, *python, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_it_opens_with_the_sentence_to_read_aloud(write_event):
    done = run(write_event(), "locate", "line.yaml", "S.cfg", "R.cfg")

    assert done.returncode == 0
    first = done.stdout.splitlines()[0]
    assert first.startswith("B to ground, 41.30 km from S, between T41 and T42; search T")
    assert "takagi (R)" in done.stdout


def test_it_prints_json_and_takes_terminal_names(write_event):
    done = run(write_event(), "locate", "line.yaml", "R=R.cfg", "R=R.dat", "S.dat", "--json")
    result = json.loads(done.stdout)

    assert result["distances_km"] == pytest.approx({"S": 41.3, "R": 58.7}, abs=0.02)
    assert (result["status"], result["span"], result["warnings"]) == ("located", ["T41", "T42"], [])
    assert result["latitude"] == pytest.approx(50 + 41.3 / 112, abs=2e-4)


def test_bad_input_exits_2_and_names_the_file(write_event):
    folder = write_event()
    (folder / "R.cfg").write_text("R,R1,1999\nsix channels\n")
    done = run(folder, "locate", "line.yaml", "S.cfg", "R.cfg")

    assert (done.returncode, done.stdout) == (2, "")
    assert "R.cfg, line 2" in done.stderr
    assert "Traceback" not in done.stderr


def test_it_loads_neither_django_nor_scipy(write_event):
    python = ("-X", "importtime", "-m", "faultspan")
    done = run(write_event(), "locate", "line.yaml", "S.cfg", python=python)
    loaded = {row.rpartition("|")[2].strip().partition(".")[0] for row in done.stderr.splitlines()}

    assert "numpy" in loaded
    assert not loaded & {"django", "scipy", "celery", "plotly"}
