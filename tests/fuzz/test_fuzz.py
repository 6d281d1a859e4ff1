"""Damaged input gives a valid file or a clean error, and nothing else."""

import io
from pathlib import Path

import openpyxl
import pytest

import tomztab
from support import EXAMPLE, TESTDATA
from support.fuzzing import convert_or_refuse, fuzz
from support.running import run, save
from synthetic import example

SAMPLES = sorted(path for path in (TESTDATA / "sources").glob("*/*") if path.is_file())
RUN = EXAMPLE / "mzml" / "qc_1.mzML"
LEGACY = (
    b"row ID,row m/z,row retention time,row identity (all IDs),best ion,annotation network number,a Peak area,"
    b"a Peak RT start,a Peak charge,b Peak area,\n1,195.0877,4.05,X (0.912);Y,[M+H]+,1,5,4,1,0,\n"
    b"2,217.0696,4.05,,[M+Na]+,1,2.5E4,3.9,1,7,\n"
)
METABOANALYST = b'Filename,a,b\nDiet,fed,fasted\n"12/X (0.912)/301.1410mz/5.20min",1,\n"13/100.5mz/1.00min (Y)",7,8\n'
ANNOTATIONS = (
    b"id,compound_name,adduct,score,precursor_mz,mol_formula,method,query_spectrum_usi\n"
    b'7,Betaine,[M+H]+,0.9,118.0863,C5H11NO2,spectral_library_annotation,"mzspec:X:qc_1:2,4-5"\n'
    b"7,Valine,[M+H]+,0.5,118.0863,C5H11NO2,simple_compound_db_annotation,\n"
)
COLUMNS = {"mz": "m/z", "rt": "RT [min]", "name": "Compound", "formula": "Formula", "samples": "Area: (?P<name>.+)"}


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_sources(sample):
    options = {"rt_unit": "minutes"} if sample.parent.name == "maf" else {}
    fuzz(sample.name, sample.read_bytes(), lambda path: convert_or_refuse(path, **options))


def test_the_matrix_of_an_xcms_pair():
    table, matrix = (TESTDATA / "xcms-pair" / f"study.{part}.tsv" for part in ("variableMetadata", "dataMatrix"))
    fuzz("matrix.tsv", matrix.read_bytes(), lambda path: convert_or_refuse(table, source_options={"matrix": path}))


@pytest.mark.parametrize(
    ("name", "content"), {"legacy.csv": LEGACY, "analyst.csv": METABOANALYST}.items(), ids=["1", "2"]
)
def test_further_mzmine_dialects(name, content):
    fuzz(name, content, lambda path: convert_or_refuse(path, qc="o.mzQC"))


def test_any_table():
    content = (TESTDATA / "table" / "features.csv").read_bytes()
    fuzz("table.csv", content, lambda path: convert_or_refuse(path, source="table", source_options=COLUMNS))


def test_workbooks():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for line in LEGACY.decode().splitlines():
        book.active.append(line.split(","))
    book.save(content)
    fuzz("book.xlsx", content.getvalue(), convert_or_refuse)


@pytest.mark.parametrize(
    ("option", "name"),
    [("samples", "samples.tsv"), ("metadata", "study.yaml"), ("mgf", "features.mgf"), ("spectra", "mzml/qc_1.mzML")],
)
def test_companions(option, name):
    table = save("features.csv", example.table(rows=24))
    fuzz(Path(name).name, (EXAMPLE / name).read_bytes(), lambda path: convert_or_refuse(table, **{option: path}))


def test_annotations():
    table = TESTDATA / "sources" / "mzmine" / "modular.csv"
    fuzz("a.csv", ANNOTATIONS, lambda path: convert_or_refuse(table, source_options={"annotations": path}))


def test_indexes():
    assert run("index", RUN, "-o", "index").code == 0
    table = TESTDATA / "sources" / "mzmine" / "modular.csv"
    fuzz("qc_1.parquet", Path("index").read_bytes(), lambda path: convert_or_refuse(table, spectra=path))


def test_the_validator_never_crashes():
    options = {"samples": EXAMPLE / "samples.tsv", "metadata": EXAMPLE / "study.yaml", "spectra": RUN}
    tomztab.convert(save("features.csv", example.table(rows=24)), "whole.mztab", mztab_version="2.1", **options)
    readers = [f"--for={name}" for name in ("metaboanalyst", "gnps", "mzmine", "metabolights", "jmztab")]

    def check(path):
        for arguments in (["validate", path, "--spectra", RUN, *readers], ["qc", path, "-o", "o.mzQC"]):
            result = run(*arguments)
            assert "A fault in tomztab" not in result.err, result.err

    fuzz("whole.mztab", Path("whole.mztab").read_bytes(), check)
