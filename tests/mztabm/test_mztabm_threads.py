"""Reading and writing in blocks on several threads gives the same findings and the same bytes as on one."""

import gzip
import io

import pytest

import tomztab
from support.running import save
from synthetic.mztabm import sound_file
from tomztab.mztabm import writer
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
