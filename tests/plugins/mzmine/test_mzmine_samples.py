"""Which columns are samples, where their files are, and how exact their values."""

import pytest

from support.running import convert, refusal, save
from synthetic.mzmine import modular

POSITIVE = ("--polarity", "positive")


@pytest.mark.parametrize(
    "table",
    [
        "row m/z,{} Peak area,{} Peak area\n100,1,2\n",
        "mz,datafile:{}:area,datafile:{}:area\n100,1,2\n",
        "row m/z,{},{},other\n100,1,2,3\n",
        "Filename,{},{}\ngroup,x,y\n1/100.0mz/1.00min,1,2\n",
    ],
)
def test_the_words_of_raw_data_filters_are_not_part_of_a_location(table):
    file = convert(save("t.csv", table.format("a 1.mzXML filtered smooth", "b.CDF baseline-corrected")), *POSITIVE)
    assert [file.metadata[f"ms_run[{run}]-location"] for run in (1, 2)] == ["file:///a%201.mzXML", "file:///b.CDF"]
    assert "assay[3]" not in file.metadata


@pytest.mark.parametrize(
    "table",
    [
        "row m/z,wt,ko,log2FC,p-value\n100,1,2,1,0.5\n",
        "row m/z,wt.mzML Peak area,ko.mzML Peak area,KO/WT ratio Peak area\n100,1,2,2\n",
        "Filename,wt,ko,padj\ngroup,x,y,\n1/100.0mz/1.00min,1,2,0.5\n",
    ],
)
def test_test_results_are_not_samples(table):
    file = convert(save("t.csv", table), *POSITIVE)
    assert (file.metadata["assay[2]"][:2], "assay[3]" in file.metadata) == ("ko", False)
    assert "warning [not-a-sample]" in file.messages


@pytest.mark.parametrize(
    ("table", "code"),
    [
        ("row ID,filename,area,raw_data,row m/z\n1,a.mzML,5,0,100\n2,a.mzML,6,0,200\n", "long-table"),
        ("row ID,row m/z,run,signal\n1,100,a,5\n1,100,b,6\n2,200,a,7\n2,200,b,8\n", "long-table"),
        ("row ID,row m/z,fold change,p value\n1,100,2,0.5\n", "no-abundances"),
    ],
)
def test_tables_without_sample_columns_are_refused(table, code):
    assert f"[{code}]" in refusal(save("t.csv", table), *POSITIVE)


@pytest.mark.parametrize(("digits", "is_reported"), [(2, True), (4, False)])
def test_rounded_areas_are_reported(digits, is_reported):
    rows = [{"datafile:a.mzML:area": f"{12345 * step:.{digits - 1}E}"} for step in range(1, 9)]
    file = convert(modular(*rows), *POSITIVE, "--strict")
    assert ("significant digits" in file.text, "[abundances-rounded]" in file.messages) == (is_reported, is_reported)


def test_per_sample_columns_is_reported_if_there_are_none():
    assert "--per-sample-columns had no effect" in convert(modular({}), *POSITIVE, "--per-sample-columns").messages
