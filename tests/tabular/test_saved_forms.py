"""One table, saved in the ways that people save tables, gives one result."""

import csv
import gzip
import io
import re

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tomztab
from support.running import convert, refusal, save
from support.written import column

POSITIVE = ("--polarity", "positive")
ROWS = [
    ["row ID", "row m/z", "row retention time", "row comment", "Müller 1.mzML Peak area", "b.mzML Peak area"],
    ["1", "195.0877", "4.05", 'µ, "so" said; ok', "1234.5", "0"],
    ["2", "301.141", "10.5", "", "", "2.5E7"],
]
WITH_COMMAS = [[re.sub(r"^(\d+)\.(\d)", r"\1,\2", cell) for cell in row] for row in ROWS]


def text(rows=ROWS, separator=",", end="\n", **dialect):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=end, **dialect).writerows(rows)
    return stream.getvalue()


def workbook(*sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append([float(cell) if re.fullmatch(r"[\d.E]+", cell) else cell or None for cell in row])
    book.save(stream)
    return stream.getvalue()


FORMS = {
    "tabs": text(separator="\t"),
    "bars": text(separator="|"),
    "rare separator": text(separator="~"),
    "semicolons and decimal commas": text(WITH_COMMAS, ";"),
    "quoted decimal commas": text(WITH_COMMAS),
    "sep line": "sep=;\r\n" + text(separator=";", end="\r\n"),
    "all quoted": text(quoting=csv.QUOTE_ALL),
    "bom": text().encode("utf-8-sig"),
    "utf-16": text(separator="\t", end="\r\n").encode("utf-16"),
    "utf-16 without mark": text().encode("utf-16-be"),
    "windows-1252": text().encode("cp1252"),
    "cr": text(end="\r"),
    "no last line end": text().rstrip(),
    "title and empty rows": text([["Results"], [], ROWS[0], [""] * 6, *ROWS[1:], [], [""] * 6]),
    "header case and blanks": text([[" ROW  ID", "Row M/Z ", "ROW RETENTION TIME", *ROWS[0][3:]], *ROWS[1:]]),
    "blanks around cells": text([[f" {cell} " for cell in row] for row in ROWS]),
    "repeated header": text([*ROWS[:2], ROWS[0], ROWS[2]]),
    "trailing separators": text([[*row, "", ""] for row in ROWS]),
    "NA": text([[cell or "NA" for cell in row] for row in ROWS]),
    "row of totals": text([*ROWS, ["Total", "496.2287", "14.55", "", "1234.5", "2.5E7"]]),
    "thousands": text().replace("1234.5", '"1,234.5"'),
    "gzip": gzip.compress(text().encode()),
    "xlsx": workbook([["notes"]], ROWS),
}


@pytest.mark.parametrize("form", FORMS)
def test_same_result(form):
    clean = convert(save("clean.csv", text()), *POSITIVE)
    assert column(clean.features, "abundance_assay[1]") == ["1234.5", "null"]
    assert convert(save("saved.dat", FORMS[form]), *POSITIVE).results() == clean.results()


def test_a_guessed_code_page_is_said_and_can_be_named():
    table = save("t.csv", text().replace("Müller", "Łódź").replace("µ", "u").encode("cp1250"))
    assert "--encoding" in convert(table, *POSITIVE).messages
    assert convert(table, *POSITIVE, "--encoding", "cp1250").metadata["assay[1]"] == "Łódź 1.mzML"


def test_a_cell_may_span_lines_and_later_lines_keep_their_numbers():
    table = text([ROWS[0], [*ROWS[1][:3], "two\nlines", *ROWS[1][4:]], ROWS[2]])
    assert convert(save("t.csv", table), *POSITIVE).features[0]["opt_global_row_comment"] == "two lines"
    assert "line 4" in refusal(save("t.csv", table.replace("2.5E7", "x")), *POSITIVE)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (text().replace("2.5E7", "high"), "t.csv, line 3, column 'b.mzML Peak area': 'high' is not a number"),
        (text().replace("2.5E7", "inf"), "'inf' is not a number"),
        (text().replace("2.5E7", "1e999"), "'1e999' is not a number"),
        (text().replace(",2.5E7", ""), "t.csv, line 3, column 'b.mzML Peak area': The row has 5 cells"),
        (text().replace("2.5E7", "2,5"), "line 3, column 'b.mzML Peak area': The row has 7 cells"),
        (workbook([*ROWS[:2], [*ROWS[2][:5], "#DIV/0!"]]), "'#DIV/0!' is not a number"),
        (gzip.compress(text().encode())[:-12], "cut off or damaged"),
        (b"PK\x03\x04 and no more", "not a readable workbook"),
        (text() + "3,\0\0\0", "binary data"),
        ("", "empty"),
    ],
    ids=["word", "inf", "overflow", "short", "long", "error cell", "gzip", "zip", "binary", "empty"],
)
def test_faults_are_named_with_their_place(content, expected):
    assert expected in refusal(save("t.csv", content), *POSITIVE)


def test_a_comma_that_may_mark_thousands_is_not_guessed():
    table = save("t.csv", "row m/z;a Peak area\n100;1,234\n")
    assert "--decimal" in refusal(table, *POSITIVE)
    assert convert(table, *POSITIVE, "--decimal", ",").features[0]["abundance_assay[1]"] == "1.234"
    assert convert(table, *POSITIVE, "--decimal", ".").features[0]["abundance_assay[1]"] == "1234"


def test_points_are_thousands_where_the_table_has_decimal_commas():
    file = convert(save("t.csv", "row m/z;a Peak area\n100,25;1.234\n200,5;12\n"), *POSITIVE)
    assert column(file.features, "abundance_assay[1]") == ["1234", "12"]


def test_thousands_are_not_guessed_where_the_columns_differ_in_their_marks():
    table = save("t.csv", "row m/z;row retention time;a Peak area;b Peak area\n195,0877;3,250;0.92;1.5\n")
    assert "column 'row retention time': In '3,250'" in refusal(table, *POSITIVE)
    assert convert(table, *POSITIVE, "--decimal", ",").features[0]["retention_time_in_seconds"] == "195"


def test_several_worksheets():
    book = save("t.xlsx", workbook(ROWS, ROWS[:2]))
    assert "--worksheet" in convert(book, *POSITIVE).messages
    assert len(convert(book, *POSITIVE, "--worksheet", "Sheet2").features) == 1
    assert "Sheet1" in refusal(book, "--worksheet", "other")


@given(st.lists(st.floats(0, 1e300), min_size=1, max_size=8), st.booleans())
def test_any_number_is_written_as_a_plain_decimal_that_reads_back_equal(values, commas):
    table = "row m/z;a Peak area\n" + "".join(f"100.25;{value!r}\n" for value in values)
    tomztab.convert(save("t.csv", table.replace(".", ",") if commas else table), "o.mztab", polarity="positive")
    with open("o.mztab") as file:  # noqa: PTH123
        cells = [line.split("\t")[11] for line in file if line.startswith("SMF")]
    assert all(re.fullmatch(r"\d+(\.\d*[1-9])?", cell) for cell in cells)
    assert list(map(float, cells)) == values


@pytest.mark.parametrize(
    "ids",
    [
        ["999", "1,000", "1,001"],
        ["999", "1.000", "1.001"],
        ["999", "1\u202f000", "1'001"],
        ["999.00", "1,000.00", "1,001.00"],
        ["999.000", "1,000.000", "1,001.000"],
        ["999,000", "1000,000", "1001,000"],
        ["999.0", "1000.0", "1001"],
    ],
    ids=" ".join,
)
def test_a_number_format_on_the_ids_changes_none(ids):
    table = text([["row ID", "row m/z", "a Peak area"], *([each, "100.5", "1"] for each in ids)])
    file = convert(save("t.csv", table), *POSITIVE)
    assert column(file.features, "SMF_ID") == column(file.features, "opt_global_source_id") == ["999", "1000", "1001"]


def test_ids_of_an_unknown_tool_keep_zeros_that_may_count():
    table = save("t.csv", "name,mass,a\n195.088,195.088,1\n200.000,200,1\n7.0,7,1\n")
    file = convert(table, "--from", "table", "-O", "mz=mass", "-O", "id=name", "-O", "samples=a", *POSITIVE)
    assert column(file.features, "opt_global_source_id") == ["195.088", "200.000", "7"]


def test_a_ragged_row_far_down_a_table_of_numbers_is_named():
    rows = [f"{number},100.5,{'1234.5,' * 199}1\n" for number in range(1, 4001)]
    rows[3500] = rows[3500].replace("1234.5,", "", 1)
    header = "row ID,row m/z," + ",".join(f"s{number} Peak area" for number in range(200)) + "\n"
    assert "[ragged-row]: t.csv, line 3502" in refusal(save("t.csv", header + "".join(rows)), *POSITIVE)


def test_rows_much_longer_than_those_sampled_for_the_size_are_written_whole():
    long = "1" + "0" * 200
    values = ["1" if row % 4 == 0 else long for row in range(600)]
    table = "row m/z,a Peak area\n" + "".join(f"100.5,{value}\n" for value in values)
    file = convert(save("t.csv", table), *POSITIVE)
    assert column(file.features, "abundance_assay[1]") == column(file.molecules, "abundance_assay[1]") == values


def test_whole_tiny_huge_and_missing_numbers_side_by_side():
    cells = {"10.0": "10", "100.01": "100.01", "": "null", "1e-7": "0.0000001", "1e16": "10000000000000000", "0.0": "0"}
    header = ["row m/z", *(f"s{number} Peak area" for number in range(len(cells)))]
    file = convert(save("t.csv", text([header, ["100.5", *cells], ["200.5", *["20.0"] * len(cells)]])), *POSITIVE)
    written = [[row[f"abundance_assay[{n}]"] for n in range(1, len(cells) + 1)] for row in file.features]
    assert written == [list(cells.values()), ["20"] * len(cells)]
