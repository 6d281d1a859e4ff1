"""`convert --for`: the file loads in that program, each change is reported, and every other value stays."""

import csv
import json
from pathlib import Path

import pytest

import tomztab
from support import EXAMPLE
from support.running import convert, refusal, save
from support.written import column

PROTOCOLS = (
    "sample collection;extraction;chromatography;mass spectrometry;data transformation;metabolite identification"
)
STUDY = (
    "version: 1\ncontacts: [{name: Your Name, affiliation: Your institute, email: you@example.org}]\n"
    "samples: {species: {accession: 'NCBITaxon:9606', name: Homo sapiens}}\ninstruments: [{name: Q Exactive}]\n"
    "protocols:\n" + "".join(f"  - {{type: {kind}, description: As usual.}}\n" for kind in PROTOCOLS.split(";"))
)


def tailored(reader, *arguments):
    file = convert(*arguments, "--for", reader)
    result = tomztab.validate(file.path, readers=reader)
    assert result.readers == {reader: True}
    assert [each.code for each in result.findings if each.level != "info" and each.code.startswith(reader)] == []
    return file


def study(groups, names=("Betaine", "Valine", "Norvaline"), smiles=""):
    """The arguments for an MZmine table with one run for each group given. Run n has the abundances n0, n1, ..."""
    runs = [f"s{number}" for number in range(1, len(groups) + 1)]
    with Path("table.csv").open("w", newline="", encoding="utf-8") as stream:
        rows = csv.writer(stream)
        matched = [f"spectral_db_matches:{name}" for name in ("compound_name", "smiles")]
        rows.writerow(["id", "mz", "rt", *matched, *(f"datafile:{run}.mzML:area" for run in runs)])
        for row, name in enumerate(names):
            rows.writerow([row + 1, 118.0863, row + 1, name, "" if row else smiles, *(f"{n[1:]}{row}" for n in runs)])
    sheet = "".join(f"{run},{group}\n" for run, group in zip(runs, groups, strict=True))
    return ["table.csv", "--polarity", "positive", "--samples", save("sheet.csv", "filename,group\n" + sheet)]


def groups_of(file):
    """The first molecule's abundances in each study variable."""
    found, number = {}, 1
    while name := file.metadata.get(f"study_variable[{number}]"):
        assays = file.metadata[f"study_variable[{number}]-assay_refs"].split("|")
        found[name] = [file.molecules[0][f"abundance_{assay}"] for assay in assays]
        number += 1
    return found


def test_metaboanalyst_gets_only_the_groups_that_it_can_compare():
    file = tailored("metaboanalyst", *study(["a", "rare", "a", "a", "blank", "b", "", "b", "b"]))
    assert groups_of(file) == {"a": ["10", "30", "40"], "blank": ["50"], "b": ["60", "80", "90"]}
    assert "warning [metaboanalyst-left-out]: The group 'rare'" in file.messages
    assert "group is not known were left out: 's7" in file.messages
    assert "\u2018rare\u2019 was left out" in file.text


@pytest.mark.parametrize(
    ("groups", "words"),
    [("aaabb", "fewer than 3 assays: 'b'"), ("aaa", "two groups"), (["a", "a", "a", "", "", ""], "only 'a' is known")],
)
def test_metaboanalyst_is_refused_without_two_groups(groups, words):
    assert words in refusal(*study(groups), "--for", "metaboanalyst")


def test_two_factors_are_combined_and_not_pooled():
    arguments = study("aaaaaabbbbbb")
    rows = (f"s{n + 1},{'ab'[n // 6]},{'fm'[n % 2]}\n" for n in range(12))
    save("sheet.csv", "filename,group,sex\n" + "".join(rows))
    draft = convert(*arguments, "--group", "group,sex", "--mztab-version", "2.1", output="draft.mztab")
    file = tailored("metaboanalyst", draft.path)
    assert list(groups_of(file)) == ["a_f", "a_m", "b_f", "b_m"]
    assert groups_of(file)["b_f"] == ["70", "90", "110"]
    assert file.molecules[0]["abundance_study_variable[3]"] == "90"


def test_no_quote_stays_open_and_no_text_is_a_formula():
    title = save("study.yaml", "version: 1\ntitle: Crohn's disease\ndescription: The 'a' group\n")
    file = tailored("metaboanalyst", *study(["-Fe"] * 3 + ["+Fe"] * 3), "--metadata", title)
    assert list(groups_of(file)) == ["'-Fe'", "'+Fe'"]
    assert (file.metadata["title"], file.metadata["description"]) == ("Crohn\u2019s disease", "The 'a' group")
    assert list(groups_of(tailored("metaboanalyst", file.path.rename("first.mztab")))) == ["'-Fe'", "'+Fe'"]


def test_a_number_sign_costs_no_row_and_pools_no_groups():
    file = tailored("metaboanalyst", *study(["#1"] * 3 + ["#2"] * 3, ("Nitrile", "Peak #2"), smiles="CC#N"))
    assert list(groups_of(file)) == ["No.1", "No.2"]
    assert column(file.molecules, "chemical_name") == ["Nitrile", "Peak No.2"]
    assert (file.molecules[0]["smiles"], file.molecules[0]["opt_global_source_smiles"]) == ("null", "CC#N")
    assert file.evidence[0]["smiles"] == "CC#N"


@pytest.mark.parametrize(
    ("names", "written"),
    [
        (("Valine", "Valine", "Betaine"), ["Valine (SML 1)", "Valine (SML 2)", "Betaine"]),
        (("Valine", "", "Betaine"), ["Valine", "unknown (SML 2)", "Betaine"]),
        (("Valine", "", "Betaine", ""), ["Valine", "unknown (SML 2)", "Betaine", "unknown (SML 4)"]),
        (("Valine", "Valine", "Valine"), ["Valine"] * 3),
    ],
)
def test_every_molecule_gets_a_label_of_its_own(names, written):
    assert column(tailored("metaboanalyst", *study("aaabbb", names)).molecules, "chemical_name") == written


def test_molecules_that_are_labelled_by_mass_must_differ_too(edited):
    path = edited("Creatinine\thttps", "null\thttps", "Betaine|Valine", "null", "117.078979|117.078979", "113.058912")
    text = path.read_text(encoding="utf-8").replace("[M+H]+|[M+Na]+", "[M+H]+")
    findings = tomztab.validate(save("twins.mztab", text), readers="metaboanalyst").findings
    assert "same neutral mass" in next(each.message for each in findings if each.code == "metaboanalyst-twin-names")


def test_metabolights_gets_what_can_be_assumed():
    file = tailored("metabolights", *study("ab", ("", "")), "--metadata", save("study.yaml", STUDY))
    assert file.metadata["mzTab-version"] == "2.1.0-M"
    assert column(file.features, "charge") == ["1", "1"]
    assert file.metadata["instrument[1]-source"] == "[, , not reported in source, ]"
    assert "Charge 1 was written" in file.text


def test_metabolights_gets_lists_without_gaps(edited):
    path = edited("C5H11NO2|C5H11NO2", "C5H11NO2|null", "Betaine|Valine", "Betaine|null")
    molecule = tailored("metabolights", path, "--metadata", save("study.yaml", STUDY)).molecules[1]
    assert (molecule["chemical_name"], molecule["chemical_formula"]) == ("Betaine|unknown", "null")
    assert molecule["opt_global_source_chemical_formula"] == "C5H11NO2|null"


def test_all_that_is_missing_is_named_at_once():
    said = refusal(*study("ab"), "--for", "metabolights")
    assert all(word in said for word in ("contact", "species", "protocols", "--metadata"))
    assert "tomztab inspect INPUT --write-samples FILE --write-metadata FILE" in said


@pytest.mark.parametrize("reader", ["gnps", "mzmine"])
def test_features_without_evidence_are_left_out(reader):
    file = tailored(reader, *study("ab", ("Betaine", "", "Valine")))
    assert [(row["SMF_ID"], row["abundance_assay[2]"]) for row in file.features] == [("1", "20"), ("3", "22")]
    assert "without evidence were left out" in file.messages
    assert "annotations" in refusal(*study("ab", ("", "")), "--for", reader)


def test_mzmine_gets_each_assays_run_at_its_position_and_no_null(edited):
    swapped = (
        "[1]-ms_run_ref\tms_run[1]",
        "[1]-ms_run_ref\tms_run[2]",
        "[2]-ms_run_ref\tms_run[2]",
        "[2]-ms_run_ref\tms_run[1]",
    )
    file = tailored("mzmine", edited(*swapped, "66\t1200.5\t2100", "66\t1200.5\tnull"))
    assert (file.metadata["assay[1]"], file.metadata["ms_run[1]-location"]) == ("fed 1", "file:///data/fasted.mzML")
    assert file.evidence[0]["spectra_ref"] == "ms_run[2]:scan=31|ms_run[1]:scan=33"
    assert file.features[0]["abundance_assay[2]"] == "0"
    assert "[mzmine-zeros]" in file.messages


def test_mzmine_gets_no_run_without_an_assay(edited):
    spare = "MTD\tms_run[3]-location\tfile:///all.mgf\nMTD\tassay[1]\t"
    file = tailored("mzmine", edited("MTD\tassay[1]\t", spare, "ms_run[2]:scan=33", "ms_run[3]:index=3"))
    assert "ms_run[3]" not in file.text
    assert file.evidence[0]["spectra_ref"] == "ms_run[1]:scan=31"
    assert "'all.mgf'" in file.messages


def test_the_links_of_the_remaining_runs_are_counted_rightly():
    sheet = (EXAMPLE / "samples.tsv").read_text(encoding="utf-8").replace("qc_1.mzML\tqc", "qc_1.mzML\tfirst")
    options = ["--samples", save("sheet.tsv", sheet), "--spectra", EXAMPLE / "mzml", "--summary", "summary.json"]
    tailored("metaboanalyst", EXAMPLE / "features.csv", *options, "--qc", "out.mzqc")
    runs = json.loads(Path("summary.json").read_text(encoding="utf-8"))["links"]["runs"]
    assert [run["name"] for run in runs] == [run["spectra_file"] for run in runs]
    assert len(runs) == 6


@pytest.mark.parametrize(
    "options",
    [
        ("--for", "metaboanalyst", "--mztab-version", "2.1"),
        ("--for", "metabolights", "--mztab-version", "2.0"),
        ("--for", "jmztab", "--no-pack"),
    ],
)
def test_options_that_the_program_rules_out(edited, options):
    assert options[2] in refusal(edited(), *options, code=2)


def test_jmztab_gets_the_released_version(edited):
    assert tailored("jmztab", edited(version="2.1")).metadata["mzTab-version"] == "2.0.0-M"
