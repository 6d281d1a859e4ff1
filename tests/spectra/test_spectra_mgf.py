"""`--mgf`: the spectra that were exported with the table."""

import gzip

import pytest

from spectra.small_studies import (
    LIBRARY_MATCH,
    MASS_MATCH,
    MS1,
    apex_table,
    link_findings,
    links,
    modular_table,
    ms2,
    ref,
    save_mgf,
    save_run,
    summary_links,
)
from support import EXAMPLE
from support.running import convert, refusal, save
from support.written import column

TWO = [(200, 60), (300, 120)]
FIRST, SECOND = "PEPMASS=200 RTINSECONDS=60", "PEPMASS=300 RTINMINUTES=2"
POSITIVE = ("--polarity", "positive")


def polarities(file):
    return {value.split(", ")[2] for key, value in file.metadata.items() if "scan_polarity" in key}


def test_entries_join_by_feature_id_and_the_mgf_is_the_last_run():
    entries = [f"FEATURE_ID=2 SCANS=1 {SECOND}", f"FEATURE_ID=1 MSLEVEL=1 {FIRST}", f"SCANS=1 {FIRST}", "FEATURE_ID=8"]
    file = convert(apex_table(TWO), "--mgf", save_mgf(*entries), *POSITIVE)
    assert [links(file, 0), links(file, 1)] == [["ms_run[2]:index=2"], ["ms_run[2]:index=0"]]
    assert file.metadata["ms_run[2]-location"] == "file:///table.mgf"
    assert "MS:1000774" in file.metadata["ms_run[2]-id_format"]
    assert link_findings("out.mztab", "--spectra", "table.mgf")[0] == 0


def test_scans_is_never_taken_for_a_scan():
    save_run("a.mzML", ms2(200, 500), ms2(200, 60))
    file = convert(apex_table(), "--mgf", save_mgf(f"SCANS=1 {FIRST}", name="a.mgf"), "--spectra", ".")
    assert links(file) == [ref(2), "ms_run[2]:index=0"]
    assert link_findings("out.mztab", "--spectra", ".") == link_findings("out.mztab", "--spectra", "a.mzML") == (0, {})


def test_only_ms2_evidence_cites_the_entry():
    table = modular_table({"a.mzML": (200, 54, 66)}, **LIBRARY_MATCH, **MASS_MATCH)
    file = convert(table, "--mgf", save_mgf(f"FEATURE_ID=1 {FIRST}"), *POSITIVE)
    assert column(file.evidence, "spectra_ref") == ["ms_run[2]:index=0", "ms_run[1]:mz=200;rt=60"]


@pytest.mark.parametrize(
    ("fields", "polarity", "charge"),
    [
        ("CHARGE=2+", "positive", "2"),
        ("CHARGE=2-", "negative", "2"),
        ("CHARGE=-0", "negative", "1"),
        ("CHARGE=3 IONMODE=Negative", "negative", "3"),
        ("CHARGE=1+ ION=[M-H]-", "negative", "1"),
        ("CHARGE= IONMODE=POSITIVE", "positive", "1"),
    ],
)
def test_it_supplies_polarity_and_charge(fields, polarity, charge):
    file = convert(apex_table(), "--mgf", save_mgf(f"FEATURE_ID=1 {FIRST} {fields}"))
    assert (polarities(file), file.features[0]["charge"]) == ({f"{polarity} scan"}, charge)


def test_a_charge_without_a_sign_tells_no_polarity():
    assert "--polarity" in refusal(apex_table(), "--mgf", save_mgf(f"FEATURE_ID=1 {FIRST} CHARGE=1"))


def test_the_run_outranks_a_positive_charge():
    save_run("a.mzML", ms2(200, 60, positive=False))
    file = convert(apex_table(), "--mgf", save_mgf(f"FEATURE_ID=1 {FIRST} CHARGE=1+"), "--spectra", "a.mzML")
    assert (polarities(file), links(file)[0]) == ({"negative scan"}, ref(1))


def test_the_option_outranks_the_mgf():
    file = convert(apex_table(), "--mgf", save_mgf(f"FEATURE_ID=1 {FIRST} IONMODE=NEGATIVE"), *POSITIVE)
    assert polarities(file) == {"positive scan"}
    assert "warning [polarity-contradicted]: table.mgf, line 1" in file.messages


@pytest.mark.parametrize("modes", [("IONMODE=NEGATIVE", "IONMODE=POSITIVE"), ("CHARGE=1-", "CHARGE=1+")])
def test_both_polarities(modes):
    mgf = save_mgf(f"FEATURE_ID=1 {FIRST} {modes[0]}", f"FEATURE_ID=2 {SECOND} {modes[1]}")
    assert column(convert(apex_table(TWO), "--mgf", mgf).features, "opt_global_polarity") == ["negative", "positive"]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ("FILENAME=b.mzML;a.mzML;a.mzML MERGED_SCANS=7,8,9", [(1, 8), (1, 9), (2, 7)]),
        ("FILENAME=b.mzML.gz MERGED_SCANS=7,-1,8", [(2, 7), (2, 8)]),
        ("FILENAME=b.mzML;a.mzML MERGED_SCANS=7,8", []),
        ("FILENAME=b.mzML;a.mzML MERGED_SCANS=7,8,9", []),
        ('SOURCE_SCAN_USI=["mzspec:X:b:3-4","mzspec:X:absent:1"]', [(2, 3), (2, 4)]),
    ],
)
def test_scan_lists_count_only_where_their_run_is_certain(fields, expected):
    file = convert(
        apex_table(runs=["a.mzML", "b.mzML"]), "--mgf", save_mgf(f"FEATURE_ID=1 {FIRST} {fields}"), *POSITIVE
    )
    assert links(file)[:-1] == [f"ms_run[{run}]:scan={scan}" for run, scan in expected]


@pytest.mark.parametrize(
    "entries",
    [(SECOND, FIRST), ("SCANS=1 MODELION=300 RTINMINUTES=2", "SCANS=2 MODELION=200 RTINMINUTES=1.0004")],
    ids=["no ids", "GC"],
)
def test_entries_without_ids_are_found_by_mz_and_time(entries):
    file = convert(apex_table(TWO), "--mgf", save_mgf(*entries), *POSITIVE)
    assert [links(file, 0), links(file, 1)] == [["ms_run[2]:index=1"], ["ms_run[2]:index=0"]]
    assert file.features[0]["opt_global_spectra_ref_origin"] == "inferred"


def test_the_mgf_of_another_table_is_refused():
    assert "different precursor" in refusal(apex_table(), "--mgf", save_mgf(f"FEATURE_ID=1 {SECOND}"), *POSITIVE)
    assert "mgf-mismatch" in refusal("table.csv", "--mgf", save_mgf(f"FEATURE_ID=5 {FIRST}"), *POSITIVE)
    assert "--spectra" in refusal("table.csv", "--mgf", save_run("a.mzML", MS1), code=2)


def test_a_precursor_of_low_resolution_is_neither_contradicted_nor_confirmed():
    convert(apex_table(), "--mgf", save_mgf("SCANS=1 PEPMASS=200.3"), *POSITIVE, "--summary", "summary.json")
    assert (summary_links()["stored"], summary_links()["unchecked"]) == (1, 1)


def test_the_gnps_export_of_openms_joins_by_scans():
    mgf = save_mgf(f"FEATURE_ID=e_2271573247273184149 SCANS=1 {FIRST}")
    assert links(convert(apex_table(), "--mgf", mgf, *POSITIVE)) == ["ms_run[2]:index=0"]


def test_a_dropped_entry_supplies_no_charge():
    mgf = save_mgf(f"FEATURE_ID=1 {SECOND} CHARGE=3+", f"FEATURE_ID=2 {SECOND} CHARGE=2+")
    file = convert(apex_table(TWO), "--mgf", mgf, *POSITIVE, "--broken-links", "drop")
    assert (links(file), column(file.features, "charge")) == ([], ["1", "2"])


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.lower().encode()),
        lambda text: ("# r\xe9sum\xe9\nCOM=x\n" + text.replace("=", " = ")).encode("cp1252"),
    ],
)
def test_however_it_was_saved(saved):
    clean = convert(EXAMPLE / "features.csv", "--mgf", EXAMPLE / "features.mgf")
    save("features.mgf", saved((EXAMPLE / "features.mgf").read_text()))
    assert convert(EXAMPLE / "features.csv", "--mgf", "features.mgf").features == clean.features


@pytest.mark.parametrize("instead", ["Num Peaks: 0", "0.0 0.0", "1/K0=1.2"])
def test_an_entry_without_peaks_is_counted_but_not_linked(instead):
    text = save_mgf("SCANS=1 PEPMASS=200", "SCANS=2 PEPMASS=300").read_text("utf-8")
    table = apex_table([(200, 60), (300, 70)])
    convert(table, "--mgf", "table.mgf", *POSITIVE, output="earlier.mztab")
    save("table.mgf", text.replace("50.0 10", instead, 1))
    file = convert(table, "--mgf", "table.mgf", *POSITIVE)
    assert [links(file, 0), links(file, 1)] == [[], ["ms_run[2]:index=1"]]
    code, found = link_findings("earlier.mztab", "--spectra", "table.mgf")
    assert (code, found["link-mgf-entry"]) == (0, "warning")


def test_ms1_scans_without_a_level_are_not_linked():
    def entry(feature, scan, level=""):
        return f'FEATURE_ID={feature} PEPMASS={100 + 100 * feature} {level}SOURCE_SCAN_USI=["mzspec:ID:a:{scan}"]'

    sirius = save_mgf(entry(1, 7), entry(1, 8, "MSLEVEL=2 "), entry(2, 9))
    file = convert(apex_table([(200, 60), (300, 70)]), "--mgf", sirius, *POSITIVE)
    assert [links(file, 0), links(file, 1)] == [["ms_run[1]:scan=8", "ms_run[2]:index=1"], []]


def test_the_entry_of_another_adduct_is_not_linked_to_the_feature():
    table = save("table.csv", "row ID,row m/z,row retention time,best ion,a Peak area\n1,200,1,[M+H]+,5\n")
    file = convert(table, "--mgf", save_mgf("SCANS=1 PEPMASS=221.982 ION=[M+Na]+", "SCANS=1 PEPMASS=200 ION=[M+H]+"))
    assert links(file) == ["ms_run[2]:index=1"]
    assert "different precursor" in refusal(table, "--mgf", save_mgf("SCANS=1 PEPMASS=230 ION=[M+Na]+"))


@pytest.mark.parametrize(
    ("ids", "origin"), [(("FT02", "FT01"), "stored"), (("x", "y"), "inferred"), ((1, 2), "inferred")]
)
def test_a_table_with_labels_or_row_numbers_for_ids(ids, origin):
    table = save("table.csv", f"id,mz,rt,a\n{ids[0]},200,60,5\n{ids[1]},300,70,5\n")
    entries = save_mgf("SCANS=1 PEPMASS=300 RTINSECONDS=70", "SCANS=2 PEPMASS=200 RTINSECONDS=60")
    columns = [word for each in ("id=id", "mz=mz", "rt=rt", "samples=a") for word in ("-O", each)]
    file = convert(table, "--from", "table", *columns, "--rt-unit", "seconds", "--mgf", entries, *POSITIVE)
    assert [links(file, 0), links(file, 1)] == [["ms_run[2]:index=1"], ["ms_run[2]:index=0"]]
    assert file.features[0]["opt_global_spectra_ref_origin"] == origin
