from pathlib import Path

import numpy as np

import tomztab
from tomztab.testing import SourceConformance

SAMPLE = Path(__file__).parent / "groups.csv"


class TestConformance(SourceConformance):
    source = "elmaven"
    sample = SAMPLE


def test_values_are_those_of_the_table():
    study = tomztab.convert(SAMPLE).study
    assert study.features["exp_mass_to_charge"].tolist() == [133.014221, 134.017563, 317.1154]
    assert study.features["retention_time_in_seconds"].tolist() == [435, 435.3, 330]
    np.testing.assert_array_equal(study.feature_abundances[1], [120412.5, np.nan, 198211.75])


def test_cohorts_are_the_study_variables():
    variables = tomztab.convert(SAMPLE).study.metadata.study_variables
    assert [(each.name, each.assays) for each in variables] == [("fed", [0, 1]), ("fasted", [2])]


def test_only_the_unlabelled_compound_is_named():
    study = tomztab.convert(SAMPLE).study
    assert study.evidence[["chemical_name", "adduct_ion"]].to_numpy().tolist() == [["malate", "[M-H]-"]]
    assert study.features.loc[1, "isotopomer"].value == "M+1"


def test_bad_groups_can_be_left_out():
    assert len(tomztab.convert(SAMPLE, source_options={"keep_bad": False}).study.features) == 2
