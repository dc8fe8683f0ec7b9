import pkgutil
import platform
from pathlib import Path

import numpy as np
import pytest

import faultspan
from locators.result import FAULT_TYPES
from locators.study import Fault

DOCS = Path(__file__).parents[3] / "docs"


RELEASED_RESULT_ARGUMENTS = """status reason fault_type section section_km distances_km
    from_terminal interval_km search fault_resistance_ohm ground_resistance_ohm span search_towers
    patrol latitude longitude candidates uncertainty_shares half_width_with_record_km stages reclose
    line_state ends methods warnings""".split()  # noqa: SIM905


def test_a_result_takes_the_releases_arguments_in_their_order():
    result = faultspan.Result(*RELEASED_RESULT_ARGUMENTS)

    assert [getattr(result, n) for n in RELEASED_RESULT_ARGUMENTS] == RELEASED_RESULT_ARGUMENTS


@pytest.mark.parametrize("name", faultspan.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(faultspan, name).__name__ == name
    assert f"`{name}" in (DOCS / "python.md").read_text("utf-8")


@pytest.mark.parametrize(
    "path",
    [
        *("ingest.assets.line_file.load_line", "ingest.assets.line_file.line_from_dict"),
        *("ingest.errors.InputError", "ingest.inspection.inspect_files"),
        *("locators.learning.evidence.Found", "locators.learning.validation.learn_and_check"),
        *("locators.study.Fault", "locators.study.simulate_records"),
    ],
)
def test_the_longer_paths_that_programs_use_keep_working(path):
    assert pkgutil.resolve_name(path).__name__ in faultspan.__all__


def test_every_key_of_a_result_is_documented(write_event):
    folder = write_event()
    result = faultspan.locate_files(folder / "line.yaml", [folder / "S.cfg"]).to_dict()
    keys = {*result, *(key for part in ("ends", "stages", "patrol") for key in result[part][0])}

    assert not {key for key in keys if f"`{key}`" not in (DOCS / "result.md").read_text("utf-8")}


@pytest.mark.parametrize("seed", range(4))
def test_secondary_values_give_the_same_answer_as_primary(write_event, seed):
    rng = np.random.default_rng(seed)
    folder = write_event(Fault(rng.choice(FAULT_TYPES), rng.uniform(5, 95), None, 3, 4))
    files = [folder / "S.cfg", folder / "R.cfg"]
    expected = faultspan.locate_files(folder / "line.yaml", files)
    ratios = {"V": (230_000, 115), "A": (int(rng.integers(2, 30)) * 100, 5)}
    rows = [row.split(",") for row in files[1].read_text().splitlines()]
    for row in rows:
        if row[-1] == "P":
            primary, secondary = ratios[row[4]]
            row[5] = repr(float(row[5]) * secondary / primary)
            row[-3:] = str(primary), str(secondary), "S"
    assert sum(row[-1] == "S" for row in rows) == 6
    files[1].write_text("\n".join(map(",".join, rows)))
    result = faultspan.locate_files(folder / "line.yaml", files)

    assert result.distances_km == pytest.approx(expected.distances_km, abs=1e-3)


def test_the_platform_folder_does_not_hide_the_standard_module():
    assert not (DOCS.parent / "platform" / "__init__.py").exists()
    assert callable(platform.python_version)
