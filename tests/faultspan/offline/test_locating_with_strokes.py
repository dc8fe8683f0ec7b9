import pytest

import faultspan
from locators.lightning.strokes import iso_time, to_ns
from locators.study import Recording


def export(after_s, line_end=""):
    """A stroke on the line near the fault, between two others 50 km away."""
    fault_ns = to_ns(Recording().start) + round(after_s * 1e9)
    strokes = [(-30, 8.7), (0, 8.001), (30, 8.7)]
    rows = [f"{iso_time(fault_ns + s * 10**9)},50.369,{east},-27{line_end}" for s, east in strokes]
    return "\n".join(["Time,Latitude,Longitude,kA", *rows])


@pytest.fixture
def locate_with(write_event):
    folder = write_event()

    def locate(text):
        (folder / "export").write_text(text)
        files = [folder / name for name in ("export", "S.cfg", "R.cfg")]
        return faultspan.locate_files(folder / "line.yaml", files)

    return locate


def codes(result):
    return [warning.code for warning in result.warnings]


def test_a_list_among_the_files_is_told_by_its_content(locate_with):
    inception_s = locate_with(export(0)).ends[0].inception_s

    result = locate_with(export(inception_s) + "\nnot,a,stroke")

    assert result.to_dict()["lightning"]["current_ka"] == -27
    assert codes(result) == ["stroke_row_damaged"]
    assert "export, line 5" in result.warnings[0].message


def test_a_list_of_another_time_brings_a_warning(locate_with):
    assert codes(locate_with(export(7200))) == ["strokes_miss_the_time"]


def test_a_list_that_cannot_be_read_costs_only_itself(locate_with):
    result = locate_with(export(0, line_end=",extra"))

    assert (result.status, codes(result)) == ("located", ["strokes_unreadable"])
    assert result.lightning_search.outcome == "not_covered"


def test_a_list_past_the_limit_is_refused(locate_with):
    with pytest.raises(faultspan.InputError, match="limit of 2,000,000 rows"):
        locate_with(export(0) + "\n" * 2_001_000)


def test_inspect_describes_a_list(tmp_path):
    (tmp_path / "export.csv").write_text(export(0))

    found = faultspan.inspect_files([tmp_path / "export.csv"])

    assert [(each["strokes"], each["damaged_rows"]) for each in found["strokes"]] == [(3, 0)]
    assert found["records"] == found["routes"] == []
