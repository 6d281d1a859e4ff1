import json
from pathlib import Path

import pytest

from support.running import convert, refusal, save
from support.written import column

POSITIVE = ("--polarity", "positive")
TABLE = (
    "row ID,row m/z,row retention time,a 1.mzML Peak area,b.mzML Peak area,\n"
    "7,195.0877,4.0509,2.77E4,0,\n"
    "3,301.141,10.5,12.25,1000000000000,\n"
)


def test_values_arrive_unchanged_and_minutes_become_seconds():
    file = convert(save("t.csv", TABLE), *POSITIVE)
    assert column(file.features, "SMF_ID") == column(file.features, "opt_global_source_id") == ["7", "3"]
    assert column(file.features, "exp_mass_to_charge") == ["195.0877", "301.141"]
    assert column(file.features, "retention_time_in_seconds") == ["243.054", "630"]
    assert column(file.features, "abundance_assay[1]") == ["27700", "12.25"]
    assert column(file.molecules, "abundance_assay[2]") == ["0", "1000000000000"]
    assert file.metadata["ms_run[1]-location"] == "file:///a%201.mzML"
    assert "MS1 feature area" in file.metadata["small_molecule-quantification_unit"]
    assert file.evidence == []
    assert file.by_pyteomics().small_molecule_feature_table["abundance_assay[1]"].tolist() == [27700, 12.25]


def test_ids_from_zero_are_kept_as_source_ids_only():
    file = convert(save("t.csv", TABLE.replace("\n7,", "\n0,")), *POSITIVE)
    assert column(file.features, "SMF_ID") == ["1", "2"]
    assert column(file.features, "opt_global_source_id") == ["0", "3"]


def test_without_ids_and_times():
    file = convert(save("t.csv", "row m/z,a Peak height\n100.5,3\n"), *POSITIVE)
    assert (file.features[0]["opt_global_source_id"], file.features[0]["retention_time_in_seconds"]) == ("1", "null")
    assert "maximum intensity" in file.metadata["small_molecule-quantification_unit"]


def test_times_under_an_unknown_name_are_warned_of():
    file = convert(save("t.csv", "row m/z,Ret time (s),a Peak area\n100,2.5,1\n"), *POSITIVE)
    assert file.features[0]["retention_time_in_seconds"] == "null"
    assert "warning [rt-not-read]" in file.messages


PER_SAMPLE = (
    "row m/z,row retention time,a Peak area,a Peak height,a Peak RT start,a Peak RT end,a Peak charge,a Peak status,"
    "b Peak area,b Peak height,b Peak RT start,b Peak RT end,b Peak charge,b Peak status\n"
    "100,2,10,1,1.9,2.1,2,DETECTED,20,2,1.8,2.05,0,DETECTED\n"
    "200,3,0,0,0,0,0,UNKNOWN,40,4,2.9,3.2,0,DETECTED\n"
)


def test_bounds_and_charge_come_from_the_samples_that_have_the_feature():
    file = convert(save("t.csv", PER_SAMPLE), *POSITIVE)
    assert column(file.features, "retention_time_in_seconds_start") == ["108", "174"]
    assert column(file.features, "retention_time_in_seconds_end") == ["126", "192"]
    assert column(file.features, "charge") == ["2", "1"]
    assert column(file.features, "abundance_assay[2]") == ["20", "40"]
    assert "[charge-assumed]" in file.messages


def test_heights_and_further_columns_on_request():
    file = convert(save("t.csv", PER_SAMPLE), *POSITIVE, "--quantity", "height", "--per-sample-columns")
    assert column(file.features, "abundance_assay[2]") == ["2", "4"]
    assert column(file.features, "opt_assay[2]_area") == ["20", "40"]
    assert column(file.features, "opt_assay[1]_status") == ["DETECTED", "UNKNOWN"]


def test_every_column_has_a_fate():
    convert(save("t.csv", PER_SAMPLE), *POSITIVE, "--summary", "s.json")
    fates = {each["column"]: each for each in json.loads(Path("s.json").read_text())["columns"]}
    assert list(fates) == PER_SAMPLE.split("\n")[0].split(",")
    assert fates["b Peak area"]["detail"] == "abundance_assay[2]"
    assert "--per-sample-columns" in fates["a Peak status"]["detail"]


def test_gnps_says_that_areas_are_heights():
    file = convert(save("t.csv", "row m/z,a Peak area,intensity_measure\n100,5,height\n"), *POSITIVE)
    assert "maximum intensity" in file.metadata["small_molecule-quantification_unit"]


def test_ion_networks_become_one_molecule_with_summed_abundances():
    table = (
        "row ID,row m/z,annotation network number,best ion,correlation group ID,a Peak area\n"
        "1,195.0877,0.0,[M+H]+,5,10\n2,300,,[M+K]+,5,1\n3,98.0475,0.0,[M+2H]+2,5,4\n"
    )
    file = convert(save("t.csv", table))
    assert column(file.molecules, "SMF_ID_REFS") == ["1|3", "2"]
    assert column(file.molecules, "adduct_ions") == ["[M+H]+|[M+2H]2+", "[M+K]+"]
    assert column(file.molecules, "abundance_assay[1]") == ["14", "1"]
    assert column(file.features, "charge") == ["1", "1", "2"]
    assert "positive scan" in file.metadata["ms_run[1]-scan_polarity[1]"]


def test_best_ion_may_hold_the_network_number():
    file = convert(save("t.csv", "row m/z,best ion,a Peak area\n100,4,1\n122,4,2\n130,,3\n"), *POSITIVE)
    assert column(file.molecules, "SMF_ID_REFS") == ["1|2", "3"]


@pytest.mark.parametrize(
    ("identity", "name", "reliability", "score"),
    [
        ("Caffeine (0.942)", "Caffeine", "2", "0.942"),
        ("Caffeine: [M+H]+: 0.850", "Caffeine", "4", "0.85"),
        ("Cer 13:6;2O/20:4;O", "Cer 13:6;2O/20:4;O", "4", "null"),
        ("[M+Na-H] 21.9825 m/z adduct of 173.1057 m/z", "null", "4", "null"),
    ],
)
def test_identities(identity, name, reliability, score):
    table = f"row m/z,row identity (main ID),a Peak area\n195.0877,{identity},1\n"
    molecule = convert(save("t.csv", table), *POSITIVE).molecules[0]
    assert (molecule["chemical_name"], molecule["reliability"]) == (name, reliability)
    assert molecule["best_id_confidence_value"] == score


def test_library_matches_and_other_identities_stay_with_their_rows():
    names = ["Caffeine (0.942)", "Theobromine", "", "Glucose (1.000)", "Cer 13:6;2O/20:4;O"]
    table = "row m/z,row identity (main ID),a Peak area\n" + "".join(f"195.0877,{name},1\n" for name in names)
    file = convert(save("t.csv", table), *POSITIVE)
    assert column(file.evidence, "chemical_name") == ["Caffeine", "Theobromine", "Glucose", "Cer 13:6;2O/20:4;O"]
    assert column(file.features, "SME_ID_REFS") == ["1", "2", "null", "3", "4"]
    assert column(file.molecules, "best_id_confidence_value") == ["0.942", "null", "null", "1", "null"]


def test_further_identities_are_ranked_and_lipid_names_stay_whole():
    table = (
        "row m/z,row identity (main ID),row identity (all IDs),a Peak area\n"
        "500,SM 34:1;O2,SM 34:1;O2;Cer 13:6;2O/20:4;O;Other,1\n"
    )
    file = convert(save("t.csv", table), *POSITIVE)
    assert column(file.evidence, "chemical_name") == ["SM 34:1;O2", "Cer 13:6;2O/20:4;O", "Other"]
    assert column(file.evidence, "rank") == ["1", "2", "3"]


def test_identity_properties():
    details = "Name: Caffeine;Molecular formula: C8H10N4O2;Identification method: KEGG database search;ID: C07481"
    file = convert(save("t.csv", f"row m/z,All identity elements,a Peak area\n195.0877,{details},1\n"), *POSITIVE)
    assert file.molecules[0]["chemical_name"] == "Caffeine"
    assert file.molecules[0]["theoretical_neutral_mass"] == "194.080376"
    assert file.molecules[0]["database_identifier"] == "KEGG_database_search:C07481"


def test_stripped_suffixes_are_guessed_with_a_warning():
    table = ",row ID,row m/z,a.mzXML,b.mzXML,fold change\n0,1,100,5,6,1.2\n"
    file = convert(save("t.csv", table), *POSITIVE)
    assert [file.metadata.get(f"assay[{n}]") for n in (1, 2, 3)] == ["a.mzXML", "b.mzXML", None]
    assert file.features[0]["opt_global_fold_change"] == "1.2"
    assert "warning [samples-guessed]" in file.messages


def test_a_repeated_sample_name_is_another_assay():
    file = convert(save("t.csv", "row m/z,a Peak area,a Peak area\n100,5,6\n"), *POSITIVE)
    assert (file.metadata["assay[2]"], file.features[0]["abundance_assay[2]"]) == ("a (2)", "6")


def test_a_row_without_mz_is_skipped_and_named():
    file = convert(save("t.csv", TABLE + "activity,,,0.5,0.7,\n"), *POSITIVE)
    assert len(file.features) == 2
    assert "warning [row-skipped]: t.csv, line 4" in file.messages


def test_times_that_look_like_seconds():
    table = save("t.csv", TABLE.replace("10.5", "2246"))
    assert "--rt-unit seconds" in convert(table, *POSITIVE).messages
    assert convert(table, *POSITIVE, "--rt-unit", "seconds").features[1]["retention_time_in_seconds"] == "2246"


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("row m/z,a Feature status,a Feature m/z\n100,DETECTED,100.1\n", "no peak area or height"),
        ("row ID,row retention time,a Peak area\n1,2,3\n", "no m/z column"),
        ("row m/z,a Peak area\n", "no features"),
        ("id,compound_name,adduct,score,precursor_mz,method\n1,x,,1,100,m\n", "-O annotations=FILE"),
    ],
)
def test_refusals(table, cause):
    assert cause in refusal(save("t.csv", table), *POSITIVE)


METABOANALYST = (
    '"Filename","a.mzML","b.mzML","c.mzML"\n"Diet","fed","NA","fed"\n'
    '"12/301.1410mz/5.20min",1,,3\n"13/PC 16:0/18:1/760.5851mz/7.50min",4,5,6\n"14/100.5mz/1.00min (Urea, dry)",7,8,9\n'
)


def test_metaboanalyst_export():
    file = convert(save("t.csv", METABOANALYST), *POSITIVE)
    assert column(file.features, "exp_mass_to_charge") == ["301.141", "760.5851", "100.5"]
    assert column(file.features, "retention_time_in_seconds") == ["312", "450", "60"]
    assert column(file.features, "abundance_assay[2]") == ["null", "5", "8"]
    assert column(file.molecules, "chemical_name") == ["null", "PC 16:0/18:1", "Urea, dry"]
    assert file.metadata["study_variable[1]-assay_refs"] == "assay[1]|assay[3]"
    assert file.metadata["study_variable[2]"] == "NA"


def test_metaboanalyst_label_that_is_none():
    assert "line 6" in refusal(save("t.csv", METABOANALYST + "total,1,2,3\n"), *POSITIVE)
