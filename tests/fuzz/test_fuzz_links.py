"""Damaged runs, indexes and MGF files, with the precursors, ion mobility and entries that decide a link."""

import io
from contextlib import suppress
from pathlib import Path

import pytest
from pyteomics.auxiliary import PyteomicsError

import tomztab
from spectra.small_studies import MS1, ms2, save_run
from support.fuzzing import convert_or_refuse, fuzz
from support.running import run, save
from synthetic.mzml import mzml_text
from tomztab.spectra.formats import mzml, mzml_fast
from tomztab.spectra.index import header_table
from tomztab.spectra.scanning import read_preamble

TABLE = (
    "row ID,row m/z,row retention time,row ion mobility,row ion mobility unit,a.mzML Peak area\n"
    "1,200,1,1.2,Vs/cm^2,5\n2,200,1.05,1.3,Vs/cm^2,5\n3,300,1,,,5\n4,400,1,0.9,Vs/cm^2,5\n"
)
SPECTRA = [
    MS1,
    ms2(200, 60, inverse_mobility=1.3, id="merged=1 function=2 process=0 scans=1-2"),
    ms2(200, 61, target=201.0034, drift_ms=25),
    ms2(300, 62, multiplexed=[400, 500]),
    *(ms2(mz, seconds) for seconds in (5, 35, 65) for mz in (600, 601, 602, 603)),
]
RUN = mzml_text("a", SPECTRA).encode()
SIRIUS_MGF = b"".join(
    b'BEGIN IONS\nFEATURE_ID=%b\nRTINSECONDS=60\nSOURCE_SCAN_USI=["mzspec:X:a:%d"]\n%bEND IONS\n' % entry
    for entry in [
        (b"2\nPEPMASS=200", 1, b"200.0 9\n"),
        (b"2\nPEPMASS=200", 2, b"MSLEVEL=2\n50.0 9\n"),
        (b"3\nPEPMASS=300", 4, b"MSLEVEL=2\nNum Peaks: 0\n"),
    ]
)


def test_links_that_were_inferred_pass_their_check():
    table = save("table.csv", TABLE)

    def link(path):
        convert_or_refuse(table, spectra=path)
        if Path("o.mztab").exists():
            checked = run("validate", "o.mztab", "--spectra", path)
            assert checked.code == 0, checked.out + checked.err

    fuzz("a.mzML", RUN, link)


@pytest.mark.filterwarnings("ignore")  # pyteomics warns of damaged arrays
def test_the_fast_pass_reads_no_other_value_than_pyteomics():
    def compare(path):
        content = path.read_bytes()
        try:
            read_preamble(path, "mzML")
            fast = header_table(mzml_fast.read_headers(io.BytesIO(content), len))
        except (tomztab.TomztabError, mzml_fast.NeedsFullParser):
            return
        with suppress(PyteomicsError):  # only pyteomics insists that `index` and the lengths are whole numbers
            assert fast.equals(header_table(mzml.read_headers(io.BytesIO(content))))

    fuzz("a.mzML", RUN, compare)


def test_an_index_of_version_1():
    table, index = save("table.csv", TABLE), Path(__file__).parents[1] / "spectra" / "index_version_1.parquet"
    fuzz("a.parquet", index.read_bytes(), lambda path: convert_or_refuse(table, spectra=path))


def test_an_mgf_with_ms1_and_empty_entries():
    table, spectra = save("table.csv", TABLE), save_run("a.mzML", *SPECTRA)
    fuzz("a.mgf", SIRIUS_MGF, lambda path: convert_or_refuse(table, spectra=spectra, mgf=path))
