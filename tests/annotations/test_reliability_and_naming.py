from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tomztab
from support.written import Written, column
from tomztab.annotations.evidence import add_evidence
from tomztab.annotations.given import Candidates, LowerIsBetter
from tomztab.annotations.molecules import name_molecules
from tomztab.plugin import Notices, Param, Request, build_study


def built(features, annotations, scores=None):
    features = {"polarity": ["positive"] * len(features["mz"]), **features}
    return build_study(
        Request(path=Path("table.csv")),
        software=Param.user("tool"),
        features=features,
        abundances=np.arange(1.0, len(features["mz"]) + 1)[:, None],
        assays=["a"],
        annotations=annotations,
        scores=scores,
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


SCORE = Param.user("score")


def test_a_molecule_of_several_ions_lists_its_best_match_first_and_has_that_score():
    features = {"mz": [217.0696, 195.0877, 233.0435], "group": ["a"] * 3}
    matches = {"feature": [0, 1, 2], "name": ["caffeine", "caffeine", "enprofylline"], "matched_spectrum": [True] * 3}
    molecules = written(built(features, matches, {SCORE: [0.7, 0.8, 0.9]})).molecules
    assert column(molecules, "chemical_name") == ["enprofylline|caffeine"]
    assert column(molecules, "best_id_confidence_value") == ["0.9"]


def test_the_preferred_candidate_names_the_molecule_and_alone_has_rank_1():
    candidates = {
        "feature": [0, 0, 0],
        "name": ["leucine", "isoleucine", "norleucine"],
        "method": ["library", "database", "database"],
        "matched_spectrum": [True, False, False],
        "preferred": [False, True, False],
    }
    file = written(built({"mz": [132.1019]}, candidates, {SCORE: [0.9, 0.5, 0.6]}))
    (molecule,) = file.molecules
    assert [molecule[name] for name in ("chemical_name", "reliability", "best_id_confidence_value")] == [
        *("isoleucine", "4", "0.5")
    ]
    ranks = [(row["chemical_name"], row["rank"]) for row in file.evidence]
    assert ranks == [("isoleucine", "1"), ("leucine", "2"), ("norleucine", "3")]
    assert len(set(column(file.evidence, "evidence_input_id"))) == 1


def test_lower_scores_can_be_better_and_two_measures_are_not_compared():
    candidates = {"feature": [0, 0, 0], "name": ["far", "near", "other measure"]}
    scores = {Param.user("error"): LowerIsBetter([4.0, 0.5, np.nan]), SCORE: [np.nan, np.nan, 99]}
    file = written(built({"mz": [100.0]}, candidates, scores))
    assert column(file.evidence, "chemical_name") == ["near", "far", "other measure"]
    assert column(file.molecules, "best_id_confidence_value") == ["0.5"]


def test_a_candidate_can_take_the_adduct_of_its_feature():
    features = {"mz": [217.0696] * 2, "adduct": ["[M+Na]+"] * 2}
    candidates = {"feature": [0, 1], "formula": ["C8H10N4O2"] * 2, "adduct_of_feature": [True, False]}
    evidence = written(built(features, candidates)).evidence
    assert column(evidence, "adduct_ion") == ["[M+Na]+", "null"]
    assert float(evidence[0]["theoretical_mass_to_charge"]) == pytest.approx(217.0696, abs=1e-4)


@pytest.mark.parametrize(
    ("of_feature", "of_candidates", "listed"),
    [
        (None, ["[M+H]+", "[M+Na]+"], "[M+H]+|[M+Na]+"),
        ("[M+H]+", [None, "[M+Na]+"], "[M+H]+|[M+Na]+"),
        ("[M+K]+", ["[M+H]+", "[M+Na]+"], "[M+H]+|[M+Na]+"),
        (None, ["[M+H]+", None], "null"),
    ],
)
def test_each_listed_formula_has_its_adduct_or_none_is_listed(of_feature, of_candidates, listed):
    candidates = {"feature": [0, 0], "formula": ["C9H11NO2", "C7H13NO2"], "adduct": of_candidates}
    molecules = written(built({"mz": [166.085], "adduct": [of_feature]}, candidates)).molecules
    assert column(molecules, "adduct_ions") == [listed]
