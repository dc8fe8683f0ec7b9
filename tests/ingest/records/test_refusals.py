"""A file that is refused is told the true cause."""

import pytest

from ingest.assets import limits as table_limits
from ingest.assets import sheets
from ingest.records import limits
from tests.ingest.assets.samples import workbook
from tests.ingest.records.samples import cev
from tests.ingest.records.test_read_pmu_csv import refusal, sheet, table, wide


@pytest.mark.parametrize("data", [cev(), b"\0" * 2**21])
def test_a_report_over_its_limit_names_the_limit(data, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EVENT_REPORT_BYTES", 2**20)
    assert "limit of 1 MB for a .CEV" in refusal({"a.CEV": data.ljust(2**21)})


@pytest.mark.parametrize(
    "files", [table(wide()), {"a.xlsx": workbook(Data=sheet(wide()))}, {"a.csv": b"a,b\n" * 9}]
)
def test_a_table_with_too_many_rows_names_the_limit(files, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_ROWS", 4)
    assert "past the limit of 4 rows" in refusal(files)


def test_a_table_with_too_many_bytes_names_the_limit():
    assert "limit of 200 MB" in refusal({"a.csv": bytes(table_limits.MAX_FILE_BYTES + 1)})


def test_a_table_that_is_not_understood_is_told_its_headings():
    message = refusal({"a.csv": b"When;Volts\n1;2\n"})
    assert "its headings are When, Volts. PMU data needs a time" in message
    assert "COMTRADE" not in message
