"""Drafts, files that are refused, and the forms in which a file gets saved."""

import csv
import gzip
import io
import re

import pytest

from support.running import convert, refusal, save
from support.written import column
from synthetic.mztab1 import before_1_0, draft_1_1, lipids, mass_search, metadata_lines, mztab, table

POSITIVE = ("--polarity", "positive")
ION = {"exp_mass_to_charge": 195.0877, "retention_time": 300}
VERSION = "MTD\tmzTab-version\t1.0.0\n"
PROTEINS = table("PRH", "PRT", [{"accession": "P1"}, {"accession": "P2"}])
PEPTIDES = table("PEH", "PEP", [{"sequence": "null"}])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (VERSION + PROTEINS, "proteomics mzTab 1.0 file has no small molecule section, only protein rows (2 PRT)"),
        (VERSION + PEPTIDES, "convert the featureXML"),
        (VERSION, "holds only metadata"),
        (mztab([]), "section has no rows"),
        (mztab([ION]) + "SML\tnull\tnull\n", "line 7: The row has 2 cells, but the header has 17"),
        (mztab([ION]).rstrip() + "\tmore\n", "line 6: The row has 18 cells"),
        (mztab([ION | {"retention_time": "1|x"}]), "line 6, column 'retention_time': 'x' is not a number"),
        (mztab([ION | {"retention_time": "1\u0663"}]), "'1\u0663' is not a number"),
        (mztab([ION | {"exp_mass_to_charge": "1,234"}]), "give --decimal"),
        (mztab([ION | {"charge": 1.5}]), "'1.5' is not a valid charge"),
        (mztab([ION]).replace("SML", "SLM"), "'SLM', which is not an mzTab line prefix"),
        (mztab([ION]) * 2, "as if two files were joined"),
        (mztab([ION], {"colunit-small_molecule": "retention_time=[UO, UO:0000032, hour, ]"}), "Give --rt-unit"),
        (VERSION + table("SMH", "SML", [{"a": 1, "b": 2}]), "unknown draft of mzTab (version 1.0.0)"),
        (
            VERSION + table("SMH", "SML", [{"identifier": 1, "unit_id": unit} for unit in "AB"]),
            "draft before mzTab 1.0",
        ),
        (draft_1_1().replace("\t11 | 12\t", "\t11 | 99\t"), "mzTab 1.1 draft"),
    ],
    ids=lambda value: value[:30] if "\t" not in value else "",
)
def test_refusals_name_their_cause(refuse, text, words):
    assert words in refuse(text)


def test_mztab_m_is_left_to_its_own_source(refuse):
    written = convert(save("a.mzTab", lipids())).text
    assert "(mztab1)" not in convert(save("b.mzTab", written), output="again.mztab").messages
    assert "This is mzTab-M 2.0.0-M" in refuse(written, "--from", "mztab1")


def test_a_mixed_file_says_what_was_left_out_and_strict_refuses_it():
    path = save("mixed.mzTab", mztab([ION]).replace("\nSMH", PROTEINS + PEPTIDES + "\nSMH"))
    file = convert(path, *POSITIVE)
    assert len(file.features) == 1
    assert "left out: protein rows (2 PRT), peptide rows (1 PEP)" in file.text
    assert "proteomics-left-out" in refusal(path, *POSITIVE, "--strict").splitlines()[-2]


def test_the_draft_before_1_0():
    file = convert(save("old.txt", before_1_0()), *POSITIVE)
    assert (file.metadata["title"], file.metadata["ms_run[1]-location"]) == ("Liver", "file:///data/mix.mzML")
    assert (file.metadata["assay[2]-sample_ref"], file.metadata["sample[2]"]) == ("sample[2]", "fasted")
    assert "Mus musculus" in file.metadata["sample[2]-species[1]"]
    assert [file.features[0][name] for name in ("exp_mass_to_charge", "abundance_assay[2]", "opt_assay[2]_stdev")] == [
        *("195.0877", "20", "2.5")
    ]
    assert (file.molecules[0]["reliability"], file.molecules[0]["opt_global_source_reliability"]) == ("4", "1")
    assert file.evidence[0]["spectra_ref"] == "ms_run[1]:index=4"


def test_a_prototype_with_only_an_evidence_table_and_paths_under_format():
    row = {"identifier": "", "exp_mass_to_charge": 200.1, "smallmolecule_abundance_assay[1]": 5, "opt_global_x": ""}
    lines = metadata_lines({"mzTab-version": "1.1.0\t\t", "ms_run[1]-format": "/data/a.CDF"})
    file = convert(save("old.mzTab", lines + table("SEH", "SME", [row])), *POSITIVE)
    assert (file.features[0]["abundance_assay[1]"], file.metadata["ms_run[1]-location"]) == ("5", "file:///data/a.CDF")


def test_the_draft_with_three_tables():
    file = convert(save("old.mzTab", draft_1_1()))
    assert column(file.molecules, "SMF_ID_REFS") == ["11|12", "13"]
    assert column(file.molecules, "abundance_assay[1]") == ["30", "7"]
    assert file.molecules[0]["abundance_variation_study_variable[1]"] == "12.5"
    assert file.molecules[0]["opt_global_exp_mass_to_charge"] == "194.0805"
    assert column(file.features, "retention_time_in_seconds_start") == ["295", "295", "295"]
    assert column(file.features, "SME_ID_REFS") == ["1", "null", "null"]
    assert file.features[2]["opt_global_source_sme_id_refs"] == "8"
    assert (file.evidence[0]["evidence_input_id"], file.evidence[0]["spectra_ref"]) == ("55", "ms_run[1]:index=3")
    assert file.metadata["database[1]-uri"] == "https://example.org/db"


def test_a_draft_whose_references_dangle_is_paired_by_mz_and_time():
    molecule = {"SML_ID": 1, "SMF_ID_REFS": "1|480", **ION, "abundance_assay[1]": 5}
    text = metadata_lines({"mzTab-version": "1.0.99"}) + table("SMH", "SML", [molecule])
    text += table("SFH", "SMF", [{"SMF_ID": 1, **ION, "abundance_assay[1]": "null"}])
    file = convert(save("old.mzTab", text), *POSITIVE)
    assert (file.molecules[0]["SMF_ID_REFS"], file.features[0]["abundance_assay[1]"]) == ("1", "5")


def as_csv(text, **dialect):
    rows = [line.split("\t") for line in text.splitlines()]
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(row + [""] * (60 - len(row)) for row in rows)
    return stream.getvalue()


FORMS = {
    "bom": lambda text: "\ufeff" + text,
    "utf-16": lambda text: text.encode("utf-16"),
    "doubled cr": lambda text: text.replace("\n", "\r\r"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "empty cells": lambda text: text.replace("\tnull", "\t"),
    "from R": lambda text: text.replace("\tnull", "\tNA"),
    "padded": lambda text: as_csv(text, delimiter="\t"),
    "quoted": lambda text: as_csv(text, delimiter="\t", quoting=csv.QUOTE_ALL),
    "semicolons": lambda text: as_csv(text, delimiter=";"),
    "decimal commas": lambda text: re.sub(r"(?m)(?<=\t)(\d+)\.(\d+)(?=\t)", r"\1,\2", text),
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_forms_give_the_same_result(form):
    text = mass_search().replace("\t1.10\t", "\tv1\t").replace("e04", "")
    text = re.sub(r"\t-?\d+\.\d+(?=\tM\+)", "\t1", text)  # optional columns are text, and keep their commas
    clean = convert(save("a/old.mzTab", text)).results()
    assert convert(save("b/old.mzTab", FORMS[form](text))).results() == clean
