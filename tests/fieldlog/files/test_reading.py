import io
from datetime import date, datetime

import pytest
import xlsxwriter

from fieldlog.files import FileProblems, SeasonFiles, Sheet, archives, read_input, read_sheet
from tests.fieldlog.files.conftest import zipped

TABLE = "stratum,unmarked\r\nRivière,3\r\n\r\nlast,\r\n"
CATCH = "trap,date,species,count\nA,2024-05-01,coho,3\n"


def workbook(far_cell=None, **sheets):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if far_cell:
                sheet.write(far_cell, 1)
    return data.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("separator", [",", "\t"])
def test_text_reads_alike_in_each_encoding_and_keeps_its_row_numbers(encoding, separator):
    sheet = read_sheet(TABLE.replace(",", separator).encode(encoding), "t.csv")
    assert sheet.header == ("stratum", "unmarked")
    assert sheet.rows == (("Rivière", "3"), ("last", ""))
    assert sheet.row_numbers == (2, 4)


def test_workbook_cells_become_the_text_that_was_typed():
    rows = [
        [],
        ["date", "start", "time", "count", "weight_g"],
        [date(2024, 5, 1), datetime(2024, 5, 1), datetime(2024, 5, 1), 3, 0.1],
        [date(2024, 5, 2), datetime(2024, 5, 2), datetime(2024, 5, 2, 7, 10), 0, 12.5],
    ]
    sheet = read_sheet(workbook(any=rows), "t.xlsx")
    assert sheet.rows == (
        ("2024-05-01", "2024-05-01 00:00:00", "2024-05-01 00:00:00", "3", "0.1"),
        ("2024-05-02", "2024-05-02 00:00:00", "2024-05-02 07:10:00", "0", "12.5"),
    )
    assert sheet.row_numbers == (3, 4)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        pytest.param(b"", "empty", id="empty"),
        pytest.param(b"\x89PNG\x00\x00", "not a table", id="picture"),
        pytest.param(b'a,b\n1,"open\n2,3\n', "row 2: A cell here has an unmatched", id="quote"),
        pytest.param(b"a,b\n1,2,300\n", "row 2, column 3: “300” is in a column with no name", id="stray"),
        pytest.param(b"PK\x03\x04 cut short", "damaged", id="zip"),
        pytest.param(b"\xd0\xcf\x11\xe0 cut short", "damaged", id="xls"),
        pytest.param(zipped({"xl/workbook.xml": "<"}), "damaged", id="xlsx"),
        pytest.param(workbook(one=[["a"]], two=[["b"]]), "several sheets: one, two", id="sheets"),
        pytest.param(workbook("XFD1048576", one=[["a"]]), "column XFD and row 1,048,576", id="far"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(data, cause):
    with pytest.raises(FileProblems, match=cause):
        read_sheet(data, "t")


@pytest.mark.parametrize(
    ("limit", "cause"),
    [("MOST_BYTES", "larger than"), ("MOST_UNPACKED_BYTES", "unpacks"), ("MOST_ROWS", "rows")],
)
def test_each_limit_is_held(limit, cause, monkeypatch, tmp_path):
    monkeypatch.setattr(archives, limit, 1)
    (tmp_path / "s.zip").write_bytes(zipped({"catch.csv": CATCH * 2}))
    with pytest.raises(FileProblems, match=cause):
        read_input(tmp_path / "s.zip")


@pytest.mark.parametrize("form", ["zip", "workbook", "lone file"])
def test_a_season_comes_in_any_form(form, tmp_path):
    rows = [["trap", "date", "species", "count"], ["A", date(2024, 5, 1), "coho", 3]]
    data = {
        "zip": zipped({"2024/Catch.csv": CATCH, "__MACOSX/2024/._Catch.csv": "\x00"}),
        "workbook": workbook(Catch=rows, traps=[["trap"], ["A"]]),
        "lone file": CATCH.encode(),
    }
    (tmp_path / "input").write_bytes(data[form])
    season = read_input(tmp_path / "input")
    assert isinstance(season, SeasonFiles)
    assert season.tables["catch"].rows == (("A", "2024-05-01", "coho", "3"),)
    assert season.notes == ()


def test_a_summary_table_is_not_a_season(tmp_path):
    (tmp_path / "t.csv").write_text("stratum,released,recaptured,unmarked,count\n1,9,3,20,1\n")
    assert isinstance(read_input(tmp_path / "t.csv"), Sheet)


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["traps.csv"], "no catch table"),
        (["2023/catch.csv", "2024/catch.csv"], "also the catch table"),
        (["catch.csv", "relaeses.csv"], "If this is the releases table"),
    ],
)
def test_no_table_of_a_season_is_passed_over(names, cause, tmp_path):
    (tmp_path / "s.zip").write_bytes(zipped(dict.fromkeys(names, CATCH)))
    with pytest.raises(FileProblems, match=cause):
        read_input(tmp_path / "s.zip")


@pytest.mark.parametrize(
    "files",
    [
        {"catch.csv": CATCH + "A,2024-05-02,coho,3\n", "traps.csv": "trap\nA\nB\n"},
        {"catch.csv": "trap,date,coho,chinook\nA,2024-05-01,1,2\nA,2024-05-02,3,4\n"},
    ],
)
def test_the_limit_of_rows_is_for_the_whole_input(files, monkeypatch, tmp_path):
    monkeypatch.setattr(archives, "MOST_ROWS", 3)
    (tmp_path / "s.zip").write_bytes(zipped(files))
    with pytest.raises(FileProblems, match="past 3 rows"):
        read_input(tmp_path / "s.zip")
