"""AccurateMassSearch's hits, FeatureFinderMetaboIdent's targets and IDMapper's spectra."""

import pytest

from support.running import convert, save
from support.written import column
from synthetic.mzml import native_id
from synthetic.openms import feature, feature_map, hit, identification, search_run, user_params

CAFFEINE = hit(["HMDB:HMDB01847"], ["Caffeine"], "C8H10N4O2", ppm=-0.5)


def converted(*features, run=None):
    return convert(save("map.featureXML", feature_map(features, run or search_run())), "--polarity", "positive")


def newer_hit(meta, sequence=""):
    return f'<PeptideHit score="1" sequence="{sequence}" charge="1">{user_params(meta)}</PeptideHit>'


def test_all_candidates_are_ranked_by_the_size_of_their_error():
    isomers = hit(["HMDB:1", "HMDB:2"], ["1,3-Dimethyl A", "1,7-Dimethyl B"], "C7H12N2O3", "M+Na;1+", -2.5)
    dimer = hit(["HMDB:3"], ["Small"], "C4H5N2O", "2M+H;1+", 1.5)
    file = converted(feature(1, identification(isomers, CAFFEINE, dimer)))
    seen = [(row["chemical_name"], row["database_identifier"], row["adduct_ion"], row["rank"]) for row in file.evidence]
    assert seen == [
        ("Caffeine", "HMDB:HMDB01847", "[M+H]+", "1"),
        ("Small", "HMDB:3", "[2M+H]+", "2"),
        ("1,3-Dimethyl A", "HMDB:1", "[M+Na]+", "3"),
        ("1,7-Dimethyl B", "HMDB:2", "[M+Na]+", "3"),
    ]
    assert column(file.evidence, "id_confidence_measure[1]") == ["-0.5", "1.5", "-2.5", "-2.5"]
    assert float(file.evidence[0]["theoretical_mass_to_charge"]) == pytest.approx(195.087652, abs=1e-6)
    (ion,), (molecule,) = file.features, file.molecules
    assert (ion["SME_ID_REF_ambiguity_code"], ion["adduct_ion"], ion["abundance_assay[1]"]) == ("1", "null", "1000")
    assert (molecule["chemical_name"], molecule["reliability"]) == ("Caffeine", "4")
    assert file.metadata["software[2]"] == "[MS, MS:1001456, analysis software, AccurateMassSearch]"


def test_a_placeholder_is_no_annotation():
    nothing = hit(["null"], ["null"], "", "null", float("nan"))
    file = converted(feature(1, identification(nothing)), feature(2, identification()))
    assert not file.evidence


def test_the_newer_form_names_its_database_and_cites_no_spectrum():
    meta = {"identifier": ["58-08-2"], "description": ["Caffeine"], "adduct": "M+H;1+", "molecule_type": "compound"}
    errors = {"mz_error_ppm": 0.0001 / 195.0876 * 1e6, "mz_error_Da": 0.0001}
    found = identification(newer_hit(meta | errors), spectrum="77", score_type="MassErrorPPMScore")
    file = converted(feature(77, found), run=search_run(database="In house", database_version="2.1"))
    (row,) = file.evidence
    assert (row["database_identifier"], row["theoretical_mass_to_charge"]) == ("In_house:58-08-2", "195.0876")
    assert row["spectra_ref"] == "ms_run[1]:mz=195.0877;rt=120.5"
    assert row["opt_global_molecule_type"] == "compound"
    assert (file.metadata["database[1]"], file.metadata["database[1]-version"]) == ("[, , In house, ]", "2.1")


def test_names_with_bare_commas_are_not_paired_by_guess():
    several = hit(["A:1", "A:2"], ["First", "3", "17-Second"], "C8H10N4O2")
    single = hit(["A:3"], ["1", "2-Third"], "C8H10N4O2")
    file = converted(feature(1, identification(several)), feature(2, identification(single)))
    assert column(file.evidence, "chemical_name") == ["null", "null", "1,2-Third"]
    assert file.evidence[0]["opt_global_unpaired_names"] == "First,3,17-Second"
    assert "names-unpaired" in file.messages


def test_the_spelling_of_version_2_0():
    old = feature(1, identification(CAFFEINE)).replace("UserParam", "userParam").replace("mz_error_ppm", "ppm_mz_error")
    assert converted(old).evidence[0]["id_confidence_measure[1]"] == "-0.5"


def test_peptides_and_foreign_hits_are_left_out_with_a_warning():
    file = converted(feature(1, identification(newer_hit({}, "PEPTIDE"), newer_hit({"note": "?"}))))
    assert not file.evidence
    assert "peptides-left-out" in file.messages
    assert "hits-left-out" in file.messages


def test_targets_are_named_by_their_label():
    target = {"label": "adenosine", "sum_formula": "C10H13N5O4", "PeptideRef": "a", "PrecursorMZ": 268.104032}
    second_target = {"expected_rt": 121.0, "alt_PeptideRef": ["2,8-other_m267.096754_z1_rt122.0"]}
    file = converted(feature(1, mz=268.104032, meta=target | second_target), feature(2, mz=268.104032, meta=target))
    seen = [(row["chemical_name"], row["chemical_formula"], row["rank"]) for row in file.evidence]
    assert seen == [("adenosine", "C10H13N5O4", "1"), ("2,8-other", "null", "1"), ("adenosine", "C10H13N5O4", "1")]
    assert column(file.molecules, "reliability") == ["3", "4"]
    assert "calculated m/z" in file.text


def test_mapped_spectra_are_links_of_the_feature_and_not_of_a_mass_match():
    spectra = identification(spectrum=native_id(12)), identification(spectrum=native_id(15))
    by_position = identification(meta={"spectrum_index": 40})
    file = converted(feature(1, *spectra, identification(CAFFEINE)), feature(2), feature(3, by_position))
    both = f"ms_run[1]:{native_id(12)}|ms_run[1]:{native_id(15)}"
    assert column(file.features, "opt_global_spectra_ref") == [both, "null", "ms_run[1]:index=40"]
    assert column(file.evidence, "spectra_ref") == ["ms_run[1]:mz=195.0877;rt=120.5"]


def target(name, formula, mass, mz, adduct, **more):
    reference = f"{name}_m{mass}_z1_rt120.0"
    meta = {"label": name, "sum_formula": formula, "PeptideRef": reference, "PrecursorMZ": mz, "expected_rt": 120.0}
    return feature(1, mz=mz, charge=1, meta=meta | {"adduct": adduct} | more)


def test_a_targets_adduct_is_that_of_its_ion_and_molecule_and_gives_the_polarity():
    text = feature_map([target("glucose", "C6H12O6", 180.063385, 225.061593, "M+HCOO;1-")])
    file = convert(save("map.featureXML", text), "--strict")
    adducts = file.evidence[0]["adduct_ion"], file.features[0]["adduct_ion"], file.molecules[0]["adduct_ions"]
    assert adducts == ("[M+HCOO]-",) * 3
    assert "negative" in file.metadata["ms_run[1]-scan_polarity[1]"]


def test_a_target_without_a_formula_keeps_its_name_and_mass():
    (molecule,) = converted(target("standard 7", "", 342.116211, 365.105432, "M+Na;1+")).molecules
    assert (molecule["chemical_name"], molecule["reliability"]) == ("standard 7", "3")
    assert float(molecule["theoretical_neutral_mass"]) == pytest.approx(342.11621, abs=1e-5)


@pytest.mark.parametrize(("mass", "adduct"), [("131.094635", "[M+H]+"), ("114.068077", "null")])
def test_targets_that_share_a_feature_are_separate_candidates(mass, adduct):
    shared = {"label": "L/D-leucine/other", "alt_PeptideRef": [f"other_m{mass}_z1_rt120.0"]}
    file = converted(target("L/D-leucine", "C6H13NO2", 131.094635, 132.101906, "M+H;1+", **shared))
    seen = [(row["chemical_name"], row["chemical_formula"], row["adduct_ion"]) for row in file.evidence]
    assert seen == [("L/D-leucine", "C6H13NO2", "[M+H]+"), ("other", "null", adduct)]
    assert (file.molecules[0]["chemical_name"], file.features[0]["adduct_ion"]) == ("L/D-leucine|other", adduct)


def test_a_labelled_formula_has_the_labelled_mass():
    found = hit(["STD:1"], ["Glucose-13C6-d2"], "(13)C6(2)H2(1)H10O6", "M+Na;1+")
    file = converted(feature(1, identification(found), mz=211.0853))
    assert float(file.molecules[0]["theoretical_neutral_mass"]) == pytest.approx(188.09607, abs=1e-5)
    assert float(file.evidence[0]["theoretical_mass_to_charge"]) == pytest.approx(211.08529, abs=1e-5)


def test_a_hit_keeps_its_own_adduct_beside_the_dechargers():
    sodiated = hit(["A:1"], ["Dipeptide"], "C7H12N2O3", "M+Na;1+", 70.0)
    file = converted(feature(1, identification(CAFFEINE, sodiated), charge=1, meta={"adducts": ["[M+Na]+"]}))
    assert column(file.evidence, "adduct_ion") == ["[M+H]+", "[M+Na]+"]
    assert (file.molecules[0]["chemical_name"], file.molecules[0]["adduct_ions"]) == ("Caffeine", "[M+H]+")
    assert file.features[0]["adduct_ion"] == "[M+Na]+"
    assert "adduct-contradicted" in file.messages
