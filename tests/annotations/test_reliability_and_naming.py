from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tomztab
from support.written import Written, column
from tomztab.annotations.evidence import add_evidence
from tomztab.annotations.given import Candidates
from tomztab.annotations.molecules import name_molecules
from tomztab.plugin import Notices, Param, Request, build_study


def built(features, annotations):
    features = {"polarity": ["positive"] * len(features["mz"]), **features}
    return build_study(
        Request(path=Path("table.csv")),
        software=Param.user("tool"),
        features=features,
        abundances=np.arange(1.0, len(features["mz"]) + 1)[:, None],
        assays=["a"],
        annotations=annotations,
    )


def written(study):
    tomztab.write(study, "out.mztab")
    assert tomztab.validate("out.mztab").valid
    return Written(Path("out.mztab"))


@pytest.mark.parametrize(
    ("evidence", "level"),
    [
        ("matched_spectrum", "2"),
        ("matched_spectrum matched_mass matched_rt", "2"),
        ("matched_spectrum class_only", "3"),
        ("matched_spectrum in_silico", "3"),
        ("in_silico", "3"),
        ("matched_mass matched_rt", "3"),
        ("matched_mass matched_ccs", "3"),
        ("matched_mass class_only", "4"),
        ("matched_mass", "4"),
        ("matched_rt", "4"),
        ("", "4"),
    ],
)
def test_reliability_follows_the_stated_evidence(evidence, level):
    annotations = {"feature": [0], "name": ["caffeine"], **{name: [True] for name in evidence.split()}}
    assert column(written(built({"mz": [195.0877]}, annotations)).molecules, "reliability") == [level]


def test_a_stated_level_overrides_the_evidence():
    annotations = {"feature": [0, 1], "name": ["a", "b"], "matched_spectrum": [True, True], "reliability": [1, None]}
    assert column(written(built({"mz": [100.0, 200.0]}, annotations)).molecules, "reliability") == ["1", "2"]


def test_a_molecule_without_an_mz_has_its_name_and_abundance_but_no_feature():
    features = {"mz": [np.nan, 195.0877], "molecule_only": [True, False]}
    file = written(built(features, {"feature": [0, 1], "name": ["glucose", "caffeine"]}))
    assert column(file.molecules, "chemical_name") == ["glucose", "caffeine"]
    assert column(file.molecules, "SMF_ID_REFS") == ["null", "2"]
    assert column(file.molecules, "abundance_assay[1]") == ["1", "2"]
    assert column(file.features, "abundance_assay[1]") == ["2"]
    assert column(file.evidence, "chemical_name") == ["caffeine"]


def test_a_finished_study_takes_a_new_name_only_from_a_more_reliable_candidate():
    own = {"feature": [0, 1], "name": ["by mass", "by spectrum"], "matched_spectrum": [False, True]}
    study = tomztab.read(written(built({"mz": [100.0, 200.0, 300.0]}, own)).path)
    later = pd.DataFrame({"feature": [0, 1, 2], "name": ["x", "y", "z"], "in_silico": True, "method": "prediction"})
    name_molecules(study, add_evidence(study, Candidates(later, {Param.user("score"): [0.1, 0.2, 0.3]}), Notices()))
    file = written(study)
    assert column(file.molecules, "chemical_name") == ["x", "by spectrum", "z"]
    assert column(file.molecules, "reliability") == ["3", "2", "3"]
    assert column(file.molecules, "best_id_confidence_value") == ["0.1", "null", "0.3"]
    assert column(file.features, "SME_ID_REFS") == ["1|3", "2|4", "5"]
