"""MetaboScape's four tables, in which the same names can mean different things."""

import pytest

from support import TESTDATA
from support.running import convert, refusal, save
from support.written import column

SAMPLES, POSITIVE = TESTDATA / "sources" / "metaboscape", ("--polarity", "positive")
NEW = SAMPLES / "gnps_new.csv"


@pytest.mark.parametrize("name", ["gnps_old.csv", "gnps_new.csv", "buckets.csv", "features.csv"])
def test_every_table_gives_the_same_features(name):
    file = convert(SAMPLES / name, *POSITIVE)
    mz = [float(cell) for cell in column(file.features, "exp_mass_to_charge")]
    assert mz == pytest.approx([118.0863, 227.0791, 195.0877, 316.1154], abs=1e-4)
    assert column(file.features, "retention_time_in_seconds") == ["48", "339", "462", "510"]
    assert column(file.features, "abundance_assay[1]") == ["2748310.25", "91244.5", "0", "950.25"]
    assert "assay[5]" not in file.metadata
    assert column(file.molecules, "chemical_name") == ["Betaine", "Tryptophan", "Caffeine", "null"]
    adducts = ["null"] * 4 if name == "buckets.csv" else ["[M+H]+", "[M+Na]+", "[M+H]+", "[M+2H]2+"]
    assert column(file.features, "adduct_ion") == adducts
    assert column(file.features, "charge") == ["1", "1", "1", "2"]
    assert column(file.molecules, "reliability") == (["2", "3", "4", "4"] if name == "features.csv" else ["4"] * 4)


def test_the_new_export_says_what_it_computed_and_keeps_what_it_had():
    file = convert(NEW)
    assert "PEPMASS is the neutral mass" in file.text
    assert column(file.features, "opt_global_neutral_mass")[0] == "117.079"
    assert column(file.evidence, "database_identifier") == ["KEGG:C00719", "unknown:null", "unknown:null"]
    assert column(file.evidence, "id_confidence_measure[1]") == ["4.2", "21.5", "8.8"]


def test_a_new_row_without_an_adduct_is_only_a_molecule():
    file = convert(
        save("t.csv", NEW.read_text().replace("ION=[M+Na]+", "ION=").replace(",4.2,", ",1.7976931348623157E308,"))
    )
    assert column(file.features, "SMF_ID") == ["7", "27", "37"]
    lone = file.molecules[1]
    assert (lone["SMF_ID_REFS"], lone["opt_global_source_id"], lone["chemical_name"]) == ("null", "17", "Tryptophan")
    assert (lone["opt_global_neutral_mass"], lone["abundance_assay[1]"]) == ("204.0899", "91244.5")
    assert file.molecules[0]["best_id_confidence_value"] == "null"


def test_an_export_that_could_be_either_is_not_guessed():
    table = save("t.csv", "FEATURE_ID,RT,PEPMASS,ADDUCT,a\n1,5,194.0804,ION=[M+H]+,70\n")
    assert "-O export=new" in " ".join(refusal(table).split())
    found = [convert(table, "-O", f"export={kind}").features[0] for kind in ("old", "new")]
    assert column(found, "exp_mass_to_charge") == ["194.0804", "195.087676"]
    assert column(found, "retention_time_in_seconds") == ["300", "5"]


def test_the_mgf_may_hold_another_ion_of_a_compound():
    entry = "BEGIN IONS\nFEATURE_ID={}\nPEPMASS={}\nRTINSECONDS={}\nION={}\n50.1 10\nEND IONS\n"
    mgf = save("t.mgf", entry.format(7, 118.0863, 48, "[M+H]+") + entry.format(17, 205.0972, 339, "[M+H]+"))
    links = column(convert(NEW, "--mgf", mgf).features, "opt_global_spectra_ref")
    assert links == ["ms_run[5]:index=0", "null", "null", "null"]


def test_bucket_attributes_are_groups_and_not_features(groups, custom):
    assert "--polarity" in refusal(SAMPLES / "buckets.csv")
    table = save(
        "t.csv", (SAMPLES / "buckets.csv").read_text().replace("diet,", "site,,,,,x,x,x,x\nday,,,,,1,2,1,2\ndiet,")
    )
    file = convert(table, *POSITIVE)
    assert (len(file.features), groups(file)) == (4, {"1": [1, 3], "2": [2, 4]})
    assert custom(file, 3) == {"site": "x", "day": "1", "diet": "treated"}
    assert groups(convert(table, *POSITIVE, "--group", "diet")) == {"control": [1, 2], "treated": [3, 4]}


@pytest.mark.parametrize(
    ("kind", "quality", "level"),
    [
        ("Spectral Library - X", "20220", "2"),
        ("Spectral Library - X", "20200", "4"),
        ("Analyte List - X", "20210", "3"),
        ("Analyte List - X", "20202", "3"),
        ("Spectral Library - X", "10", "2"),  # a spreadsheet dropped the leading zeros
        ("Spectral Library - X", "MANUAL", "4"),
    ],
)
def test_the_annotation_quality_gives_the_reliability(kind, quality, level):
    table = f"m/z meas.,Ions,Name,Annotations,AQ,1,2\n195.0877,[M+H]+,Caffeine,{kind},{quality},5,6\n"
    assert convert(save("t.csv", table)).molecules[0]["reliability"] == level


def test_the_samples_are_the_last_run_of_unknown_numbers():
    header = "My rank,m/z meas.,Δm/z [ppm],Ions,a,b,c,Samples mean,Include"
    file = convert(save("t.csv", f"{header}\n1,195.0877,0.2,[M+H]+,5,6,7,6,true\n"), "--strict")
    assert [file.metadata.get(f"assay[{n}]") for n in (1, 3, 4)] == ["a", "c", None]
    file = convert(save("t.csv", f"{header},Own score\n1,195.0877,0.2,[M+H]+,5,6,7,6,true,3\n"))
    assert (file.metadata["assay[1]"], "not-a-sample" in file.messages) == ("a", True)


@pytest.mark.parametrize(("mass", "charge"), [("1000.5", "2"), ("1506.794", "3"), ("500.25", "1"), ("777", "null")])
def test_the_neutral_mass_shows_the_charge_without_an_ion(mass, charge):
    table = save("t.csv", f"RT [s],m/z meas.,M meas.,a\n60,{503.272 if charge == '3' else 501.2573},{mass},5\n")
    feature = convert(table, *POSITIVE, "--mztab-version", "2.1").features[0]
    assert (feature["charge"], feature["adduct_ion"], feature["retention_time_in_seconds"]) == (charge, "null", "60")


@pytest.mark.parametrize("time", ["1.5", "90", ""])
def test_the_bucket_label_settles_the_time(time):
    table = save("t.csv", f"Bucket label,RT,m/z,a\n194.08040 Da 90.00 s,{time},195.0877,5\n")
    assert convert(table, *POSITIVE).features[0]["retention_time_in_seconds"] == "90"


def test_a_row_without_a_mass_is_not_a_molecule():
    assert "has no m/z" in refusal(save("t.csv", NEW.read_text().replace("204.0899", "-")))
