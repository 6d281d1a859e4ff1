"""The exported tables hold the file's values, under the names of its samples and molecules."""

import csv
import gzip
import io
from pathlib import Path

import openpyxl
import pytest

import tomztab
from support.running import convert, run, save
from synthetic.mztabm import careless_export, sound_file
from tomztab.exporting import workbook

MATCH = "spectral_db_matches:"
TABLE = f"""\
id,mz,rt,{MATCH}compound_name,{MATCH}ion_adduct,{MATCH}similarity_score,ion_identities:iin_id,\
ion_identities:ion_identities,well,ccs_guess,datafile:a.mzML:area,datafile:b.mzML:area,datafile:c.mzML:area
1,195.0877,4,"1,3-β ""x"" 5'-#",[M+H]+,0.9,1,[M+H]+,007,120.5,1,2,3
2,217.0696,4,,,,1,[M+Na]+,1E5,130,10,20,30
3,90.055,1,=SUM(A1),[M+H]+,0.8,,,12,,0,,0.30000000000000004
4,91.055,1,1-2,[M+H]+,0.7,,,13,,0.000001,1e20,5
"""
SHEET = """\
filename,sample,diet,sample type,injection order
a.mzML,Mouse 1,lean,sample,2
b.mzML,=2,fat,sample,1
c.mzML,SML_ID,,QC,3
"""


@pytest.fixture
def study():
    sheet = save("sheet.csv", SHEET)
    return convert(save("t.csv", TABLE), "--polarity", "positive", "--samples", sheet, "--group", "diet").path


def export(*arguments):
    result = run("export", *arguments)
    assert result.code == 0, result.err
    return result


def rows(path, separator=","):
    return list(csv.DictReader(io.StringIO(Path(path).read_text("utf-8-sig"), newline=""), delimiter=separator))


def sheet_rows(sheet):
    heads, *cells = sheet.iter_rows(values_only=True)
    return [dict(zip(heads, row, strict=True)) for row in cells]


def test_molecules_have_their_samples_and_their_strongest_ion(study):
    export(study, "-o", "m.csv")
    first, second, third = rows("m.csv")
    assert [first[head] for head in ("chemical_name", "adduct_ion", "exp_mass_to_charge", "Mouse 1")] == [
        '1,3-β "x" 5\'-#',
        "[M+Na]+",
        "217.0696",
        "11",
    ]
    assert (first["SML_ID"], first["SML_ID (2)"], first["mean: fat"]) == ("33", "1", "22")
    assert [second[head] for head in ("chemical_name", "Mouse 1", "'=2", "SML_ID")] == [
        "'=SUM(A1)",
        "0",
        "",
        "0.30000000000000004",
    ]
    assert (third["Mouse 1"], third["'=2"]) == ("0.000001", "1" + "0" * 20)


def test_the_other_tables(study):
    for table in ("features", "evidence", "samples", "metadata"):
        export(study, "-o", f"{table}.tsv", "--table", table.title())
    ions = rows("features.tsv", "\t")[:2]
    assert [(ion["chemical_name"][:4], ion["Mouse 1"], ion["well"]) for ion in ions] == [
        ("1,3-", "1", "007"),
        ("1,3-", "10", "1E5"),
    ]
    evidence = rows("evidence.tsv", "\t")[1]
    assert (evidence["SMF_ID"], evidence["MZmine spectral similarity"], evidence["ms_level"]) == ("3", "0.8", "2")
    assert [(row["sample"], row["run"], row["diet"]) for row in rows("samples.tsv", "\t")][:2] == [
        ("Mouse 1", "a.mzML", "lean"),
        ("'=2", "b.mzML", "fat"),
    ]
    assert rows("metadata.tsv", "\t")[0] == {"key": "mzTab-version", "value": "2.0.0-M"}


def test_the_workbook_has_numbers_text_and_no_formula(study):
    export(study, "-o", "study.xlsx")
    book = openpyxl.load_workbook("study.xlsx")
    assert book.sheetnames == ["Molecules", "Features", "Evidence", "Samples", "Metadata"]
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} == {"n", "s"}
    features = sheet_rows(book["Features"])
    assert [features[2][head] for head in ("chemical_name", "Mouse 1", "=2", "SML_ID")] == [
        "=SUM(A1)",
        0,
        None,
        0.1 + 0.2,
    ]
    assert features[3]["chemical_name"] == "1-2"
    assert [(row["well"], row["ccs_guess"]) for row in features[:3]] == [("007", 120.5), ("1E5", 130), ("12", None)]
    sheet = book["Molecules"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("C2", sheet.dimensions)
    assert sheet.column_dimensions["B"].width > len('1,3-β "x" 5\'-#')


def test_workflow4metabolomics_gets_pools_and_blanks_from_their_names():
    table = save("t.csv", "row m/z,row retention time,QC_1 Peak area,Blank2 Peak area,m3 Peak area\n90.1,1,5,6,7\n")
    result = export(convert(table, "--polarity", "positive").path, "--format", "w4m", "--out-dir", ".")
    assert [row["sampleType"] for row in rows("sampleMetadata.tsv", "\t")] == ["pool", "blank", "sample"]
    assert "[sample-types-guessed]" in result.err


def test_technical_replicates_get_heads_of_their_own():
    sheet = save("sheet.csv", "filename,sample\na.mzML,Mouse\nb.mzML,Mouse\nc.mzML,Rat\n")
    export(convert(save("t.csv", TABLE), "--polarity", "positive", "--samples", sheet).path, "-o", "m.csv")
    assert [rows("m.csv")[0][head] for head in ("Mouse (a.mzML)", "Mouse (b.mzML)", "Rat")] == ["11", "22", "33"]


def test_workflow4metabolomics(study):
    assert "Mouse 1 -> Mouse_1" in export(study, "--format", "w4m", "--out-dir", "new/w4m").err
    matrix, samples, variables = (
        rows(f"new/w4m/{name}.tsv", "\t") for name in ("dataMatrix", "sampleMetadata", "variableMetadata")
    )
    assert matrix[2] == {"dataMatrix": "SMF3", "Mouse_1": "0", "X_2": "NA", "SML_ID": "0.30000000000000004"}
    assert [row["sampleMetadata"] for row in samples] == list(matrix[0])[1:]
    assert [row["variableMetadata"] for row in variables] == [row["dataMatrix"] for row in matrix]
    assert [(row["sampleType"], row["injectionOrder"], row["class"]) for row in samples[1:]] == [
        ("sample", "1", "fat"),
        ("pool", "3", "qc"),
    ]
    assert (variables[0]["mz"], variables[0]["rt"]) == ("195.0877", "240")
    # Outside quotes, R would take the apostrophe for a quote and the rest of the line for a comment.
    assert '\t"1,3-β ""x"" 5\'-#"\t' in Path("new/w4m/variableMetadata.tsv").read_text("utf-8")


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_another_programs_file_with_its_links(version):
    path = save("in.mztab.gz", gzip.compress(sound_file(version).encode()))
    export(path, "-o", "e.csv", "--table", "evidence")
    read = tomztab.read(path)
    assert [row["chemical_name"] for row in rows("e.csv")] == read.evidence["chemical_name"].tolist()
    assert rows("e.csv")[0]["spectra"].partition("|")[0].endswith(f".mzML:{read.links['spectrum'].dropna().iloc[0]}")


def test_a_file_without_molecules_gives_its_features():
    result = export(save("in.mztab", careless_export()), "-o", "-")
    assert result.out.startswith("SMF_ID\t")
    assert "has no molecules, so its features were exported" in result.err


def test_the_library_writes_what_the_command_writes(study):
    export(study, "-o", "command.xlsx")
    assert tomztab.export(tomztab.read(study), "library.dat", format="xlsx") == []
    assert Path("library.dat").read_bytes() == Path("command.xlsx").read_bytes()


@pytest.mark.parametrize(
    ("limit", "words"), [("MOST_ROWS", "4 rows"), ("MOST_COLUMNS", "columns"), ("MOST_CHARACTERS", "characters")]
)
def test_a_table_past_excels_limits_is_refused(study, monkeypatch, limit, words):
    monkeypatch.setattr(workbook, limit, 3)
    result = run("export", study, "-o", "study.xlsx")
    assert (result.code, Path("study.xlsx").exists()) == (1, False)
    assert words in result.err
    assert "Export it as CSV: -o FILE.csv --table molecules" in result.err


def test_too_many_links_for_a_cell_are_counted():
    study = tomztab.read(save("in.mztab", sound_file()))
    link = study.links[study.links["SME_ID"].notna()].iloc[[0] * 5000]
    study.links = link.assign(spectrum=[f"scan={number}" for number in range(5000)]).astype(study.links.dtypes)
    assert [notice.code for notice in tomztab.export(study, "study.xlsx")] == ["spectra-shortened"]
    *listed, rest = sheet_rows(openpyxl.load_workbook("study.xlsx")["Evidence"])[0]["spectra"].split("|")
    assert rest == f"and {5000 - len(listed):,} more"


def test_only_an_earlier_export_is_replaced(study):
    for name in ("m.csv", "m.xlsx", "m.tsv.gz"):
        export(study, "-o", name)
        export(study, "-o", name, "--table", "samples")
        export(study, "-o", name)
    openpyxl.Workbook().save("mine.xlsx")
    for path in map(Path, ("t.csv", "sheet.csv", "mine.xlsx")):
        before, result = path.read_bytes(), run("export", study, "-o", path)
        assert (result.code, path.read_bytes()) == (1, before)
        assert "is not an earlier export" in result.err


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["t.csv", "-o", "o.csv"], 1, "not mzTab-M"),
        (["out.mztab", "-o", "o.ods"], 2, "End it in .xlsx"),
        (["out.mztab", "--out-dir", "o"], 2, "only --format w4m"),
        (["out.mztab", "--format", "w4m", "--out-dir", "o", "--table", "samples"], 2, "features, molecules"),
    ],
)
def test_mistakes(study, arguments, code, words):
    result = run("export", *arguments)
    assert (result.code, words in result.err, list(Path().glob("o")) + list(Path().glob("o.*"))) == (code, True, [])
