"""What version 5 says about a name beyond its tag, and how far a lipid is named."""

import pytest

from support.running import convert, refusal, save
from support.written import column
from synthetic.msdial import CAFFEINE, LABELS, LIPID, SUGGESTION, alignment, peak_list, text

TAG, NAME, SOURCE = "Annotation tag (VS1.0)", "Metabolite name", "Evidence source"
NO_MATCH = {"MS/MS matched": "False"}
SAMPLES = ["blank_1", "wt_1", "wt_2", "pool_1"]


def converted(grid, *options):
    return convert(save("Height_0.txt", text(grid)), *options)


def grades(file):
    """Each row's reliability and MS level."""
    levels = (cell.rstrip("]")[-1] for cell in column(file.evidence, "ms_level"))
    return [a + b for a, b in zip(column(file.molecules, "reliability"), levels, strict=True)]


def assays(file):
    return [value for key, value in file.metadata.items() if key.startswith("assay[") and key.endswith("]")]


@pytest.mark.parametrize("export", [alignment, peak_list])
def test_the_evidence_source_overrides_the_tag(export):
    rows = [
        ({SOURCE: "ReferenceSpectrum", TAG: "330"}, "12"),
        ({SOURCE: "WeakSpectrumMatch", TAG: "520"} | NO_MATCH, "41"),
        ({SOURCE: "UnmatchedSpectrum", TAG: "500"} | NO_MATCH, "41"),
        ({SOURCE: "PrecursorOnly", TAG: "520"} | NO_MATCH, "31"),
        ({SOURCE: "PrecursorOnly", TAG: "430"}, "41"),
        ({SOURCE: "InSilico", TAG: "330"}, "32"),
        ({SOURCE: "InSilico", TAG: "999"} | NO_MATCH, "32"),
        ({TAG: "450"}, "32"),
    ]
    file = converted(export("lc-5.5", [CAFFEINE | cells for cells, _ in rows]), "-O", "standards=true")
    assert grades(file) == [grade for _, grade in rows]
    assert column(file.evidence, "opt_global_suggestion")[:3] == ["null", "WeakSpectrumMatch", "UnmatchedSpectrum"]
    assert "MS-FINDER" in file.evidence[6]["identification_method"]


def test_the_analysts_tags_lower_even_a_standard():
    comments = {
        "Normalized unit: Intensity; Tag: Confirmed": "12",
        "Normalized unit: Intensity; Tag: Confirmed|Misannotation": "42",
        "Tag: Overannotation|Low quality spectrum": "32",
        "Tag: Misannotation was removed; Normalized unit: Intensity": "12",
    }
    features = [CAFFEINE | {TAG: "330", "Comment": comment} for comment in comments]
    file = converted(alignment("lc-5", features), "-O", "standards=true")
    assert grades(file) == list(comments.values())
    assert file.evidence[1]["opt_global_analyst_tags"].endswith("Misannotation")


def test_a_gc_peak_whose_spectrum_did_not_match_is_not_identified_by_its_retention():
    by_time = CAFFEINE | {TAG: "340", "RT matched": "True"}
    file = converted(alignment("gc-5", [by_time, by_time | {"EI-MS matched": "False"}]), "--polarity", "positive")
    assert grades(file) == ["21", "41"]


def test_a_lipid_is_named_only_as_far_as_its_evidence_goes():
    both, chains, total = "PC 34:1|PC 16:0_18:1", "PC 16:0_18:1", "PC 34:1"
    rows = [
        ({NAME: both}, chains),
        ({NAME: f"Putative: {both}"}, chains),
        ({NAME: f"low score: {both}"}, total),
        ({NAME: f"w/o MS2:{chains}"}, total),
        ({NAME: "w/o MS2:PC 34:1; PC 16:0-18:1; [M+H]+"}, total),
        ({NAME: chains, SOURCE: "UnmatchedSpectrum"}, total),
        ({NAME: both, TAG: "420"}, total),
        ({NAME: total, TAG: "420"}, total),
        ({NAME: both, TAG: "520"}, total),
        ({NAME: chains, TAG: "530"}, total),
        ({NAME: chains, TAG: "annotated by user-defined text library", "RT matched": "True"}, chains),
    ]
    structure = "CCCCCCCCCCCCCCCC(=O)OCC(COP(=O)([O-])OCC[N+](C)(C)C)OC(=O)CCCCCCCC=CCCCCCCCC"
    file = converted(alignment("lc-5.5", [LIPID | {"SMILES": structure} | cells for cells, _ in rows]))
    names = [name for _, name in rows]
    assert column(file.molecules, "chemical_name") == column(file.evidence, "chemical_name") == names
    assert column(file.molecules, "smiles") == [structure if name == chains else "null" for name in names]
    assert file.evidence[2]["opt_global_library_name"] == chains
    assert file.evidence[2]["opt_global_library_smiles"] == structure


def test_a_time_that_was_not_compared_has_no_score():
    rows = [CAFFEINE | {"RT similarity": "0.00", "Reference RT": time} for time in ("-1.000", "9.5")]
    file = converted(alignment("lc-5", rows))
    assert "RT similarity" in file.metadata["id_confidence_measure[5]"]
    assert column(file.evidence, "id_confidence_measure[5]") == ["null", "0"]


@pytest.mark.parametrize("prefix", ["", "w/o MS2:"])
def test_a_match_takes_the_adduct_in_its_name_if_only_that_fits(prefix):
    row = SUGGESTION | {NAME: f"{prefix}Adenine; LC-ESI-QQ; MS2; [M+H]+", "Adduct type": "[M+Na]+"}
    (evidence,) = converted(alignment("lc-3", [row])).evidence
    assert (evidence["adduct_ion"], evidence["theoretical_mass_to_charge"]) == ("[M+H]+", "136.061772")


def with_test_results(grid):
    return [[*grid[0], "KO/WT ratio", "log2(FC)", "P.Value"], *([*row, "2", "1", "0.01"] for row in grid[1:])]


def test_counts_and_test_results_are_not_samples_without_the_sample_rows():
    file = converted(with_test_results(alignment("lc-5.5")[len(LABELS) :]))
    assert assays(file) == SAMPLES
    assert (file.features[0]["opt_global_P_Value"], file.features[0]["opt_global_Candidates_found"]) == ("0.01", "1")
    assert "warning [not-a-sample]" in file.messages


def test_a_table_with_only_test_results_is_refused():
    grid = alignment("lc-5")[len(LABELS) :]
    end = grid[0].index(SAMPLES[0])
    assert "no-abundances" in refusal(save("Height_0.txt", text(with_test_results([row[:end] for row in grid]))))


def test_options_without_effect_are_reported():
    options = ("standards=true", "mobility_unit=ms", "mobility_parents=drop", "peak_master=Height_0.txt")
    file = converted(alignment("lc-5"), "--strict", *(word for option in options for word in ("-O", option)))
    assert [option for option in options if f"-O {option.partition('=')[0]} had no effect" not in file.messages] == []
    assert "option-unused" not in converted(alignment("lc-mobility-5"), "-O", "mobility_unit=ms").messages
