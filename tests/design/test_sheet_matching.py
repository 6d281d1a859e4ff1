"""Which row describes which assay."""

import pytest

from support.running import convert, refusal, save
from synthetic.sheets import tsv

HEADER = ("filename", "group")


@pytest.mark.parametrize(
    "name",
    ["run.1.mzML", "run.1", "RUN.1.raw", "C:\\data\\run.1.d", "FILES/run.1.mzML.gz", "https://x.org/run%2E1.mzML"],
)
def test_names_match_without_folder_extension_and_case(arguments, groups, name):
    file = convert(*arguments(["run.2.mzML", "run.1.mzML"], HEADER, (name, "x"), ("run.2.mzML", "y")), "--strict")
    assert groups(file) == {"y": [1], "x": [2]}


def test_names_copied_from_the_header_of_the_table_match(arguments, groups):
    rows = [("b.mzML Peak area", "y"), ("a Peak height", "x")]
    assert groups(convert(*arguments(["a.mzML", "b.mzML"], HEADER, *rows))) == {"x": [1], "y": [2]}


def test_composed_and_decomposed_accents_match(arguments, groups):
    assert groups(convert(*arguments(["se\u0301rum.mzML"], HEADER, ("s\xe9rum", "x")))) == {"x": [1]}


def test_an_exact_name_wins(arguments, groups):
    rows = [("A.mzML", "upper"), ("a.raw", "raw"), ("a.mzML", "lower")]
    assert groups(convert(*arguments(["a.mzML", "A.mzML"], HEADER, *rows))) == {"lower": [1], "upper": [2]}


def test_the_folder_distinguishes_equal_names(arguments, groups):
    rows = [("day2\\a.raw", "late"), ("day1\\a.raw", "early")]
    assert groups(convert(*arguments(["/x/day1/a.mzML", "/x/day2/a.mzML"], HEADER, *rows))) == {
        "early": [1],
        "late": [2],
    }


def test_both_sides_list_what_is_unmatched_with_the_nearest_name(arguments, groups):
    given = arguments(["liver_1.mzML", "kidney_2.mzML"], HEADER, ("liver_1", "x"), ("kindey_2", "y"))
    file = convert(*given)
    said = " ".join(file.messages.split())
    assert "'kindey_2' (nearest: 'kidney_2.mzML')" in said
    assert "'kidney_2.mzML' (nearest: 'kindey_2')" in said
    assert groups(file) == {"x": [1], "ungrouped": [2]}
    assert "assay-unmatched" in refusal(*given, "--strict")


def test_spare_rows_alone_do_not_warn(arguments):
    assert "'b'" in convert(*arguments(["a"], HEADER, ("a", "x"), ("b", "y")), "--strict").messages


def test_no_match_is_an_error(arguments):
    message = " ".join(refusal(*arguments(["sample_01.mzML"], HEADER, ("sample_1.mzML", "x"))).split())
    assert "sheet-unmatched" in message
    assert "(nearest: 'sample_01.mzML')" in message


def test_two_rows_for_one_assay_are_an_error(arguments):
    message = refusal(*arguments(["a.mzML", "b.mzML"], HEADER, ("a.raw", "x"), ("b.raw", "x"), ("a.d", "y")))
    assert "sheet-ambiguous" in message
    assert "lines 2, 4" in message


def test_one_row_for_two_assays_is_an_error(arguments):
    assert "'a.mzML', 'a.mzXML'" in refusal(*arguments(["a.mzML", "a.mzXML"], HEADER, ("a", "x")))


def test_a_repeated_row_is_harmless(arguments, groups):
    assert groups(convert(*arguments(["a"], HEADER, ("a", "x"), ("a", "x")), "--strict")) == {"x": [1]}


def test_a_bare_name_gains_the_sheets_file_name(arguments):
    file = convert(*arguments(["S1", "S2.mzML"], ("sample", "file"), ("S1", "/raw/x 1.mzML"), ("S2", "y.raw")))
    assert [file.metadata[f"ms_run[{n}]-location"] for n in (1, 2)] == ["file:///x%201.mzML", "file:///S2.mzML"]


def test_sheets_complete_each_other(arguments, groups, custom):
    given = arguments("abc", ("filename", "sample"), ("a", "mouse 1"), ("b", "mouse 2"))
    more = save("more.tsv", tsv(("filename", "sample"), ("c", "mouse 1")))
    mice = save("mice.tsv", tsv(("sample", "group"), ("mouse 2", "old"), ("mouse 1", "young")))
    file = convert(*given, "--samples", mice, "--samples", more, "--strict")
    assert groups(file) == {"young": [1, 3], "old": [2]}


def test_sheets_that_disagree_are_an_error(arguments):
    other = save("other.tsv", tsv(("filename", "Group"), ("a", "y")))
    message = " ".join(refusal(*arguments("a", HEADER, ("a", "x")), "--samples", other).split())
    assert "'y' here, but 'x' in sheet.tsv, line 2" in message
