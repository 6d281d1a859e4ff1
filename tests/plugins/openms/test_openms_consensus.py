"""consensusXML: maps as assays, and what linking does to annotations and spectra."""

import pytest

from support.running import convert, refusal, save
from support.written import column
from synthetic.mzml import Spectrum, mzml_text, native_id
from synthetic.openms import consensus_map, element, handle, hit, identification, processing, search_run

TWO_RUNS = {0: "a.mzML", 1: "b.mzML"}


def converted(text, *options):
    return convert(save("linked.consensusXML", text), "--polarity", "positive", *options)


def abundances(file):
    return [[cell for name, cell in row.items() if name.startswith("abundance_assay")] for row in file.features]


def test_maps_of_one_name_stay_apart_and_a_missing_handle_is_not_0():
    elements = [
        element(1, [handle(7, "8.589973e09"), handle(2, "17433.81"), handle(3, "0.0")]),
        element(2, [handle(3, "123456789.25")]),
    ]
    file = converted(consensus_map(dict.fromkeys([7, 2, 3], "UNKNOWN"), elements))
    assert [file.metadata[f"assay[{n}]"] for n in (1, 2, 3)] == ["map_2", "map_3", "map_7"]
    assert abundances(file) == [["17433.81", "0", "8589973000"], ["null", "123456789.25", "null"]]
    assert column(file.features, "opt_global_source_id") == ["e_1", "e_2"]
    assert column(file.features, "retention_time_in_seconds_start") == ["null", "null"]


def test_best_ion_and_the_columns_of_each_run():
    handles = [handle(1, 5, mz=212.1142, rt=119.0, number=2**64 - 1)]
    text = consensus_map(TWO_RUNS, [element(1, handles, meta={"best ion": "[M+4H+N]+", "LinkedGroups": ["5", "6"]})])
    (row,) = converted(text, "--per-sample-columns").features
    assert (row["adduct_ion"], row["opt_global_LinkedGroups"]) == ("[M+NH4]+", "5, 6")
    assert (row["opt_assay[2]_mz"], row["opt_assay[2]_id"]) == ("212.1142", "f_18446744073709551615")
    assert row["opt_assay[1]_mz"] == "null"


def test_stored_links_go_by_map_id_and_are_checked():
    for name in "ab":
        save(f"runs/{name}.mzML", mzml_text(name, [Spectrum(119.0), Spectrum(120.0, precursor=195.0877)]))
    spectra = identification(spectrum=native_id(2), meta={"map_index": 5}), identification(spectrum=native_id(1))
    text = consensus_map(
        {3: "a.mzML", 5: "b.mzML"}, [element(1, [handle(3, 1), handle(5, 2)], *spectra)], search_run("")
    )
    file = converted(text, "--spectra", "runs")
    assert file.features[0]["opt_global_spectra_ref"] == f"ms_run[2]:{native_id(2)}"
    assert "link-without-run" in file.messages
    assert "scan=99" in refusal(save("broken.consensusXML", text.replace("scan=2", "scan=99")), "--spectra", "runs")


def test_a_hit_of_several_runs_is_one_candidate_with_the_formulas_mz():
    def found(run, ppm):
        caffeine = hit(["HMDB:1"], ["Caffeine"], "C8H10N4O2", ppm=ppm)
        error = f'<UserParam type="float" name="mz_error_Da" value="{ppm * 195.087652e-6}"/></PeptideHit>'
        return identification(caffeine.replace("</PeptideHit>", error), meta={"map_index": run})

    elements = [element(1, [handle(0, 9), handle(1, 2)], found(0, 3.0), found(1, -1.0))]
    (row,) = converted(consensus_map(TWO_RUNS, elements, search_run())).evidence
    assert (row["id_confidence_measure[1]"], row["theoretical_mass_to_charge"]) == ("-1", "195.087652")
    assert row["spectra_ref"].startswith("ms_run[2]:")


def test_labelled_channels_are_assays_of_one_run():
    maps = {0: "a.mzML", 1: "a.mzML", 2: "b.mzML", 3: "b.mzML"}
    spectrum = identification(spectrum="scan=4", meta={"map_index": 3})
    elements = [element(1, [handle(number, number + 1) for number in maps], spectrum)]
    file = converted(consensus_map(maps, elements, search_run(""), ["126", "127"] * 2, "labeled_MS2"))
    assert [file.metadata[f"assay[{n}]"] for n in (1, 2, 3, 4)] == ["a 126", "a 127", "b 126", "b 127"]
    assert [file.metadata[f"assay[{n}]-ms_run_ref"] for n in (1, 2, 3, 4)] == ["ms_run[1]"] * 2 + ["ms_run[2]"] * 2
    assert "MS:1002023" in file.metadata["quantification_method"]
    assert file.features[0]["opt_global_spectra_ref"] == "ms_run[2]:scan=4"


@pytest.mark.parametrize(
    ("handles", "head", "cause"),
    [
        ([handle(0, 1)], processing("MetaboliteAdductDecharger"), "-out_fm"),
        ([handle(0, 1), handle(0, 2, number=2)], "", "'e_1' has several intensities in map 0"),
        ([handle(4, 1)], "", "map 4"),
        ([handle(0, "abc")], "", "line 13: An <element> needs"),
        ([handle(0, 1), handle(1, "")], "", "line 14: An <element> needs"),
        ([handle("x", 1)], "", "line 13: An <element> needs"),
    ],
)
def test_handles_that_are_no_sample_table(handles, head, cause):
    assert cause in refusal(save("linked.consensusXML", consensus_map(TWO_RUNS, [element(1, handles)], head)))


@pytest.mark.parametrize(
    ("intact", "damaged", "cause"),
    [('<map id="1"', '<map id="0"', "a number of its own"), ('<centroid rt="120.5"', '<centroid rt=""', "<centroid>")],
)
def test_damage_that_pyopenms_would_miss(intact, damaged, cause):
    text = consensus_map(TWO_RUNS, [element(1, [handle(0, 1)])])
    assert cause in refusal(save("linked.consensusXML", text.replace(intact, damaged)))


def test_an_empty_map():
    assert "no features" in refusal(save("linked.consensusXML", consensus_map(TWO_RUNS, [])))
