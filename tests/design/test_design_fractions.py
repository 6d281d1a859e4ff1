"""One assay of several runs."""

from support import EXAMPLE
from support.running import convert, run, save
from support.written import column
from synthetic.example import RUNS
from synthetic.sheets import tsv

FRACTIONS = [
    ("filename", "assay", "sample", "fraction", "group"),
    ("a1.mzML", "A", "liver", "polar", "x"),
    ("b1.mzML", "B", "heart", "polar", "y"),
    ("a2.mzML", "A", "liver", "apolar", "x"),
    ("c.mzML", "C", "heart", "", "y"),
]
AREAS = [(0.1, 5, 0.2, 7), ("", 0, 3, ""), ("", 2, "", 4)]


def abundances(rows):
    return [[cell for name, cell in row.items() if name.startswith("abundance_assay")] for row in rows]


def test_fractions_are_summed_into_one_assay(designed, groups):
    file = designed(*FRACTIONS, areas=AREAS)
    described = [[file.metadata[f"assay[{n}]{key}"] for key in ("", "-ms_run_ref", "-sample_ref")] for n in (1, 2, 3)]
    assert described == [
        ["A", "ms_run[1]|ms_run[3]", "sample[1]"],
        ["B", "ms_run[2]", "sample[2]"],
        ["C", "ms_run[4]", "sample[2]"],
    ]
    assert "sample[3]" not in file.metadata
    assert groups(file) == {"x": [1], "y": [2, 3]}
    assert abundances(file.features) == [["0.3", "5", "7"], ["3", "0", "null"], ["null", "2", "4"]]
    assert abundances(file.molecules) == abundances(file.features)
    assert column(file.features, "opt_global_ms_run_refs") == [
        "ms_run[1]|ms_run[2]|ms_run[3]|ms_run[4]",
        "ms_run[3]",
        "ms_run[2]|ms_run[4]",
    ]
    assert "is the sum of theirs" in file.text
    assert run("validate", file.path, "--strict").code == 0


def test_the_same_sheet_fits_the_result_and_sums_nothing_twice(designed):
    first = designed(*FRACTIONS, areas=AREAS)
    again = convert(first.path, "--samples", "sheet.tsv", "--strict", output="again.mztab")
    assert again.features == first.features
    assert again.metadata["assay[1]-ms_run_ref"] == "ms_run[1]|ms_run[3]"


def test_sdrf_fractions_share_sample_and_technical_replicate(designed):
    header = ("comment[data file]", "source name", "comment[technical replicate]", "comment[fraction identifier]")
    file = designed(header, ("a", "s", 1, 1), ("b", "s", 1, 2), ("c", "s", 2, 1), ("d", "s", 2, 2))
    assert abundances(file.features)[0] == ["30", "70"]
    assert file.metadata["assay[2]-sample_ref"] == "sample[1]"


def test_a_fraction_column_alone_joins_nothing(designed, custom):
    file = designed(("filename", "sample", "fraction"), ("a", "extract", "F1"), ("b", "extract", "F2"))
    assert abundances(file.features)[0] == ["10", "20"]
    assert custom(file, 1) == {"fraction": "F1; F2"}


def test_a_repeated_fraction_is_not_guessed_at(designed):
    file = designed(("filename", "assay", "fraction"), *zip("abc", ["LC-MS"] * 3, "121", strict=True))
    assert abundances(file.features)[0] == ["10", "20", "30"]
    assert "fractions-unclear" in file.messages


def test_links_columns_and_report_follow_the_fractions():
    rows = [(name, "pool" if name.startswith("qc") else name, name[-1]) for name in RUNS]
    given = [EXAMPLE / "features.csv", "--spectra", EXAMPLE / "mzml", "--per-sample-columns", "--no-pack"]
    plain = convert(*given).features
    sheet = save("sheet.tsv", tsv(("filename", "assay", "fraction"), *rows))
    file = convert(*given, "--samples", sheet, "--qc", "out.mzQC")
    assert column(file.features, "opt_global_spectra_ref") == column(plain, "opt_global_spectra_ref")
    assert column(file.features, "opt_assay[5]_mz") == column(plain, "opt_assay[6]_mz")
    assert column(file.features, "opt_ms_run[5]_mz") == column(plain, "opt_assay[5]_mz")
