from pathlib import Path
from typing import ClassVar

import numpy as np

import tomztab
from tomztab.testing import SourceConformance

SAMPLE = Path(__file__).parent / "peaks.csv"


class TestConformance(SourceConformance):
    source = "xcms"
    sample = SAMPLE
    options: ClassVar = {"polarity": "positive"}


def convert(tmp_path, text, **options):
    (tmp_path / "peaks.csv").write_text(text)
    return tomztab.convert(tmp_path / "peaks.csv", polarity="positive", **options).study


def assays(study):
    return [assay.name for assay in study.metadata.assays]


def test_values_are_those_of_the_table():
    study = tomztab.convert(SAMPLE, polarity="positive").study
    second = study.features.iloc[1]
    assert assays(study) == ["control_1", "control_2", "treated_1", "treated_2"]
    np.testing.assert_array_equal(study.feature_abundances[1], [70412.5, 65830.125, np.nan, 58211.75])
    assert (second["opt_global_source_id"], second["exp_mass_to_charge"]) == ("FT002", 114.06624)
    assert [second[f"retention_time_in_seconds{end}"] for end in ("", "_start", "_end")] == [93.15, 92.4, 94.02]
    assert (second["opt_global_npeaks"], second["opt_global_treated"]) == ("3", "1")


def test_older_names_and_cameras_columns(tmp_path):
    header = '"","mz","mzmin","mzmax","rt","rtmin","rtmax","npeaks","all","a","b","isotopes","adduct","pcgroup"\n'
    study = convert(tmp_path, header + '"1",100.5,100.4,100.6,60,59,61,2,2,7000,8000,"[1][M]+","","4"\n')
    assert assays(study) == ["a", "b"]
    assert study.features.loc[0, ["exp_mass_to_charge", "retention_time_in_seconds"]].tolist() == [100.5, 60]


def test_a_spreadsheets_total_is_no_feature(tmp_path):
    assert len(convert(tmp_path, SAMPLE.read_text() + "Total" + ",9" * 13 + "\n").features) == 4


def test_an_empty_first_sample_is_no_class(tmp_path):
    table = '"","mzmed","mzmin","mzmax","npeaks","all",{},"b"\n"1",100.5,100.4,100.6,1,1,{},8000\n'
    assert assays(convert(tmp_path, table.format("a", "NA"))) == ["a", "b"]
    assert assays(convert(tmp_path, table.format("a.mzML", 0))) == ["a.mzML", "b"]
    assert assays(convert(tmp_path, table.format("a", 0), source_options={"classes": 1})) == ["a", "b"]
