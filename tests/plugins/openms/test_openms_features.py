"""featureXML: values, meta values, runs, tools, polarity and the decharger's ions."""

import json
from pathlib import Path

import pytest

from support import TESTDATA
from support.running import convert, refusal, run, save
from support.written import Written, column
from synthetic.mzml import Spectrum, mzml_text, native_id
from synthetic.openms import feature, feature_map, feature_xml, hull, processing, user_params

SAMPLES = TESTDATA / "sources" / "openms"
POSITIVE, NEGATIVE = "[MS, MS:1000130, positive scan, ]", "[MS, MS:1000129, negative scan, ]"


def converted(*features, options=("--polarity", "positive"), **parts):
    return convert(save("map.featureXML", feature_map(features, **parts)), *options)


def ion(number, formula, charge, **meta):
    return feature(number, charge=charge, meta={"dc_charge_adducts": formula, **meta})


def test_values_are_the_files_own():
    file = converted(
        feature(2**64 - 1, mz=235.144546436815, rt=355.508, intensity="17433.81", charge=2),
        feature(2, intensity="8.589973e09", meta={"count": 99_999_999_999}),  # float32 makes 8.589974e09 of it
        feature(3, intensity="123456789.25"),
        feature(4, intensity="0.0", rt="0.0"),
    )
    assert column(file.features, "abundance_assay[1]") == ["17433.81", "8589973000", "123456789.25", "0"]
    assert column(file.features, "retention_time_in_seconds") == ["355.508", "120.5", "120.5", "0"]
    assert column(file.features, "charge") == ["2", "1", "1", "1"]
    assert "Charge 1 was written" in file.messages
    first = file.features[0]
    assert first["opt_global_source_id"] == "f_18446744073709551615"
    assert first["exp_mass_to_charge"] == "235.144546436815"
    assert first["opt_global_quality"] == "0.0001054042"
    assert file.features[1]["opt_global_count"] == "99999999999"


def test_bounds_span_all_hulls_and_are_never_made_up():
    traces = hull([(118.0, 195.08), (123.0, 195.09)]), hull([(116.5, 196.09), (121.0, 196.1)], 1)
    file = converted(feature(1, *traces), feature(2), feature(3, meta={"leftWidth": 110.25, "rightWidth": 130.0}))
    assert column(file.features, "retention_time_in_seconds_start") == ["116.5", "null", "110.25"]
    assert column(file.features, "retention_time_in_seconds_end") == ["123", "null", "130"]


def test_subordinates_are_not_rows():
    traces = f"<subordinate>{feature(7, intensity=5)}{feature(8, intensity=6)}</subordinate>"
    file = converted(feature(1, traces, intensity=11), feature(2, "<subordinate/>", intensity=12))
    assert column(file.features, "abundance_assay[1]") == ["11", "12"]


def test_every_meta_value_is_accounted_for():
    path = save("map.featureXML", feature_xml(3))
    file = convert(path, "--summary", "summary.json")
    fates = {each["column"]: each["fate"] for each in json.loads(Path("summary.json").read_text())["columns"]}
    expected = {"label": "carried", "FWHM": "carried", "scan_polarity": "mapped", "masstrace_intensity": "left_out"}
    assert expected.items() <= fates.items()
    assert file.features[0]["opt_global_label"].startswith("T0")
    assert not file.evidence  # the label is not a name
    listed = convert(path, "--peak-lists").features[0]
    assert len(listed["opt_global_masstrace_intensity"].split(", ")) == int(listed["opt_global_num_of_masstraces"])


def test_tools_and_their_settings():
    settings = {"algorithm:mtd:quant_method": "max_height", "threads": 8, "out_chrom": "", "in": "/data/liver 1.mzML"}
    head = processing("FeatureFinderMetabo", settings) + processing("FileFilter", version="version_string")
    metadata = converted(feature(1), head=head, run="").metadata
    assert {key: value for key, value in metadata.items() if key.startswith(("software[1]", "software[2]"))} == {
        "software[1]": "[MS, MS:1002169, TOPP FeatureFinderMetabo, 3.4.0]",
        "software[1]-setting[1]": "algorithm:mtd:quant_method = max_height",
        "software[1]-setting[2]": "in = /data/liver 1.mzML",
        "software[2]": "[MS, MS:1001456, analysis software, FileFilter]",
    }
    assert "MS:1001843" in metadata["small_molecule_feature-quantification_unit"]
    assert metadata["ms_run[1]-location"] == "file:///data/liver%201.mzML"


def test_a_map_that_names_neither_tool_nor_run():
    file = converted(feature(1), run="")
    assert file.metadata["software[1]"] == "[MS, MS:1003430, OpenMS, unknown]"
    assert file.metadata["assay[1]"] == "map"
    assert "does not name its run" in file.text
    assert "areas or heights" in file.text


def test_a_merged_map_is_one_assay_of_several_runs():
    head = user_params({"spectra_data": [r"file://I:\raw/a.wiff", "file://b.mzML"]})
    metadata = converted(feature(1), head=head, run="").metadata
    assert metadata["ms_run[1]-location"] == "file:///I:/raw/a.wiff"
    assert metadata["ms_run[2]-location"] == "file:///b.mzML"
    assert metadata["assay[1]-ms_run_ref"] == "ms_run[1]|ms_run[2]"


def test_polarity_of_the_first_feature_holds_for_the_run():
    file = converted(feature(1, charge=1, meta={"scan_polarity": "negative"}), feature(2, charge=1), options=())
    assert [value for key, value in file.metadata.items() if "scan_polarity" in key] == [NEGATIVE]


def test_a_positive_charge_and_an_assumed_proton_tell_no_polarity():
    path = save("map.featureXML", feature_map([ion(1, "H1", 1, is_ungrouped_with_charge=1)]))
    assert "--polarity" in refusal(path)


def test_a_run_of_both_polarities():
    file = converted(feature(1, meta={"scan_polarity": "positive;negative"}), feature(2), options=())
    assert [value for key, value in file.metadata.items() if "scan_polarity" in key] == [POSITIVE, NEGATIVE]
    assert "Split the run by polarity" in file.messages


def test_the_decharger_in_the_wrong_mode_is_reported():
    file = converted(ion(1, "Na1", 1, scan_polarity="negative"), options=())
    assert "adduct-contradicts-polarity" in file.messages


@pytest.mark.parametrize(
    ("polarity", "cases"),
    [
        (
            POSITIVE,
            [
                ("H1", 1, "[M+H]+"),
                ("H4N1", 1, "[M+NH4]+"),
                ("H-1O-1", 1, "[M+H-H2O]+"),
                ("H-2Na1O-1", 1, "[M+Na-H2O]+"),
                ("H1Na2", 3, "[M+H+2Na]3+"),
                ("C2H4N1", 1, "[M+H+CH3CN]+"),
                ("H-2N-1", 1, "[M+H-NH3]+"),
                ("H1Na1", 1, "null"),
                ("Na1", 0, "null"),
            ],
        ),
        (
            NEGATIVE,
            [("H-1", -1, "[M-H]-"), ("Cl1", -1, "[M+Cl]-"), ("C1H1O2", -1, "[M+HCOO]-"), ("H-2", -2, "[M-2H]2-")],
        ),
    ],
)
def test_net_formulas_become_adducts(polarity, cases):
    file = converted(*(ion(n, formula, charge) for n, (formula, charge, _) in enumerate(cases, 1)), options=())
    assert column(file.features, "adduct_ion") == [adduct for _, _, adduct in cases]
    assert column(file.features, "opt_global_dc_charge_adducts") == [formula for formula, _, _ in cases]
    assert file.metadata["ms_run[1]-scan_polarity[1]"] == polarity


def test_ions_of_one_group_are_one_molecule():
    file = converted(
        ion(1, "H1", 1, Group="18446744073709551615", adducts=["[M+H]+"]),
        ion(2, "H1", 1, Group="18446744073709551614", is_ungrouped_with_charge=1),
        ion(3, "H4N1", 1, Group="18446744073709551615", adducts=["[2M+4H+N]+"]),
    )
    assert column(file.molecules, "SMF_ID_REFS") == ["1|3", "2"]
    assert column(file.molecules, "adduct_ions") == ["[M+H]+|[2M+NH4]+", "null"]
    assert column(file.molecules, "abundance_assay[1]") == ["2000", "1000"]


def test_an_aligned_feature_finds_its_spectra_at_the_measured_time():
    spectra = [Spectrum(60.0, precursor=195.0877), Spectrum(120.0, precursor=195.0877)]
    save("sample.mzML", mzml_text("sample", spectra))
    aligned = feature(1, hull([(118.0, 195.08), (123.0, 195.09)]), meta={"original_RT": 60.5})
    file = converted(aligned, options=("--spectra", "sample.mzML"))
    assert file.features[0]["opt_global_spectra_ref"] == f"ms_run[1]:{native_id(1)}"


def test_unaligned_maps_give_one_valid_file_each():
    result = run("convert", *sorted(SAMPLES.iterdir()), "--out-dir", "out")
    assert result.code == 0, result.err
    for name in ("run_1", "run_2"):
        metadata = Written(Path("out", f"{name}.mztab")).metadata
        assert metadata["ms_run[1]-location"] == f"file:///{name}.mzML"
        assert "assay[2]" not in metadata
    verdict = run("validate", "--strict", *Path("out").glob("*.mztab"))
    assert verdict.code == 0, verdict.out + verdict.err
