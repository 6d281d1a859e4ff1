"""Reading mzML, mzXML and MGF, and refusing what is none of them."""

import gzip
import hashlib
import re
from dataclasses import replace
from pathlib import Path

import pytest

from spectra.small_studies import MS1, apex_table, inspected, links, ms2, ref, save_mgf, save_run
from support.running import convert, refusal, run, save
from synthetic.mzml import Spectrum, mzml_text, native_id, term
from tomztab.spectra.scanning import index_in_memory, scan

RUN = mzml_text("a", [MS1, ms2(200, 60)])
PEAKS = '<peaks precision="32" byteOrder="network" compressionType="none">{}</peaks>'
MZXML = f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<mzXML xmlns="http://sashimi.sourceforge.net/schema_revision/mzXML_3.2"><msRun scanCount="4">
<parentFile fileName="C:\\data/vial 7.raw" fileType="RAWData"/>
<msInstrument><msModel category="msModel" value="Q Exactive"/></msInstrument>
<scan num="5" msLevel="1" peaksCount="0" polarity="-" retentionTime="PT59S" totIonCurrent="7">{PEAKS.format("")}
<scan num="6" msLevel="2" peaksCount="1" polarity="-" retentionTime="PT1M0.5S">
<precursorMz precursorIntensity="9" precursorCharge="2" activationMethod="HCD">200.0</precursorMz>
{PEAKS.format("QsgAAEEgAAA=")}</scan>
<scan num="7" msLevel="2" peaksCount="0" polarity="-" retentionTime="PT61S"><precursorMz>300</precursorMz></scan>
</scan>
<scan num="8" msLevel="1" peaksCount="0" polarity="-" retentionTime="PT62S"/>
</msRun></mzXML>"""


def headers(content):
    path = save("a.mzML", content)
    return index_in_memory(scan(path), path).spectra()


def test_every_field_of_a_header():
    more = {
        "MS:1000285": term("MS:1000505", "base peak intensity", 8) + term("MS:1000504", "base peak m/z", 100),
        "MS:1000016": term("MS:1000927", "ion injection time", 35),
        "MS:1000744": term("MS:1000041", "charge state", 2) + term("MS:1000042", "peak intensity", "1e3"),
    }
    text = RUN
    for accession, added in more.items():
        text = re.sub(f'(<cvParam cvRef="MS" accession="{accession}")', added + r"\1", text)
    assert headers(text).iloc[1].dropna().to_dict() == {
        "id": native_id(2),
        "is_chromatogram": False,
        "polarity": 1,
        "activation": "MS:1000422",
        "seconds": 60,
        "precursor_mz": 200,
        "isolation_target": 200,
        "isolation_low": 199.5,
        "isolation_high": 200.5,
        "ms_level": 2,
        "peaks": 1,
        "precursor_charge": 2,
        "precursor_intensity": 1000,
        "centroided": 1,
        "total_ion_current": 10,
        "base_peak_mz": 100,
        "base_peak_intensity": 8,
        "injection_ms": 35,
    }


@pytest.mark.parametrize(
    ("native", "accession"),
    [
        ("function=2 process=0 scan={}", "MS:1000769"),
        ("sample=1 period=1 cycle={} experiment=2", "MS:1000770"),
        ("scanId={}00", "MS:1001508"),
        ("frame={} scan=4", "MS:1002818"),
        ("frame={}", "MS:1003283"),
        ("scan={}", "MS:1000776"),
        ("index={}", "MS:1000774"),
        ("spectrum={}", "MS:1000777"),
        ("merged={} frame=1 scanStart=1 scanEnd=9", "MS:1001530"),
    ],
)
def test_ids_are_written_unchanged_and_decide_the_format(native, accession):
    save_run("a.mzML", replace(MS1, id=native.format(1)), ms2(200, 60, id=native.format(2)))
    assert inspected("a.mzML")["id_format"] == accession
    assert links(convert(apex_table(), "--spectra", "a.mzML")) == ["ms_run[1]:" + native.format(2)]


@pytest.mark.parametrize(
    ("unit", "seconds"),
    [('unitAccession="UO:0000010"', 1), ('unitName="minute"', 60), ('unitAccession="UO:0000032"', 3600)],
)
def test_time_units(unit, seconds):
    text = RUN.replace('unitCvRef="UO" unitAccession="UO:0000031" unitName="minute"', unit)
    assert headers(text)["seconds"][1] == seconds


def test_a_time_without_a_unit_is_not_guessed():
    save("a.mzML", RUN.replace('unitCvRef="UO" unitAccession="UO:0000031" unitName="minute"', ""))
    file = convert(apex_table([(200, 60), (200, 1)]), "--spectra", "a.mzML")
    assert links(file, 0) == links(file, 1) == []
    assert "spectra-without-time" in file.messages


def test_the_isolation_target_stands_in_for_a_missing_selected_ion():
    assert headers(re.sub("<selectedIonList.*</selectedIonList>", "", RUN))["precursor_mz"][1] == 200


def test_parameter_groups():
    grouped = term("MS:1000511", "ms level", 2) + term("MS:1000130", "positive scan")
    group = f'<referenceableParamGroup id="fragments">{grouped}</referenceableParamGroup>'
    text = RUN.replace(grouped, '<referenceableParamGroupRef ref="fragments"/>').replace(
        "<softwareList", f'<referenceableParamGroupList count="1">{group}</referenceableParamGroupList><softwareList'
    )
    assert headers(text)[["ms_level", "polarity"]].to_numpy().tolist() == [[1, 1], [2, 1]]


def test_terms_newer_than_the_vocabulary():
    text = RUN.replace(term("MS:1001911", "Q Exactive"), term("MS:9999991", "Future 3000"))
    save("a.mzML", text.replace("<scanList", term("MS:9999992", "novelty", 3) + "<scanList"))
    file = convert(apex_table(), "--spectra", "a.mzML")
    assert (links(file), file.metadata["instrument[1]-name"]) == ([ref(2)], "[, , Future 3000, ]")


def test_levels_and_polarities_are_counted():
    text = mzml_text("a", [MS1, ms2(200, 2, positive=False), ms2(90, 3, level=3), Spectrum(4, level=9)])
    seen = inspected(save("a.mzML", text.replace(term("MS:1000511", "ms level", 9), "")))
    assert [seen[key] for key in ("spectra", "ms1", "ms2", "msn", "polarity")] == [4, 1, 1, 1, "mixed"]


def test_mzxml_with_nested_and_empty_scans():
    seen = inspected(save("b.mzXML", MZXML))
    assert [seen[key] for key in ("spectra", "ms2", "first_id", "last_id")] == [4, 2, "scan=5", "scan=8"]
    assert seen["rt_seconds"] == [59, 62]
    file = convert(apex_table([(200, 60), (300, 60)], ["other", "vial 7.raw"]), "--spectra", "b.mzXML")
    assert [links(file, 0), links(file, 1)] == [["ms_run[2]:scan=6"], ["ms_run[2]:scan=7"]]
    assert "MS:1001911" in file.metadata["instrument[1]-name"]
    assert "negative" in file.metadata["ms_run[2]-scan_polarity[1]"]


def test_an_mgf_as_the_run():
    save_mgf("PEPMASS=300 RTINSECONDS=60", "PEPMASS=200.001 RTINSECONDS=58-62 CHARGE=1-", name="a.mgf")
    assert links(convert(apex_table(), "--spectra", "a.mgf")) == ["ms_run[1]:index=1"]


def test_a_gzipped_run_is_hashed_as_the_file_that_its_location_names():
    zipped = save("a.mzML.gz", gzip.compress(RUN.encode()))
    file = convert(apex_table(), "--spectra", zipped)
    assert file.metadata["ms_run[1]-location"] == "file:///a.mzML.gz"
    assert file.metadata["ms_run[1]-hash"] == hashlib.sha256(zipped.read_bytes()).hexdigest()
    file = convert(apex_table(runs=["/data/a.mzML"]), "--spectra", zipped)
    assert file.metadata["ms_run[1]-location"] == "file:///data/a.mzML"
    assert file.metadata["ms_run[1]-hash"] == hashlib.sha256(RUN.encode()).hexdigest()


def test_a_raw_files_location_does_not_get_the_hash_of_the_mzml():
    file = convert(apex_table(runs=["/data/a.raw"]), "--spectra", save("a.mzML", RUN))
    assert file.metadata["ms_run[1]-location"] == "file:///data/a.raw"
    assert "ms_run[1]-hash" not in file.metadata
    assert f"[, , ms_run[1] spectra file SHA-256, {hashlib.sha256(RUN.encode()).hexdigest()}]" in file.text.replace(
        '"', ""
    )


THERMO_RAW = b"\x01\xa1" + "Finnigan".encode("utf-16-le") + bytes(40)
LAUGHS = '<!DOCTYPE mzML [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]>\n<mzML '


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.mzML", RUN[:600], "truncated"),
        ("a.mzML", RUN[: RUN.rindex("<binary>")], "truncated"),
        ("a.mzML", RUN[: RUN.index("</spectrumList>")], "truncated"),
        ("a.mzML", RUN.removesuffix("</mzML>\n"), "truncated"),
        ("a.mzML", RUN.replace("</scan>", "</scam>"), "malformed"),
        ("a.mzML", RUN.replace("<binary>", "<binary>\0\0"), "malformed"),
        ("a.mzML", RUN.replace(' id="controllerType', ' di="'), "malformed"),
        ("a.mzML.gz", gzip.compress(RUN.encode(), mtime=0)[:-30], "cut off"),
        ("a.mzXML", MZXML[:-20], "truncated"),
        ("a.mgf", "BEGIN IONS\nPEPMASS=200\n50 1\n", "no END IONS"),
        ("a.mzML", "", "empty"),
        ("a.mzML", "<html></html>", "not mzML"),
        ("a.raw", THERMO_RAW, "msconvert"),
        ("a.wiff", b"\xd0\xcf\x11\xe0" + bytes(40), "msconvert"),
        ("a.mzML", RUN.replace("<mzML ", LAUGHS), "DTD"),
        ("a.mzML", RUN.replace("<cvList", "<a>" * 300 + "</a>" * 300 + "<cvList"), "nested more than"),
        ("a.mzML", RUN.replace("<scanList", "<a>" * 1500 + "</a>" * 1500 + "<scanList"), "nested more than"),
    ],
    ids=lambda value: value if len(value) < 17 else "",
)
def test_unusable_files_are_refused(name, content, said):
    message = refusal(apex_table(), "--spectra", save(name, content))
    assert said in message
    assert name in message
    assert run("index", name, "-o", "a.parquet").code == 1
    assert not Path("a.parquet").exists()


@pytest.mark.parametrize("folder", ["runs", "runs/a.d"])
def test_a_vendors_folder_is_refused(folder):
    save("runs/a.d/analysis.tdf", b"SQLite format 3\0")
    assert "msconvert" in refusal(apex_table(), "--spectra", folder)


def test_no_external_entity_is_read():
    secret = save("private.txt", "confidential").resolve().as_uri()
    text = RUN.replace("<mzML ", f'<!DOCTYPE mzML [<!ENTITY x SYSTEM "{secret}">]><mzML ').replace(
        "<binary>", "<binary>&x;"
    )
    message = refusal(apex_table(), "--spectra", save("a.mzML", text))
    assert "confidential" not in message
    assert "DTD" in message
