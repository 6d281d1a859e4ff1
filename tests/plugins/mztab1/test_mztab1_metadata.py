"""Metadata, and the assays and groups that mzTab-M needs."""

import pytest

from support import EXAMPLE, TESTDATA
from support.running import convert, save

ION = {"exp_mass_to_charge": 195.0877, "retention_time": 300}


def abundances(kind, *values):
    return {f"smallmolecule_abundance_{kind}[{n}]": value for n, value in enumerate(values, 1)}


def test_standard_keys_reach_their_fields():
    file = convert(TESTDATA / "sources/mztab1/identifications.mzTab", "--polarity", "positive")
    expected = {
        "mzTab-ID": "standards-1",
        "software[1]": "[, , Example Search, 3.10]",
        "software[1]-setting[1]": "tolerance = 5 ppm",
        "contact[1]-email": "your.name@example.org",
        "publication[1]": "doi:10.0000/example",
        "sample[1]": "Pooled plasma",
        "sample[1]-species[1]": "[NCBITaxon, NCBITaxon:9606, Homo sapiens, ]",
        "assay[1]": "qc_2",
        "study_variable[1]": "undefined",
        "id_confidence_measure[1]": "[, , cosine, ]",
        "quantification_method": "[, , not reported in source, ]",
        "custom[1]": "[, , mzTab 1.0 mzTab-version, 1.0.0]",
    }
    assert {key: file.metadata[key] for key in expected} == expected
    assert "COM\tSynthetic data: nothing here was measured.\n" in file.text
    assert "warning" not in file.messages


def test_misspelt_keys_are_understood_and_unfit_values_become_custom_lines(migrate):
    metadata = {
        "Software[2]": "[, , B, 2]",
        "ms_run_location[1]": "data/a b.mzML",
        "ms_run[1]_hash": "abc1",
        "instrument[1]-analyzer": "[, , orbitrap, ]",
        "instrument[1]-name": "our old one",
        "contact[1]-email": "ask at the desk",
        "weather": "fine, mostly",
    }
    file = migrate([ION], metadata)
    assert file.metadata["software[1]"] == "[, , B, 2]"
    assert file.metadata["ms_run[1]-location"] == "file:///a%20b.mzML"
    assert file.metadata["instrument[1]-analyzer[1]"] == "[, , orbitrap, ]"
    custom = [value for key, value in file.metadata.items() if key.startswith("custom")]
    assert custom[3:8] == [
        '[, , "mzTab 1.0 ms_run_location[1]", data/a b.mzML]',
        '[, , "mzTab 1.0 ms_run[1]_hash", abc1]',
        '[, , "mzTab 1.0 instrument[1]-name", our old one]',
        '[, , "mzTab 1.0 contact[1]-email", ask at the desk]',
        '[, , mzTab 1.0 weather, "fine, mostly"]',
    ]
    assert "warning [metadata-as-custom]" in file.messages


def test_true_averages_are_never_presented_as_measurements(migrate):
    row = ION | abundances("study_variable", 10, 20) | abundances("stdev_study_variable", 1, 2)
    file = migrate([row], {"ms_run[1]-location": "/a.mzML", "ms_run[2]-location": "/b.mzML"})
    (molecule,) = file.molecules
    assert [molecule[f"abundance_assay[{n}]"] for n in (1, 2)] == ["null", "null"]
    assert [molecule[f"abundance_study_variable[{n}]"] for n in (1, 2)] == ["10", "20"]
    assert (molecule["abundance_variation_study_variable[2]"], molecule["opt_study_variable[2]_stdev"]) == ("null", "2")


def test_variables_without_spread_that_match_the_runs_are_assays(migrate):
    runs = {"ms_run[1]-location": "/a.mzML", "ms_run[2]-location": "/b.mzML"}
    file = migrate([ION | abundances("study_variable", 10, 20)], runs)
    assert (file.features[0]["abundance_assay[2]"], file.metadata["assay[2]"]) == ("20", "b")


def test_groups_without_members_give_way_to_one_undefined_group(migrate):
    row = ION | abundances("assay", 1, 3) | abundances("study_variable", "null")
    file = migrate([row], {"study_variable[1]-description": "Blank"})
    assert (file.metadata["study_variable[1]"], file.molecules[0]["abundance_study_variable[1]"]) == ("undefined", "2")
    assert 'study_variable[1]-description", Blank]' in file.text
    assert "warning [groups-unknown]" in file.messages


def test_groups_are_found_through_samples_and_labelled_assays_share_their_run(migrate):
    metadata = {"ms_run[1]-location": "/mix.mzML", "study_variable[1]-sample_refs": "sample[2]"}
    for n, label in enumerate(["light", "heavy"], 1):
        metadata |= {f"sample[{n}]-description": label, f"assay[{n}]-sample_refs": f"sample[{n}]"}
        metadata |= {f"assay[{n}]-ms_run_ref": "ms_run[1]", f"assay[{n}]-quantification_reagent": f"[, , {label}, ]"}
    found = migrate([ION | abundances("assay", 1, 3)], metadata).metadata
    assert [found[f"assay[{n}]"] for n in (1, 2)] == ["mix light", "mix heavy"]
    assert [found[f"study_variable[{n}]-assay_refs"] for n in (1, 2)] == ["assay[2]", "assay[1]"]
    assert found["study_variable[2]"] == "ungrouped"


@pytest.mark.parametrize("indices", [(0, 1, 2), (2, 10, 31)])
def test_gaps_are_closed_in_keys_columns_and_references(migrate, indices):
    first, without_column, last = indices
    metadata = {"study_variable[4]-assay_refs": f"assay[{last}]|assay[{first}],assay[{without_column}]"}
    for n, name in zip(indices, "abc", strict=True):
        metadata |= {f"ms_run[{n}]-location": f"/{name}.mzML", f"assay[{n}]-ms_run_ref": f"ms_run[{n}]"}
    row = {f"smallmolecule_abundance_assay[{last}]": 9, f"smallmolecule_abundance_assay[{first}]": 7}
    file = migrate([ION | row | {f"opt_assay[{last}]_height": 4}], metadata)
    assert [file.features[0][f"abundance_assay[{n}]"] for n in (1, 2, 3)] == ["7", "null", "9"]
    assert (file.metadata["assay[3]"], file.features[0]["opt_assay[3]_height"]) == ("c", "4")
    assert file.metadata["study_variable[1]-assay_refs"] == "assay[3]|assay[1]|assay[2]"
    assert "warning [assay-without-column]" in file.messages


def test_a_run_that_the_file_does_not_name_can_be_given():
    lines = (TESTDATA / "sources/mztab1/identifications.mzTab").read_text().splitlines(keepends=True)
    path = save("old.mzTab", "".join(line for line in lines if "ms_run[1]-" not in line))
    assert "warning [run-unknown]" in convert(path, "--polarity", "positive").messages
    file = convert(path, "--run", f"assay 1={EXAMPLE / 'mzml/qc_2.mzML'}", "--strict")
    assert file.metadata["ms_run[1]-location"] == "file:///qc_2.mzML"
    assert "urn:unknown" not in "".join(value for key, value in file.metadata.items() if key.startswith("custom"))
