"""For every source: a polarity from matches alone is an assumption, and an option without effect is reported."""

from unittest.mock import patch

import pytest

from support import EXAMPLE, TESTDATA
from support.running import convert, save
from tomztab.plugin import Param, Source, build_study
from tomztab.sources import installed

ASSUMED = "The polarity is assumed"
XCMS = TESTDATA / "sources" / "xcms" / "camera.csv"


def matched(adduct):
    header = "id,mz,rt,spectral_db_matches:compound_name,spectral_db_matches:ion_adduct,datafile:qc_1.mzML:area"
    return save("t.csv", f"{header}\n1,195.0877,4,X,{adduct},70\n")


def mgf(line):
    return save("t.mgf", f"BEGIN IONS\nFEATURE_ID=1\nPEPMASS=195.0877\nRTINSECONDS=240\n{line}\n50.1 10\nEND IONS\n")


def polarities(file):
    return {value.split(", ")[2] for key, value in file.metadata.items() if "scan_polarity" in key}


def test_a_polarity_from_matches_alone_is_said_in_the_file():
    file = convert(matched("[M-H]-"), "--strict")
    assert (polarities(file), ASSUMED in file.text) == ({"negative scan"}, True)
    assert ASSUMED not in convert("t.csv", "--polarity", "negative").text


def test_the_spectra_override_the_matches():
    file = convert(matched("[M+H]+"), "--mgf", mgf("IONMODE=NEGATIVE"))
    assert (polarities(file), ASSUMED in file.text) == ({"negative scan"}, False)
    assert "other polarity" in file.messages
    file = convert(matched("[M-H]-"), "--spectra", EXAMPLE / "mzml" / "qc_1.mzML")
    assert (polarities(file), ASSUMED in file.text) == ({"positive scan"}, False)


def test_the_matches_override_a_positive_charge_in_the_mgf():
    file = convert(matched("[M-H]-"), "--mgf", mgf("CHARGE=1+"))
    assert (polarities(file), ASSUMED in file.text) == ({"negative scan"}, True)


@pytest.mark.parametrize("option", [["--peak-lists"], ["--per-sample-columns"], ["--worksheet", "Data"]])
def test_an_option_that_the_source_cannot_use_is_reported(option):
    assert f"{option[0]} had no effect" in convert(XCMS, *option, "--strict").messages


def test_a_time_unit_without_times_is_reported():
    table = save("t.csv", "m/z meas.,Ions,a\n195.0877,[M+H]+,5\n")
    assert "--rt-unit had no effect" in convert(table, "--rt-unit", "minutes").messages


def test_options_that_were_used_are_not_reported():
    options = ["--quantity", "area", "--rt-unit", "seconds", "--decimal", ".", "--encoding", "utf-8"]
    assert "no effect" not in convert(XCMS, *options).messages


def test_an_outside_plugin_needs_to_declare_nothing():
    class Outsider(Source):
        name = title = "outsider"

        def detect(self, peek):
            return 0.0

        def read(self, request):
            features = {"mz": [100.5], "rt": [60.0]}
            return build_study(request, software=Param.user("x"), features=features, abundances=[[1]], assays=["a"])

    with patch.dict(installed().sources, outsider=Outsider()):
        file = convert(XCMS, "--from", "outsider", "--polarity", "positive", "--rt-unit", "minutes")
    assert "--rt-unit had no effect with the source 'outsider'" in " ".join(file.messages.split())
