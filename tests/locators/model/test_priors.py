import runpy
from importlib import import_module

import pytest

from locators.model.priors.table import all_priors, priors_in


def test_the_table_prints_every_prior_with_its_unit_and_reason(capsys):
    runpy.run_module("locators.model.priors", run_name="__main__")
    rows = capsys.readouterr().out.splitlines()[2:]
    assert len(rows) == len(all_priors())
    assert any(row.startswith("| `line.LONG_LINE_KM` | 150.0 | km | Lines longer") for row in rows)


def test_a_number_without_a_unit_is_refused(tmp_path, monkeypatch):
    (tmp_path / "hunches.py").write_text("#: It felt right.\nHUNCH = 0.3\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ValueError, match=r"hunches\.HUNCH needs a comment"):
        priors_in(import_module("hunches"))
