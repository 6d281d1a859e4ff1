"""Alignment results of every dialect, and their samples."""

import pytest

from support.running import convert, refusal, run, save
from support.written import column
from synthetic.msdial import ALIGNMENTS, CAFFEINE, FEATURES, HEIGHTS, SODIATED, alignment, feature, text

NAME = "Height_0.txt"
CCS = "opt_global_cv_MS:1002954_collisional_cross_sectional_area"


def converted(grid, *options):
    return convert(save(NAME, text(grid)), *options)


def abundances(file):
    return [tuple(float(cell) for name, cell in row.items() if "abundance_assay" in name) for row in file.features]


def assays(file):
    return [value for key, value in file.metadata.items() if key.startswith("assay[") and key.endswith("]")]


def facts(file, sample):
    return [value for key, value in file.metadata.items() if key.startswith(f"sample[{sample}]-custom")]


@pytest.mark.parametrize("dialect", ALIGNMENTS)
def test_every_dialect_gives_the_study(dialect):
    polarity = ["--polarity", "positive"] if dialect.startswith("gc") else []
    file = converted(alignment(dialect), *polarity, "--strict", "--summary", "summary.json")
    seconds = ["195", "90", "592.5", "195.24"] if "Average Rt(min)" in ALIGNMENTS[dialect] else ["null"] * 4
    assert column(file.features, "exp_mass_to_charge") == ["195.08771", "136.06189", "760.58532", "217.06962"]
    assert column(file.features, "retention_time_in_seconds") == seconds
    assert column(file.features, "opt_global_source_id") == ["0", "1", "2", "5"]
    assert abundances(file) == list(HEIGHTS)
    assert assays(file) == ["blank_1", "wt_1", "wt_2", "pool_1"]
    assert [file.metadata[f"study_variable[{n}]"] for n in (1, 2, 3)] == ["blank", "WT", "pool"]
    assert column(file.molecules, "chemical_name") == ["Caffeine", "Adenine", "PC 16:0_18:1", "null"]
    assert column(file.molecules, "reliability") == ["2", "4", "2", "4"]
    assert "No record" not in file.text
    assert "does not read" not in file.path.with_name("summary.json").read_text("utf-8")


@pytest.mark.parametrize("dialect", ["gc-5", "mobility-5"])
def test_the_output_validates(dialect):
    file = converted(alignment(dialect), "--polarity", "positive")
    validation = run("validate", file.path, "--strict")
    assert validation.code == 0, validation.out + validation.err


def test_sample_rows_reach_the_samples():
    grid = alignment()
    grid.insert(1, [*[""] * 34, "Parameter1", "", "liver", "lung", "mixed", *["NA"] * 6])
    file = converted(grid)
    assert facts(file, 3) == [
        "[, , Class, WT]",
        "[, , Parameter1, lung]",
        "[, , sample type, Sample]",
        "[MS, MS:4000089, injection sequence label, 4]",
        "[MS, MS:4000088, batch label, 2]",
    ]
    assert file.metadata["study_variable[2]-assay_refs"].replace(" ", "") == "assay[2]|assay[3]"


@pytest.mark.parametrize("name", ["NA", "Class", "Average"])
def test_a_class_may_be_named_like_a_mark(name):
    file = converted([[name if cell == "WT" else cell for cell in row] for row in alignment()])
    assert abundances(file) == list(HEIGHTS)
    assert file.metadata["study_variable[2]"] == name


def test_a_sample_may_be_named_like_a_descriptive_column():
    file = converted([["Formula" if cell == "wt_1" else cell for cell in row] for row in alignment("lc-old")])
    assert abundances(file) == list(HEIGHTS)
    assert set(column(file.evidence, "chemical_formula")) == {"null"}


@pytest.mark.parametrize("kept", [[], [0], [0, 1], [0, 1, 2], [3]])
def test_statistics_are_no_assays_whichever_sample_rows_were_deleted(kept):
    grid = alignment()
    file = converted([grid[row] for row in kept] + grid[4:])
    assert abundances(file) == list(HEIGHTS)
    assert ("statistics-assumed" in file.messages) == (not kept)
    assert ("from ‘blank_1’ to ‘pool_1’" in file.text) == (not kept)


def test_sample_rows_are_known_without_their_labels():
    without_spectra = converted([row[:33] + row[35:] for row in alignment()])
    assert "sample-rows-assumed" in without_spectra.messages
    assert abundances(without_spectra) == list(HEIGHTS)
    assert facts(without_spectra, 4) == facts(converted(alignment()), 4)


@pytest.mark.parametrize(("rows_above", "cell"), [(4, "1.5"), (0, "check")])
def test_a_column_that_the_user_added_is_no_assay(rows_above, cell):
    grid = [[*row[:39], added] for row, added in zip(alignment(), [*[""] * 4, "mine", *[cell] * 4], strict=True)]
    file = converted(grid[4 - rows_above :])
    assert abundances(file) == list(HEIGHTS)
    assert column(file.features, "opt_global_mine") == [cell] * 4
    assert "not-a-sample" in file.messages


def test_samples_that_were_moved_left_of_the_labels_stay_samples():
    assert abundances(converted([row[::-1] for row in alignment()])) == [row[::-1] for row in HEIGHTS]


def test_remarks_above_the_descriptive_columns_are_ignored():
    grid = alignment()
    grid[0][0], grid[1][3], grid[2][5] = "Class", "green = checked", "type"
    assert converted(grid).results() == converted(alignment()).results()


def test_both_polarities_pasted_together():
    file = converted(alignment("lc-4", [CAFFEINE, feature(0, 179.05611, 1.2, adduct="[M-H]-")]))
    assert column(file.features, "opt_global_source_id") == ["0", "0"]
    assert column(file.features, "opt_global_polarity") == ["positive", "negative"]


def test_ion_mode_tells_the_polarity_of_rows_without_an_adduct():
    grid = alignment("lc-5", [feature(0, 179.05611, 1.2, adduct="")])
    for row, cell in zip(grid, ["", "", "", "", "Ion mode", "RP_neg"], strict=True):
        row.insert(3, cell)
    assert "negative scan" in converted(grid).metadata["ms_run[1]-scan_polarity[1]"]


def test_gc_needs_the_polarity_and_says_that_its_mz_is_a_fragment():
    table = save(NAME, text(alignment("gc-4", [CAFFEINE, SODIATED | {"Average RI": "-1"}])))
    assert "--polarity" in refusal(table)
    file = convert(table, "--polarity", "positive")
    assert column(file.features, "opt_global_retention_index") == ["1225.0", "null"]
    assert column(file.features, "opt_global_mz_is_fragment") == ["true", "true"]
    assert file.evidence[0]["theoretical_mass_to_charge"] == "NaN"
    assert file.evidence[0]["ms_level"].endswith(" 1]")
    assert "LC-MS" not in file.metadata["quantification_method"]


def test_mobility_parents_are_marked_or_dropped():
    grid = alignment("lc-mobility-5", [CAFFEINE | {"Average mobility": "-1", "Average CCS": "-1.00"}, CAFFEINE])
    marked = converted(grid)
    assert "counts it twice" in " ".join(marked.messages.split())
    assert column(marked.features, "opt_global_mobility_parent") == ["true", "false"]
    assert column(marked.features, "opt_global_ion_mobility") == ["null", "0.6951"]
    assert column(marked.features, CCS) == ["null", "139.02"]
    assert len(converted(grid, "-O", "mobility_parents=keep", "--strict").features) == 2
    dropped = converted(grid, "-O", "mobility_parents=drop", "-O", "mobility_unit=1/K0", "--strict")
    assert abundances(dropped) == [HEIGHTS[1]]
    assert dropped.features[0]["opt_global_cv_MS:1002815_inverse_reduced_ion_mobility"] == "0.6951"


def test_adduct_links_group_ions_on_request():
    assert len(converted(alignment("lc-4")).molecules) == 4
    file = converted(alignment("lc-4"), "-O", "group_adducts=true", "--strict")
    assert column(file.molecules, "SMF_ID_REFS") == ["1|4", "2", "3"]
    assert file.molecules[0]["abundance_assay[3]"] == "85963.5"


@pytest.mark.parametrize(
    "change",
    [
        {"Post curation result": "adduct linked to 1_[M+H]+"},
        {"Post curation result": "adduct linked to 0_[M+K]+"},
        {"Post curation result": "adduct linked to 77_[M+H]+"},
        {"Average Rt(min)": "8.100"},
    ],
)
def test_an_adduct_link_that_does_not_fit_groups_nothing(change):
    file = converted(alignment("lc-4", [*FEATURES[:3], SODIATED | change]), "-O", "group_adducts=true")
    assert len(file.molecules) == 4
    assert "adduct-link-unfit" in file.messages


def test_spectra_are_carried_on_request():
    assert "65.02924:40" not in converted(alignment()).text
    assert converted(alignment(), "--peak-lists").features[0]["opt_global_MS_MS_spectrum"].startswith("65.02924:40 ")


def test_the_version_is_the_users():
    assert converted(alignment(), "-O", "version=5.5").metadata["software[1]"] == "[MS, MS:1003082, MS-DIAL, 5.5]"
