"""Names, scores and how far each is trusted."""

import pytest

from support.running import convert, save
from support.written import column
from synthetic.msdial import CAFFEINE, LIPID, SUGGESTION, alignment, text

TAG = "Annotation tag (VS1.0)"
RIKEN = "RIKEN P-VS1 ID-12 from Mouse_Liver"


def converted(features, *options, dialect="lc-5"):
    return convert(save("Height_0.txt", text(alignment(dialect, features))), *options)


def named(*names):
    return converted([CAFFEINE | {"Metabolite name": name} for name in names])


def levels(file):
    return [cell.rstrip("]")[-1] for cell in column(file.evidence, "ms_level")]


def test_a_suggestion_keeps_its_name_and_never_looks_confirmed_whatever_its_tag():
    prefixes = ["w/o MS2:", "w/o MS2: ", "no MS2: ", "low score: ", "Unsettled: w/o MS2:", "Unsettled: ", "Putative: "]
    file = named(*(prefix + "Caffeine" for prefix in prefixes))
    assert set(column(file.molecules, "chemical_name")) == {"Caffeine"}
    assert set(column(file.molecules, "reliability")) == {"4"}
    assert column(file.evidence, "opt_global_suggestion") == [prefix.rstrip(": ") for prefix in prefixes]
    assert levels(file) == ["1"] * 5 + ["2"] * 2  # the last two did match a spectrum


def test_a_suggestion_is_not_given_an_adduct_that_its_formula_rules_out():
    file = converted([SUGGESTION, SUGGESTION | {"Adduct type": "[M+Na]+"}])
    assert "suggestion-adduct-unfit" in file.messages
    assert column(file.features, "adduct_ion") == ["[M+H]+", "[M+Na]+"]
    assert column(file.evidence, "adduct_ion") == ["[M+H]+", "null"]
    assert column(file.evidence, "theoretical_mass_to_charge") == ["136.06177"] * 2


def test_two_levels_of_a_lipid_are_one_name():
    file = named("Cer 32:1;2O|Cer 16:1;2O/16:0", "PC 34:1; PC 16:0-18:1; [M+H]+", "Leucine|Isoleucine")
    assert column(file.molecules, "chemical_name")[:2] == ["Cer 16:1;2O/16:0", "PC 16:0-18:1"]
    assert column(file.evidence, "opt_global_sum_composition") == ["Cer 32:1;2O", "PC 34:1", "null"]
    assert file.molecules[2]["chemical_name"].startswith("Leucine")


def test_a_librarys_quotes_are_not_part_of_the_name():
    file = named('"1,7-Dimethylxanthine"', 'w/o MS2:"1,7-Dimethylxanthine"', '2",6"-Diacetylgenistin')
    assert column(file.evidence, "chemical_name") == [*["1,7-Dimethylxanthine"] * 2, '2",6"-Diacetylgenistin']


def test_a_match_that_names_no_compound_is_no_evidence_yet_is_kept():
    file = named(RIKEN, "Unknown", "", "w/o MS2:" + RIKEN)
    assert column(file.evidence, "opt_global_library_name") == [RIKEN]
    assert set(column([*file.molecules, *file.evidence], "chemical_name")) == {"null"}
    assert set(column(file.molecules, "reliability")) == {"4"}
    kept = column(file.features, "opt_global_unnamed_match")
    assert kept[0].startswith(f"{RIKEN}; Formula: C8H10N4O2")
    assert "Total score: 1.85" in kept[1]
    assert kept[3] == "null"


def test_the_tag_gives_the_reliability():
    tags = {"130": "22", "230": "22", "330": "22", "400": "22", "410": "22", "430.0": "22", "420": "32"}
    tags |= {"500": "31", "510": "31", "520": "31", "530": "41", "999": "41"}
    tags |= {"Chain resolved": "22", "Class resolved; checked": "32", "Lipid assigned": "22"}
    file = converted([CAFFEINE | {TAG: tag} for tag in tags])
    found = [a + b for a, b in zip(column(file.molecules, "reliability"), levels(file), strict=True)]
    assert dict(zip(tags, found, strict=True)) == tags
    assert file.evidence[0]["opt_global_annotation_tag"] == "130"


def test_a_text_library_compares_no_spectrum():
    hit = CAFFEINE | {TAG: "annotated by user-defined text library"}
    file = converted([hit | {"RT matched": "TRUE"}, hit], dialect="lc-4")
    assert column(file.molecules, "reliability") == ["3", "4"]
    assert levels(file) == ["1", "1"]


def test_level_one_needs_the_users_word_and_a_retention_time():
    features = [CAFFEINE | {TAG: "330"}, CAFFEINE, LIPID | {TAG: "320"}, SUGGESTION | {TAG: "330"}]
    assert column(converted(features, "-O", "standards=true").molecules, "reliability") == ["1", "2", "3", "4"]


def test_a_tables_own_level_is_kept_but_not_for_a_suggestion():
    file = converted([CAFFEINE | {"MSI level": "1"}, CAFFEINE | {"MSI level": "4"}, SUGGESTION], dialect="lc-3.9")
    assert column(file.molecules, "reliability") == ["1", "4", "4"]
    assert column(file.evidence, "opt_global_MSI_level") == ["1", "4", "2"]


def test_without_a_tag_any_spectrum_score_shows_a_match_and_no_score_shows_nothing():
    reverse_only = CAFFEINE | {"Dot product": "null"}
    file = converted([reverse_only, reverse_only | {"Reverse dot product": "null"}], dialect="gnps-mobility-4")
    assert (column(file.molecules, "reliability"), levels(file)) == (["2", "4"], ["2", "1"])
    assert "the table shows no evidence for them" in file.text


@pytest.mark.parametrize(
    ("dialect", "measure", "score"), [("lc-old", "Dot product", "912"), ("lc-5", "Total score", "2.48")]
)
def test_scores_are_not_scaled(dialect, measure, score):
    molecule = converted([CAFFEINE | {measure: score}], dialect=dialect).molecules[0]
    assert molecule["best_id_confidence_measure"] == f"[, , MS-DIAL {measure}, ]"
    assert molecule["best_id_confidence_value"] == score


def test_minus_one_and_text_are_no_scores():
    file = converted([CAFFEINE, SUGGESTION, CAFFEINE | {"Total score": "True"}], dialect="lc-4")
    assert column(file.evidence, "id_confidence_measure[1]") == ["1.85", "0.71", "null"]
    assert column(file.evidence, "id_confidence_measure[2]") == ["0.92", "null", "0.92"]
    assert "line 8, column 'Total score'" in " ".join(file.messages.split())
    assert "opt_global_Reference_RT" not in file.evidence[0]


def test_the_library_entry_and_the_reference_run_reach_the_evidence():
    comment = {"Comment": "Normalized unit: Intensity; Annotation method: MassBank_pos"}
    file = converted([CAFFEINE | comment, CAFFEINE | {"INCHIKEY": "see lab book", "Formula": "C8H11N4O2+"}])
    first, second = file.evidence
    assert first["database_identifier"] == "MassBank_pos:null"
    assert first["theoretical_mass_to_charge"] == "195.08765"
    assert first["opt_global_cv_MS:1002894_InChIKey"] == "RYYVLZVUVIJVGH-UHFFFAOYSA-N"
    assert (first["inchi"], first["opt_global_Ontology"]) == ("null", "Xanthines")
    assert first["spectra_ref"].startswith("ms_run[3]:")
    assert (second["opt_global_source_InChIKey"], second["opt_global_source_formula"]) == ("see lab book", "C8H11N4O2+")


def test_without_a_reference_mz_the_formula_gives_it():
    assert converted([CAFFEINE], dialect="lc-3").evidence[0]["theoretical_mass_to_charge"] == "195.087652"


def test_adducts_of_libraries_are_repaired_or_kept():
    file = converted([CAFFEINE | {"Adduct type": adduct} for adduct in ("[Cat]+", "[M - NH3 + H]+", "[M]+.", "odd")])
    assert column(file.features, "adduct_ion") == ["[M]+", "[M-NH3+H]+", "[M]+", "null"]
    assert file.features[3]["opt_global_source_adduct"] == "odd"
