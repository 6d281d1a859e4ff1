"""Legacy tables whose headers a person, R or pandas changed."""

import re

import pytest

from support.running import convert, save
from support.written import column

POSITIVE = ("--polarity", "positive")
HEADER = (
    "row ID,row m/z,row retention time,best ion,annotation network number,row identity (main ID),"
    "a.1.mzML Peak area,a.1.mzML Peak RT start,a.1.mzML Peak RT end,b.mzML Peak area"
)
ROWS = "\n7,195.0877,4,[M+H]+,1,caffeine,10,3.9,4.1,20\n8,217.0696,4,[M+Na]+,1,,1,3.8,4.2,2\n"


def assays(file):
    return [name for key, name in file.metadata.items() if re.fullmatch(r"assay\[\d+\]", key)]


def with_samples(*headers):
    return convert(save("t.csv", f"row m/z,{','.join(headers)}\n100{',5' * len(headers)}\n"), *POSITIVE)


@pytest.mark.parametrize("header", [re.sub(r"[^\w,]", ".", HEADER), HEADER.replace(" ", "_")])
def test_dots_and_underscores_for_blanks_change_nothing(header):
    file = convert(save("t.csv", header + ROWS))
    assert assays(file) == ["a.1.mzML", "b.mzML"]
    assert column(file.features, "opt_global_source_id") == ["7", "8"]
    assert column(file.features, "retention_time_in_seconds") == ["240", "240"]
    assert column(file.features, "retention_time_in_seconds_start") == ["234", "228"]
    assert [(row["chemical_name"], row["abundance_assay[2]"]) for row in file.molecules] == [("caffeine", "22")]


@pytest.mark.parametrize("number", [".1", "...3"])
def test_a_repeated_header_that_was_numbered_is_still_a_sample(number):
    assert len(assays(with_samples("a Peak area", f"a Peak area{number}", "c Peak area"))) == 3


@pytest.mark.parametrize("odd", ["b.mzML", "b.mzML_Peak area", "Average Peak area", "max_peak_area"])
def test_a_column_that_looks_like_a_sample_is_never_passed_over_in_silence(odd):
    file = with_samples("a.mzML Peak area", odd, "c.mzML Peak area")
    assert assays(file) == ["a.mzML", "c.mzML"]
    assert f"The columns '{odd}' are not named like samples" in file.messages


def test_bare_names_beside_file_names_are_warned_of_and_other_columns_are_not():
    assert "The columns 'b' are not named like samples" in with_samples("a.mzML", "b").messages
    assert "not-a-sample" not in with_samples("a Peak area", "p value", "S/N").messages


def test_an_ion_of_unknown_kind_still_tells_its_charge():
    file = convert(save("t.csv", "row m/z,best ion,a Peak area\n100,[M+?]2-,1\n200,[M+?]-,1\n"))
    assert column(file.features, "charge") == ["2", "1"]
    assert "negative scan" in file.metadata["ms_run[1]-scan_polarity[1]"]
    assert "charge-assumed" not in file.messages


def test_a_plain_identity_column_names_compounds_but_not_ion_identities():
    table = "row m/z,row identity,a Peak area\n195.09,caffeine,1\n200,[M+H]+ indentified by n=2,1\n"
    assert column(convert(save("t.csv", table), *POSITIVE).molecules, "chemical_name") == ["caffeine", "null"]


@pytest.mark.parametrize("header", ["row m/z,row retention time (min)", "row m/z,RT (min)", "m/z,row retention time"])
def test_renamed_mz_and_time_columns_are_read(header):
    feature = convert(save("t.csv", f"{header},a Peak area\n100.5,2.5,1\n"), *POSITIVE).features[0]
    assert (feature["exp_mass_to_charge"], feature["retention_time_in_seconds"]) == ("100.5", "150")
