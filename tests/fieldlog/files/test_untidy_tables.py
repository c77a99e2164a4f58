"""An untidy table gives exactly the clean one."""

import io
import tracemalloc
from pathlib import Path

import pytest
import xlsxwriter

import estimation
from fieldlog.files import FileProblems, ReadOptions, archives, read_files, read_input, read_summary
from tests.fieldlog.files.conftest import zipped

HEADER = ("trap", "date", "species", "count")
ROWS = (("8.3", "2024-05-13", "coho", "1234"), ("8.3", "2024-05-14", "coho", "0"))
TOP = "trap,date,species,count\n"
FIRST, SECOND = (",".join(row) + "\n" for row in ROWS)
CLEAN = TOP + FIRST + SECOND
WORKBOOKS = Path(__file__).parent / "workbooks"


def read(data, **options):
    return read_files({"in.csv": data.encode() if isinstance(data, str) else data}, ReadOptions(**options))


def said(found):
    return " ".join(map(str, found.notes))


def assert_clean(found):
    assert (found.tables["catch"].header, found.tables["catch"].rows, found.problems) == (HEADER, ROWS, ())


def workbook(rows, then=lambda sheet: None, **options):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, options) as book:
        book.add_worksheet("Read me").write("A1", "Made up for a test")
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        then(sheet)
    return data.getvalue()


UNTIDY = {
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", " | "),
    "declared separator": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "other headings": "Trap ID,SampleDate,Spp.,# Caught\n" + FIRST + SECOND,
    "title": "Deep Creek, smolt trap\nTrap:,8.3,Date:,2024-06-01\n\n" + CLEAN,
    "groups": "Where and when,,Fish,\n" + CLEAN,
    "units": TOP + ",(yyyy-mm-dd),,(no.)\n" + FIRST + SECOND,
    "no units": TOP + ",-,-,-\n" + FIRST + SECOND,
    "repeated header": TOP + FIRST + TOP.upper() + SECOND,
    "totals": TOP + FIRST + 'Subtotal,,,"1,234"\n' + SECOND + "8.3,2024-05-14,Total,0\nGrand total,,,1234\n",
    "footnotes": CLEAN
    + "\n* Cone raised at noon, for debris\nCounts were checked against the field sheets.\n",
    "typed dittos": TOP + FIRST + '",2024-05-14,",0\n',
    "saved dittos": TOP + FIRST + '"""",2024-05-14,〃,0\n',
    "R's row names": f'"",{TOP}"1",{FIRST}"2",{SECOND}',
    "a column for the species": "trap,date,coho\n8.3,2024-05-13,1234\n8.3,2024-05-14,0\n",
    "zip from a Mac": zipped(
        {"a/Daily Catch 2024.CSV": CLEAN, "__MACOSX/a/catch.csv": "\0", "a/.DS_Store": "\0"}
    ),
    "1904 serials and merged cells": workbook(
        [HEADER, [8.3, 43963, "coho", 1234], [None, 43964, "coho", 0]],
        lambda sheet: sheet.merge_range("A2:A3", 8.3),
        date_1904=True,
    ),
}


@pytest.mark.parametrize("form", UNTIDY)
def test_an_untidy_catch_file_reads_as_the_clean_one(form):
    assert_clean(read(UNTIDY[form]))


@pytest.mark.parametrize("name", ["catch-1904.xls", "catch.ods"])
def test_old_and_open_workbooks_read_as_the_clean_file(name):
    assert_clean(read_input(WORKBOOKS / name))


def test_a_clean_file_needs_no_note():
    assert read(CLEAN).notes == ()


def test_a_total_is_checked_against_its_rows():
    assert "add up" not in said(read(UNTIDY["totals"]))
    found = read(CLEAN + "Total,,,1243\n")
    assert_clean(found)
    assert "row 4, column count: The total is 1243, but the rows above add up to 1,234" in said(found)


@pytest.mark.parametrize("trap", ["Total Creek", "#1", "1) Left bank"])
def test_a_record_is_not_taken_for_a_total_or_a_footnote(trap):
    assert [row[0] for row in read(CLEAN.replace("8.3", trap)).tables["catch"].rows] == [trap, trap]


def test_fish_in_a_merged_cell_are_counted_once():
    found = read(workbook([HEADER, ROWS[0], ROWS[1][:3]], lambda sheet: sheet.merge_range("D2:D3", 7)))
    assert [row[3] for row in found.tables["catch"].rows] == ["7", ""]


def test_a_workbook_keeps_its_fractions_and_its_errors():
    rows = [HEADER, [*ROWS[0][:3], 1.234], ROWS[1]]
    found = read(workbook(rows, lambda sheet: sheet.write_formula("D3", "=1/0", None, "#DIV/0!")))
    assert [row[3] for row in found.tables["catch"].rows] == ["1.234", "#DIV/0!"]


def test_a_blank_in_a_species_column_is_never_passed_over():
    found = read(
        "Trap,Date,Catch,,\n,,Coho smolts,Chinook,Total\n"
        "A,2024-05-13,3,4,8\nA,2024-05-14,5,,5\nA,2024-05-15,,,\nA,2024-05-16,NA,2,2\n"
    )
    sheet = found.tables["catch"]
    assert sheet.header == ("trap", "date", "species", "life_stage", "count")
    assert [(number, *row[2:]) for number, row in zip(sheet.row_numbers, sheet.rows, strict=True)] == [
        (3, "coho", "smolt", "3"),
        (3, "Chinook", "", "4"),
        (4, "coho", "smolt", "5"),
        (5, "", "", ""),
        (6, "Chinook", "", "2"),
    ]
    assert "row 4, column Chinook: This is blank" in said(found)
    assert "The total is 8, but the species add up to 7" in said(found)
    assert [(problem.row, problem.column) for problem in found.problems] == [(6, "Coho smolts")]


def test_a_lone_catch_file_is_told_what_it_lacks():
    trap, species = read("Date,Catch\n2024-05-13,3\n").problems
    assert "trap's name on every row" in trap.message
    assert "name the count column for its species" in species.message


def test_two_columns_that_could_be_the_count_are_a_problem():
    (problem,) = read("trap,date,species,Catch,Number\nA,2024-05-13,coho,3,4\n").problems
    assert "“Catch” could each be count" in problem.message


@pytest.mark.parametrize(
    ("name", "encoding"), [("Река", "cp1251"), ("Rivière", "mac_roman"), ("石狩川", "cp932")]
)
def test_an_unclear_encoding_is_asked_for(name, encoding):
    data = CLEAN.replace("8.3", name).encode(encoding)
    with pytest.raises(FileProblems) as caught:
        read(data)
    assert [(one.row, one.choice.option) for one in caught.value.problems] == [(2, "encoding")]
    assert read(data, encoding=encoding).tables["catch"].rows[0][0] == name


@pytest.mark.parametrize("kind", estimation.TABLE_KINDS.values(), ids=estimation.TABLE_KINDS)
def test_every_kind_of_summary_table_reads_alike_from_a_european_spreadsheet(kind):
    header, *rows = (line.split(",") for line in kind.example.splitlines())

    def european(cell):
        if cell.isdigit() and cell[0] != "0" and header[0] != "season":
            return f"{int(cell):,}".replace(",", " ")
        return cell.replace(".", ",") if cell.replace(".", "").isdigit() else cell or "NA"

    lines = [["Table 3"], [], [name.replace("_", " ").title() for name in header]]
    lines += [[row[0], *map(european, row[1:])] for row in rows] + [["Source: a report"]]
    sheet = read_summary("\r\n".join(map(";".join, lines)).encode("utf-16"), "t.csv")
    assert estimation.read_table(sheet.header, sheet.rows) == estimation.read_table(header, rows)


def test_labels_stay_text_under_other_headings():
    strata = read(
        "Week;n1;m2;u2;Comments\n8.30;1.200;31;1.480;high water\n3/4;180;NA;210;\nTotal;1.380;31;1.690;"
    )
    assert strata.header == ("stratum", "released", "recaptured", "unmarked")
    assert strata.rows == (("8.30", "1200", "31", "1480"), ("3/4", "180", "", "210"))
    assert "column Comments: This was not read" in said(strata)
    assert read("Capture history,Frequency\n011,5\n100,7\n").rows == (("011", "5"), ("100", "7"))
    assert read("stratum,released,recaptured,unmarked\nTotal,9,3,20\n").rows == (("Total", "9", "3", "20"),)


def test_a_covariate_is_kept_with_its_unit_and_with_its_slips():
    sheet = read("stratum,released,recaptured,unmarked,flow\n,,,,m/s\n1,9,3,20,1.5E+01\n2,9,3,20,high\n")
    assert (sheet.header[-1], [row[-1] for row in sheet.rows]) == ("flow_(m/s)", ["1.5E+01", "high"])


def test_a_trap_named_like_a_unit_is_a_trap():
    found = read_files({"catch.csv": CLEAN.encode(), "traps.csv": b"trap,site\nC,M\nD,M\n"})
    assert found.tables["traps"].rows == (("C", "M"), ("D", "M"))


def test_a_recovery_matrix_may_number_its_columns_under_one_heading():
    sheet = read("Stratum,Released,Recaptured in,,Unmarked\n,,1,2,\n1,90,4,2,700\n2,80,0,5,600\n")
    assert sheet.header == ("stratum", "released", "recaptured_in_1", "recaptured_in_2", "unmarked")
    assert len(sheet.rows) == 2


def claiming(size):
    """A small zip whose index says that it unpacks to this size."""
    data = bytearray(zipped({"catch.csv": CLEAN}))
    at = data.index(b"PK\x01\x02") + 24
    data[at : at + 4] = size.to_bytes(4, "little")
    return bytes(data)


REPEATED = (
    '<table:table table:name="catch"><table:table-row table:number-rows-repeated="1000000">'
    '<table:table-cell table:number-columns-repeated="1000" office:value="1"/></table:table-row></table:table>'
)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda file: file.truncate(archives.MOST_BYTES + 1), "larger than 250 MB"),
        (lambda file: file.write(claiming(archives.MOST_UNPACKED_BYTES + 1)), "more than 1,024 MB"),
        (lambda file: file.write(b"1\n" * (archives.MOST_ROWS + 2)), "past 1,500,000 rows"),
        (lambda file: file.write(b"a," * 100_000), "more than 16,384 columns"),
        (lambda file: file.write(b"a," * 15_000 + b"\n1" * 10_000), "more than 100,000,000 cells"),
        (lambda file: file.write(zipped({"content.xml": REPEATED})), "more than 40,000,000 cells"),
    ],
)
def test_past_a_limit_the_refusal_takes_little_memory(make, cause, tmp_path):
    with (tmp_path / "input").open("wb") as file:
        make(file)
    tracemalloc.start()
    try:
        with pytest.raises(FileProblems, match=cause):
            read_input(tmp_path / "input")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 50 * 2**20
