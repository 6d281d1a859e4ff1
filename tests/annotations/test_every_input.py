"""`--annotations` with every source, and with the options that split, narrow or repeat a conversion."""

from pathlib import Path

import pytest

import tomztab
from support import EXAMPLE, TESTDATA
from support.running import convert, run, save
from support.written import Written, column

GNPS = "#Scan# ; SpecMZ ; MQScore ; Compound_Name ; IonMode"
SAMPLES = sorted(path for path in (TESTDATA / "sources").glob("*/*") if path.is_file())
EXAMPLE_HITS = f"--annotations={EXAMPLE / 'annotations' / 'gnps_library_hits.tsv'}"


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_sheet_names_the_feature_with_its_id_in_every_source(sample):
    options = {"polarity": "positive"} | ({"rt_unit": "minutes"} if sample.parent.name == "maf" else {})
    last = tomztab.convert(sample, **options).study.features.iloc[-1]
    row = f"{last['opt_global_source_id']}\t{last['exp_mass_to_charge']}\tMine\t1\n"
    tomztab.convert(sample, "out.mztab", annotations=[save("mine.tsv", "id\tmz\tname\tlevel\n" + row)], **options)
    file = Written(Path("out.mztab"))
    (evidence,) = (row["SME_ID"] for row in file.evidence if row["chemical_name"] == "Mine")
    assert evidence in file.features[-1]["SME_ID_REFS"].split("|")
    (molecule,) = (row for row in file.molecules if row["chemical_name"] == "Mine")
    assert file.features[-1]["SMF_ID"] in molecule["SMF_ID_REFS"].split("|")
    assert molecule["reliability"] == "1"


def test_each_polarity_s_file_gets_its_own_hits_although_the_ids_repeat(given):
    table = save("t.csv", "id,mz,adduct,a\n1,195.088,[M+H]+,5\n1,179.056,[M-H]-,7\n")
    columns = ("-O", "id=id", "-O", "mz=mz", "-O", "adduct=adduct", "-O", "samples=a")
    files = (
        given("pos.tsv", GNPS, "1 ; 195.088 ; 0.9 ; Caffeine ; Positive"),
        given("neg.tsv", GNPS, "1 ; 179.056 ; 0.8 ; Hexose ; Negative"),
    )
    result = run("convert", table, "--from", "table", *columns, *files, "--split-polarity", "-o", "out.mztab")
    assert result.code == 0, result.err
    negative, positive = map(Written, sorted(Path().glob("*.mztab")))
    for file, name, score in ((negative, "Hexose", "0.8"), (positive, "Caffeine", "0.9")):
        assert column(file.molecules, "chemical_name") == [name]
        assert [(row["chemical_name"], row["id_confidence_measure[1]"]) for row in file.evidence] == [(name, score)]


def test_leaving_out_samples_changes_no_identity_and_no_link_names_their_runs():
    arguments = (EXAMPLE / "features.csv", EXAMPLE_HITS, "--mgf", EXAMPLE / "features.mgf")
    whole, narrowed = convert(*arguments), convert(*arguments, "--exclude-samples", "qc_*", output="less.mztab")
    assert column(narrowed.molecules, "chemical_name") == column(whole.molecules, "chemical_name")
    assert narrowed.metadata["ms_run[7]-location"].endswith("features.mgf")
    (row,) = (row for row in narrowed.evidence if row["chemical_name"] == "Methaphenilene")
    assert row["spectra_ref"] == "ms_run[7]:index=2"


def test_in_a_batch_each_table_gets_the_files_of_its_row(given):
    for name, mz in (("a", 195.088), ("b", 181.072)):
        save(f"archive/{name}.csv", f"row ID,row m/z,row retention time,s Peak area\n1,{mz},1,5\n")
        given(f"archive/{name}_hits.tsv", GNPS, f"1 ; {mz} ; 0.9 ; Hit of {name} ; Positive")
    sheet = save("options.csv", "file,annotations\na.csv,archive/a_hits.tsv\nb.csv,archive/b_hits.tsv\n")
    result = run("convert", "archive", "--out-dir", "out", "--polarity", "positive", "--file-options", sheet)
    assert result.code == 0, result.out + result.err
    files = map(Written, sorted(Path("out").glob("*.mztab")))
    assert [file.molecules[0]["chemical_name"] for file in files] == ["Hit of a", "Hit of b"]
