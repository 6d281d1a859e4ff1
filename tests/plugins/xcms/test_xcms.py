"""XCMS's tables: class counts, the unit of time, CAMERA's columns, and the pair of files."""

import gzip
import json
import re
from pathlib import Path

import pytest

from support import EXAMPLE, TESTDATA
from support.running import convert, refusal, run, save
from support.written import column
from synthetic import example

CAMERA = TESTDATA / "sources" / "xcms" / "camera.csv"
VARIABLES, MATRIX = (TESTDATA / "xcms-pair" / f"study.{part}.tsv" for part in ("variableMetadata", "dataMatrix"))
CORE, FIRST, SECOND = (
    "mzmed,mzmin,mzmax,rtmed,rtmin,rtmax",
    "100.5,100.4,100.6,90,89,91",
    "200.5,200.4,200.6,150,149,151",
)
POSITIVE = ("--polarity", "positive")


def table(header, first, second, *options):
    return convert(save("t.csv", f"id,{CORE},{header}\nFT1,{FIRST},{first}\nFT2,{SECOND},{second}\n"), *options)


def assays(file):
    return [value for key, value in file.metadata.items() if re.fullmatch(r"assay\[\d+\]", key)]


def test_a_camera_peak_list():
    file = convert(CAMERA)
    assert assays(file) == ["control_1", "control_2", "treated_1", "treated_2"]
    assert column(file.features, "abundance_assay[1]") == ["2748310.25", "91244.5", "null", "950.25", "150210.5"]
    assert column(file.features, "retention_time_in_seconds") == ["48", "339", "462", "510", "48"]
    assert set(column(file.features, "retention_time_in_seconds_start")) == {"null"}
    assert column(file.features, "adduct_ion") == ["[M+H]+", "[M+Na]+", "[M+H]+", "[M+2H]2+", "null"]
    assert column(file.features, "charge") == ["1", "1", "1", "2", "1"]
    assert column(file.features, "isotopomer") == [*["null"] * 4, "[MS, MS:1002957, isotopomer MS peak, M+1]"]
    assert (len(file.molecules), file.evidence, file.features[0]["opt_global_control"]) == (5, [], "2")
    assert "CAMERA" in file.metadata["software[2]"]


@pytest.mark.parametrize(
    ("header", "first", "second", "options"),
    [
        ("npeaks,QC,X1,a,b", "3,2,1,5000,6000", "2,0,2,0,7000", []),
        ("npeaks,.,peakidx,ms_level,a,b", '2,2,"c(1, 2)",1,5000,6000', "1,1,3,1,0,7000", []),
        ("KO,WT,a,b", "1,1,5000,6000", "0,1,0,7000", []),
        ("npeaks,all,a,b,QC mean,p.value,note", "2,2,5000,6000,5500,0.1,x", "1,1,0,7000,3500,0.2,", []),
        ("npeaks,all,a,b,isotopes,adduct,pcgroup,own", "2,2,5000,6000,,,1,9.5", "1,1,0,7000,,,2,8.5", []),
        ("npeaks,all,a,b", "9000,2,5000,6000", "9000,1,0,7000", ["-O", "classes=1"]),
    ],
    ids=["counts", "definitions", "no-npeaks", "statistics", "after-camera", "stated"],
)
def test_only_samples_become_assays(header, first, second, options):
    file = table(header, first, second, *POSITIVE, *options)
    assert (assays(file), column(file.features, "abundance_assay[1]")) == (["a", "b"], ["5000", "0"])


def test_an_empty_first_sample_is_not_a_class():
    assert assays(table("npeaks,all,a,b", "1,1,NA,6000", "1,1,NA,7000", *POSITIVE)) == ["a", "b"]
    assert assays(table("npeaks,all,a.mzML,b", "1,1,0,6000", "1,1,0,7000", *POSITIVE)) == ["a.mzML", "b"]


def test_xcms_online_writes_minutes_and_class_statistics():
    header = f"featureidx,name,fold,{CORE},npeaks,wt,maxint,mean1,sd1,wt_mean,wt_sd,a,b"
    online = save("t.csv", f"{header}\n1,M100T2,1.5,100.5,100.4,100.6,1.5,1.4,1.6,2,2,900,55,7,55,7,50.5,60.5\n")
    file = convert(online, *POSITIVE)
    assert (assays(file), file.features[0]["retention_time_in_seconds"]) == (["a", "b"], "90")
    assert file.features[0]["opt_global_source_id"] == "M100T2"
    assert convert(online, *POSITIVE, "--rt-unit", "seconds").features[0]["retention_time_in_seconds"] == "1.5"


def test_times_that_look_like_minutes_need_confirming():
    short = save("t.csv", f"{CORE},npeaks,a\n100.5,100.4,100.6,4.5,4.4,4.6,1,5000\n")
    assert "rt-unit-assumed" in refusal(short, *POSITIVE, "--strict")
    assert (
        convert(short, *POSITIVE, "--strict", "--rt-unit", "minutes").features[0]["retention_time_in_seconds"] == "270"
    )


def test_only_a_single_fitting_guess_is_the_adduct():
    file = table("npeaks,a,isotopes,adduct", "1,50,,[M+Cl]- 65.531 [M-H]- 101.507", "1,70,,[M-H-H20]- 219.518")
    assert column(file.features, "adduct_ion")[0] == "null"
    assert column(file.features, "adduct_ion")[1] in ("[M-H-H2O]-", "[M-H2O-H]-")
    assert "negative" in file.metadata["ms_run[1]-scan_polarity[1]"]


def test_a_plus_after_isotopes_does_not_state_the_polarity():
    save("t.csv", f"{CORE},npeaks,a,isotopes\n{FIRST},1,50,[1][M]2+\n")
    assert "--polarity" in refusal("t.csv")
    file = convert(save("t.csv", f"{CORE},npeaks,a,isotopes\n{FIRST},1,50,[1][M]2-\n"))
    assert (file.features[0]["charge"], "negative" in file.metadata["ms_run[1]-scan_polarity[1]"]) == ("2", True)


def test_an_ion_identity_network_is_one_molecule():
    header = "npeaks,all,row ID,annotation network number,best ion,identified by n=,neutral M mass,a"
    file = table(header, "1,1,7,4,[M+H]+,2,99.49,50", "1,1,8,4,[2M+H]+,2,99.49,70")
    assert [(row["SMF_ID_REFS"], row["abundance_assay[1]"]) for row in file.molecules] == [("7|8", "120")]
    assert assays(file) == ["a"]


def test_a_pair_is_joined_by_id_and_its_names_show_minutes():
    save("s.variableMetadata.tsv", VARIABLES.read_bytes())
    save("s.datamatrix.tsv.gz", gzip.compress(MATRIX.read_bytes()))
    file = convert("s.variableMetadata.tsv", *POSITIVE, "--summary", "s.json")
    assert column(file.features, "abundance_assay[2]") == ["1844902.5", "70412.5", "310.5", "1020.5"]
    assert column(file.features, "retention_time_in_seconds") == ["48", "339", "462", "510"]
    assert "tomztab input 2, s.datamatrix.tsv.gz" in file.text
    columns = json.loads(Path("s.json").read_text())["columns"]
    assert {"column": "s.datamatrix.tsv.gz: treated_2", "fate": "mapped", "detail": "abundance_assay[4]"} in columns


def test_definitions_and_values_as_r_writes_them():
    save("d.txt", f"{CORE},npeaks,all\nFT1,{FIRST},2,2\nFT2,{SECOND},1,1\n".replace(",", "\t"))
    save("v.txt", "a;b\nFT2;NA;7,5\nFT1;5,5;6\n")
    file = convert("d.txt", "-O", "matrix=v.txt", *POSITIVE)
    assert column(file.features, "abundance_assay[1]") == ["5.5", "null"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("M118T48", "M999T1", "only one of the two files: 'M118T48'"), ("M118T48", "M195T462", "only one of the two")],
)
def test_a_matrix_of_other_features_is_refused(old, new, words):
    matrix = save("m.tsv", MATRIX.read_text().replace(old, new))
    assert words in " ".join(refusal(VARIABLES, "-O", f"matrix={matrix}", *POSITIVE).split())


def test_half_a_pair_names_the_other_half():
    with_statistics = (
        VARIABLES.read_text().replace("\n", "\t7.5\n").replace("treated\t7.5", "treated\tpool_CV_ratio2", 1)
    )
    assert "-O matrix=FILE" in refusal(save("dataset_7.dat", with_statistics), *POSITIVE)
    assert "variableMetadata" in refusal(MATRIX, *POSITIVE)


def test_a_batch_converts_a_pair_once():
    assert run("convert", VARIABLES.parent, "--out-dir", "out", *POSITIVE).code == 0
    assert [path.name for path in Path("out").glob("*.mztab")] == ["study.variableMetadata.mztab"]


def test_ungrouped_peaks_are_refused():
    peaks = "mz,mzmin,mzmax,rt,rtmin,rtmax,into,intb,maxo,sn,sample\n100.5,100.4,100.6,90,85,95,500,490,80,12,1\n"
    assert "featureDefinitions" in refusal(save("t.csv", peaks), *POSITIVE)


def test_links_ignore_the_span_of_the_apexes():
    """rtmin and rtmax are often equal, and would leave no time for a spectrum."""
    feature = next(each for each in example.features() if each.fragmented and "qc_1" in each.areas)
    mz, seconds = feature.mz, feature.seconds
    save("t.csv", f"{CORE},npeaks,qc_1\n{mz},{mz},{mz},{seconds},{seconds},{seconds + 0.01},1,5000.5\n")
    linked = convert("t.csv", "--spectra", EXAMPLE / "mzml" / "qc_1.mzML").features[0]
    assert "scan=" in linked["opt_global_spectra_ref"]


def test_the_gnps_mgf_names_features_by_number():
    mgf = save("t.mgf", "BEGIN IONS\nSCANS=2\nRTINSECONDS=150\nPEPMASS=200.5\nCHARGE=1+\n50.1 10\nEND IONS\n")
    file = table("npeaks,a", "1,50", "1,70", "--mgf", mgf, *POSITIVE)
    assert column(file.features, "opt_global_spectra_ref") == ["null", "ms_run[2]:index=0"]


def test_row_numbers_and_properties_are_not_samples_wherever_they_are():
    file = convert(
        save("t.csv", f"id,a.mzML,b.mzML,{CORE},npeaks,all,,mass\nFT1,50,60,{FIRST},2,2,1,99.49\n"), *POSITIVE
    )
    assert assays(file) == ["a.mzML", "b.mzML"]


def test_a_feature_without_npeaks_does_not_turn_counts_into_samples():
    assert assays(table("npeaks,KO,WT,a,b", "2,1,1,50,60", "NA,NA,NA,70,80", *POSITIVE)) == ["a", "b"]


def test_the_columns_of_a_feature_summary_are_not_samples():
    header = "npeaks,KO,count,perc,multi_count,multi_perc,rsd,KO_count,KO_perc,a"
    assert assays(table(header, "2,2,2,100,0,0,0.2,2,100,50", "1,1,1,50,0,0,NA,1,50,70", *POSITIVE)) == ["a"]


def test_lettered_samples_are_told_from_probabilities():
    file = table("npeaks,all,O,P,Q,R,p", "1,1,50,60,70,80,0.2", "1,1,5,0,7,8,1", *POSITIVE, "--strict")
    assert assays(file) == ["O", "P", "Q", "R"]


def test_numbers_left_out_between_samples_give_a_warning():
    file = table("npeaks,all,AB,MW,TK", "1,1,50,60,70", "1,1,5,6,7", *POSITIVE)
    assert (assays(file), "warning [not-a-sample]" in file.messages) == (["AB", "TK"], True)


def test_rival_guesses_may_agree_on_the_charge():
    agreeing, differing = "[M+2H]2+ 198.985 [M+H+Na]2+ 177.003", "[M+2H]2+ 398.985 [M+H]+ 199.493"
    file = table("npeaks,a,adduct", f"1,50,{agreeing}", f"1,70,{differing}", "--mztab-version", "2.1")
    assert (column(file.features, "charge"), set(column(file.features, "adduct_ion"))) == (["2", "null"], {"null"})


def test_a_first_column_of_zeros_may_be_a_class_or_a_sample():
    cells = ("npeaks,all,blank,a", "2,2,0,5000", "1,1,0,7000", *POSITIVE)
    file = table(*cells)
    assert assays(file) == ["a"]
    assert re.search(
        r"warning \[class-or-sample].*'blank' holds only 0.*classes=1 if it is a", file.messages, re.DOTALL
    )
    stated = table(*cells, "-O", "classes=1")
    assert (assays(stated), "warning" in stated.messages) == (["blank", "a"], False)
