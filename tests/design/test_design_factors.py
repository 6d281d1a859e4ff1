"""Factors, study variables, replicates and controls."""

from itertools import product
from pathlib import Path

import pytest

import tomztab
from support.running import convert, refusal, run, save
from synthetic.sheets import tsv
from tomztab.model import terms
from tomztab.model.sample_types import assay_values

# Two treatments at three times, with two biological and two technical replicates.
TIME_COURSE = [
    ("filename", "sample", "treatment", "time", "biological replicate", "injection order"),
    *(
        (f"run{number}.mzML", f"{treatment}-{hours}-{animal}", treatment, hours, animal, 25 - number)
        for number, (treatment, hours, animal, _) in enumerate(
            product(("control", "drug"), (24, 48, 72), "ab", "12"), 1
        )
    ),
]
BOTH = ["--group", "treatment", "--group", "time"]


@pytest.mark.parametrize("options", [BOTH, ["--group", "Treatment,time"], []])
def test_time_course_has_24_assays_in_6_study_variables(designed, groups, custom, options):
    file = designed(*TIME_COURSE, options=[*options, "--strict"])
    names = [f"{treatment}_{hours}" for treatment in ("control", "drug") for hours in (24, 48, 72)]
    assert groups(file) == {name: [4 * n + 1, 4 * n + 2, 4 * n + 3, 4 * n + 4] for n, name in enumerate(names)}
    assert file.metadata["study_variable[6]-description"] == "treatment: drug; time: 72"
    assert [file.metadata[f"assay[{n}]-sample_ref"] for n in range(1, 25)] == [
        f"sample[{n // 2}]" for n in range(2, 26)
    ]
    assert "sample[13]" not in file.metadata
    assert custom(file, 12) == {
        "treatment": "drug",
        "time": "72",
        "biological replicate": "b",
        "injection sequence label": "2; 1",
    }
    assert [file.molecules[0][f"abundance_study_variable[{n}]"] for n in (1, 6)] == ["25", "225"]
    assert run("validate", file.path, "--strict", "--for", "metaboanalyst").code == 0


def test_replicates_keep_their_own_injection_order(designed):
    metadata = tomztab.read(designed(*TIME_COURSE).path).metadata
    assert assay_values(metadata, terms.INJECTION_ORDER) == [str(n) for n in range(24, 0, -1)]


@pytest.mark.parametrize(
    "orders", [("999", "1.000", "1.001"), ("999", "1,000", "1,001"), ("999,00", "1.000,00", "1.001,00")]
)
def test_injection_orders_with_thousands_marks(designed, orders):
    file = designed(("filename", "injection order"), *zip("abc", orders, strict=True))
    assert assay_values(tomztab.read(file.path).metadata, terms.INJECTION_ORDER) == ["999", "1000", "1001"]


def test_in_the_draft_each_factor_is_a_group(designed, groups):
    details = save("m.yaml", "version: 1\nfactors: {name: Time, type: ordinal, unit: hour, description: Since dosing}")
    file = designed(*TIME_COURSE, options=[*BOTH, "--mztab-version", "2.1", "--metadata", details])
    assert {name: len(assays) for name, assays in groups(file).items()} == {
        "control": 12,
        "drug": 12,
        "24": 8,
        "48": 8,
        "72": 8,
    }
    assert groups(file)["48"] == [5, 6, 7, 8, 17, 18, 19, 20]
    assert {key: value for key, value in file.metadata.items() if key.startswith("study_variable_group[2]")} == {
        "study_variable_group[2]": "[, , time, ]",
        "study_variable_group[2]-description": "Since dosing",
        "study_variable_group[2]-type": "[STATO, STATO:0000228, ordinal variable, ]",
        "study_variable_group[2]-datatype": "xsd:integer",
        "study_variable_group[2]-unit": "[UO, UO:0000032, hour, ]",
        "study_variable_group[2]-study_variable_refs": "study_variable[3]|study_variable[4]|study_variable[5]",
    }
    assert run("validate", file.path, "--strict").code == 0


def test_an_isa_unit_goes_to_the_group(designed, groups):
    rows = [("Sample Name", "Factor Value[Dose]", "Unit"), ("a", 0.5, "milligram"), ("b", 2, "milligram")]
    file = designed(*rows, options=["--mztab-version", "2.1"])
    assert list(groups(file)) == ["0.5", "2"]
    assert file.metadata["study_variable_group[1]-unit"] == "[UO, UO:0000022, milligram, ]"
    assert file.metadata["study_variable_group[1]-datatype"] == "xsd:decimal"


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_a_written_file_is_regrouped_without_its_sheet(designed, groups, version):
    first = designed(*TIME_COURSE, options=["--mztab-version", version])
    file = convert(first.path, "--group", "treatment", "--mztab-version", "2.0", output="again.mztab")
    assert groups(file) == {"control": list(range(1, 13)), "drug": list(range(13, 25))}
    assert file.molecules[0]["abundance_study_variable[1]"] == "65"
    assert "statistics-replaced" in file.messages
    assert [pair for pair in file.metadata.items() if pair[0].startswith("sample[")] == [
        pair for pair in first.metadata.items() if pair[0].startswith("sample[")
    ]


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ({"ATTRIBUTE_sex": "mfmfmf", "Class": "aaabbb"}, "'Class'."),
        ({"ATTRIBUTE_id": "123456", "ATTRIBUTE_replicate": "123123", "ATTRIBUTE_x": "aaabbb"}, "'ATTRIBUTE_x'."),
        ({"ATTRIBUTE_x": "aaabbb", "ATTRIBUTE_y": "ababab"}, "'ATTRIBUTE_x'."),
        ({"factor value[x]": "aaabbb", "factor value[y]": "ababab"}, "'factor value[x]', 'factor value[y]'."),
        ({"batch": "111222", "operator": "xyxyxy", "lab": "aaaaaa", "medium": "aabbcc"}, "'medium'."),
        ({"ATTRIBUTE_species": "abcdef"}, "'ATTRIBUTE_species'."),
        ({"sample": "aaabbb"}, "'sample'."),
    ],
)
def test_the_choice_without_the_option_is_said(designed, columns, chosen):
    file = designed(("filename", *columns), *zip("uvwxyz", *columns.values(), strict=True))
    assert f"formed by {chosen}" in " ".join(file.messages.split())


def test_a_sheet_without_a_factor(designed, groups):
    file = designed(("filename", "weight"), ("a", 21), ("b", 23))
    assert groups(file) == {"undefined": [1, 2]}
    assert "no-factor" in file.messages


def test_the_inputs_groups_yield_to_a_statement_but_not_to_a_guess(designed, groups):
    first = designed(("filename", "group"), *zip("abcd", "xxyy", strict=True))
    for header, expected in (("lab", {"x": [1, 2], "y": [3, 4]}), ("group", {"p": [1, 3], "q": [2, 4]})):
        sheet = save("second.tsv", tsv(("filename", header), *zip("abcd", "pqpq", strict=True)))
        assert groups(convert(first.path, "--samples", sheet, output="again.mztab")) == expected


def test_columns_of_replaced_study_variables_take_their_names(designed):
    lines = designed(("filename", "group", "lab"), ("a", "x", "p"), ("b", "y", "p")).text.split("\n")
    added = {"SMH": "\topt_study_variable[2]_stdev", "SML": "\t7"}
    Path("in.mztab").write_text("\n".join(line + added.get(line[:3], "") for line in lines))
    assert convert("in.mztab", "--group", "lab").molecules[0]["opt_global_y_stdev"] == "7"


def test_an_unknown_factor_names_the_nearest(arguments):
    assert "Did you mean 'diet'?" in refusal(
        *arguments("a", ("filename", "ATTRIBUTE_diet"), ("a", "x")), "--group", "deit"
    )
    assert "--samples" in refusal(*arguments("a"), "--group", "diet")


def test_na_is_a_group(designed, groups):
    assert groups(designed(("filename", "group"), ("a", "NA"), ("b", "EU"), ("c", "NA"))) == {"NA": [1, 3], "EU": [2]}


def test_combinations_that_read_alike_stay_apart(designed, groups):
    file = designed(("filename", "x", "y"), ("a", "p_q", "r"), ("b", "p", "q_r"), options=["--group", "x,y"])
    assert groups(file) == {"p_q_r": [1], "p_q_r (2)": [2]}


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_blanks_and_qcs_form_their_own_groups(designed, groups, custom, version):
    rows = [("a", "Sample", "x"), ("b", "Process_Blank", ""), ("c", "pooled QC", "not applicable"), ("d", "BK", "")]
    file = designed(("filename", "sample type", "group"), *rows, options=["--strict", "--mztab-version", version])
    assert groups(file) == {"x": [1], "blank": [2, 4], "qc": [3]}
    assert [custom(file, n)["sample type"] for n in (1, 2, 3, 4)] == ["sample", "blank", "qc", "blank"]


def test_a_blank_among_the_samples_of_a_group_is_a_warning(designed):
    file = designed(("filename", "sample type", "group"), ("a", "sample", "x"), ("b", "blank", "x"))
    assert "controls-in-group" in file.messages


def test_one_sample_of_two_species_is_a_warning(designed):
    file = designed(("filename", "sample", "species"), ("a", "1", "mouse"), ("b", "1", "rat"))
    assert "sample-inconsistent" in file.messages


def test_the_inputs_own_custom_values_stay(designed):
    text = designed(("filename", "lab"), ("a", "p")).text
    line = "MTD\tsample[1]-custom[1]\t[, , lab, p]\n"
    save("in.mztab", text.replace(line, line + "MTD\tsample[1]-custom[2]\t[, , lab, q]\n"))
    file = convert("in.mztab", "--samples", save("second.tsv", tsv(("filename", "group"), ("a", "x"))))
    values = [file.metadata[f"sample[1]-custom[{n}]"] for n in (1, 2, 3)]
    assert values == ["[, , group, x]", "[, , lab, p]", "[, , lab, q]"]


def test_invisible_differences_split_no_group(designed, groups, custom):
    levels = ["t\xe9moin", "te\u0301moin", "\xa0t\xe9moin\u200b"]
    file = designed(("filename", "group", "run order"), *zip("abc", levels, ["1.0", "", "3.0"], strict=True))
    assert groups(file) == {"t\xe9moin": [1, 2, 3]}
    assert custom(file, 3)["injection sequence label"] == "3"


@pytest.mark.parametrize("levels", [("Control", "control"), ("5", "5.0"), ("24h", "24 h")])
def test_levels_that_differ_only_in_spelling_are_a_warning(designed, levels):
    assert "levels-alike" in designed(("filename", "group"), *zip("ab", levels, strict=True)).messages


def test_replaced_groups_of_the_input_stay_on_the_samples(arguments, groups, custom):
    save("in.mztab", convert(*arguments("ab")).text.replace("\tundefined", "\tfasted"))
    file = convert("in.mztab", "--samples", save("sheet.tsv", tsv(("filename", "group"), ("a", "x"), ("b", "y"))))
    assert groups(file) == {"x": [1], "y": [2]}
    assert custom(file, 2) == {"group": "y", "group in the input": "fasted"}
