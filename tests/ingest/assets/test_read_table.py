import csv
import io

import numpy as np
import openpyxl
import pytest

from ingest.assets import archive, sheets
from ingest.assets.spreadsheet import write_csv
from ingest.assets.table import read_table
from ingest.errors import InputError
from tests.ingest.assets.samples import workbook, zipped

CLEAN = "Name,Length,X\nCédar,12.5,0.481\nElm,1234.25,1.312\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(",", " , ").replace("\n", "\n\n,,\n").encode(),
        f"Lines of the north, 2024\nPrinted today\n\n{CLEAN}".encode(),
        CLEAN.replace("Elm", "Name,Length,X\nElm").encode(),
        CLEAN.replace("1234.25", '"1,234.25"').encode(),
        EUROPEAN.encode(),
        f"sep=;\n{EUROPEAN}".encode(),
        EUROPEAN.replace("1234", "1.234").encode(),
        EUROPEAN.replace("1234", "1\u00a0234").encode(),
        workbook(
            A=[
                ["Title"],
                [],
                ["Name", "Length", "X"],
                ["Cédar", "12,5", "0,481"],
                ["Elm", 1234.25, 1.312],
            ]
        ),
    ],
    ids=lambda data: "",
)
def test_variants_read_as_the_clean_file(data):
    table = read_table(data, "t")
    assert table.header == ("Name", "Length", "X")
    assert [row[0] for row in table.rows] == ["Cédar", "Elm"]
    assert [table.numbers(1).tolist(), table.numbers(2).tolist()] == [
        [12.5, 1234.25],
        [0.481, 1.312],
    ]


def test_thousands_follow_the_rest_of_the_column():
    assert read_table(b"a;b\nx;1.234\ny;2,5\n", "t").numbers(1).tolist() == [1234, 2.5]
    assert read_table(b'a,b\nx,"1,234"\ny,2.5\n', "t").numbers(1).tolist() == [1234, 2.5]


def test_blanks_are_not_zero():
    assert np.isnan(read_table(b"a,b,c\nx,-,1\ny,,2\nz,N/A,3", "t").numbers(1)).all()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'a,b\n\nx,"1,234"\n', "t, row 3, column b: 1,234 may be a decimal or thousands"),
        (b"a,b\nx,1\ny,twelve\n", "t, row 3, column b: must be a number, found 'twelve'"),
        (b"a,b\nx,1\ny,inf\n", "must be a number"),
        (b"a,b\nx,1\nz,2\ny,1,5\n", "t, row 4: has 3 cells under 2 headings"),
        (b'a,b\nx,1\ny,"2\nz,3\nw,4\n', "t, row 3: a quotation mark is never closed"),
        (b"\x89PNG\0\0\0\rIHDR\0\1", "neither text nor an Excel workbook"),
        (b"", "no rows of data"),
        (zipped({"a.txt": "x"}), "not an Excel workbook"),
        (workbook(A=[["a", "b"], ["x", 1]])[:-40], "damaged or cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_says_where_and_why(data, message):
    with pytest.raises(InputError) as caught:
        read_table(data, "t").numbers(1)
    assert message in str(caught.value)


def test_a_sheet_with_one_remote_cell_is_refused_before_it_is_allocated():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(buffer := io.BytesIO())
    with pytest.raises(InputError, match="past the limit"):
        read_table(buffer.getvalue(), "t.xlsx")


def test_rows_and_expansion_are_limited(monkeypatch):
    monkeypatch.setattr(sheets, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="past the limit of 2 rows"):
        read_table(CLEAN.encode(), "t")
    with pytest.raises(InputError, match="expands past the limit of 1 MB"):
        archive.unzip(zipped({"a": bytes(1_000_001)}), "t.zip", limit=1_000_000)


def test_written_text_cannot_be_a_formula_and_reads_back():
    texts = ["=1+1", "+x", "-5", "@a", "'=x", "'plain", "a;=1", "é"]
    data = write_csv(["text", "number"], [(text, np.float64(-1.5)) for text in texts])
    rows = list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))[1:]
    assert not any(text[0] in "=+-@" for text, _ in rows)
    assert {number for _, number in rows} == {"-1.5"}
    assert b'"a;=1"' in data
    table = read_table(data, "t")
    assert [table.text(row, 0) for row in range(len(texts))] == texts


def test_three_decimals_before_an_exponent_are_not_thousands():
    table = read_table(b"a;b\n4.025E+01;4,025E+01\n1,500;1.500", "t.csv")
    assert [table.number(0, column) for column in (0, 1)] == [40.25, 40.25]
    assert [table.number(1, column) for column in (0, 1)] == [1500, 1500]
