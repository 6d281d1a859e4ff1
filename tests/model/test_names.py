import pytest

from tomztab.plugin import name_key, numbered_names, run_finder

RUNS = ["pos/a.mzML", "neg/a.mzML", "B_1.mzML", "b_1.raw", "QC 2.d"]


@pytest.mark.parametrize(
    ("name", "position"),
    [("D:/x/neg/a.mzML", 1), ("neg/a.raw", 1), ("a", None), ("B_1", 2), ("b_1", 3), ("qc 2.mzML", 4), ("c", None)],
)
def test_the_strictest_match_decides_and_a_tie_matches_no_run(name, position):
    assert run_finder(RUNS)(name) == position


def test_repeats_are_numbered_without_taking_a_name_that_exists():
    assert numbered_names(["a", "a", "a (2)", "b", "a"]) == ["a", "a (3)", "a (2)", "b", "a (4)"]


def test_a_name_key_ignores_case_and_punctuation():
    assert [name_key(name) for name in ("Average Rt(min)", "average.rt.min.", "#")] == ["averagertmin"] * 2 + ["#"]
