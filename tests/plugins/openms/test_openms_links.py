"""Where the spectra of an OpenMS feature are sought: at the measured time, along the monoisotopic trace."""

import pytest

from support.running import convert, refusal, run, save
from support.written import column
from synthetic.mzml import Spectrum, mzml_text, native_id
from synthetic.openms import consensus_map, element, feature, feature_map, handle, hull, identification, search_run

MZ = 195.0877


def save_run(name, *times, mz=MZ):
    return save(f"runs/{name}.mzML", mzml_text(name, [Spectrum(seconds, precursor=mz) for seconds in times]))


def trace(start, end, number=0):
    times = [(start + end) / 2, end, start, start + 1]  # the ends need not come first and last
    return hull([(seconds, MZ + number) for seconds in times], number)


def links(file):
    return column(file.features, "opt_global_spectra_ref")


def test_an_isotopes_trace_widens_the_bounds_but_not_the_search():
    save_run("sample", 99, 130)
    file = convert(
        save("map.featureXML", feature_map([feature(1, trace(95, 105.5), trace(96, 140, 1), rt=100)])),
        "--spectra",
        "runs",
    )
    assert links(file) == [f"ms_run[1]:{native_id(1)}"]
    assert [file.features[0][f"retention_time_in_seconds_{end}"] for end in ("start", "end")] == ["95", "140"]


def test_the_times_of_a_hull_are_compared_as_numbers():
    features = [feature(1, trace(9.5, 100), rt=50), feature(2, trace(999, 1000.25), rt=1000), feature(3, rt=7)]
    file = convert(save("map.featureXML", feature_map(features)), "--polarity", "positive")
    assert column(file.features, "retention_time_in_seconds_start") == ["9.5", "999", "null"]
    assert column(file.features, "retention_time_in_seconds_end") == ["100", "1000.25", "null"]


def test_an_aligned_consensus_map_is_searched_at_the_measured_times_and_validates():
    save_run("a", 198, 300)
    save_run("b", 204, 300)
    aligned = element(1, [handle(0, 5, rt=297), handle(1, 6, rt=303)], rt=300, meta={"original_RT": 200.0})
    file = convert(save("map.consensusXML", consensus_map({0: "a", 1: "b"}, [aligned])), "--spectra", "runs")
    assert links(file) == [f"ms_run[1]:{native_id(1)}|ms_run[2]:{native_id(1)}"]
    assert run("validate", "out.mztab", "--spectra", "runs", "--strict").code == 0


def test_a_stored_link_is_checked_at_its_own_measured_time():
    save_run("a", 300)
    save_run("b", 100, 500)

    def linked(scan):
        stored = identification(spectrum=native_id(scan), rt=301, meta={"map_index": 1, "original_RT": 100.0})
        aligned = element(1, [handle(0, 5, rt=300), handle(1, 6, rt=300)], stored, rt=300)
        return save("map.consensusXML", consensus_map({0: "a", 1: "b"}, [aligned], search_run("")))

    assert links(convert(linked(1), "--spectra", "runs")) == [f"ms_run[2]:{native_id(1)}"]
    assert run("validate", "out.mztab", "--spectra", "runs", "--strict").code == 0
    assert "far from their feature's retention time" in refusal(linked(2), "--spectra", "runs")


@pytest.mark.parametrize(
    "option", [["--peak-lists"], ["--per-sample-columns"], ["--decimal", ","], ["--worksheet", "1"]]
)
def test_an_option_without_effect_is_reported(option):
    file = convert(save("map.featureXML", feature_map([feature(1)])), "--polarity", "positive", *option)
    assert f"{option[0]} had no effect" in file.messages
