"""What each program means by a row."""

import pytest

from support import EXAMPLE, TESTDATA
from support.running import convert, refusal, run, save
from support.written import column
from synthetic.mztab1 import mztab

STORED = TESTDATA / "sources/mztab1"
POSITIVE = ("--polarity", "positive")


def test_mass_search_candidates_are_one_feature_with_ranked_evidence():
    file = convert(STORED / "mass_search.mzTab")
    assert column(file.features, "abundance_assay[1]") == ["11500", "21500", "31500"]
    assert column(file.molecules, "abundance_study_variable[2]") == ["12500", "22500", "32500"]
    assert column(file.molecules, "abundance_variation_study_variable[1]") == ["null"] * 3
    assert column(file.molecules, "chemical_name") == ["Theobromine|Theophylline|Glucose", "Caffeine", "null"]
    assert column(file.molecules, "opt_global_source_rows") == ["1|2|3", "4", "5"]
    assert column(file.features, "SME_ID_REF_ambiguity_code") == ["1", "null", "null"]
    assert column(file.evidence, "rank") == ["1", "1", "2", "1"]
    assert column(file.evidence, "database_identifier")[::3] == ["Example:db-2", "Example:db-4"]
    assert column(file.evidence, "id_confidence_measure[1]")[:3] == ["-0.5633", "-0.5633", "6.8205"]
    assert column(file.features, "adduct_ion") == ["[M+H]+", "[M+Na]+", "null"]
    assert file.metadata["ms_run[2]-location"] == "file:///C:/my%20data/control_2.featureXML"
    assert (file.metadata["assay[2]"], file.metadata["assay[2]-ms_run_ref"]) == ("control_2", "ms_run[2]")
    assert file.metadata["database[1]-version"] == "1.10"


def hit(group, name, adduct, **more):
    ion = {"exp_mass_to_charge": 200.1, "retention_time": 99, "smallmolecule_abundance_study_variable[1]": 5}
    return ion | {"description": name, "opt_global_adduct_ion": adduct, "opt_global_id_group": group} | more


def test_the_adduct_gives_the_polarity_and_the_best_candidate_the_charge():
    rows = [
        hit(7, "far", "M-H;1-", calc_mass_to_charge=200.1009, charge=1),
        hit(7, "near", "M-2H;2-", calc_mass_to_charge=200.0999, charge=2),
    ]
    file = convert(save("old.mzTab", mztab(rows)))
    assert "negative scan" in file.metadata["ms_run[1]-scan_polarity[1]"]
    assert [(row["charge"], row["adduct_ion"], row["opt_global_source_id"]) for row in file.features] == [
        ("2", "null", "7")
    ]
    assert [(row["chemical_name"], row["charge"]) for row in file.evidence] == [("near", "2"), ("far", "1")]


def test_rows_of_a_group_that_disagree_are_not_merged(migrate):
    other = {"smallmolecule_abundance_study_variable[1]": 6}
    file = migrate(
        [hit(1, "a", "null"), hit(1, "b", "null", **other), hit("null", "c", "null"), hit("null", "d", "null")]
    )
    assert column(file.features, "abundance_assay[1]") == ["5", "6", "5", "5"]
    assert "warning [group-disagrees]: old.mzTab, line 7" in file.messages


def test_equal_rows_of_an_unknown_writer_stay_apart(migrate):
    assert len(migrate([{"exp_mass_to_charge": 200.1, "identifier": "EX:1"}] * 2).features) == 2


def test_mzmine_minutes_become_seconds_and_its_own_columns_declare_minutes():
    file = convert(STORED / "mzmine2.mzTab", *POSITIVE)
    assert file.features[0]["retention_time_in_seconds"] == "35.1"
    assert file.features[0]["opt_assay[1]_peak_rt"] == "0.583"
    assert "colunit-small_molecule_feature\topt_assay[1]_peak_rt=[UO, UO:0000031, minute, ]" in file.text
    assert file.evidence[0]["identification_method"] == "[, , Custom database search, ]"
    assert "assumed [rt-minutes]" in file.messages
    assert "--polarity" in refusal(STORED / "mzmine2.mzTab")


def test_a_wide_mzmine_file_is_valid(migrate):
    row = {"exp_mass_to_charge": 200.1, "retention_time": 2}
    for n in range(1, 61):
        row |= {f"smallmolecule_abundance_assay[{n}]": n, f"opt_assay[{n}]_rt": 2.01}
    file = migrate([row], {"software[1]": "[MS, MS:1002342, MZmine, 2.16]"})
    assert '"opt_assay[60]_rt":"2.01"' in file.features[0]["opt_global_packed"]
    assert run("validate", file.path, "--strict").code == 0


def test_msdk_shares_the_accession_but_writes_seconds_and_row_numbers(migrate):
    rows = [{"identifier": 17, "exp_mass_to_charge": 200.1, "retention_time": 120, "database": "List"}]
    file = migrate(rows, {"software[1]": "[MS, MS:1002342, MSDK, 0.0.6]"})
    assert (file.features[0]["retention_time_in_seconds"], file.features[0]["opt_global_source_id"]) == ("120", "17")
    assert not file.evidence


def test_lipid_data_analyzer_keeps_its_statistics():
    file = convert(STORED / "lipids.mzTab")
    molecule, feature = file.molecules[0], file.features[0]
    assert (molecule["chemical_name"], feature["adduct_ion"]) == ("TG48:0", "[M+NH4]+")
    assert feature["retention_time_in_seconds"] == "1215"
    assert molecule["opt_global_source_retention_time"] == "20.1|20.2|20.3|20.7"
    assert (molecule["abundance_study_variable[2]"], molecule["abundance_variation_study_variable[2]"]) == (
        "1500",
        "100",
    )
    assert molecule["opt_study_variable[2]_stdev"] == "141.42"
    assert "standard error" in file.metadata["study_variable[1]-variation_function"]
    assert "study_variable[1]-average_function" not in file.metadata
    assert file.metadata["study_variable[2]-assay_refs"] == "assay[3]|assay[4]"


def sirius(formula, rank, **more):
    row = {"chemical_formula": formula, "exp_mass_to_charge": 195.0877, "retention_time": 300}
    row |= {"opt_global_adduct": "[M + H]+", "opt_global_rank": rank, "opt_global_compoundId": 4}
    return row | {"opt_global_native_id": "scan=5|scan=9"} | more


def test_sirius_ranks_formulas_and_links_its_spectra(migrate):
    file = migrate([sirius("C7H14O6", 3), sirius("C8H10N4O2", 1)], {"description": "Sirius-5.6.3"})
    assert [(row["chemical_formula"], row["rank"]) for row in file.evidence] == [("C8H10N4O2", "1"), ("C7H14O6", "3")]
    assert file.evidence[0]["theoretical_mass_to_charge"] == "195.087652"
    assert file.evidence[0]["spectra_ref"] == "ms_run[1]:scan=5|ms_run[1]:scan=9"
    assert (file.molecules[0]["reliability"], file.metadata["software[1]"]) == ("4", "[, , SIRIUS, 5.6.3]")
    assert file.features[0]["abundance_assay[1]"] == "null"


def test_candidates_without_an_mz_are_one_molecule(migrate):
    rows = [sirius(formula, rank, exp_mass_to_charge="null") for formula, rank in (("C7H14O6", 2), ("C8H10N4O2", 1))]
    file = migrate(rows, {"description": "Sirius-3.5"})
    assert (file.features, file.evidence) == ([], [])
    assert [(row["chemical_formula"], row["opt_global_rank"]) for row in file.molecules] == [
        ("C8H10N4O2|C7H14O6", "1|2")
    ]


def test_finger_id_ranks_by_score_and_has_one_pubchem_id_for_a_structure(migrate):
    rows = [
        sirius("C7H14O6", 1, identifier='""', smiles="CO", **{"best_search_engine_score[1]": -90}),
        sirius("C8H10N4O2", 1, identifier="11|12", smiles="CN", **{"best_search_engine_score[1]": -20}),
    ]
    file = migrate(rows, {"description": "CSI:FingerID-5.5.5"})
    assert [(row["database_identifier"], row["rank"]) for row in file.evidence] == [
        ("PubChem:11", "1"),
        ("PubChem:null", "2"),
    ]
    assert (file.evidence[0]["opt_global_source_identifier"], file.molecules[0]["reliability"]) == ("11|12", "3")


def test_the_spectral_matcher_gives_the_library_mz_and_no_quantity(migrate):
    common = {"retention_time": 99, "smallmolecule_abundance_assay[1]": 0.0, "opt_spec_native_id": "scan=3"}
    rows = [
        common | {"description": "weak", "exp_mass_to_charge": 200.002, "opt_ppm_error": 9.99, "opt_match_score": 5},
        common | {"description": "strong", "exp_mass_to_charge": 200.001, "opt_ppm_error": 4.99, "opt_match_score": 50},
    ]
    file = migrate(rows)
    (feature,) = file.features
    assert float(feature["exp_mass_to_charge"]) == pytest.approx(200.0, abs=3e-6)
    assert (feature["abundance_assay[1]"], feature["opt_global_spectra_ref"]) == ("null", "ms_run[1]:scan=3")
    assert column(file.evidence, "theoretical_mass_to_charge") == ["200.001", "200.002"]
    assert (file.molecules[0]["reliability"], file.molecules[0]["best_id_confidence_value"]) == ("2", "50")


def test_stored_links_are_kept_and_checked_against_spectra():
    source = STORED / "identifications.mzTab"
    file = convert(source, "--spectra", EXAMPLE / "mzml")
    stated = [line.split("\t")[14] for line in source.read_text().splitlines() if line.startswith("SML")]
    assert column(file.evidence, "spectra_ref") == stated
    assert "4 checked" in file.messages
    wrong = save("wrong.mzTab", source.read_text().replace(stated[0], stated[3], 1))
    assert "--broken-links" in refusal(wrong, "--spectra", EXAMPLE / "mzml")
