"""Averages and variation, against the standard library's and against values worked out on paper."""

import math
import statistics

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.running import convert, refusal, save
from support.written import column
from tomztab.model import terms
from tomztab.model.metadata import Assay, Metadata, StudyVariable
from tomztab.model.statistics import compute_statistics
from tomztab.model.study import Study

SHEET = [("filename", "group"), *zip("abcde", "xxxxy", strict=True)]
AREAS = [
    (2, 4, 9, "", 1),
    (0, 0, 0, 12, 1),
    ("", 5, "", "", 1),
    ("", "", "", "", 1),
    (0, 0, 0, 0, 1),
    (0.1, 0.1, 0.1, "", 1),
]


def test_means_and_variation_of_the_values_present(designed):
    file = designed(*SHEET, areas=AREAS)
    assert column(file.molecules, "abundance_study_variable[1]") == ["5", "3", "5", "null", "0", "0.1"]
    first, *others = column(file.molecules, "abundance_variation_study_variable[1]")
    assert float(first) == pytest.approx(math.sqrt(13) / 5, rel=1e-14)
    assert others == ["2", "null", "null", "null", "0"]
    assert file.metadata["study_variable[1]-average_function"] == "[MS, MS:1002962, mean, ]"
    assert file.metadata["study_variable[1]-variation_function"] == "[MS, MS:1002963, variation coefficient, ]"


def test_medians(designed):
    file = designed(*SHEET, areas=AREAS, options=["--average", "median"])
    assert column(file.molecules, "abundance_study_variable[1]") == ["4", "0", "5", "null", "0", "0.1"]
    assert file.metadata["study_variable[2]-average_function"] == "[MS, MS:1002883, median, ]"


def test_medians_without_a_sheet(arguments):
    file = convert(*arguments("abcd", areas=[(1, 2, 4, 100)]), "--average", "median")
    assert (file.metadata["study_variable[1]"], file.molecules[0]["abundance_study_variable[1]"]) == ("undefined", "3")


def test_averages_that_are_the_only_abundances_are_not_lost(arguments):
    text = convert(*arguments("a", areas=[(77,)])).text
    summary = save("summary.mztab", text.replace("\t77\t77\t", "\tnull\t77\t"))
    assert "no-assay-abundances" in refusal(summary, "--average", "median")


@given(
    st.lists(st.lists(st.none() | st.floats(1e-3, 1e12), min_size=6, max_size=6), min_size=1, max_size=8), st.booleans()
)
def test_against_the_standard_library(rows, use_median):
    members = [0, 2, 3, 5]
    variable = StudyVariable(assays=members, average_function=terms.MEDIAN if use_median else None)
    study = Study(
        metadata=Metadata(assays=[Assay() for _ in range(6)], study_variables=[variable]),
        molecules=pd.DataFrame({"SML_ID": range(len(rows))}),
        molecule_abundances=np.array(rows, dtype=float),
    )
    compute_statistics(study)
    for row, (average,), (variation,) in zip(rows, study.variable_averages, study.variable_variations, strict=True):
        values = [row[member] for member in members if row[member] is not None]
        expected = (statistics.median if use_median else statistics.mean)(values) if values else math.nan
        spread = statistics.stdev(values) / statistics.mean(values) if len(values) > 1 else math.nan
        assert (average, variation) == pytest.approx((expected, spread), rel=1e-12, abs=1e-13, nan_ok=True)
