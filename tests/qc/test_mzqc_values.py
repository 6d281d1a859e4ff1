"""The values of the metrics, against figures worked out on paper or by other means."""

import json
import math
import re
import statistics
from pathlib import Path

import numpy as np
import pytest

from support.running import convert, run, save
from support.written import Written
from synthetic import example as synthetic
from synthetic.mzml import Spectrum, mzml_text, term


def metrics(path="out.mzqc", kind="runQualities"):
    """By label, and then by the metric's name."""
    qualities = json.loads(Path(path).read_text("utf-8"))["mzQC"].get(kind, [])
    return {q["metadata"]["label"]: {m["name"]: m["value"] for m in q["qualityMetrics"]} for q in qualities}


def scan(seconds, current, peaks=1, **more):
    return Spectrum(seconds, [(100.0 + number, current / peaks) for number in range(peaks)], **more)


def with_terms(text, before, accession, name, values, unit=None):
    """One more term in front of each `before`; None states nothing."""
    left = iter(values)
    return re.sub(before, lambda m: ("" if (v := next(left)) is None else term(accession, name, v, unit)) + m[0], text)


def of_run(table, text):
    convert(*table({"a": [1]}), "--spectra", save("a.mzML", text), "--qc", "out.mzqc")
    return metrics()["a.mzML"]


def test_every_metric_of_a_run_s_headers(table):
    surveys = [scan(60, 100, 1), scan(66, 2000, 2), scan(78, 2000, 4), scan(120, 100, 5), scan(180, 0, 8)]
    fragments = [scan(t, i, n, precursor=mz) for t, i, n, mz in ((63, 30, 3, 250.5), (69, 5000, 1, 150.25))]
    fragments += [scan(t, 30, 3, precursor=300.0) for t in (90, 150)]
    text = mzml_text("a", sorted(surveys + fragments, key=lambda spectrum: spectrum.seconds))
    text = with_terms(text, "<scanList ", "MS:1000505", "base peak intensity", [9, 9, 1500, 9, 9, 9, 9, 9, 0])
    times = [10, 50, 20, 70, 30, None, 40, 90, 50]
    text = with_terms(text, "</scan>", "MS:1000927", "ion injection time", times, ("UO:0000028", "millisecond"))
    text = with_terms(text, "</selectedIon>", "MS:1000041", "charge state", [1, 2, 0, 1])
    text = with_terms(text, "</selectedIon>", "MS:1000042", "peak intensity", [100, 300, 200, None])
    assert of_run(table, text) == {
        "number of detected quantification data points": 1,
        "number of MS1 spectra": 5,
        "number of MS2 spectra": 4,
        "number of chromatograms": 0,
        "retention time acquisition range": [60, 180],
        "MS run duration": 120,
        "m/z acquisition range": [150.25, 300],
        "MS1 median cycle time": 27,  # of 6, 12, 42 and 60
        "MS1 density quantiles": [2, 4, 5],
        "MS2 density quantiles": [2, 3, 3],
        "number of empty MS1 scans": 1,
        "number of empty MS2 scans": 0,
        "MS1 signal jump (10x) count": 1,
        "MS1 signal fall (10x) count": 2,
        "total ion current maximum": 5000,
        "base peak intensity maximum": 1500,
        "MS2 known precursor charges fractions": {"MS:1000041": [1, 2], "UO:0000191": pytest.approx([2 / 3, 1 / 3])},
        "MS2 precursor intensity distribution": [150, 200, 250],
        "MS1 quantile RT fraction": pytest.approx([6 / 120, 12 / 120, 42 / 120, 60 / 120]),
        "MS2 quantile RT fraction": pytest.approx([3 / 120, 6 / 120, 21 / 120, 90 / 120]),
        "TIC quantile RT fraction": pytest.approx([6 / 120, 0, 12 / 120, 102 / 120]),
        "MS1 ion collection time mean": 30,
        "MS2 ion collection time mean": 70,
    }


def test_what_a_run_does_not_state_is_left_out(table):
    text = mzml_text("a", [scan(60, 100), scan(120, 5)]).replace(term("MS:1000127", "centroid spectrum"), "")
    assert of_run(table, re.sub(r'<cvParam[^>]*"MS:1000285"[^>]*>', "", text)) == {
        "number of detected quantification data points": 1,
        "number of MS1 spectra": 2,
        "number of MS2 spectra": 0,
        "number of chromatograms": 0,
        "number of empty MS1 scans": 0,
        "retention time acquisition range": [60, 120],
        "MS run duration": 60,
        "MS1 median cycle time": 60,
    }


def test_a_switch_of_polarity_is_not_a_jump(table):
    currents = [1000, 10, 1000, 10, 1000, 500]
    found = of_run(table, mzml_text("a", [scan(6 * n, each, positive=n % 2 == 0) for n, each in enumerate(currents)]))
    assert (found["MS1 signal jump (10x) count"], found["MS1 signal fall (10x) count"]) == (1, 0)


def test_an_assay_of_fractions_has_the_sums_of_their_counts(table):
    text = convert(*table({"a": [1], "b": [1]})).text
    save("two.mztab", text.replace("assay[1]-ms_run_ref\tms_run[1]", "assay[1]-ms_run_ref\tms_run[1]|ms_run[2]"))
    for name, count in (("a", 2), ("b", 3)):
        save(f"runs/{name}.mzML", mzml_text(name, [scan(6 * number, 10) for number in range(count)]))
    assert run("qc", "two.mztab", "--spectra", "runs", "-o", "out.mzqc").code == 0
    assert metrics()["a.mzML"]["number of MS1 spectra"] == 5
    assert "MS run duration" not in metrics()["a.mzML"]
    assert run("qc", "two.mztab", "--spectra", "runs/a.mzML", "-o", "out.mzqc").code == 0
    assert "number of MS1 spectra" not in metrics()["a.mzML"]  # one fraction is not the assay


def test_features_and_identifications_of_each_run(example):
    found = metrics(example / "study.mzqc")
    assert list(found) == [f"{name}.mzML" for name in synthetic.RUNS]
    for name, values in zip(synthetic.RUNS, found.values(), strict=True):
        present = [feature for feature in synthetic.features() if name in feature.areas]
        named = [feature for feature in present if "spectral_db_matches:compound_name" in feature.further]
        first, _, third = statistics.quantiles([feature.seconds for feature in named], method="inclusive")
        errors = [
            (round(each.apexes[name][0], 5) / float(each.further["spectral_db_matches:precursor_mz"]) - 1) * 1e6
            for each in named
        ]
        assert values["number of MS2 spectra"] == sum(feature.fragmented for feature in present)
        assert values["number of detected quantification data points"] == len(present)
        assert values["number of identified quantification data points"] == len(named)
        assert values["interquartile RT period for identified quantification data points"] == pytest.approx(
            third - first, 1e-4
        )
        assert values["precursor ppm deviation mean"] == pytest.approx(statistics.mean(errors), abs=1e-6)
        assert values["precursor ppm deviation sigma"] == pytest.approx(statistics.stdev(errors), abs=1e-6)


def test_zero_and_null_are_not_detected_and_no_annotation_gives_no_count(table):
    convert(*table({"a": [5, 0, ""], "b": ["", "", ""]}), "--qc", "out.mzqc")
    detected = "number of detected quantification data points"
    assert metrics() == {"a.mzML": {detected: 1}, "b.mzML": {detected: 0}}


def test_peak_widths_come_from_the_source():
    header = "id,mz,rt,datafile:a.mzML:area,datafile:a.mzML:fwhm\n"
    rows = "1,100.5,1,10,0.1\n2,200.5,2,10,0.2\n3,300.5,3,10,0.4\n4,400.5,4,,\n"
    convert(save("table.csv", header + rows), "--polarity", "positive", "--qc", "out.mzqc")
    assert metrics()["a.mzML"]["XIC-FWHM quantiles"] == pytest.approx([9, 12, 18])


@pytest.mark.parametrize("kind", ["identified", "unidentified"])
@pytest.mark.parametrize("group", ["all assays", "treated"])
def test_principal_components_agree_with_a_singular_value_decomposition(example, kind, group):
    numbers = [number for number, name in enumerate(synthetic.RUNS, 1) if group in ("all assays", name[:-2])]
    rows = []
    for feature in Written(example / "study.mztab").features:
        cells = [feature[f"abundance_assay[{number}]"] for number in numbers]
        present = [float(cell) for cell in cells if cell != "null"]
        if (feature["SME_ID_REFS"] != "null") == (kind == "identified") and 2 * len(present) >= len(cells):
            logs = [math.log10(min(present) / 2 if cell == "null" else float(cell)) for cell in cells]
            rows.append([value - statistics.mean(logs) for value in logs])
    left, sizes, _ = np.linalg.svd(np.transpose(rows), full_matrices=False)

    sets = metrics(example / "study.mzqc", "setQualities")
    found = sets[group][f"{kind} MS1 feature area principal component analysis result"]
    assert found["MS:4000086"] == [f"{synthetic.RUNS[number - 1]}.mzML" for number in numbers]
    assert found["MS:4000087"] == [synthetic.RUNS[number - 1][:-2] for number in numbers]
    assert found["MS:4000089"] == numbers
    for accession, scores in zip(("MS:4000081", "MS:4000082"), (left * sizes).T, strict=False):
        assert found[accession] == pytest.approx(scores * np.sign(max(scores, key=abs)), abs=1e-6)
    assert ("MS:4000083" in found) == (len(numbers) > 3)


@pytest.mark.parametrize(
    ("abundances", "quantity", "expected"),
    [
        ({"a": [1, 5], "b": [2, 9], "c": [7, 3]}, "area", ["all assays"]),
        ({"a": [1, 5], "b": [2, 9], "c": [7, 3]}, "height", []),
        ({"a": [1, 5], "b": [2, 9], "blank": [7, 3]}, "area", []),
        ({"a": [1, 5], "b": [1, 5], "c": [1, 5]}, "area", []),
    ],
)
def test_a_pca_needs_areas_that_differ_in_three_assays(table, abundances, quantity, expected):
    convert(*table(abundances, quantity=quantity), "--qc", "out.mzqc")
    assert list(metrics(kind="setQualities")) == expected
