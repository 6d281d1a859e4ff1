"""Spectra, an MGF, annotations and `inspect` work with the tables of XCMS, Progenesis QI and the others."""

import json

import pytest

from support import EXAMPLE
from support.running import convert, refusal, run, save
from support.written import column
from synthetic import example

# The source, then the header, a row, and the first row's id.
TABLES = {
    "xcms": ("id,mzmed,mzmin,mzmax,rtmed,rtmin,rtmax,npeaks,qc_1", "FT0{n},{mz},{mz},{mz},{s},{s},{s},1,50.5", "FT01"),
    "progenesis": (",,,Raw abundance\nCompound,m/z,Retention time (min),qc_1", "c{n}m/z,{mz},{min},50.5", "c1m/z"),
    "compound-discoverer": ("m/z,RT [min],Area: qc_1.raw (F1)", "{mz},{min},50.5", "1"),
    "maf": ("chemical_formula,mass_to_charge,retention_time,smallmolecule_abundance_sub,qc_1", ",{mz},{s},,50.5", "1"),
    "metaboscape": ("FEATURE_ID,RT,PEPMASS,ADDUCT,MaxIntensity,qc_1", "{n},{s},{mass},ION=[M+H]+,50.5,50.5", "1"),
}
FEATURES = [each for each in example.features() if each.fragmented and "qc_1" in each.areas][:2]
pytestmark = pytest.mark.parametrize("source", TABLES)


def arguments(source):
    header, row, _ = TABLES[source]
    rows = (
        row.format(n=n, mz=each.mz, mass=each.mz - 1.007276, s=each.seconds, min=each.seconds / 60)
        for n, each in enumerate(FEATURES, 1)
    )
    unit = ["--rt-unit", "seconds"] if source == "maf" else []
    return [save("t.csv", "\n".join([header, *rows, ""])), "--polarity", "positive", *unit]


def test_spectra_the_mgf_and_a_sheet_find_their_features(source):
    entry = "BEGIN IONS\nSCANS={}\nPEPMASS={}\nRTINSECONDS={}\n50.1 10\nEND IONS\n"
    save("t.mgf", "".join(entry.format(n, FEATURES[n - 1].mz, FEATURES[n - 1].seconds) for n in (2, 1)))
    save("names.csv", f"id,name,mz,level\n{TABLES[source][2]},Confirmed,{FEATURES[0].mz},1\n")
    companions = ("--spectra", EXAMPLE / "mzml" / "qc_1.mzML", "--mgf", "t.mgf", "--annotations", "names.csv")
    file = convert(*arguments(source), *companions)
    links = [set(cell.split("|")) for cell in column(file.features, "opt_global_spectra_ref")]
    assert ("ms_run[2]:index=1" in links[0], "ms_run[2]:index=0" in links[1]) == (True, True)
    assert all(any(link.startswith("ms_run[1]:") and "scan=" in link for link in each) for each in links)
    assert [(row["chemical_name"], row["reliability"]) for row in file.molecules] == [("Confirmed", "1"), ("null", "4")]


def test_a_sheet_of_another_table_is_refused(source):
    save("names.csv", f"id,name,mz\n{TABLES[source][2]},Other,{FEATURES[1].mz}\n")
    assert "names.csv" in refusal(*arguments(source), "--annotations", "names.csv")


def test_inspect_names_the_source(source):
    assert json.loads(run("inspect", arguments(source)[0], "--json").out)["source"] == source
