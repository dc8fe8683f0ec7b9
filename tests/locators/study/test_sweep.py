import json
from dataclasses import replace

import numpy as np
import pytest

from locators.line import Tolerances
from locators.study.settings import EXACT, MISSING_RECORD, settings_for
from locators.study.summary import summarise
from locators.study.sweep import FIT, cases_for, measure, run_sweep
from tests.locators.methods.papers import LOPES
from tests.locators.study import lines


@pytest.fixture(scope="module")
def sweep():
    return run_sweep(LOPES, fit_cases=1)


def test_exact_data_gives_exact_answers(sweep):
    errors_km = sweep.outcomes[0].errors_km
    assert abs(errors_km["johns_jamali", None]).max() < 1e-3
    assert np.nanmax(abs(errors_km[FIT])) < 0.05


@pytest.mark.parametrize(
    ("factor", "moved", "immune"),
    [
        ("Load", ("reactance", "S"), ("johns_jamali", None)),
        ("Source strength", ("eriksson", "S"), ("johns_jamali", None)),
        ("Mutual coupling", ("takagi", "S"), ("cmt", None)),
        ("Series compensation", ("clarke", None), None),
        ("Z1 data", ("johns_jamali", None), ("radojevic", None)),
        ("Z0 data", ("girgis", None), ("clarke", None)),
        ("VT errors", ("cmt", None), None),
        ("CT errors", ("cmt", None), None),
        ("Clock error", ("clarke", None), ("unsynchronised", None)),
    ],
)
def test_each_factor_moves_the_methods_that_it_should(sweep, factor, moved, immune):
    def shift_km(method):
        errors_km = [o.errors_km[method] for o in sweep.outcomes if o.setting.factor == factor]
        return np.nanmax(abs(errors_km - sweep.outcomes[0].errors_km[method]))

    assert shift_km(moved) > 1
    assert immune is None or shift_km(immune) < 0.01


def test_the_summary_ranks_and_advises(sweep):
    summary = json.loads(json.dumps(summarise(sweep), allow_nan=False))
    ranking = {row["factor"]: row for row in summary["ranking"]}
    errors_km = [row["fit_p90_km"] for row in summary["ranking"]]
    assert errors_km == sorted(errors_km, reverse=True)
    assert ranking[MISSING_RECORD]["remedy"]
    assert "Series compensation" not in ranking
    assert ranking["Clock error"]["remedy"] is None
    assert sum(row["share"] for row in summary["variance_shares"]) == pytest.approx(1, abs=1e-3)
    assert summary["cases"] > 10_000


def test_the_table_has_a_row_for_every_case(sweep):
    headings, rows = sweep.table()
    rows = [dict(zip(headings, row, strict=True)) for row in rows]
    assert len(rows) == len(sweep.cases) * len(sweep.outcomes)
    assert sum(row["fit_tried"] for row in rows) == len(sweep.outcomes)
    assert rows[0]["takagi_S_error_km"] == round(sweep.outcomes[0].errors_km["takagi", "S"][0], 4)
    assert rows[0]["novosel_R_error_km"] is None


def test_instrument_errors_fill_the_lines_tolerances_and_no_more():
    line = replace(lines.PLAIN, tolerances=Tolerances(ct_percent=4))
    settings = {setting.factor: setting for setting in settings_for(line)}
    exact, off = (measure(settings[name], cases_for(line))["S"] for name in (EXACT, "CT errors"))
    assert abs(abs(off.i / exact.i) - 1).max() == pytest.approx(0.04, rel=0.01)
    assert (off.v == exact.v).all()


def test_every_section_is_faulted_however_short():
    cases = cases_for(lines.TAPPED)
    assert set(cases.section) == {"S1", "S2", "S3"}
    assert (cases.section_km[cases.section == "S3"] < 6).all()


@pytest.mark.parametrize("line", [lines.TEE, replace(lines.SHORT, terminals=(lines.S,))])
def test_other_kinds_of_line_are_summarised(line):
    shares = []
    summary = summarise(run_sweep(line, fit_cases=0, progress=lambda x, _: shares.append(x)))
    assert min(m["exact"]["median_km"] or 0 for m in summary["methods"][1:3]) < 5
    assert summary["methods"][0]["exact"]["median_km"] is None
    assert shares == sorted(shares)
    assert 0.9 < shares[-1] < 1
