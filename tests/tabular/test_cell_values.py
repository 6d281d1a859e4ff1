"""Cells and headers that are easily misread: words for no value, R's short header, a workbook's number cells."""

import io

import openpyxl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.running import convert, refusal, save
from support.written import column
from tomztab.tabular.numbers import trimmed

POSITIVE = ("--polarity", "positive")
HEADER = ["row ID", "row m/z", "a Peak area", "b Peak area"]


def values(file):
    names = ["opt_global_source_id", "exp_mass_to_charge", "abundance_assay[1]", "abundance_assay[2]"]
    return [[row[name] for name in names] for row in file.features]


def lines(separator, *rows):
    return "".join(separator.join(row) + "\n" for row in rows)


def workbook(*rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return save("t.xlsx", stream.getvalue())


@pytest.mark.parametrize("number", ["2.5", "2,5"])
def test_words_for_no_value_are_missing_and_counted(number):
    words = ["n.d.", "ND", "N. D.", "<LOD", "< loq", "<L.O.D.", "N/F", "nf", "-", "\u2014", "BDL", "not detected"]
    words += ["ND*", "<LOQ **", "LOD"]
    rows = [[str(row), "100", word, number] for row, word in enumerate([*words, "0", "NA", ""], 1)]
    file = convert(save("t.csv", lines(";", HEADER, *rows)), *POSITIVE)
    assert column(file.features, "abundance_assay[1]") == ["null"] * len(words) + ["0", "null", "null"]
    assert set(column(file.features, "abundance_assay[2]")) == {"2.5"}
    assert "not-detected" in file.messages
    assert str(len(words)) in file.messages


@pytest.mark.parametrize("word", ["saturated", ">ULOQ", "<0.01", "and"])
def test_other_words_are_errors(word):
    table = save("t.csv", lines(",", HEADER, ["1", "100.5", "n.d.", "1"], ["2", "200.5", word, "1"]))
    assert f"line 3, column 'a Peak area': '{word}' is not a number" in refusal(table, *POSITIVE)


@pytest.mark.parametrize(("separator", "quote"), [("\t", '"'), (" ", '"'), (",", '"'), ("\t", ""), (",", "")])
def test_a_header_without_a_cell_for_row_names(separator, quote):
    header = [f"{quote}{name}{quote}" for name in ["row.ID", "row.m.z", "a.mzML.Peak.area", "b.mzML.Peak.area"]]
    rows = [[f"{quote}1{quote}", "5", "100.5", "1", "2"], [f"{quote}4{quote}", "9", "200.5", "3", "NA"]]
    file = convert(save("t.txt", lines(separator, header, *rows)), *POSITIVE)
    assert values(file) == [["5", "100.5", "1", "2"], ["9", "200.5", "3", "null"]]
    assert "row-names" in file.messages


def test_a_short_header_over_an_empty_last_column():
    table = save("t.txt", lines("\t", HEADER, ["1", "5", "100.5", "1", ""], ["2", "9", "200.5", "3", ""]))
    assert values(convert(table, *POSITIVE)) == [["5", "100.5", "1", "null"], ["9", "200.5", "3", "null"]]


def test_a_sheet_with_a_short_header_and_few_notes():
    table = save("t.txt", lines("\t", HEADER, ["5", "100.5", "1", "2"]).replace(" Peak", ".mzML Peak"))
    rows = [["1", "a.mzML", "wt", ""], ["2", "b.mzML", "ko", ""]]
    file = convert(table, *POSITIVE, "--samples", save("s.txt", lines("\t", ["filename", "group", "note"], *rows)))
    assert [file.metadata[f"study_variable[{n}]"] for n in (1, 2)] == ["wt", "ko"]


def test_a_short_header_that_a_spreadsheet_filled_up():
    expected = [["5", "100.5", "1", "2"], ["9", "200.5", "3", "null"]]
    rows = [["1", "5", "100.5", "1", "2"], ["2", "9", "200.5", "3", "NA"]]
    assert values(convert(save("t.csv", lines(",", [*HEADER, ""], *rows)), *POSITIVE)) == expected
    assert values(convert(workbook(HEADER, *rows), *POSITIVE)) == expected


def test_an_added_column_without_a_name_shifts_nothing():
    table = save("t.csv", lines(",", [*HEADER, ""], ["1", "100.5", "1", "2", "3"], ["2", "200.5", "3", "4", "7"]))
    assert values(convert(table, *POSITIVE)) == [["1", "100.5", "1", "2"], ["2", "200.5", "3", "4"]]


def test_rows_that_end_in_a_separator_are_not_shifted():
    table = save("t.csv", lines(",", HEADER, ["5", "100.5", "1", "2", ""], ["9", "200.5", "3", "", ""]))
    assert values(convert(table, *POSITIVE)) == [["5", "100.5", "1", "2"], ["9", "200.5", "3", "null"]]


@pytest.mark.parametrize(
    "rows",
    [
        *(["5,100.5,1,2,3", "9,200.5,3,4"], ["5,100,5,1,2", "9,200,5,3,4"], ["5,100.5,1,2,3"]),
        *(["5,100.5,1,2,3", "9,200.5,3,4,5"], ["15,100.5,1000,2,3", "19,200.5,3000,4,5"]),
    ],
    ids=["one long row", "unquoted decimal commas", "only row", "added column", "added column, large values"],
)
def test_other_long_rows_are_errors(rows):
    assert "ragged-row" in refusal(save("t.csv", "\n".join([",".join(HEADER), *rows])), *POSITIVE)


@pytest.mark.parametrize(
    "sheet",
    [
        '"filename" "group"\n"1" "a" "wt"\n"2" "b" "wt"\n"3" "c" "ko"\n',
        '"group" "batch"\n"a" "wt" 1\n"b" "wt" 2\n"c" "ko" 1\n',
        '"group"\n"a" "wt"\n"b" "wt"\n"c" "ko"\n',
        "group\na\twt\nb\twt\nc\tko\n",
    ],
)
def test_sample_sheets_written_by_r(sheet, groups):
    table = save("t.csv", "row m/z,a Peak area,b Peak area,c Peak area\n100.5,1,2,3\n")
    assert groups(convert(table, *POSITIVE, "--samples", save("s.txt", sheet))) == {"wt": [1, 2], "ko": [3]}


@pytest.mark.parametrize("options", [(), ("--decimal", ",")])
def test_number_cells_keep_their_value_beside_decimal_commas(options):
    book = workbook(HEADER, [1, "181,0707", 812.375, "1.250"], [2, 195.088, "7,5", 640.125], [3, "205,1", "n.d.", 71])
    assert values(convert(book, *POSITIVE, *options)) == [
        ["1", "181.0707", "812.375", "1250"],
        ["2", "195.088", "7.5", "640.125"],
        ["3", "205.1", "null", "71"],
    ]


def test_number_cells_do_not_decide_the_mark_of_text_cells():
    book = workbook(HEADER, [1, 181.0707, "1,250", 2.5])
    assert "--decimal" in refusal(book, *POSITIVE)
    assert values(convert(book, *POSITIVE, "--decimal", ",")) == [["1", "181.0707", "1.25", "2.5"]]


def test_carried_numbers_lose_their_thousands_marks_with_the_decimal_comma():
    header = [*HEADER, "maximum", "spaced", "unclear", "text"]
    rows = [
        ["1", "100,5", "1,5", "2", "9.139.554,5", "9\u00a0139,5", "1.250", "1.250"],
        ["2", "200,5", "1,5", "2", "1.250", "12", "2.500", "7,5"],
        ["3", "300,5", "1,5", "2", "0,25", "", "3", "a name"],
    ]
    features = convert(save("t.csv", lines(";", header, *rows)), *POSITIVE).features
    assert [column(features, f"opt_global_{name}") for name in header[4:]] == [
        ["9139554.5", "1250", "0.25"],
        ["9139.5", "12", "null"],
        ["1.250", "2.500", "3"],
        ["1.250", "7.5", "a name"],
    ]


def test_any_number_of_jobs_reads_the_same_cells(monkeypatch):
    monkeypatch.setattr("tomztab.tabular.cells._BLOCK_BYTES", 100)
    monkeypatch.setattr("tomztab.tabular.cells._FEWEST_ROWS_IN_A_BLOCK", 10)
    rows = [[str(row), "100.5", str(row * 3), "n.d." if row == 250 else "1"] for row in range(1, 300)]
    table = save("t.csv", lines(",", HEADER, *rows))
    expected = [[cell.replace("n.d.", "null") for cell in row] for row in rows]
    assert (
        values(convert(table, *POSITIVE, "--jobs", "1")) == values(convert(table, *POSITIVE, "--jobs", "3")) == expected
    )


@settings(max_examples=300)
@given(
    st.lists(st.none() | st.text("NAb\u00e9 \t\u3000", max_size=5), max_size=5),
    st.integers(0, 2),
    st.sampled_from([pa.string(), pa.large_string()]),
)
def test_any_part_of_a_column_is_trimmed_as_python_would(cells, start, kind):
    stripped = [cell and cell.strip() for cell in cells[start:]]
    expected = [None if cell in ("", "NA") else cell for cell in stripped]
    assert trimmed(pa.array(cells, kind)[start:], ("", "NA")).to_pylist() == expected
