import ast
import re
import runpy
from importlib import import_module
from pathlib import Path

import pytest

from locators.model.priors.table import all_priors, priors_in

ROOT = Path(__file__).parents[3]
FIT_PAGE = (ROOT / "docs" / "fit.md").read_text("utf-8")
SOURCES = {path: path.read_text("utf-8") for path in (ROOT / "locators").rglob("*.py")}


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


def test_the_docs_table_has_the_codes_values():
    stated = {f"{p.subject}.{p.name}": (str(p.value), p.unit) for p in all_priors()}
    rows = re.findall(r"\| `(\w+\.[A-Z0-9_]+)` \| (.+?) \| (.+?) \|", FIT_PAGE)
    assert len(rows) > 10
    assert [(name, *stated[name]) for name, _, _ in rows] == rows


def test_each_equation_of_the_docs_is_cited_by_its_class():
    rows = re.findall(r"^\| (\d+) \|.*\| `(\w+)` \|$", FIT_PAGE, re.MULTILINE)
    docstrings = {
        node.name: ast.get_docstring(node)
        for path, text in SOURCES.items()
        if path.parent.name == "model"
        for node in ast.parse(text).body
        if isinstance(node, ast.ClassDef | ast.FunctionDef)
    }
    assert len(rows) == 11
    assert [name for n, name in rows if f"Equation {n} of" not in docstrings[name]] == []


def test_every_prior_is_used():
    code = " ".join(text for path, text in SOURCES.items() if path.parent.name != "priors")
    words = set(re.findall(r"\w+", code))
    assert [p.name for p in all_priors() if p.name not in words] == []


def test_no_belief_hides_in_a_function_of_the_model_the_fit_or_learning():
    def is_arithmetic(number):
        """Halves, counts, powers of ten for units, and guards against dividing by zero."""
        return number in (0, 0.5, 1, 2, 3, 4, 6, 100, 1e3, 1e6) or number <= 1e-6

    hidden = [
        f"{path.name}:{node.lineno}: {node.value}"
        for path, text in SOURCES.items()
        if path.parent.name in ("model", "fit", "learning")
        for function in ast.walk(ast.parse(text))
        if isinstance(function, ast.FunctionDef)
        for node in ast.walk(function)
        if isinstance(node, ast.Constant)
        and isinstance(node.value, int | float)
        and not is_arithmetic(node.value)
    ]
    assert hidden == []
