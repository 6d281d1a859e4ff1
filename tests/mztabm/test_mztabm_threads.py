"""Reading and writing in blocks on several threads gives the same findings and the same bytes as on one."""

import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tomztab
from support.running import save
from synthetic.mztabm import sound_file
from tomztab.model.columns import TEXT
from tomztab.mztabm import abundance_text, writer
from tomztab.mztabm.reader import rows

SPELLINGS = ("{}", "{}e0", "null", '"{}"', "", "{}.5", "NA")


@pytest.fixture
def long_file(monkeypatch):
    """Two hundred more features in blocks of a few rows. Row n has the abundance n, in various spellings."""
    monkeypatch.setattr(rows, "_CELLS_AT_ONCE", 300)
    monkeypatch.setattr(writer, "_CELLS_AT_ONCE", 100)
    start = "null\tnull\tnull\tnull\t200\t1\t60\tnull\tnull"
    added = "".join(
        f"SMF\t{n}\t{start}\t{SPELLINGS[n % 7].format(n)}\t1" + ("\n" if n % 50 == 0 else "\tnull\n")
        for n in range(100, 300)
    )
    return save("long.mztab", sound_file().replace("\n\nSEH", f"\n{added}\nSEH"))


def test_the_findings_do_not_depend_on_the_jobs(long_file):
    one, three = (tomztab.validate(long_file, jobs=jobs) for jobs in (1, 3))
    assert (one.findings, one.study) == (three.findings, three.study)
    counts = {finding.code: finding.count for finding in three.findings}
    assert (counts["exponent"], counts["quoted-cell"], counts["optional-cells-missing"]) == (28, 29, 4)
    assert three.study.feature_abundances[-1].tolist() == [299.5, 1]


def test_a_gzipped_file_outgrows_the_room_that_its_size_suggests_and_loses_no_row(long_file):
    study = tomztab.validate(save("long.mztab.gz", gzip.compress(long_file.read_bytes()))).study
    assert study == tomztab.validate(long_file).study
    assert study.feature_abundances[-195::7, 0].tolist() == list(range(105, 300, 7))


def test_the_bytes_do_not_depend_on_the_jobs(long_file):
    study, streams = tomztab.convert(long_file).study, [io.BytesIO(), io.BytesIO()]
    for jobs, stream in zip((1, 3), streams, strict=True):
        writer.write_study(study, stream, jobs=jobs)
    assert streams[0].getvalue() == streams[1].getvalue()
    assert b"\t299.5\t1\t" in streams[1].getvalue()


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("order", ["same", "reversed", "shuffled"])
def test_abundances_copied_from_the_molecules_are_the_features_own(monkeypatch, order, jobs):
    monkeypatch.setattr(writer, "_CELLS_AT_ONCE", 2000)
    values = np.random.default_rng(1).choice([0, 1.5, 20, 1e-7, 3e18, np.nan, 123456.789], (200, 30))
    header = ",".join(["row ID,row m/z,row retention time", *(f"s{n}.mzML Peak area" for n in range(30))])
    lines = [",".join(map(str, [n + 1, 100 + n, 1, *row])).replace("nan", "") for n, row in enumerate(values)]
    study = tomztab.convert(save("t.csv", "\n".join([header, *lines])), polarity="positive").study
    rows = {"same": np.arange(200), "reversed": np.arange(200)[::-1], "shuffled": np.arange(200) * 37 % 200}[order]
    study.molecules = study.molecules.iloc[rows].reset_index(drop=True)
    study.molecules["opt_global_remark"] = pd.Series(["é" * (n % 5) or None for n in range(200)], dtype=TEXT)
    study.molecule_abundances = study.molecule_abundances[rows]
    study.molecule_abundances[5:90:7, 29] = 7  # these no longer repeat their feature
    formatted, format_rows = [], abundance_text.format_rows
    monkeypatch.setattr(abundance_text, "format_rows", lambda block: formatted.append(len(block)) or format_rows(block))
    with Path("out.mztab").open("wb") as file:
        writer.write_study(study, file, jobs=jobs)
    assert sum(formatted) == (13 if order == "same" else 200)
    writer.write_study(study, in_memory := io.BytesIO())
    assert Path("out.mztab").read_bytes() == in_memory.getvalue()
    np.testing.assert_array_equal(tomztab.validate("out.mztab").study.feature_abundances, values)


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("missing_bytes", [1, 5000])
def test_a_write_that_fails_on_the_second_thread_is_an_error(long_file, jobs, missing_bytes):
    study = tomztab.convert(long_file).study
    writer.write_study(study, whole := io.BytesIO())

    class FullDisk(io.BytesIO):
        def write(self, content):
            if self.tell() + len(content) > whole.tell() - missing_bytes:
                raise OSError("No space left")
            return super().write(content)

    with pytest.raises(OSError, match="No space left"):
        writer.write_study(study, FullDisk(), jobs=jobs)
