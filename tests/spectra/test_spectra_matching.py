"""Which feature gets a spectrum: by apex, ion mobility and the precursor as the instrument wrote it."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spectra.small_studies import apex_table, link_findings, links, modular_table, ms2, ref, save_run, scans_mgf
from support.running import convert, refusal, run, save
from synthetic.mzml import Spectrum
from tomztab.spectra import matching

VERSION_1 = Path(__file__).with_name("index_version_1.parquet")


def scans_of(table, *spectra, options=()):
    """The scan numbers that each feature gets. The output must pass its own check."""
    file = convert(table, "--spectra", save_run("a.mzML", *spectra), *options)
    assert link_findings("out.mztab", "--spectra", "a.mzML") == (0, {})
    return [[int(link.rpartition("=")[2]) for link in links(file, row)] for row in range(len(file.features))]


def mobility_table(unit, *features):
    header = "row ID,row m/z,row retention time,row ion mobility,row ion mobility unit,a.mzML Peak area\n"
    rows = (f"{n},200,{seconds / 60},{mobility},{unit},100\n" for n, (seconds, mobility) in enumerate(features, 1))
    return save("table.csv", header + "".join(rows))


def test_the_nearest_apex_of_one_mz_gets_the_spectrum():
    table = apex_table([(200, 60), (200.0002, 69), (200.05, 62)])
    assert scans_of(table, ms2(200.0002, 63), ms2(200, 66), ms2(200.05, 68)) == [[1], [2], [3]]


def test_only_features_that_the_run_has_compete():
    table = save("table.csv", "row ID,row m/z,row retention time,a Peak area,b Peak area\n1,200,1,0,5\n2,200,1.1,5,5\n")
    file = convert(table, "--spectra", save_run("a.mzML", ms2(200, 60)))
    assert [links(file, 0), links(file, 1)] == [[], [ref(1)]]


def test_between_ions_that_elute_together_a_clearly_nearer_mz_decides():
    assert scans_of(apex_table([(200, 60), (200.0016, 61)]), ms2(200.0016, 60.2), ms2(200, 60.9)) == [[2], [1]]


def test_a_run_that_lags_behind_the_table_is_allowed_for():
    singles = [(300 + n, 100 + 7 * n) for n in range(20)]
    spectra = [ms2(mz, seconds + 6) for mz, seconds in [(200, 60), (200, 69), *singles]]
    assert scans_of(apex_table([(200, 60), (200, 69), *singles]), *spectra)[:2] == [[1], [2]]


@pytest.mark.parametrize(("unit", "field"), [("Vs/cm^2", "inverse_mobility"), ("ms", "drift_ms")])
def test_ion_mobility_decides_before_time(unit, field):
    spectra = [ms2(200, seconds, **{field: value}) for seconds, value in [(60, 1.229), (62, 1.202), (60, 1.5)]]
    assert scans_of(mobility_table(unit, (60, 1.2), (62, 1.23)), *spectra, ms2(200, 60)) == [[2, 4], [1]]


def test_mobility_in_another_unit_is_not_compared():
    assert scans_of(mobility_table("ms", (60, 25)), ms2(200, 60, inverse_mobility=1.1)) == [[1]]


def test_a_link_to_another_mobility_is_a_warning():
    assert scans_of(mobility_table("ms", (60, 25)), ms2(200, 60, drift_ms=25), ms2(200, 60, drift_ms=30)) == [[1]]
    save("other.mztab", Path("out.mztab").read_text("utf-8").replace(ref(1), ref(2)))
    assert link_findings("other.mztab", "--spectra", "a.mzML") == (0, {"link-mobility": "warning"})


@pytest.mark.parametrize(
    ("selected", "target", "scans"),
    [
        pytest.param(199.1, 200, [[], [1]], id="outside the window"),
        pytest.param(200, 201.0034, [[1], []], id="13C isolated"),
        pytest.param(200, 200.5017, [[1], []], id="13C of charge 2"),
        pytest.param(200.0018, 201.99, [[1], []], id="37Cl, cut to two decimals"),
        pytest.param(200, 202.0236, [[], [1]], id="too heavy for an isotope"),
        pytest.param(200, 200.6689, [[], [1]], id="charge 3 is not assumed"),
        pytest.param(200.004, 200, [[1], []], id="rounded"),
        pytest.param(200.3, 200, [[1], [1]], id="two ions in the window"),
    ],
)
def test_selected_ion_and_isolation_target(selected, target, scans):
    assert scans_of(apex_table([(selected, 60), (target, 60)]), ms2(selected, 60, target=target)) == scans


def test_each_precursor_of_a_multiplexed_spectrum_counts_also_from_an_index():
    table = apex_table([(200, 60), (250, 60), (300, 60), (400, 60)])
    assert scans_of(table, Spectrum(59), ms2(200, 60, multiplexed=[300, 400, 400.001])) == [[2], [], [2], [2]]
    expected = Path("out.mztab").read_text("utf-8")
    assert run("index", "a.mzML", "-o", "a.parquet").code == 0
    assert convert(table, "--spectra", "a.parquet").text == expected


@pytest.mark.parametrize(
    ("spectrum", "fits"),
    [
        (ms2(201.0034, 60), True),
        (ms2(202.0067, 60), True),
        (ms2(199.1, 60, target=200), True),
        (ms2(300, 60, multiplexed=[200]), True),
        (ms2(200.5017, 60), False),
        (ms2(198.9966, 60), False),
    ],
    ids=["M+1", "M+2", "target", "multiplexed", "half a step", "below"],
)
def test_the_precursors_that_a_stored_link_may_have(spectrum, fits):
    arguments = [apex_table(), "--mgf", scans_mgf(a=1), "--spectra", save_run("a.mzML", spectrum)]
    if fits:
        assert links(convert(*arguments))[0] == ref(1)
        assert link_findings("out.mztab", "--spectra", "a.mzML") == (0, {})
    else:
        assert "different precursor" in refusal(*arguments)


def test_a_link_that_fits_only_the_runs_own_mz_validates():
    assert scans_of(modular_table({"a.mzML": (200.03, 54, 66)}), ms2(200.03, 60)) == [[1]]


FEATURES = [(150 + 37.7 * n, 60 + 25 * n) for n in range(12)]


@pytest.mark.parametrize(
    ("ppm", "said", "tolerance"), [(31, "about 31 ppm above", 35), (-180, "about 180 ppm below", 185)]
)
def test_a_constant_offset_is_reported_with_the_tolerance_that_covers_it(ppm, said, tolerance):
    spectra = [ms2(mz * (1 + (ppm + n % 3 - 1) / 1e6), seconds) for n, (mz, seconds) in enumerate(FEATURES)]
    messages = convert(apex_table(FEATURES), "--spectra", save_run("a.mzML", *spectra)).messages
    assert said in messages
    assert f"--mz-tolerance {tolerance} " in messages
    assert scans_of("table.csv", *spectra, options=["--mz-tolerance", tolerance]) == [[n] for n in range(1, 13)]


def test_scattered_errors_are_not_an_offset():
    spectra = [ms2(mz * (1 + (65 * n - 350) / 1e6), seconds) for n, (mz, seconds) in enumerate(FEATURES)]
    assert "precursor-offset" not in convert(apex_table(FEATURES), "--spectra", save_run("a.mzML", *spectra)).messages


def test_stored_links_at_a_constant_offset_are_refused_with_its_size():
    scans_of(apex_table(FEATURES), *(ms2(*each) for each in FEATURES))
    save_run("a.mzML", *(ms2(mz * 1.0002, seconds) for mz, seconds in FEATURES))
    assert "about 200 ppm above their feature's m/z, which --mz-tolerance 205" in refusal(
        "out.mztab", "--spectra", "a.mzML"
    )


@pytest.mark.parametrize("half_window", [0, 4.5])
def test_a_series_is_not_dia_because_its_members_follow_one_another(half_window):
    series = [(200 + 9 * n, 60 * n) for n in range(1, 6)]
    spectra = [ms2(mz, seconds + lag, half_window=half_window) for mz, seconds in series for lag in (-1, 0, 1)]
    assert list(map(len, scans_of(apex_table(series), *spectra))) == [3] * 5


def test_windows_of_uneven_spacing_that_come_round_all_through_the_run_are_dia():
    spectra = [ms2(mz, start, half_window=0) for start in range(30, 120, 5) for mz in (200, 211, 240, 330)]
    assert scans_of(apex_table(), *spectra) == [[]]


@pytest.mark.parametrize("half_window", [0, 3])
def test_windows_that_are_taken_twice_in_each_cycle_are_dia(half_window):
    steps = [(mz, n / 5 + again) for n, mz in enumerate((194, 200, 206, 212)) for again in (0, 0.1)]
    spectra = [ms2(mz, start + lag, half_window=half_window) for start in range(30, 120, 5) for mz, lag in steps]
    assert scans_of(apex_table(), *spectra) == [[]]


def test_an_index_of_version_1_says_when_to_index_again():
    assert "note [index-outdated]" in convert(apex_table(), "--spectra", VERSION_1, "--strict").messages
    assert "warning [index-outdated]" in convert(mobility_table("ms", (60, 25)), "--spectra", VERSION_1).messages


def points(rows, reach):
    mz, seconds = np.array(rows, dtype=float).reshape(-1, 2).T
    return matching.Points(
        mz, seconds, seconds - reach, seconds + reach, np.zeros(len(mz), int), np.empty((len(mz), 0))
    )


POINTS = st.lists(st.tuples(st.sampled_from([100, 100.0004, 100.002, 300, np.nan]), st.integers(0, 9)), max_size=12)


@given(POINTS, POINTS, st.sampled_from([0.1, 8]))
def test_the_join_finds_what_comparing_every_pair_finds(ions, precursors, crowded):
    features, spectra = points(ions, 3), points(precursors, 0)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matching, "_PAIRS_AT_ONCE", 5)
        patch.setattr(matching, "_CROWDED", crowded)
        found = matching.nearest_features(features, spectra, 10)
    expected = []
    for row, (precursor, seconds) in enumerate(precursors):
        distances = [(abs(seconds - apex), abs(precursor - mz)) for mz, apex in ions]
        fitting = [each for each in distances if each[0] <= 3 and each[1] <= 0.001]
        expected += [(ion, row) for ion, each in enumerate(distances) if fitting and each == min(fitting)]
    assert list(zip(*found, strict=True)) == sorted(expected)


def test_work_grows_with_the_features_at_one_mz_and_not_with_their_square(monkeypatch):
    compared, best = [], matching._best
    monkeypatch.setattr(matching, "_best", lambda *given: compared.append(len(given[2][0])) or best(*given))
    for count in (2_000, 20_000):
        rows = [(200, 600 * n / count) for n in range(count)]
        compared.clear()
        ions, spectra = matching.nearest_features(points(rows, 10), points(rows, 0), 10)
        assert ions.tolist() == spectra.tolist() == list(range(count))
        assert sum(compared) < 20 * count
