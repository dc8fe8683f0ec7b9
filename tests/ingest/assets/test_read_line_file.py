import json
import subprocess
import sys

import pytest

from ingest.assets.line_file import dump_line, line_from_dict, line_to_dict, load_line, parse_line
from ingest.errors import InputError
from tests.ingest.assets import samples
from tests.ingest.assets.samples import LINE_FILE

Z1 = "z1_ohm_per_km: [0.055, 0.49]"


def edited(old, new):
    assert old in LINE_FILE
    return parse_line(LINE_FILE.replace(old, new).encode(), "line.yaml")[0]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "line.yaml").write_text(LINE_FILE + "towers: towers.csv\n")
    (tmp_path / "towers.csv").write_bytes(samples.towers_csv())
    return tmp_path


@pytest.mark.parametrize(
    "written",
    [
        "z1_ohm_per_mi: [0.0885139, 0.788579]",
        "z1_ohm_per_kft: [0.016764, 0.149352]",
        "z1_ohm: [0.649, 5.782]",
        "z1_ohm: {magnitude: 5.81831, angle_deg: 83.59565}",
        "z1_secondary_ohm: [0.07788, 0.69384]\n    ct_ratio: 1200:5\n    vt_ratio: 2000",
        "z1_ohm_per_km: [55e-3, '0.49']",
    ],
)
def test_every_spelling_gives_the_same_impedance(written):
    assert edited(Z1, written).sections[0].z1_ohm_per_km == pytest.approx(0.055 + 0.49j, rel=1e-5)


@pytest.mark.parametrize("written", ["length_mi: 7.33218", "length_ft: 38713.9", "length_m: 11800"])
def test_lengths_become_kilometres(written):
    assert edited("length_km: 11.8", written).length_km == pytest.approx(11.8, rel=1e-5)


def test_a_total_mutual_is_spread_over_the_coupled_stretch():
    line = edited(Z1, Z1 + "\n    mutuals: [{line: X, z0m_ohm: [1, 4], from_km: 2, to_m: 7000}]")
    (mutual,) = line.sections[0].mutuals
    assert (mutual.z0m_ohm_per_km, mutual.from_km, mutual.to_km) == (0.2 + 0.8j, 2, 7)


@pytest.mark.parametrize("name", ["NO", "010", "2024-01-01", "1e3"])
def test_names_stay_as_written(name):
    assert edited("BIRCH", name).terminals[1].name == name


def test_merge_keys_share_values():
    line = edited(Z1, "<<: {z1_ohm_per_km: [0.1, 0.4], length_km: 99}")
    assert (line.sections[0].z1_ohm_per_km, line.length_km) == (0.1 + 0.4j, 11.8)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "length_km",
            "lenght_km",
            "line 13, sections[0].lenght_km: unknown key; did you mean length_km?",
        ),
        ("11.8", "11,8", "line 13, sections[0].length_km: must be a number, found '11,8'"),
        ("11.8", "nan", "must be a number"),
        ("11.8", "11.8\n    length_mi: 7", "length_km is given too"),
        ("0.49]", "-0.49]", "X must be above 0"),
        ("z1_ohm_per_km", "z1_secondary_ohm", "need the section's ct_ratio and vt_ratio"),
        ("clock: gps", "clock: atomic", "must be unknown, gps or free"),
        ("clock: gps", "time_zone: ../etc", "must be an IANA time zone"),
        ("nominal_kv: 230\n", "", "nominal_kv: missing"),
        ("nominal_kv: 230", "name: Again", "line 3: name is given twice"),
        ("to: BIRCH", "to: CEDAR", "no section starts or ends at BIRCH"),
        ("format: 1", "format: 2", "reads format 1 only"),
        ("[0.33, 1.31]", "[0.33, 1.31", "not valid YAML"),
        ("Alder - Birch", '"Al\\0der"', "control character"),
        ("Alder - Birch", "!!python/tuple [1]", "must be text"),
        (Z1, Z1 + "\n    mutuals: [{line: X, z0m_ohm: [1, 4], to_km: 12}]", "must lie within"),
    ],
)
def test_errors_name_the_place_and_cause(old, new, message):
    with pytest.raises(InputError) as caught:
        edited(old, new)
    assert str(caught.value).startswith("line.yaml")
    assert message in str(caught.value)


def test_alias_bombs_loops_and_deep_nesting_are_refused():
    levels = (f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(12))
    for text in ("a0: &a0 x\n" + "\n".join(levels), "&a [*a]", "[" * 100_000):
        with pytest.raises(InputError, match=r"aliases are expanded|nest"):
            parse_line(text.encode(), "line.yaml")


def test_a_line_survives_json_and_yaml():
    line = samples.full_line()
    assert line_from_dict(json.loads(json.dumps(line_to_dict(line)))) == line
    assert parse_line(dump_line(line).encode("utf-16"), "line.yaml") == (line, None)


def test_json_with_escaped_characters_is_a_line_file():
    line = samples.plain_line(name="Ålder \N{HIGH VOLTAGE SIGN}\N{EVERGREEN TREE}")
    assert parse_line(json.dumps(line_to_dict(line), indent="\t").encode(), "l.json")[0] == line


def test_towers_beside_the_file_are_read(folder):
    towers = load_line(folder / "line.yaml").towers
    assert [(t.structure, t.latitude, t.longitude) for t in towers] == samples.route()


def test_shuffled_towers_are_not_given_a_direction_by_guess(folder):
    (folder / "towers.csv").write_bytes(samples.towers_csv(samples.shuffled(samples.route())))
    with pytest.raises(InputError, match="Which end is which"):
        load_line(folder / "line.yaml")


def test_a_short_tower_list_is_logged(folder, caplog):
    (folder / "towers.csv").write_bytes(samples.towers_csv(samples.route(15)))
    load_line(folder / "line.yaml")
    assert "the towers cover 5.60 km but the length is 11.80 km" in caplog.text


def test_missing_files_are_named(folder):
    (folder / "towers.csv").unlink()
    with pytest.raises(InputError, match=r"no file towers\.csv beside it"):
        load_line(folder / "line.yaml")
    with pytest.raises(InputError, match=r"other\.yaml: cannot be opened"):
        load_line(folder / "other.yaml")


def test_a_dict_never_makes_a_file_be_read(folder):
    assert samples.plain_line(towers=str(folder / "towers.csv")).towers == ()


def test_loading_a_line_imports_no_slow_library(folder):
    script = (
        "import sys, ingest.assets.line_file as f; f.load_line(sys.argv[1]); print(*sys.modules)"
    )
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, folder / "line.yaml"], text=True
    )
    slow = {"pyproj", "pyogrio", "python_calamine", "pydantic", "scipy", "django"}
    assert not slow & set(loaded.split())
