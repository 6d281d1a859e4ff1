"""The three files of the long format, and the console's `.qa.tsv`."""

import pytest

from support.running import convert, refusal, save
from support.written import column
from synthetic.msdial import LABELS, SAMPLES, alignment, long_format, text

VALUES = "PeakValues_0.txt"


def saved(**changes):
    """The export, with each named file changed by its function, or left out for None."""
    for name, grid in long_format().items():
        if change := changes.get(name, list):
            save(f"{name}_0.txt", text(change(grid)))
    return VALUES


def study(file):
    return [line for line in file.results() if "tomztab assumption" not in line]


def said(message):
    return " ".join(message.split())


def test_it_gives_what_the_wide_table_gives():
    wide = convert(save("Height_0.txt", text(alignment())))
    assert study(convert(saved(), "--quantity", "height", "--strict")) == study(wide)


def test_areas_are_preferred_and_the_rest_comes_on_request():
    row = convert(saved(), "--per-sample-columns").features[1]
    assert (row["abundance_assay[2]"], row["opt_assay[2]_Height"], row["opt_assay[2]_RT"]) == ("30720", "5120", "1.495")


def test_rows_are_joined_by_id_and_a_missing_one_is_null():
    saved(PeakMaster=lambda grid: [grid[0], *grid[:0:-1]], PeakValues=lambda grid: grid[:-1])
    file = convert(VALUES, "--quantity", "height")
    assert column(file.features, "opt_global_source_id") == ["5", "2", "1", "0"]
    assert column(file.features, "abundance_assay[4]") == ["null", "207311", "5066.25", "87002"]


def test_rows_that_only_one_file_has_are_reported():
    file = convert(saved(PeakMaster=lambda grid: grid[:-1], PeakValues=lambda grid: [grid[0], *grid[5:]]))
    assert column(file.features, "abundance_assay[2]") == ["null", "30720", "1322700"]
    assert "feature-without-values" in file.messages
    assert "The ids '5' have values" in said(file.messages)


def test_renamed_companions_are_named_by_options():
    for name, grid in long_format().items():
        save(f"{name.lower()}.txt", text(grid))
    file = convert("peakvalues.txt", "-O", "peak_master=peakmaster.txt", "-O", "file_master=filemaster.txt")
    assert study(file) == study(convert(saved()))


def test_after_sorting_the_file_master_is_not_matched_by_order():
    file = convert(saved(PeakValues=lambda grid: [grid[0], *sorted(grid[1:], key=lambda row: float(row[3]))]))
    assert "file-master-unused" in file.messages
    assert "injection sequence" not in file.text


def test_without_the_masters_the_features_come_from_the_values():
    file = convert(saved(PeakMaster=None, FileMaster=None), "--polarity", "positive")
    assert (file.features[0]["exp_mass_to_charge"], file.features[0]["retention_time_in_seconds"]) == (
        "195.08771",
        "195",
    )
    assert file.metadata["study_variable[2]"] == "WT"
    assert "features-averaged" in file.messages


def test_the_consoles_table_has_the_sample_rows_inline():
    facts = {"File": LABELS[1:]} | {name: rest for name, _, *rest in SAMPLES}
    save("AlignResult-1.qa.tsv", text([[*row[:3], *facts[row[1]], row[3]] for row in long_format()["PeakValues"]]))
    wide = convert(save("AlignResult-1.mdalign", text(alignment())))
    assert study(convert("AlignResult-1.qa.tsv", "--strict")) == study(wide)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"FileMaster": lambda grid: grid[:-1]}, "do not have the classes"),
        ({"PeakMaster": lambda grid: [*grid, grid[1]]}, "'0' occurs twice"),
        ({"PeakMaster": lambda grid: [grid[0], *(["9" + row[0], *row[1:]] for row in grid[1:])]}, "None of its ids"),
        ({"PeakMaster": lambda grid: [grid[0], *([*row[:2], "55.5", *row[3:]] for row in grid[1:])]}, "are far from"),
        ({"PeakValues": lambda grid: [*grid, grid[1]]}, "line 18: An earlier row has the same ID and file"),
        ({"PeakValues": lambda grid: [row[:3] + row[5:] for row in grid]}, "neither 'Height' nor 'Area'"),
        ({"PeakValues": lambda grid: [row[:5] for row in grid], "PeakMaster": None}, "-O peak_master=FILE"),
        ({"PeakValues": lambda grid: grid[:1]}, "no features"),
    ],
)
def test_files_that_do_not_fit_are_refused(changes, cause):
    assert cause in said(refusal(saved(**changes)))


def test_a_sample_sheet_with_the_same_names_is_not_claimed():
    assert "unrecognised" in refusal(save("samples.tsv", "ID\tFile\tClass\n1\twt_1\tWT\n"))


@pytest.mark.parametrize("name", ["PeakMaster_0.txt", "FileMaster_0.txt"])
def test_a_master_points_to_the_values(name):
    saved()
    assert "PeakValues" in refusal(name)
