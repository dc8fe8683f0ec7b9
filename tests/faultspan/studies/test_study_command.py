import csv
from dataclasses import replace

import pytest
from defusedxml import ElementTree

from ingest.assets.line_file import dump_line
from tests.locators.study import lines

NAME = "<b>[red]Alder & Birch"


@pytest.fixture
def line_file(tmp_path):
    section = lines.overhead("=S1", "S", "R", 100)
    path = tmp_path / "line.yaml"
    path.write_text(dump_line(replace(lines.line_of(section), name=NAME)), encoding="utf-8")
    return path


def test_it_prints_draws_and_exports_with_names_kept_as_text(faultspan, line_file, tmp_path):
    plot, cases = tmp_path / "plot.svg", tmp_path / "cases.csv"
    code, printed = faultspan("study", line_file, "--fit-cases", 0, "--plot", plot, "--csv", cases)
    assert code == 0
    assert NAME in printed
    assert "Generalised Clarke" in printed
    assert ElementTree.parse(plot).getroot()[0].text.startswith(NAME)
    with cases.open(encoding="utf-8-sig", newline="") as file:
        first = next(csv.DictReader(file))
    assert first["section"] == "'=S1"
    assert float(first["johns_jamali_error_km"]) == 0


def test_it_refuses_an_output_it_could_not_write(faultspan, line_file, tmp_path):
    code, printed = faultspan("study", line_file, "--csv", tmp_path / "missing" / "cases.csv")
    assert (code, "a folder that exists" in printed) == (2, True)
