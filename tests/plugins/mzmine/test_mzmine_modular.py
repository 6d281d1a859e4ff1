import csv

from support import EXAMPLE
from support.running import convert, refusal, save
from support.written import column
from synthetic.mzmine import CAFFEINE, block, modular

POSITIVE = ("--polarity", "positive")


def test_the_example_as_an_independent_reader_sees_it():
    with (EXAMPLE / "features.csv").open() as text:
        given = list(csv.DictReader(text))
    read = convert(EXAMPLE / "features.csv").by_pyteomics()
    features = read.small_molecule_feature_table
    assert features["exp_mass_to_charge"].tolist() == [float(row["mz"]) for row in given]
    areas = [float(row["datafile:treated_1.mzML:area"] or -1) for row in given]
    assert features["abundance_assay[3]"].fillna(-1).tolist() == areas
    assert (len(features), len(read.small_molecule_table), len(read.small_molecule_evidence_table)) == (120, 116, 12)


def test_row_level_area_and_scan_counts_are_neither_assays_nor_links():
    file = convert(modular({"area": 10, "charge": -1}))
    assert "assay[3]" not in file.metadata
    assert (file.features[0]["abundance_assay[2]"], file.features[0]["opt_global_area"]) == ("null", "10")
    assert "opt_global_spectra_ref" not in file.features[0]
    assert (file.features[0]["charge"], "negative" in file.metadata["ms_run[1]-scan_polarity[1]"]) == ("1", True)


def test_a_library_match_counts_once_although_it_is_also_preferred():
    match = block("spectral_db_matches", **CAFFEINE, cosine_score=0.9, n_matching_signals=7, database_name="my lib")
    file = convert(modular(match | block("preferred_annotation", compound_name="Caffeine", score=0.9), {}))
    (evidence,) = file.evidence
    assert (evidence["adduct_ion"], evidence["theoretical_mass_to_charge"]) == ("[M+H]+", "195.087652")
    assert (evidence["id_confidence_measure[1]"], evidence["opt_global_n_matching_signals"]) == ("0.9", "7")
    assert (evidence["database_identifier"], evidence["ms_level"]) == ("my_lib:null", "[MS, MS:1000511, ms level, 2]")
    assert evidence["spectra_ref"] == "ms_run[1]:mz=195.0877;rt=240"
    assert column(file.molecules, "reliability") == ["2", "4"]


def test_the_preferred_annotation_counts_where_its_block_was_not_exported():
    preferred = block("preferred_annotation", compound_name="Caffeine", score=0.9, annotation_method="Spectral match")
    file = convert(modular({}, preferred), *POSITIVE)
    assert column(file.molecules, "chemical_name") == ["null", "Caffeine"]
    assert column(file.molecules, "reliability") == ["4", "2"]


def test_each_kind_of_annotation_has_its_reliability():
    database = block("compound_db_identity", compound_name="Caffeine", adduct="[M+H]+", compound_annotation_score=0.8)
    lipid = block("lipid_annotations", lipid_annotations="Cer 13:6;2O/20:4;O", ion_adduct="[M+H]+")
    file = convert(
        modular(
            database,
            database | block("compound_db_identity", rt_absolute_error=0.02),
            lipid | block("lipid_annotations", explained_intensity_percent=0.46),
            lipid | {"fragment_scans": 0},
            database | block("spectral_db_matches", compound_name="Isocaffeine", similarity_score=0.7),
            block("analog_spectral_db_matches", compound_name="Theobromine"),
            block("spectral_db_matches", ion_adduct="[M+H]+", mol_formula="C8H10N4O2"),
        )
    )
    assert column(file.molecules, "reliability") == ["4", "3", "3", "4", "2", "4", "4"]
    assert column(file.molecules, "chemical_name")[2:] == [
        "Cer 13:6;2O/20:4;O",
        "Cer 33:10;3O",
        "Isocaffeine",
        "null",
        "null",
    ]
    assert file.features[4]["SME_ID_REF_ambiguity_code"] == "1"
    assert file.features[5]["opt_global_analog_spectral_db_matches_compound_name"] == "Theobromine"


def test_a_charged_formula_is_kept_aside():
    file = convert(modular(block("spectral_db_matches", compound_name="X", mol_formula="[C8H11N4O2]+")), *POSITIVE)
    assert file.evidence[0]["chemical_formula"] == "null"
    assert file.evidence[0]["opt_global_source_formula"] == "[C8H11N4O2]+"
    assert file.evidence[0]["theoretical_mass_to_charge"] == "NaN"


def test_ion_mobility_and_ccs():
    mobility = {"ion_mobility": 0.65, "ion_mobility_unit": "Vs/cm^2"}
    file = convert(modular(mobility | {"ccs": 139.5}, mobility | {"ccs": 0}), *POSITIVE)
    assert column(file.features, "opt_global_cv_MS:1002815_inverse_reduced_ion_mobility") == ["0.65", "0.65"]
    assert column(file.features, "opt_global_cv_MS:1002954_collisional_cross_sectional_area") == ["139.5", "null"]


def test_a_table_renamed_by_gnps_has_each_sample_once():
    table = "row ID,row m/z,datafile:a.mzML:height,a.mzML Peak area,datafile:a.mzML:rt,charge\n1,100,5,50,2,1.0\n"
    file = convert(save("t.csv", table), *POSITIVE)
    assert ("assay[2]" in file.metadata, file.features[0]["abundance_assay[1]"]) == (False, "50")


def test_compound_rows_are_warned_of():
    assert "warning [compound-rows]" in convert(modular({"compound_id": 4}), *POSITIVE).messages


ANNOTATIONS = (
    "id,compound_name,adduct,score,precursor_mz,rt,mol_formula,method,query_spectrum_usi\n"
    "1,Isocaffeine,[M+H]+,0.71,195.088,N/A,C8H10N4O2,spectral_library_annotation,mzspec:X:b:9\n"
    '1,Caffeine,[M+H]+,0.9,195.088,3.9,C8H10N4O2,spectral_library_annotation,"mzspec:X:a:3,6-7;mzspec:X:b:-1"\n'
    "1,Isocaffeine,[M+H]+,0.71,195.088,N/A,C8H10N4O2,spectral_library_annotation,mzspec:X:b:9\n"
    "2,Enprofylline,[M+H]+,0.5,195.088,,C8H10N4O2,simple_compound_db_annotation,\n"
)


def test_the_annotations_file_adds_ranked_candidates_and_their_scans():
    table = modular(block("spectral_db_matches", **CAFFEINE, cosine_score=0.9, database_name="lib"), {})
    file = convert(table, "-O", f"annotations={save('a.csv', ANNOTATIONS)}")
    assert column(file.evidence, "chemical_name") == ["Caffeine", "Isocaffeine", "Enprofylline"]
    assert column(file.evidence, "rank") == ["1", "2", "1"]
    assert file.evidence[0]["database_identifier"] == "lib:null"
    assert file.evidence[0]["opt_global_library_rt"] == "3.9"
    assert file.evidence[0]["spectra_ref"] == "ms_run[1]:scan=3|ms_run[1]:scan=6|ms_run[1]:scan=7"
    assert file.evidence[1]["spectra_ref"] == "ms_run[2]:scan=9"
    assert column(file.molecules, "reliability") == ["2", "4"]


def test_annotations_of_another_feature_list_are_refused():
    other = save("a.csv", ANNOTATIONS.replace("195.088", "410.2"))
    assert "the same feature list" in refusal(modular({}, {}), "-O", f"annotations={other}")
