"""Records are cut into the cells that Python's csv module wrote, and a wide matrix keeps every value in its place."""

import csv
import gzip
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tomztab
from support.running import refusal, save
from tomztab.tabular.splitting import IrregularCellsError, SplitRecords


def records(rows, separator=",", quoting=csv.QUOTE_MINIMAL):
    for row in rows:
        csv.writer(line := io.StringIO(), delimiter=separator, quoting=quoting, lineterminator="\n").writerow(row)
        yield line.getvalue().removesuffix("\n").encode()


@settings(max_examples=300)
@given(
    st.lists(st.lists(st.text('a,;\t"\n \u00e9', max_size=4), min_size=3, max_size=3), min_size=1, max_size=4),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sets(st.integers(0, 2)).map(sorted),
)
def test_any_text_comes_back(rows, separator, quoting, columns):
    split = SplitRecords(list(records(rows, separator, quoting)), 3, separator.encode())
    assert [cells.to_pylist() for cells in split.texts(columns)] == [[row[n] or None for row in rows] for n in columns]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), st.sampled_from(["{}", '"{}"', " {}\t"]))
def test_any_number_comes_back(numbers, form):
    lines = [f'"x,y",{form.format(number)},NA,"",'.encode() for number in numbers]
    values = SplitRecords(lines, 5, b",").numbers([1, 2, 3, 4])
    assert values[:, 0].tolist() == numbers
    assert np.isnan(values[:, 1:]).all()


@pytest.mark.parametrize(
    "lines",
    [[b"1,2,3", b"4"], [b'1,"2\n2"', b"3"], [b"1,inf"], [b"1,nan"], [b"1,1e999"], [b"1,N"], [b"1,ND"], [b"1, "]],
)
def test_what_needs_a_closer_look_is_not_read(lines):
    with pytest.raises(IrregularCellsError):
        SplitRecords(lines, 2, b",").numbers([0, 1])


def wide_table(matrix, core, start):
    names = "".join(f",s{number}.mzML Peak area" for number in range(matrix.shape[1]))
    rows = (start.format(row) + "".join(f",{value:g}" for value in values) for row, values in enumerate(matrix, 1))
    return "\n".join([core + names, *rows, ""])


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("form", ["plain", "gzipped", "with a row to skip", "with samples that are read as text"])
def test_a_wide_matrix_read_in_many_blocks(monkeypatch, form, jobs):
    monkeypatch.setattr("tomztab.tabular.cells._BLOCK_BYTES", 100)
    monkeypatch.setattr("tomztab.tabular.cells._FEWEST_ROWS_IN_A_BLOCK", 7)
    matrix = np.arange(100 * 70).reshape(100, 70) + 0.5
    matrix[20:] = np.arange(80 * 70).reshape(80, 70) % 9  # shorter rows, so there are more than the first suggest
    text = wide_table(matrix, "row ID,row m/z", "{},100.5")
    if form == "with a row to skip":
        text += "sum," + ",1" * 70 + "\n"
    if form == "with samples that are read as text":
        text = wide_table(matrix, "name,mzmed,mzmin,mzmax,rtmed,rtmin,rtmax,npeaks,wt", "F{},9,9,9,70,70,70,3,3")
    table = save("t.csv", gzip.compress(text.encode()) if form == "gzipped" else text)
    assert tomztab.convert(table, polarity="positive", jobs=jobs).study.feature_abundances.tolist() == matrix.tolist()


def test_a_short_row_is_not_made_up_for_by_a_long_one():
    table = save("t.csv", "row m/z,a Peak area,b Peak area\n100,1,2\n101,3\n102,4,5,6\n")
    assert "The row has 2 cells, but the header has 3" in refusal(table, "--polarity", "positive")


def test_a_quoted_separator_does_not_make_up_for_a_missing_cell():
    table = save("t.csv", 'row m/z,a Peak area,note,remark\n100,1,x,y\n101,2,"one, two"\n')
    assert "The row has 3 cells, but the header has 4" in refusal(table, "--polarity", "positive")
