"""Each kind of sheet, however it was saved."""

import csv
import gzip
import io
import shutil

import openpyxl
import pytest

from support import EXAMPLE, TESTDATA
from support.running import convert, refusal, run, save
from synthetic.example import RUNS
from synthetic.sheets import quant_table, tsv
from tomztab.base.options import Options
from tomztab.inspection.descriptions import describe_sheet

SHEETS = TESTDATA / "sheets"
GROUPS = {"qc": [1, 5, 9], "control": [2, 4, 7], "treated": [3, 6, 8]}
HUMAN = "[NCBITaxon, NCBITaxon:9606, Homo sapiens, ]"


@pytest.fixture
def table():
    """Says nothing of its polarity."""
    return save("table.csv", quant_table(f"{name}.mzML" for name in RUNS))


def assert_method(file):
    assert file.metadata["instrument[1]-name"] == "[MS, MS:1001911, Q Exactive, ]"
    assert file.metadata["instrument[1]-source"] == "[MS, MS:1000073, electrospray ionization, ]"
    assert file.metadata["ms_run[9]-instrument_ref"] == "instrument[1]"
    assert "positive scan" in file.metadata["ms_run[9]-scan_polarity[1]"]
    assert run("validate", file.path, "--strict").code == 0


def test_gnps(groups, custom):
    file = convert(EXAMPLE / "features.csv", "--samples", EXAMPLE / "samples.tsv", "--strict")
    assert groups(file) == GROUPS
    assert custom(file, 3) == {"group": "treated", "sample type": "sample", "injection sequence label": "3"}
    assert "formed by 'ATTRIBUTE_group'" in file.messages
    assert file.by_pyteomics().metadata["study_variable[2]"] == "control"


def test_redu(table, groups, custom):
    file = convert(table, "--samples", SHEETS / "redu.tsv")
    assert groups(file) == GROUPS
    assert file.metadata["sample[2]-species[1]"] == HUMAN
    assert file.metadata["sample[2]-tissue[1]"] == "[UBERON, UBERON:0000178, blood, ]"
    assert "sample[2]-disease[1]" not in file.metadata
    assert custom(file, 1) == {"sample type": "qc", "sample type as given": "pool_QC", "treatment": "not available"}
    assert_method(file)


@pytest.mark.parametrize("first_description", ["File name", "Name of the raw data", None])
def test_mzmine_below_descriptions_and_types(table, groups, custom, first_description):
    text = (SHEETS / "mzmine.tsv").read_text()
    text = text.replace("File name", first_description) if first_description else text.partition("\n")[2]
    file = convert(table, "--samples", save("sheet.tsv", text), "--polarity", "positive", "--strict")
    assert groups(file) == GROUPS
    assert custom(file, 2) == {"treatment": "control", "sample type": "sample", "run_date": "2025-01-06T10:00:00"}


def test_sdrf(table, groups):
    file = convert(table, "--samples", SHEETS / "study.sdrf.tsv")
    assert groups(file) == GROUPS
    assert file.metadata["assay[5]"] == "run 5"
    assert [file.metadata[f"assay[{n}]-sample_ref"] for n in GROUPS["qc"]] == ["sample[1]"] * 3
    assert (file.metadata["sample[1]"], file.metadata["sample[1]-species[1]"]) == ("pool", HUMAN)
    assert file.metadata["ms_run[1]-location"] == "file:///qc_1.mzML"
    assert_method(file)


def test_sdrf_may_repeat_a_column(designed, custom):
    file = designed(
        ("comment[data file]", "characteristics[organism]", "characteristics[organism]", "comment[x]", "comment[x]"),
        ("a.raw", "Mus musculus", "Escherichia coli", "one", "two"),
    )
    assert [file.metadata[f"sample[1]-species[{n}]"] for n in (1, 2)] == [
        "[, , Mus musculus, ]",
        "[, , Escherichia coli, ]",
    ]
    assert custom(file, 1) == {"x": "one", "x 2": "two"}


@pytest.mark.parametrize("order", ["sa", "as"])
def test_isa_tab(table, groups, custom, order):
    file = convert(table, *(word for letter in order for word in ("--samples", SHEETS / f"{letter}_study.txt")))
    assert groups(file) == {"qc": [1, 5, 9], "0 milligram": [2, 4, 7], "5 milligram": [3, 6, 8]}
    assert (file.metadata["sample[2]"], file.metadata["sample[2]-species[1]"]) == ("S-control_1", HUMAN)
    assert file.metadata["sample[2]-tissue[1]"] == "[BTO, BTO:0000089, blood, ]"
    assert custom(file, 2)["Source Name"] == "donor 2"
    assert_method(file)


def test_isa_study_file_alone_asks_for_the_assay_file(table):
    assert "a_*.txt" in refusal(table, "--samples", SHEETS / "s_study.txt")


def test_nf_core(table, groups, custom):
    file = convert(table, "--samples", SHEETS / "nf-core.csv", "--polarity", "positive")
    assert list(groups(file).values()) == list(GROUPS.values())
    assert (file.metadata["sample[2]"], custom(file, 1)["sample type"]) == ("control_1", "qc")


def test_umetaflow_prefixes_and_row_index(arguments, custom):
    rows = [("", "sample_name", "comment"), (0, "b", "late"), (1, "a", "early")]
    file = convert(*arguments(["Aligned_a.mzML", "Aligned_PCpeak_b.mzML"], *rows))
    assert [custom(file, n) for n in (1, 2)] == [{"comment": "early"}, {"comment": "late"}]


def test_a_key_column_of_any_name(arguments, groups):
    rows = [("diet", "Messung"), ("fat", "b"), ("lean", "a"), ("fat", "c"), ("lean", "d")]
    assert groups(convert(*arguments("abcd", *rows))) == {"lean": [1, 4], "fat": [2, 3]}


@pytest.mark.parametrize(
    "cell",
    [
        "9606|Homo sapiens",
        "Homo sapiens (NCBITaxon:9606)",
        "NCBITaxon:9606 Homo sapiens",
        "AC=NCBITAXON:9606;NT=Homo sapiens",
        HUMAN,
    ],
)
def test_spellings_of_a_term(designed, cell):
    assert designed(("filename", "organism"), ("a.mzML", cell)).metadata["sample[1]-species[1]"] == HUMAN


def test_cell_type_disease_and_description(designed):
    file = designed(
        ("filename", "species", "cell type", "disease", "description"), ("a.mzML", "NA", "hepatocyte", "gout", "Left")
    )
    keys = ("species[1]", "cell_type[1]", "disease[1]", "description")
    assert [file.metadata.get(f"sample[1]-{key}") for key in keys] == [
        None,
        "[, , hepatocyte, ]",
        "[, , gout, ]",
        "Left",
    ]


ROWS = [("File Name", "group", "dose"), ("a.mzML", "témoin", 0.5), ("b.mzML", "NA", 2), ("c.mzML", "NA", 12.25)]


def _all_quoted():
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(ROWS)
    return text.getvalue()


def _workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me", "first"])
    sheet = book.create_sheet("samples")
    for row in ROWS:
        sheet.append(row)
    book.save(content)
    return content.getvalue()


FORMS = {
    "utf16": lambda: tsv(*ROWS).encode("utf-16"),
    "bom-crlf": lambda: tsv(*ROWS, separator=",").replace("\n", "\r\n").encode("utf-8-sig"),
    "cp1252-title": lambda: tsv(("Série 2", "", ""), ("", "", ""), *ROWS, ("", "", "")).encode("cp1252"),
    "decimal-comma": lambda: tsv(*ROWS, separator=";").replace(".5", ",5").replace(".25", ",25"),
    "padded": lambda: tsv(*ROWS, separator=" , "),
    "gzip": lambda: gzip.compress(tsv(*ROWS).encode()),
    "quoted": _all_quoted,
    "workbook": _workbook,
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_in_any_way(arguments, form):
    given = arguments(["a.mzML", "b.mzML", "c.mzML"], *ROWS)
    clean = convert(*given).results()
    save("sheet.tsv", FORMS[form]())
    assert convert(*given).results() == clean


def test_rows_may_lack_their_last_empty_cells(designed, custom):
    file = designed(("filename", "group", "note"), ("a", "x"), ("b", "y", "late"), options=["--strict"])
    assert [custom(file, n)["note"] for n in (1, 2)] == ["not available", "late"]


def test_the_tables_encoding_does_not_spoil_a_unicode_sheet(designed, groups):
    assert "témoin" in groups(designed(*ROWS, options=["--encoding", "cp932"]))


@pytest.mark.parametrize(
    ("content", "cause"), [("", "no-header"), ("filename\tgroup\n", "no rows"), (b"\x89PNG\0\0\1", "no-header")]
)
def test_no_sheet_is_refused(table, content, cause):
    assert cause in refusal(table, "--samples", save("sheet.tsv", content))


def test_a_sheet_pairs_runs_with_spectra_but_opens_none(arguments):
    shutil.copy(EXAMPLE / "mzml" / "qc_1.mzML", "first.mzML")
    shutil.copy(EXAMPLE / "mzml" / "control_1.mzML", "second.mzML")
    rows = [("filename", "spectra_file"), ("qc_1.mzML", "first.mzML"), ("control_1.mzML", "second.mzML")]
    given = [TESTDATA / "sources/mzmine/modular.csv", "--samples", save("sheet.tsv", tsv(*rows))]
    assert "scan=" not in convert(*given).text
    linked = convert(*given, "--spectra", "second.mzML", "--spectra", "first.mzML")
    by_option = convert(*given, "--run", "qc_1=first.mzML", "--run", "control_1=second.mzML")
    assert "scan=" in linked.text
    assert linked.features == by_option.features


@pytest.mark.parametrize(
    ("name", "kind", "key", "factors"),
    [
        ("redu.tsv", "ReDU metadata", "filename", ["ATTRIBUTE_treatment"]),
        ("mzmine.tsv", "MZmine metadata", "Filename", ["treatment"]),
        ("study.sdrf.tsv", "SDRF", "comment[data file]", ["factor value[treatment]"]),
        ("s_study.txt", "ISA-Tab study file", "Sample Name", ["Factor Value[Dose]"]),
        ("nf-core.csv", "nf-core sample sheet", "msfile", ["type"]),
    ],
)
def test_description(name, kind, key, factors):
    described = describe_sheet(SHEETS / name, Options())
    assert (described["format"], described["key"], described["factors"]) == (kind, key, factors)
    assert kind in run("inspect", SHEETS / name).out


def test_other_files_are_not_described():
    assert describe_sheet(EXAMPLE / "features.mgf", Options()) is None
    assert describe_sheet(EXAMPLE / "features.csv", Options()) is None
