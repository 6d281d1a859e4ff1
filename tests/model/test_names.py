import pytest

from tomztab.plugin import name_key, numbered_names, repaired_uri, run_finder, run_stem, usi_scans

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


@pytest.mark.parametrize(
    ("location", "uri"),
    [
        ("C:\\my data\\a#1.mzML", "file:///C:/my%20data/a%231.mzML"),
        ("\\\\server\\share\\a.raw", "file://server/share/a.raw"),
        ("../runs/ä.mzML", "file:///%C3%A4.mzML"),
        ("https://example.org/a.mzML?x=1", "https://example.org/a.mzML?x=1"),
    ],
)
def test_locations_become_absolute_uris(location, uri):
    assert repaired_uri(location) == uri


def test_run_names_and_usis():
    assert run_stem("C:\\x\\a.1.mzML.gz") == "a.1"
    assert usi_scans("mzspec:DATASET:run a:342,350-352,-1,7[1-9, 12]") == ("run a", [342, 350, 351, 352])
    assert usi_scans("mzspec:GNPS:GNPS-LIBRARY:accession:CCMSLIB1") is None


@pytest.mark.parametrize("ending", ["index:12", "nativeId:0,1,12", "trace:3", "accession:12", "INDEX:12:scan:5"])
def test_usis_of_other_kinds_hold_no_scan_numbers(ending):
    assert usi_scans(f"mzspec:DATASET:run_a:{ending}") is None


@pytest.mark.parametrize(
    ("ending", "run"), [("run_a:scan:12", "run_a"), ("run_a:scan:12:GLY/2", "run_a"), ("a:7:scan:12", "a:7")]
)
def test_standard_usis(ending, run):
    assert usi_scans(f"mzspec:DATASET:{ending}") == (run, [12])
