"""`validate --for`: a file that each program loads, and one change at a time that stops or misleads it."""

import json
import re
from functools import cache
from pathlib import Path

import pytest

import tomztab
from support import EXAMPLE, ROOT
from support.running import convert, run, save
from tomztab.consumers import READERS

DESIGN = {"samples": EXAMPLE / "samples.tsv", "metadata": EXAMPLE / "study.yaml"}


@cache
def loadable(version):
    """Twelve annotated features in nine assays."""
    options = {"spectra": EXAMPLE / "mzml", "only_with_evidence": True, "mztab_version": version}
    tomztab.convert(EXAMPLE / "features.csv", "loadable.mztab", **DESIGN, **options)
    return Path("loadable.mztab").read_text(encoding="utf-8")


def findings(text, reader):
    result = run("validate", save("file.mztab", text), "--for", reader, "--json")
    (file,) = json.loads(result.out)["files"]
    found = [each for each in file["findings"] if each["code"].startswith(f"{reader}-")]
    assert all(each["remedy"] for each in found)
    if any(each["level"] == "error" for each in found):
        assert (result.code, file["readers"]) == (1, {reader: False})
    return found


def key(label, value):
    """Sets a metadata key, or with None removes the keys that start so."""
    if value is None:
        return lambda text: re.sub(rf"(?m)^MTD\t{re.escape(label)}.*\n", "", text)
    return lambda text: re.sub(rf"(?m)^(MTD\t{re.escape(label)}\t).*", rf"\g<1>{value}", text)


def added(before, line):
    return lambda text: text.replace(f"MTD\t{before}\t", f"MTD\t{line}\nMTD\t{before}\t")


def cell(table, column, value, row=0):
    def change(text):
        rows = [line.split("\t") for line in text.split("\n")]
        first = next(number for number, cells in enumerate(rows) if cells[0] == table)
        rows[first + row][rows[first - 1].index(column)] = value
        return "\n".join(map("\t".join, rows))

    return change


def without(*prefixes):
    return lambda text: re.sub(rf"(?m)^(?:{'|'.join(prefixes)})\t.*\n", "", text)


def both(first, second):
    return lambda text: second(first(text))


def no_quotes(text):
    """Any later apostrophe, or pair of double quotes, would close a quote that the title leaves open."""
    return re.sub("['\"]", "", text)


def draft(_):
    return loadable("2.1")


GROUP = "study_variable[1]-assay_refs"
CHANGES = [
    ("metaboanalyst-version", "error", draft),
    ("metaboanalyst-syntax", "error", key(GROUP, "assay[1],assay[5],assay[9]")),
    ("metaboanalyst-no-data", "error", without("SML", "SMF")),
    ("metaboanalyst-groups", "error", key(GROUP, "assay[1]|assay[5]|assay[9]|assay[2]")),
    ("metaboanalyst-small-group", "error", key(GROUP, "assay[1]|assay[5]")),
    ("metaboanalyst-dropped", "warning", key(GROUP, "assay[1]|assay[5]")),
    ("metaboanalyst-blanks", "info", key("study_variable[1]", "Blanks")),
    ("metaboanalyst-few-groups", "error", both(key("study_variable[1]", "blank"), key("study_variable[2]", "blank 2"))),
    ("metaboanalyst-twin-names", "error", cell("SML", "chemical_name", "Caffeine")),
    ("metaboanalyst-dropped", "warning", cell("SML", "chemical_name", "null")),
    ("metaboanalyst-hash", "warning", cell("SML", "smiles", "CC#N")),
    ("metaboanalyst-groups", "error", both(key("study_variable[1]", "dose #1"), key("study_variable[2]", "dose #2"))),
    ("metaboanalyst-quote", "error", both(no_quotes, key("title", "Crohn's disease"))),
    ("metaboanalyst-quote", "error", both(no_quotes, key("title", "'-Fe against +Fe"))),
    ("metaboanalyst-quote", "error", key("custom[1]", "[, , note, \"the 'a' group, twice\"]")),
    ("gnps-no-data", "error", without("SEH", "SME")),
    ("gnps-no-evidence", "error", cell("SMF", "SME_ID_REFS", "null")),
    ("gnps-syntax", "error", cell("SME", "chemical_name", '"open')),
    ("gnps-syntax", "error", lambda text: text.replace("\n\nSEH", "\t\n\nSEH")),
    ("gnps-runs", "error", key("assay[1]-ms_run_ref", "ms_run[1]|ms_run[2]")),
    ("gnps-runs", "error", key("ms_run[1]-location", "null")),
    ("gnps-same-file-name", "error", key("ms_run[1]-location", "file:///old/qc_2.mzML")),
    ("gnps-encoded-name", "warning", key("ms_run[1]-location", "file:///qc%201.mzML")),
    ("gnps-spectra-ref", "error", cell("SME", "spectra_ref", "ms_run[1]")),
    ("gnps-spectra-ref", "error", cell("SME", "spectra_ref", "null")),
    ("gnps-no-scan", "info", cell("SME", "spectra_ref", "ms_run[1]:index=4")),
    ("gnps-renumbered", "warning", cell("SMF", "opt_global_source_id", "0")),
    ("mzmine-version", "error", draft),
    ("mzmine-parser", "error", key("small_molecule-identification_reliability", None)),
    ("mzmine-no-data", "error", without("SFH", "SMF", "SEH", "SME")),
    ("mzmine-no-evidence", "error", cell("SMF", "SME_ID_REFS", "null")),
    ("mzmine-no-molecule", "error", cell("SML", "SMF_ID_REFS", "null")),
    ("mzmine-no-time", "error", cell("SMF", "retention_time_in_seconds", "null")),
    ("mzmine-parser", "error", cell("SMF", "charge", "null")),
    ("mzmine-null-abundance", "warning", cell("SMF", "abundance_assay[2]", "null")),
    ("mzmine-runs", "error", added("assay[1]", "ms_run[10]-location\tfile:///x.mgf")),
    ("mzmine-run-order", "error", key("assay[1]-ms_run_ref", "ms_run[2]")),
    ("jmztab-version", "error", draft),
    ("jmztab-parser", "error", added("assay[1]-sample_ref", "assay[1]-custom[1]\t[, , a, b]")),
    ("jmztab-parser", "error", cell("SME", "spectra_ref", "ms_run[1]")),
    ("jmztab-parser", "error", lambda text: "\ufeff" + text),
    ("jmztab-parser", "error", key("contact[1]-email", "you.@example.org")),
    ("jmztab-parser", "error", key("custom[1]", "[, , a, b, c]")),
    ("jmztab-parser", "error", added("custom[1]", "colunit-small_molecule\tabsent=[, , unit, ]")),
    ("metabolights-version", "error", lambda _: loadable("2.0")),
    ("metabolights-no-data", "error", without("SML")),
    ("metabolights-contact", "error", key("contact[1]-email", None)),
    ("metabolights-sample", "error", key("assay[2]-sample_ref", None)),
    ("metabolights-species", "error", key("sample[2]-species[1]", "[, , Homo sapiens, ]")),
    ("metabolights-protocols", "error", key("protocol[2]-type", "[, , other, ]")),
    ("metabolights-factors", "error", lambda text: re.sub(r"MTD\t\S*group\S*\t.*\n", "", text)),
    ("metabolights-factors", "error", key("study_variable[1]-group_refs", None)),
    ("metabolights-factors", "error", key("study_variable_group[1]-type", None)),
    ("metabolights-factors", "error", key("study_variable[1]-assay_refs", None)),
    ("metabolights-syntax", "error", cell("SML", "chemical_name", "Caffeine|null")),
    ("metabolights-unknown-mz", "warning", cell("SME", "theoretical_mass_to_charge", "NaN")),
    ("metabolights-assay-custom", "error", added("assay[1]-sample_ref", "assay[1]-custom[1]\t[, , a, b]")),
    ("metabolights-instrument", "error", key("instrument[1]-source", None)),
    ("metabolights-dropped", "warning", cell("SML", "SMF_ID_REFS", "null")),
    ("metabolights-null-abundance", "info", cell("SML", "abundance_assay[2]", "null")),
    ("metabolights-syntax", "error", cell("SML", "inchi", "")),
    ("metabolights-syntax", "error", cell("SML", "uri", "null|https://example.org/")),
    ("metabolights-syntax", "error", cell("SME", "chemical_name", '"open')),
    ("metabolights-parser", "warning", cell("SML", "SML_ID", "0")),
    ("metabolights-parser", "warning", key("ms_run[1]-location", "qc_1.mzML")),
    ("metabolights-parser", "warning", cell("SME", "database_identifier", "null")),
    ("metabolights-null-charge", "warning", cell("SMF", "charge", "null")),
]


def loadable_by(reader):
    return loadable("2.1" if reader == "metabolights" else "2.0")


@pytest.mark.parametrize("reader", READERS)
def test_a_loadable_file_draws_no_remark(reader):
    assert findings(loadable_by(reader), reader) == []


@pytest.mark.parametrize(("code", "level", "change"), CHANGES, ids=[code for code, _, _ in CHANGES])
def test_one_change(code, level, change):
    reader = code.partition("-")[0]
    assert (code, level) in [(each["code"], each["level"]) for each in findings(change(loadable_by(reader)), reader)]


def test_findings_name_the_line():
    text = cell("SML", "smiles", "CC#N", row=3)(loadable("2.0"))
    ((line,),) = (each["lines"] for each in findings(text, "metaboanalyst"))
    assert "CC#N" in text.split("\n")[line - 1]


def test_what_the_programs_tolerate():
    triplets = both(cell("SML", "chemical_name", "Caffeine"), cell("SML", "chemical_name", "Caffeine", row=1))
    assert findings(triplets(loadable("2.0")), "metaboanalyst") == []
    assert findings(key("title", "The 'a' group")(loadable("2.0")), "metaboanalyst") == []
    assert findings(cell("SML", "chemical_name", "N'-oxide")(loadable("2.0")), "metaboanalyst") == []
    assert findings(cell("SME", "smiles", "CC#N")(loadable("2.0")), "metaboanalyst") == []
    assert findings(cell("SME", "chemical_name", '"closed"')(loadable("2.0")), "gnps") == []


@pytest.mark.parametrize(
    ("reader", "remedy"),
    [
        ("metaboanalyst", ["--samples", DESIGN["samples"]]),
        ("gnps", ["--only-with-evidence"]),
        ("mzmine", ["--only-with-evidence"]),
        ("metabolights", ["--metadata", DESIGN["metadata"], "--mztab-version", "2.1"]),
    ],
)
def test_the_named_remedy_helps(reader, remedy):
    refused = run("validate", convert(EXAMPLE / "features.csv").path, "--for", reader)
    assert (refused.code, remedy[0] in refused.out + refused.err) == (1, True)
    assert run("validate", convert(EXAMPLE / "features.csv", *remedy).path, "--for", reader).code == 0


@pytest.mark.parametrize("reader", READERS)
def test_a_file_without_content_loads_nowhere(reader):
    assert "error" in [each["level"] for each in findings("MTD\tmzTab-version\t2.0.0-M\n", reader)]


def test_an_unknown_reader_is_a_usage_error():
    assert run("validate", save("file.mztab", loadable("2.0")), "--for", "gnsp").code == 2


def test_a_reader_is_named_in_any_letter_case():
    assert "gnps will load it" in run("validate", save("file.mztab", loadable("2.0")), "--for", "GNPS").out


def test_the_manual_lists_every_code():
    manual = (ROOT / "docs" / "submission.md").read_text(encoding="utf-8")
    assert [code for code, _, _ in CHANGES if f"`{code}`" not in manual] == []
