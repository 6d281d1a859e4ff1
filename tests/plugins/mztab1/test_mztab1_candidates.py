"""Name, adduct, score and reliability of a listed compound come from one candidate."""

import re

import pytest

from support.running import convert, run, save
from support.written import column
from synthetic.mztab1 import draft_1_1, mztab

LIBRARY_SEARCH = "[MS, MS:1001031, spectral library search, ]"
NAMED_RUN = {"ms_run[1]-location": "file:///a.mzML"}
ION = {"exp_mass_to_charge": 181.0715, "retention_time": 300}
GROUP = ION | {"opt_global_id_group": 1}
THEOBROMINE = GROUP | {"description": "Theobromine", "chemical_formula": "C7H8N4O2", "calc_mass_to_charge": 181.0720}
GLUCOSE = GROUP | {"description": "Glucose", "chemical_formula": "C6H12O6", "calc_mass_to_charge": 181.0707}
INOSITOL = GLUCOSE | {"description": "Inositol"}


def cells(row, *names):
    return tuple(row[name] for name in names)


@pytest.mark.parametrize(
    ("adducts", "listed"),
    [
        (["M+H;1+", "M+H;1+", "M+Na;1+"], "[M+H]+|[M+H]+|[M+Na]+"),
        (["M+H;1+", "M+H;1+", "M+H;1+"], "[M+H]+"),
        (["M+H;1+", "M+H;1+", "null"], "null"),
    ],
)
def test_a_molecule_has_the_adduct_of_every_candidate_or_none(migrate, adducts, listed):
    third = {"description": "Other", "calc_mass_to_charge": 181.0730}
    candidates = [THEOBROMINE, GLUCOSE, GROUP | third | {"chemical_formula": "C8H14O3" if "Na" in listed else "null"}]
    rows = [row | {"opt_global_adduct_ion": adduct} for row, adduct in zip(candidates, adducts, strict=True)]
    file = migrate(rows[::-1])
    assert cells(file.molecules[0], "chemical_name", "adduct_ions") == ("Theobromine|Glucose|Other", listed)
    assert run("validate", file.path).code == 0


@pytest.mark.parametrize(
    ("support", "level"),
    [({"reliability": 1}, "1"), ({"search_engine": LIBRARY_SEARCH}, "2")],
    ids=["stated", "method"],
)
def test_the_best_supported_candidate_names_the_molecule_alone(migrate, support, level):
    score = "best_search_engine_score[1]"
    file = migrate([THEOBROMINE | {score: 7}, GLUCOSE | {score: 8} | support, INOSITOL | {score: 9}])
    names = ("chemical_name", "chemical_formula", "reliability", "best_id_confidence_value")
    assert cells(file.molecules[0], *names) == ("Glucose", "C6H12O6", level, "8")
    assert [
        cells(row, "chemical_name", "id_confidence_measure[1]", "opt_global_source_rows") for row in file.evidence
    ] == [
        ("Glucose", "8", "2"),
        ("Theobromine", "7", "1"),
        ("Inositol", "9", "3"),
    ]


def test_without_evidence_rows_all_candidates_are_listed_at_the_weakest_level(migrate):
    no_mz = {"exp_mass_to_charge": "null"}
    (molecule,) = migrate([THEOBROMINE | no_mz | {"reliability": 3}, GLUCOSE | no_mz | {"reliability": 1}]).molecules
    assert cells(molecule, "chemical_name", "reliability") == ("Theobromine|Glucose", "3")
    assert molecule["opt_global_source_reliability"] == "null|1"


def test_names_that_cannot_be_paired_with_the_identifiers_name_no_candidate(migrate):
    file = migrate([ION | {"identifier": "EX:1|EX:2", "description": "Glucose|Mannose|Inositol"}])
    assert column(file.evidence, "chemical_name") == ["null", "null"]
    assert file.molecules[0]["opt_global_source_description"] == "Glucose|Mannose|Inositol"


def test_a_list_of_formulas_without_identifiers_is_a_list_of_candidates(migrate):
    file = migrate([ION | {"chemical_formula": "C7H8N4O2|C6H12O6", "description": "Theobromine|Glucose"}])
    assert [cells(row, "chemical_name", "chemical_formula") for row in file.evidence] == [
        ("Theobromine", "C7H8N4O2"),
        ("Glucose", "C6H12O6"),
    ]


@pytest.mark.parametrize("name", ["best_search_engine_score", "search_engine_score", "best_search_engine_score[1]"])
def test_scores_written_as_parameters_are_matched_by_their_term(migrate, name):
    scores = ["[, , cosine, 0.91]|[, , peaks, 12]", "[, , peaks, 7]|[, , cosine, 6.5E-1]", "[, , cosine, high]", "null"]
    file = migrate([ION | {"description": "Glucose", name: score} for score in scores])
    assert cells(file.metadata, "id_confidence_measure[1]", "id_confidence_measure[2]") == (
        "[, , cosine, ]",
        "[, , peaks, ]",
    )
    assert column(file.evidence, "id_confidence_measure[1]") == ["0.91", "0.65", "null", "null"]
    assert column(file.evidence, "id_confidence_measure[2]") == ["12", "7", "null", "null"]
    assert column(file.molecules, "best_id_confidence_value") == ["0.91", "0.65", "null", "null"]
    assert "[, , cosine, high]" in file.molecules[2].values()


def test_mzmines_display_text_is_split_into_name_adduct_and_score(migrate):
    caffeine = {"exp_mass_to_charge": 195.0879, "chemical_formula": "C8H10N4O2"}
    match = "Caffeine as [M+H]+ (195.088) C8H10N4O2"
    rows = [
        caffeine | {"description": f"{match} cos=0.912", "database": "Spectral DB search"},
        caffeine | {"description": f"Precursor? {match}", "database": "Precursor search in local spectral DB"},
        caffeine | {"description": "C8H10N4O2"},
        {
            "exp_mass_to_charge": 217.07,
            "description": "[M+Na-H] 21.9825 m/z adduct of 195.0879 m/z",
            "database": "Adduct search",
        },
    ]
    file = migrate(rows, {"software[1]": "[MS, MS:1002342, MZmine, 2.53]"})
    names = ("chemical_name", "chemical_formula", "adduct_ions", "reliability", "best_id_confidence_value")
    assert [cells(row, *names) for row in file.molecules] == [
        ("Caffeine", "C8H10N4O2", "[M+H]+", "2", "0.912"),
        ("Caffeine", "C8H10N4O2", "[M+H]+", "4", "null"),
        ("null", "C8H10N4O2", "null", "4", "null"),
        ("null", "null", "null", "4", "null"),
    ]
    assert column(file.evidence, "theoretical_mass_to_charge") == ["195.087652", "195.087652", "NaN"]
    assert column(file.molecules, "opt_global_source_description") == [row["description"] for row in rows]


def test_text_that_names_no_compound_is_kept_but_is_not_a_name(migrate):
    file = migrate(
        [ION | {"description": text, "search_engine": LIBRARY_SEARCH} for text in ("Unknown 12", "X (0.500)", "C16")]
    )
    names = ("chemical_name", "reliability", "opt_global_source_description")
    assert [cells(row, *names) for row in file.molecules] == [
        ("null", "4", "Unknown 12"),
        ("X (0.500)", "2", "null"),
        ("C16", "2", "null"),
    ]


def test_a_polarity_from_the_spectral_matchers_library_is_an_assumption():
    hit = {"opt_ppm_error": 0, "opt_match_score": 50, "opt_source_idx": 1, "opt_adduct_ion": "[M+H]+"}
    file = convert(save("old.mzTab", mztab([ION | hit | {"description": "Glucose", "chemical_formula": "C6H12O6"}])))
    assert "polarity is assumed" in file.messages
    assert (file.features[0]["adduct_ion"], file.molecules[0]["adduct_ions"]) == ("null", "[M+H]+")


def test_a_formula_that_no_ion_of_the_mz_can_have_is_reported(migrate):
    assert "warning" not in migrate([ION | {"chemical_formula": "C6H12O6"}], NAMED_RUN).messages
    lost_label = migrate([ION | {"chemical_formula": "C136H12O6"}], NAMED_RUN).messages
    assert re.search(r"warning .*formula", lost_label)


def test_options_that_do_not_apply_are_reported(migrate):
    messages = migrate([ION], {}, "--worksheet", "Sheet1", "--peak-lists").messages
    assert "--worksheet" in messages
    assert "--peak-lists" in messages


def test_quantity_supplies_the_unit_of_a_draft_with_three_tables():
    text = "".join(line for line in draft_1_1().splitlines(keepends=True) if "quantification_unit" not in line)
    file = convert(save("draft.mztab", text), "--polarity", "positive", "--quantity", "height")
    assert "intensity" in file.metadata["small_molecule_feature-quantification_unit"]


def test_listed_formulas_have_their_own_adduct_and_mz(migrate):
    listed = {"chemical_formula": "C9H11NO2|C7H13NO2", "opt_global_adduct_ion": "M+H;1+|M+Na;1+"}
    file = migrate([{"exp_mass_to_charge": "166.085", "calc_mass_to_charge": "166.0863"} | listed])
    assert [cells(row, "adduct_ion", "theoretical_mass_to_charge") for row in file.evidence] == [
        ("[M+H]+", "166.086255"),
        ("[M+Na]+", "166.083849"),
    ]
    assert cells(file.molecules[0], "adduct_ions", "opt_global_source_calc_mass_to_charge") == (
        "[M+H]+|[M+Na]+",
        "166.0863",
    )


def test_labels_among_identifiers_and_listed_names_are_not_names(migrate):
    labels = [ION | {"identifier": text} for text in ("Unknown 3", "M181T20")]
    file = migrate([*labels, ION | {"identifier": "A:1|A:2", "description": "Unknown|Glucose"}])
    assert [row["chemical_name"] for row in file.molecules] == ["null", "null", "null|Glucose"]
    assert [row["opt_global_source_identifier"] for row in file.molecules[:2]] == ["Unknown 3", "M181T20"]
    assert file.molecules[2]["opt_global_source_description"] == "Unknown|Glucose"
