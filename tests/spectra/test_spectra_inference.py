"""Inferring links where the source stores none."""

import pytest

import tomztab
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
    summary_links,
)
from support import EXAMPLE, TESTDATA
from support.running import convert, save
from synthetic import example
from synthetic.mzml import Spectrum

TIME = "retention_time_in_seconds"


def test_the_example_links_each_fragmented_feature_in_each_run_that_has_it():
    file = convert(EXAMPLE / "features.csv", "--spectra", EXAMPLE / "mzml", "--summary", "summary.json")
    precursors = [[each.precursor for each in example.spectra(name)] for name in example.RUNS]
    for row, feature in enumerate(example.features()):
        present = [(n, name) for n, name in enumerate(example.RUNS) if feature.fragmented and name in feature.areas]
        assert links(file, row) == [ref(precursors[n].index(feature.apexes[name][0]) + 1, n + 1) for n, name in present]
    counts = summary_links()
    assert [each["inferred"] for each in counts["runs"]] == [len(list(filter(None, each))) for each in precursors]
    assert counts["checked"] == counts["inferred"] > counts["stored"] == 0
    assert link_findings("out.mztab", "--spectra", EXAMPLE / "mzml") == (0, {})


def test_each_run_has_its_own_mz_and_bounds():
    spectra = [ms2(200, 54), ms2(200, 66), ms2(200, 66.1), ms2(200.004, 60), ms2(200.004, 75), ms2(200, 75)]
    for name in "abc":
        save_run(f"runs/{name}.mzML", *spectra)
    table = modular_table({"a.mzML": (200, 54, 66), "b.mzML": (200.004, 70, 80), "c.mzML": None})
    file = convert(table, "--spectra", "runs")
    assert links(file) == [ref(1), ref(2), ref(5, run=2)]
    assert file.features[0]["opt_global_spectra_ref_origin"] == "inferred"


@pytest.mark.parametrize(
    ("options", "scans"),
    [([], [1]), (["--rt-window", 15], [1, 2]), (["--mz-tolerance", 100], [1, 3]), (["--no-infer-links"], [])],
)
def test_an_apex_gets_a_stated_window_and_tolerances_are_options(options, scans):
    save_run("a.mzML", ms2(200.0019, 69.9), ms2(200, 49), ms2(200.019, 60), ms2(200, 60, level=3), Spectrum(60))
    file = convert(apex_table(), "--spectra", "a.mzML", *options)
    assert links(file) == list(map(ref, scans))
    assert (" s of its apex" in file.text) == bool(scans)
    assert link_findings("out.mztab", "--spectra", "a.mzML") == (0, {})


def test_nothing_is_linked_in_a_run_where_the_feature_was_not_detected():
    for name in "ab":
        save_run(f"runs/{name}.mzML", ms2(200, 60))
    assert links(convert(apex_table(runs=["a", "b"], areas=[0, 5]), "--spectra", "runs")) == [ref(1, run=2)]


def test_polarity_switching():
    save_run("a.mzML", ms2(200, 60), ms2(200, 61, positive=False))
    file = convert(apex_table(), "--spectra", "a.mzML", "--polarity", "negative")
    assert links(file) == [ref(2)]
    assert "ms_run[1]-scan_polarity[2]" not in file.metadata
    file = convert("table.csv", "--spectra", "a.mzML")
    assert links(file) == []
    assert "polarity-switching" in file.messages


def test_runs_of_the_other_polarity_are_reported():
    file = convert(apex_table(), "--spectra", save_run("a.mzML", ms2(200, 60)), "--polarity", "negative")
    assert links(file) == []
    assert "warning [polarity-contradicted]" in file.messages


@pytest.mark.parametrize(
    ("centres", "half_window", "is_dia"),
    [
        ([200, 225], 12.5, True),
        ([196, 198, 200, 202, 204], 1, True),
        ([150, 175, 200, 225], 0, True),
        ([150, 171.2, 200, 310], 0.5, False),
        ([186, 200, 214, 228], 0.5, False),
    ],
    ids=["wide", "narrow", "width not stated", "targeted", "homologues"],
)
def test_dia_windows_identify_no_feature(centres, half_window, is_dia):
    save_run("a.mzML", *(ms2(mz, time, half_window=half_window) for time in (58, 60, 62) for mz in centres))
    file = convert(apex_table(), "--spectra", "a.mzML")
    assert len(links(file)) == (0 if is_dia else 3)
    assert ("DIA windows" in file.messages) == is_dia


def test_an_msdial_peak_list():
    table = TESTDATA / "sources" / "msdial" / "wt_2.mdpeak"
    features = tomztab.convert(table, polarity="positive").study.features
    mz, start, end = (features[name][0] for name in ("exp_mass_to_charge", f"{TIME}_start", f"{TIME}_end"))
    save_run("wt_2.mzML", ms2(mz, start - 1), ms2(mz, start + 0.1), ms2(mz, end - 0.1), ms2(mz, end + 1))
    assert links(convert(table, "--spectra", "wt_2.mzML")) == [ref(2), ref(3)]


def test_only_ms2_evidence_gets_the_spectra():
    table = modular_table({"a.mzML": (200, 54, 66)}, **LIBRARY_MATCH, **MASS_MATCH)
    file = convert(table, "--spectra", save_run("a.mzML", MS1, ms2(200, 60)))
    cited = {row["chemical_name"]: row["spectra_ref"] for row in file.evidence}
    assert cited == {"Matched": ref(2), "Suggested": "ms_run[1]:mz=200;rt=60"}


def test_evidence_that_names_its_run_gets_only_that_runs_spectra():
    for name in "ab":
        save_run(f"runs/{name}.mzML", ms2(200, 60))
    text = convert(modular_table(dict.fromkeys("ab", (200, 54, 66)), **LIBRARY_MATCH), "--polarity", "positive").text
    file = convert(save("theirs.mztab", text.replace("ms_run[1]:mz=200;rt=60", "ms_run[2]")), "--spectra", "runs")
    assert (links(file), file.evidence[0]["spectra_ref"]) == ([ref(1), ref(1, run=2)], ref(1, run=2))


def test_converting_an_output_again_changes_no_link():
    first = convert(EXAMPLE / "features.csv", "--spectra", EXAMPLE / "mzml", "--mgf", EXAMPLE / "features.mgf")
    again = convert("out.mztab", "--spectra", EXAMPLE / "mzml", "--mgf", EXAMPLE / "features.mgf", output="2.mztab")
    assert (again.features, again.evidence) == (first.features, first.evidence)


def test_the_library_gives_status_and_precursor_error():
    study = tomztab.convert(apex_table(), spectra=save_run("a.mzML", ms2(200.001, 60))).study
    assert study.links["status"].tolist() == ["checked"]
    assert study.links["precursor_error_ppm"].tolist() == pytest.approx([5])
