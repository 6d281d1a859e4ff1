"""The command that the error for an unknown table suggests must be right as it stands, or leave a blank."""

import shlex
from pathlib import Path

import pytest

from support import TESTDATA
from support.running import refusal, run, save
from support.written import Written

MANY = [f"{first}{second}{third}" for first in "bdg" for second in "aeiou" for third in "klnp"]


def suggestion(path, *flags):
    return next(line.strip() for line in refusal(*flags, path).splitlines() if line.startswith("  tomztab convert"))


def follow(path, *flags):
    blanks = {"UNIT": "minutes", "POLARITY": "positive"}
    result = run(*(blanks.get(word, word) for word in shlex.split(suggestion(path, *flags))[1:]))
    assert result.code == 0, result.err
    return Written(Path("refused.mztab"))


def assays(written):
    return [
        value
        for key, value in written.metadata.items()
        if key.startswith("assay[") and key.endswith("]") and "-" not in key
    ]


def test_the_stored_sample_converts_with_all_its_columns():
    path = TESTDATA / "table" / "features.csv"
    assert "--polarity" not in suggestion(path)  # the adducts give it
    written = follow(path)
    assert assays(written)[:2] == ["qc_1", "control_1"]
    assert (written.features[6]["opt_global_source_id"], written.features[6]["retention_time_in_seconds"]) == (
        "F007",
        "49.86",
    )
    assert (written.evidence[0]["chemical_name"], written.evidence[0]["chemical_formula"]) == ("Betaine", "C5H11NO2")


@pytest.mark.parametrize(
    ("text", "samples", "seconds"),
    [
        ("mz,rt,S1,S2,S10\n100.5,2,1,2,3\n", ["S1", "S2", "S10"], "120"),
        ("mz,rt,x.mzML area,y.mzML area\n100.5,2,1,2\n", ["x", "y"], "120"),
        ("mz,rt,a Area,b Area\n100.5,2,1,2,\n", ["a", "b"], "120"),
        ("mz,rt,a Area,b Area,\n100.5,2,1,2,\n", ["a", "b"], "120"),
        ("Mean m/z,rtime,rtime_left,a.mzML,b.mzML\n100.5,400,300,1,2\n", ["a.mzML", "b.mzML"], "400"),
        ("mz,rt,only\n100.5,400,1\n", ["only"], "400"),
        ("m/z\tRetention time (s)\tScore\tx.mzML\ty.mzML\n100.5\t2\t9\t1\t2\n", ["x.mzML", "y.mzML"], "2"),
        ("Mass;m/z;RT;a Area;b Area;a Height;b Height\n99,5;100,5;2,5;1;2;3;4\n", ["a", "b"], "150"),
        (",mzmin,mz,rtmin,rt,note,wt (1),ko+2\nr1,100.4,100.5,1,2,,5,6\n", ["wt (1)", "ko+2"], "120"),
        ("mz,rt,S1,S2,comment\n100.5,2,NA,2,\n", ["S1", "S2"], "120"),
        ("mz,rt,a,b\n100.5,2,1\u202f000,2\u00a0000\n", ["a", "b"], "120"),
        ("mz,mz,rt,it's $(ls),`b`\n100.5,1,2,3,4\n", ["it's $(ls)", "`b`"], "120"),
        (f"mz,rt,ppm,{','.join(MANY)}\n100.5,2,1{',7' * len(MANY)}\n", MANY, "120"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_other_layouts(text, samples, seconds):
    written = follow(save("a folder/it's.csv", text))
    assert assays(written) == samples
    feature = written.features[0]
    assert (feature["exp_mass_to_charge"], feature["retention_time_in_seconds"]) == ("100.5", seconds)


def test_the_encoding_is_passed_on():
    assert assays(follow(save("t.csv", "mz,žába\n100.5,1\n".encode("cp1250")), "--encoding", "cp1250")) == ["žába"]


def test_a_sample_with_a_bad_cell_stays_a_sample():
    command = suggestion(save("t.csv", "mz,rt,a,b\n100.5,2,1,2\n101.5,late,3,#DIV/0!\n102.5,4,5,6\n"))
    assert "-O rt=rt -O samples=a|b --" in " ".join(shlex.split(command))


def test_an_unknown_unit_and_polarity_are_blanks_that_do_not_run():
    path = save("t.csv", "mz,rt,S/N,a\n100.5,2,7,1\n")
    message = refusal(path)
    assert "Taken as samples (1 column): 'a'.\nOther columns of numbers: 'S/N'.\n" in message
    assert "Fill in UNIT (minutes or seconds), POLARITY (positive or negative)." in message
    assert run(*shlex.split(suggestion(path))[1:]).code == 2


@pytest.mark.parametrize(
    ("heads", "values", "samples"),
    [
        ("npeaks,KO,WT,ko1,ko2,wt1", "3,2,1,5e4,6e4,7e4", ["ko1", "ko2", "wt1"]),
        ("Detections,MinMz,Low,Liver_A,Liver_B", "2,100.4,100.3,5e4,6e4", ["Liver_A", "Liver_B"]),
        ("a1,a2,b1,log2FC,p-value,a/b ratio,QC RSD", "5e4,6e4,7e4,1,0.1,2,12", ["a1", "a2", "b1"]),
        ("Goodness,Liver,Kidney,Blank", "0.9,5e4,6e4,3", ["Liver", "Kidney", "Blank"]),
        ("area,height,file:a:area,file:a:height,file:b:area,file:b:height", "6e4,8e3,5e4,7e3,6e4,8e3", ["a", "b"]),
        ("area,file:a.d:area,file:a.d:mz,file:b.d:area,file:b.d:mz", "6e4,5e4,100.5,6e4,100.5", ["a.d", "b.d"]),
        ("Height,Area,S/N", "5e3,6e4,12", ["Area"]),
        ("s1,s2,s3", "n.d.,5e4,<LOD", ["s1", "s2", "s3"]),
        ("Area: a.raw,Area: b.raw,Norm. Area: a.raw,Norm. Area: b.raw,Gap: a.raw", "5,6,1,2,8", ["a.raw", "b.raw"]),
    ],
)
def test_counts_ratios_and_p_values_are_not_samples(heads, values, samples):
    assert assays(follow(save("t.csv", f"m/z,RT,{heads}\n100.5,2,{values}\n100.6,3,{values}\n"))) == samples


@pytest.mark.parametrize(
    ("heads", "values"),
    [
        ("KO,WT,npeaks,a,b", "x,y,4,2,2"),
        ("Magnitude,s1,s2", "9e4,5e4,6e4"),
        ("s1,s2,s1,s2", "5e4,6e4,5e3,6e3"),
        ("wt_1,wt_2,CV_1,CV_2", "5e4,6e4,5e4,6e4"),
        ("area_1,area_2,control_1", "5e4,6e4,5e4"),
        ("PC1,PC2,s1,s2", "-3,4,5e4,6e4"),
        ("Model ion area,Integrated area", "5e4,6e4"),
        ("into,intb,maxo", "6e4,5e4,7e3"),
        ("A_1,A_2,A_1_adj,A_2_adj", "5e4,6e4,4e4,7e4"),
        ("A1 raw,A2 raw,A1 imputed,A2 imputed", "5e4,6e4,4e4,7e4"),
        ("WT1,WT2,KO1,KO2,WT,KO", "5e4,7e4,2e4,4e4,6e4,3e4"),
        ("wt_1a,wt_1b,level_1a,level_1b", "5e4,6e4,5e4,6e4"),
        ("a.mzML Feature m/z,b.mzML Feature m/z", "100.5,100.5"),
        ("Area,File", "5e4,F1"),
    ],
)
def test_doubtful_samples_are_left_to_fill_in(heads, values):
    assert "-O samples=PATTERN" in suggestion(save("t.csv", f"m/z,RT,{heads}\n100.5,2,{values}\n"))


@pytest.mark.parametrize("values", ["21.5,22.5,1.5,0.5", "5e6,6e6,250.5,350.5"])
def test_numbered_columns_on_another_scale_are_in_doubt(values):
    assert "-O samples=PATTERN" in suggestion(save("t.csv", "mz,rt,S1,S2,Comp1,Comp2\n" + f"100.5,2,{values}\n" * 12))


@pytest.mark.parametrize("head", ["RT (ms)", "RT (h)", "RT index", "Retention time (scans)"])
def test_a_time_in_another_unit_is_not_taken(head):
    assert "rt=" not in suggestion(save("t.csv", f"mz,{head},s1,s2\n100.5,900,5e4,6e4\n"))


def test_counts_for_each_group_are_no_samples_even_without_their_total():
    rows = "".join(f"{100 + row}.5,2,{row % 4},{row % 3}\n" for row in range(12))
    assert "-O samples=PATTERN" in suggestion(save("t.csv", f"mz,rt,KO,WT\n{rows}"))


@pytest.mark.parametrize(("step", "unit"), [(1, "UNIT"), (7, "minutes")])
def test_the_start_of_a_roughly_sorted_table_does_not_show_the_unit(step, unit):
    rows = "".join(f"100.5,{2 + row * step % 20 + row % 3 * 1.5},5e4,6e4\n" for row in range(20))
    assert f"--rt-unit {unit} " in suggestion(save("t.csv", f"mz,rt,s1,s2\n{rows}"))


def test_a_mass_that_may_be_neutral_and_an_unusable_time_are_not_taken():
    message = refusal(save("t.csv", "PEPMASS,RT,s1,s2\n100.5,2|3,5e4,6e4\n"))
    assert "-O mz=COLUMN" in message
    assert "No column was taken as the retention time." in message


def test_a_table_with_names_and_doubtful_samples_is_not_said_to_lack_abundances():
    message = refusal(save("t.csv", "id,Mass,name,formula,a,b,c\n1,100.5,Valine,C5H11NO2,5e4,6e4,7e4\n"))
    assert "holds no abundances" not in message
    assert "-O mz=COLUMN" in message


def test_the_given_options_are_kept():
    path = save("t.csv", "m/z,RT,a Area,b Area,a Height,b Height\n100.5,400,1,2,3,4\n")
    sheet = save("my sheet.csv", "filename,diet\na,lean\nb,fat\n")
    given = ["--polarity", "neg", "--quantity", "height", "--rt-unit", "minutes", "--samples", sheet, "--no-pack"]
    written = follow(path, *given, "--exclude-samples", "diet=lean", "-O", "software=Peaky 2")
    feature = written.features[0]
    assert (feature["abundance_assay[1]"], feature["retention_time_in_seconds"]) == ("4", "24000")
    assert all(words in written.text for words in ("negative scan", "pack = false", "Peaky 2"))


def test_generated_ids_are_not_names_and_a_theoretical_mass_is_not_measured():
    written = follow(save("t.csv", "name,Theoretical m/z,Observed m/z,s1,s2\nM100T2,100.4,100.5,5e4,6e4\n"))
    feature = written.features[0]
    assert (feature["opt_global_source_id"], feature["exp_mass_to_charge"], written.evidence) == ("M100T2", "100.5", [])


def test_what_cannot_be_guessed_is_left_to_fill_in():
    command = suggestion(save("t.csv", "colour,shape\nred,round\n"))
    assert "-O mz=COLUMN -O samples=PATTERN" in command
