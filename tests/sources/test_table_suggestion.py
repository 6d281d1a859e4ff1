"""The command that the error for an unknown table suggests must work as it stands."""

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
    result = run(*shlex.split(suggestion(path, *flags))[1:])
    assert result.code == 0, result.err
    return Written(Path("study.mztab"))


def assays(written):
    return [
        value
        for key, value in written.metadata.items()
        if key.startswith("assay[") and key.endswith("]") and "-" not in key
    ]


def test_the_stored_sample_converts_with_all_its_columns():
    path = TESTDATA / "table" / "features.csv"
    written = follow(path)
    assert "--polarity" not in suggestion(path)  # the adducts give it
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


def test_guesses_are_called_guesses():
    message = refusal(save("t.csv", "mz,rt,a\n100.5,2,1\n"))
    assert "check them first: the columns, the unit of time, the polarity." in message


def test_what_cannot_be_guessed_is_left_to_fill_in():
    command = suggestion(save("t.csv", "colour,shape\nred,round\n"))
    assert "-O mz=COLUMN -O samples=PATTERN" in command
