import pytest
from typer.testing import CliRunner

from faultspan.cli import build_app
from faultspan.grid.models import Line
from faultspan.grid.services import delete_line, save_line
from faultspan.imports.models import Import
from faultspan.runtime import schema
from tests.ingest.assets import samples


@pytest.fixture
def run(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(schema, "migrate", lambda: None)
    (tmp_path / "line.yaml").write_text(samples.LINE_FILE + "towers: towers.csv")
    (tmp_path / "towers.csv").write_bytes(samples.towers_csv())
    return lambda *words: CliRunner().invoke(build_app(list(words)), words)


def test_a_line_file_brings_its_towers(run):
    assert (
        "New       Alder - Birch: 230 kV, 11.80 km, 30 towers" in run("import", "line.yaml").output
    )
    assert Line.objects.get().tower_count == 30


def test_a_dry_run_or_a_draft_stores_no_line(run):
    assert run("import", "line.yaml", "--dry-run").exit_code == 0
    assert not Import.objects.exists()
    assert run("import", "line.yaml", "--draft").output.endswith(
        f"/imports/{Import.objects.get().pk}/\n"
    )
    assert not Line.objects.exists()


def test_an_open_question_says_how_to_answer_it(run):
    save_line(samples.plain_line(), None)
    command = "import", "towers.csv", "--line", "alder - birch"
    asked = run(*command)
    assert asked.exit_code == 2
    assert "--set first_end=VALUE" in asked.output
    assert (
        "no setting named frist"
        in run(*command, "--set", "first_end=BIRCH", "--set", "frist=1").output
    )
    assert run(*command, "--set", "first_end=BIRCH").exit_code == 0
    assert Line.objects.get().to_physics().towers[0].structure == "T30"


def test_a_raw_file_finds_its_sequence_data(run, tmp_path):
    (tmp_path / "case.raw").write_text(samples.RAW)
    (tmp_path / "CASE.SEQ").write_text(samples.SEQ)
    assert "Imported 3 lines." in run("import", "case.raw").output


@pytest.mark.parametrize("exports", [["all.zip"], ["one.yaml"], ["lines.csv", "t.csv --towers"]])
def test_an_export_restores_the_line(run, exports):
    stored = save_line(samples.full_line(), None)
    assert [run("export", *each.split()).exit_code for each in exports] == [0] * len(exports)
    delete_line(stored, None)
    run("import", *(each.split()[0] for each in exports))
    assert Line.objects.get().to_physics() == samples.full_line()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("out.pdf", "must end in"),
        ("out.csv", "no lines to export"),
        ("a.csv --line X", "no line named X"),
    ],
)
def test_an_export_that_cannot_be_made_says_why(run, words, message):
    result = run("export", *words.split())
    assert (result.exit_code, message in result.output) == (2, True)


def test_output_that_lacks_a_symbol_does_not_stop_the_command(run, tmp_path):
    (tmp_path / "lines.csv").write_text(samples.REGISTER, "utf-8")
    words = ["import", "lines.csv", "--dry-run"]

    result = CliRunner(charset="cp1252").invoke(build_app(words), words)

    assert result.exit_code == 0
    assert "unit.x1=ohm_per_km  (?/km)" in result.output
