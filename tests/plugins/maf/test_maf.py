"""MetaboLights assignment files: hand-filled cells, lists, two reliability scales, and the ISA-Tab sheets."""

import json

import pytest

from support import TESTDATA
from support.running import convert, refusal, run, save
from support.written import column

SAMPLE = TESTDATA / "sources" / "maf" / "m_study_maf.tsv"
MINUTES = ("--rt-unit", "minutes")


def one_row(samples=None, options=(), **cells):
    row = {"chemical_formula": "", "mass_to_charge": "132.1019", **cells, "smallmolecule_abundance_sub": "9"}
    row |= {"a": "5"} if samples is None else samples
    table = save("m.tsv", "\t".join(row) + "\n" + "\t".join(row.values()) + "\n")
    return convert(table, "--polarity", "positive", *options)


def test_rows_with_and_without_an_mz():
    file = convert(SAMPLE, *MINUTES)
    assert column(file.features, "exp_mass_to_charge") == ["118.0863", "227.0791", "316.1154"]
    assert column(file.features, "retention_time_in_seconds") == ["48", "339", "510"]
    assert column(file.molecules, "chemical_name") == ["Betaine", "Tryptophan", "Caffeine", "null"]
    assert column(file.molecules, "database_identifier") == ["CHEBI:17750", "CHEBI:16828", "CHEBI:27732", "null"]
    assert column(file.molecules, "abundance_assay[1]") == ["2748310.25", "91244.5", "null", "950.25"]
    assert (file.molecules[2]["SMF_ID_REFS"], file.molecules[2]["opt_global_RI"]) == ("null", "1362")


def test_only_msi_levels_are_kept():
    file = convert(SAMPLE, *MINUTES)
    assert column(file.molecules, "reliability") == ["1", "4", "2", "4"]
    assert file.features[1]["opt_global_reliability"] == "4:good reliability"
    assert one_row(metabolite_identification="Leucine", reliability="1").molecules[0]["reliability"] == "4"


def test_times_need_a_unit_and_inspect_says_so():
    assert "--rt-unit" in refusal(SAMPLE)
    options = json.loads(run("inspect", SAMPLE, "--json").out)["options"]
    assert any(each["option"] == "--rt-unit" and each["needed"] for each in options)


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("2.5|2.52|-|2.5", "150"),
        ("2.5|2.5,9.1", "150"),
        ("2.5|9", "null"),
        ("2.5|9.0,9.1", "null"),
        ("2.5|about 9", "null"),
        ("about 3", "null"),
    ],
)
def test_a_time_that_is_not_one_number_is_carried(cell, seconds):
    feature = one_row(retention_time=cell, options=MINUTES).features[0]
    assert (feature["retention_time_in_seconds"], feature["opt_global_retention_time"]) == (seconds, cell)


@pytest.mark.parametrize(
    ("charge", "modifications", "adduct"),
    [
        ("M+H", "", "[M+H]+"),
        ("1", "CHEMMOD:+H4N1", "[M+NH4]+"),
        ("1", "M+H, M+Na", "null"),
        ("M+H", "[M+Na]+", "null"),
        ("", "2TMS", "null"),
    ],
)
def test_only_one_certain_adduct_is_taken(charge, modifications, adduct):
    feature = one_row(charge=charge, modifications=modifications).features[0]
    assert feature["adduct_ion"] == adduct
    assert adduct != "null" or feature["opt_global_modifications"] == modifications


@pytest.mark.parametrize(
    ("names", "identifiers", "candidates"),
    [
        ("Leu|Ile", "CHEBI:1|CHEBI:2", [("Leu", "CHEBI:1"), ("Ile", "CHEBI:2")]),
        ("Leu|-|Leu", "CHEBI:1", [("Leu", "CHEBI:1")]),
        ("Leu|Ile", "unknown|CHEBI:2", [("Leu", "unknown:null"), ("Ile", "CHEBI:2")]),
        ("Leu|-", "-|CHEBI:2", [("Leu", "unknown:null"), ("null", "CHEBI:2")]),
        ("Leu|Ile", "CHEBI:2", [("Leu", "unknown:null"), ("Ile", "unknown:null")]),
        ("Leu", "amino acid, branched", [("Leu", "unknown:null")]),
    ],
)
def test_lists_are_paired_only_where_they_line_up(names, identifiers, candidates):
    file = one_row(metabolite_identification=names, database_identifier=identifiers, chemical_formula="H13C6N1O2")
    assert [(row["chemical_name"], row["database_identifier"]) for row in file.evidence] == candidates
    assert {row["chemical_formula"] for row in file.evidence if row["chemical_name"] != "null"} == {"C6H13NO2"}
    assert "CHEBI" in file.text.partition("SEH")[2] or file.features[0]["opt_global_database_identifier"] == identifiers


def test_the_first_version_and_an_accession_in_the_database_column():
    evidence = one_row(identifier="unknown", description="Leucine", database="HMDB00687").evidence[0]
    assert (evidence["chemical_name"], evidence["database_identifier"]) == ("Leucine", "HMDB:HMDB00687")


def test_a_numbered_unknown_is_carried_and_a_charged_formula_stays_on_its_molecule():
    file = one_row(metabolite_identification="Unknown 12")
    assert (file.evidence, file.features[0]["opt_global_metabolite_identification"]) == ([], "Unknown 12")
    file = one_row(metabolite_identification="Glutamate", chemical_formula="C5H8NO4-", mass_to_charge="")
    assert file.molecules[0]["opt_global_source_formula"] == "C5H8NO4-"


def test_text_columns_are_not_samples_but_empty_ones_are():
    file = one_row({"label": "peak one", "17": "5", "empty": "", "absent": "NF"})
    assert [file.metadata.get(f"assay[{n}]") for n in (1, 2, 3, 4)] == ["17", "empty", "absent", None]
    assert "'label'" in file.messages


@pytest.mark.parametrize("samples", [{"a": ""}, {}], ids=["empty", "none"])
def test_a_file_without_values_converts_with_a_warning(samples):
    file = one_row(samples, metabolite_identification="Leucine")
    assert (file.molecules[0]["abundance_assay[1]"], "no-abundances" in file.messages) == ("null", True)


def test_nmr_is_refused():
    table = "chemical_formula\tchemical_shift\tsmallmolecule_abundance_sub\ta\nC2H4O2\t1.92\t\t5\n"
    assert "NMR" in refusal(save("m.tsv", table))
    assert "NMR" in refusal(save("m.tsv", "mass_to_charge\t" + table.replace("\nC", "\n\tC")))


@pytest.mark.parametrize("named_by", ["sample", "assay"])
def test_the_isa_tab_sheets_give_groups_and_runs(named_by, groups):
    runs = ("control_1", "control_2", "treated_1", "treated_2")
    samples = runs if named_by == "sample" else [f"mouse {n}" for n in range(4)]
    study = "".join(f"{name}\tMus musculus\t{name}\t{run[:-2]}\n" for name, run in zip(samples, runs, strict=True))
    save("s_study.txt", f"Source Name\tCharacteristics[Organism]\tSample Name\tFactor Value[Diet]\n{study}")
    assays = runs if named_by == "assay" else [f"injection {n}" for n in range(4)]
    rows = "".join(f"{name}\tpositive\t{assays[n]}\tFILES/r{n}.mzML\n" for n, name in enumerate(samples))
    save("a_study.txt", f"Sample Name\tParameter Value[Scan polarity]\tMS Assay Name\tRaw Spectral Data File\n{rows}")
    file = convert(SAMPLE, *MINUTES, "--samples", "s_study.txt", "--samples", "a_study.txt")
    assert groups(file) == {"control": [1, 2], "treated": [3, 4]}
    assert file.metadata["ms_run[4]-location"].endswith("r3.mzML")


@pytest.mark.parametrize("word", ["Total", "Average"])
def test_a_row_of_totals_is_not_a_molecule(word):
    table = save("m.tsv", SAMPLE.read_text() + word + "\t" * 22 + "1\t2\t3\t4\n")
    assert len(convert(table, *MINUTES).molecules) == 4


def test_a_list_of_ions_is_not_one_large_mz():
    molecule = one_row(mass_to_charge="73,147", options=("--decimal", ".")).molecules[0]
    assert (molecule["SMF_ID_REFS"], molecule["opt_global_mass_to_charge"]) == ("null", "73,147")


def test_a_word_in_the_first_sample_gives_a_warning():
    rows = "".join(f"\t\t{cell}\t5\n" for cell in ("1", "2", "lost"))
    table = save("m.tsv", f"chemical_formula\tsmallmolecule_abundance_sub\ta\tb\n{rows}")
    assert "warning [not-a-sample]" in convert(table, "--polarity", "positive").messages
