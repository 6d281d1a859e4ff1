"""Resolving and checking the links that an input stores, in `convert` and in `validate`."""

import re
from dataclasses import replace
from functools import cache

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
    save_run,
    scans_mgf,
    summary_links,
)
from support.running import convert, refusal, save
from synthetic.mzml import Spectrum, mzml_text, term

RUN = (ms2(200, 60), Spectrum(60), ms2(200.3, 60), ms2(200, 60, positive=False), ms2(200, 300), ms2(200, 61))
FAULTS = {99: "link-missing", 2: "link-ms-level", 3: "link-precursor", 4: "link-polarity", 5: "link-retention-time"}
WITH_RUN = ("--spectra", "a.mzML", "--polarity", "positive")
KINDS = ("stored", "inferred", "checked", "unchecked", "broken")


def theirs(reference, match=LIBRARY_MATCH):
    """An mzTab-M file whose one piece of evidence cites `reference`."""
    return save("theirs.mztab", _unlinked(*match.items()).replace("mz=200;rt=60", reference))


@cache
def _unlinked(*match):
    return convert(modular_table({"a.mzML": (200, 54, 66)}, **dict(match)), "--polarity", "positive").text


def native(scan):
    return ref(scan).removeprefix("ms_run[1]:")


def counts(run):
    return [summary_links()["runs"][run][kind] for kind in KINDS]


def test_scan_numbers_become_the_runs_own_ids_and_nothing_is_inferred_beside_them():
    save_run("a.mzML", *RUN)
    file = convert(apex_table(), "--mgf", scans_mgf(a="6"), *WITH_RUN, "--summary", "summary.json")
    assert links(file) == [ref(6), "ms_run[2]:index=0"]
    assert file.features[0]["opt_global_spectra_ref_origin"] == "stored"
    assert counts(0) == [1, 0, 1, 0, 0]


def test_links_into_a_run_without_a_file_are_unchecked():
    save_run("a.mzML", *RUN)
    convert(apex_table(runs=["a", "b"]), "--mgf", scans_mgf(a="1", b="7-9"), *WITH_RUN, "--summary", "summary.json")
    assert (counts(0), counts(1)) == ([1, 0, 1, 0, 0], [3, 0, 0, 3, 0])


@pytest.mark.parametrize(("scan", "code"), FAULTS.items())
def test_a_broken_link_fails_the_conversion_or_is_dropped(scan, code):
    save_run("a.mzML", *RUN)
    arguments = [apex_table(), "--mgf", scans_mgf(a=f"1,{scan}"), *WITH_RUN]
    message = refusal(*arguments)
    assert f"'ms_run[1]:scan={scan}' of feature 1" in message
    assert "--broken-links drop" in message
    file = convert(*arguments, "--broken-links", "drop", "--summary", "summary.json")
    assert links(file) == [ref(1), "ms_run[2]:index=0"]
    assert f"warning [{code}]" in file.messages
    assert counts(0) == [2, 0, 1, 0, 1]


@pytest.mark.parametrize(("scan", "code"), FAULTS.items())
def test_validate_names_each_fault(scan, code):
    assert link_findings(theirs(native(scan)), "--spectra", save_run("a.mzML", *RUN)) == (1, {code: "error"})


def test_swapped_runs_are_caught_although_the_ids_exist():
    save_run("a.mzML", ms2(200, 60), ms2(310, 61))
    save_run("b.mzML", ms2(420, 60), ms2(200, 61))
    arguments = [apex_table(runs=["a", "b"]), "--mgf", scans_mgf(a="1", b="2")]
    convert(*arguments, "--run", "a=a.mzML", "--run", "b=b.mzML")
    assert "m/z 420.0000, not 200.0000. (2 in all)" in refusal(*arguments, "--run", "a=b.mzML", "--run", "b=a.mzML")


@pytest.mark.parametrize(
    ("ids", "number"),
    [
        (["scanId=70", "scanId=2"], 2),
        (["function=1 process=0 scan=5", "function=2 process=0 scan=5"], 5),
        (["sample=1 period=1 cycle=7 experiment=1", "sample=1 period=1 cycle=7 experiment=2"], 2),
        ([native(622), native(1)], 1),
    ],
)
def test_a_scan_number_for_each_vendor(ids, number):
    save_run("a.mzML", replace(MS1, id=ids[0]), ms2(200, 60, id=ids[1]))
    assert links(convert(apex_table(), "--mgf", scans_mgf(a=number), *WITH_RUN))[0] == f"ms_run[1]:{ids[1]}"


def test_a_scan_number_is_no_position_and_must_be_unique():
    save_run("a.mzML", *(ms2(200, 60, id=f"function={n} process=0 scan=5") for n in (1, 2)))
    assert "is not there" in refusal(apex_table(), "--mgf", scans_mgf(a=2), *WITH_RUN)
    assert "is not unique" in refusal("table.csv", "--mgf", scans_mgf(a=5), *WITH_RUN)


def test_uv_spectra_do_not_take_a_scan_number():
    uv = "controllerType=4 controllerNumber=1 scan=1"
    text = mzml_text("a", [ms2(200, 60), Spectrum(60, id=uv, level=9)])
    save("a.mzML", text.replace(term("MS:1000511", "ms level", 9), ""))
    assert links(convert(apex_table(), "--mgf", scans_mgf(a=1), *WITH_RUN))[0] == ref(1)
    assert link_findings(theirs(uv), "--spectra", "a.mzML") == (1, {"link-ms-level": "error"})


@pytest.mark.parametrize("reference", ["scan=6", "index=5"])
def test_a_short_reference_is_a_warning_that_converting_mends(reference):
    save_run("a.mzML", *RUN)
    assert link_findings(theirs(reference), "--spectra", "a.mzML") == (0, {"link-not-native": "warning"})
    file = convert("theirs.mztab", "--spectra", "a.mzML")
    assert [file.evidence[0]["spectra_ref"]] == links(file) == [ref(6)]


def test_a_bare_number_is_never_a_scan():
    assert link_findings(theirs("1"), "--spectra", save_run("a.mzML", *RUN))[1]["link-missing"] == "error"


def test_links_that_resolve_nowhere_are_replaced_by_inferred_ones():
    save_run("a.mzML", *RUN)
    options = ["--spectra", "a.mzML", "--broken-links", "drop", "--summary", "summary.json"]
    file = convert(theirs("scan=999"), *options)
    assert links(file) == file.evidence[0]["spectra_ref"].split("|") == [ref(1), ref(6)]
    assert counts(0) == [1, 2, 2, 0, 1]
    file = convert("theirs.mztab", *options, "--no-infer-links")
    assert file.evidence[0]["spectra_ref"] == "ms_run[1]:mz=200;rt=60"


def test_ms1_evidence_may_cite_ms1_but_not_ms2():
    save_run("a.mzML", *RUN)
    file = convert(theirs(native(2), MASS_MATCH), "--spectra", "a.mzML")
    assert (file.evidence[0]["spectra_ref"], links(file)) == (ref(2), [ref(1), ref(6)])
    assert link_findings(theirs(native(1), MASS_MATCH), "--spectra", "a.mzML") == (1, {"link-ms-level": "error"})
    file = convert("theirs.mztab", "--spectra", "a.mzML")
    assert (file.evidence[0]["spectra_ref"], links(file)) == ("ms_run[1]:mz=200;rt=60", [ref(1)])


def test_in_gc_ms_a_features_scans_are_of_level_1():
    save_run("a.mzML", Spectrum(60))
    matched_without_precursor = dict(list(LIBRARY_MATCH.items())[:2])
    table = modular_table({"a.mzML": (200, 54, 66)}, **matched_without_precursor)
    assert links(convert(table, "--mgf", scans_mgf(a=1), *WITH_RUN))[0] == ref(1)
    assert "has MS level 1" in refusal(apex_table(), "--mgf", scans_mgf(a=1), *WITH_RUN)


def test_a_stored_link_may_name_a_dia_window_that_holds_the_ion():
    save_run("a.mzML", ms2(210, 60, half_window=12.5), ms2(235, 60, half_window=12.5))
    assert link_findings(theirs(native(1)), "--spectra", "a.mzML") == (0, {})
    assert link_findings(theirs(native(2)), "--spectra", "a.mzML") == (1, {"link-precursor": "error"})


def test_an_ms3_spectrum_exists_but_its_precursor_proves_nothing():
    save_run("a.mzML", ms2(91, 60, level=3))
    convert(apex_table(), "--mgf", scans_mgf(a=1), *WITH_RUN, "--summary", "summary.json")
    assert counts(0) == [1, 0, 0, 1, 0]


def test_a_link_may_name_a_chromatogram():
    transition = f'<chromatogram index="0" id="SRM Q1=200 Q3=91">{term("MS:1000130", "positive scan")}</chromatogram>'
    text = re.sub(r"(?s)<spectrumList.*</spectrumList>", "<chromatogramList>@</chromatogramList>", mzml_text("a", []))
    save("a.mzML", text.replace("@", transition))
    assert "positive" in convert(apex_table(), "--spectra", "a.mzML").metadata["ms_run[1]-scan_polarity[1]"]
    assert convert(theirs("SRM Q1=200 Q3=91"), "--spectra", "a.mzML").evidence[0]["spectra_ref"].endswith("Q3=91")
    assert link_findings(theirs("SRM Q1=200 Q3=92"), "--spectra", "a.mzML") == (1, {"link-missing": "error"})


def test_validate_notices_another_file_under_the_runs_name():
    convert(apex_table(), "--spectra", save_run("a.mzML", ms2(200, 60)))
    save_run("a.mzML", ms2(200, 60), MS1)
    assert link_findings("out.mztab", "--spectra", "a.mzML") == (0, {"run-hash-differs": "warning"})


def test_a_run_that_drifted_far_gives_no_error_in_validate():
    file = convert(modular_table({"a.mzML": (200, 290, 310)}), "--spectra", save_run("a.mzML", *RUN[4:]))
    assert links(file) == [ref(1)]
    assert link_findings("out.mztab", "--spectra", "a.mzML") == (0, {})
    earlier = save("earlier.mztab", file.text.replace("largest time between", "a remark on the time between"))
    assert link_findings(earlier, "--spectra", "a.mzML") == (0, {"link-retention-time": "warning"})


def test_a_spectrum_without_a_number_among_numbered_ones_is_counted_by_position():
    summed = "merged=1 function=2 process=0 scans=3-5"
    save_run("a.mzML", ms2(200, 80, id="function=2 process=0 scan=2"), ms2(200, 60, id=summed))
    assert links(convert(apex_table(), "--mgf", scans_mgf(a=2), *WITH_RUN))[0] == f"ms_run[1]:{summed}"
