"""Maps that are converted from Python, without a file."""

from pathlib import Path

import pytest

import tomztab
from support import TESTDATA
from support.running import convert, save
from support.written import Written, column
from synthetic.openms import feature, feature_map


def written(live, **options):
    tomztab.convert(live, "live.mztab", **options)
    return Written(Path("live.mztab"))


def without_provenance(file):
    return [line for line in file.results() if not line.startswith("MTD\tcustom")]


def peak(oms, mz, intensity):
    made = oms.Feature()
    made.setMZ(mz)
    made.setRT(60.0)
    made.setIntensity(intensity)
    return made


@pytest.mark.parametrize("name", ["run_1.featureXML", "linked.consensusXML"])
def test_a_loaded_map_gives_what_its_file_gives(oms, name, capfd):
    path = TESTDATA / "sources" / "openms" / name
    is_linked = "consensus" in name
    live, loader = (
        (oms.ConsensusMap(), oms.ConsensusXMLFile()) if is_linked else (oms.FeatureMap(), oms.FeatureXMLFile())
    )
    loader.load(str(path), live)
    capfd.readouterr()
    from_map, from_file = written(live), convert(path)
    assert without_provenance(from_map) == without_provenance(from_file)
    assert capfd.readouterr() == ("", "")


def test_a_map_made_in_python_has_no_false_digits(oms):
    live = oms.FeatureMap()
    live.push_back(peak(oms, 195.0877, 17433.81))
    live.push_back(peak(oms, 217.0696, 0.1))
    file = written(live, polarity="positive", quantity="area")
    assert column(file.features, "abundance_assay[1]") == ["17433.81", "0.1"]
    assert column(file.features, "opt_global_source_id") == ["1", "2"]
    assert live.size() == 2


def test_a_consensus_map_without_column_headers(oms):
    linked, live = oms.ConsensusFeature(), oms.ConsensusMap()
    linked.insert(4, peak(oms, 195.0877, 2.2))
    linked.insert(1, peak(oms, 195.0878, 1.1))
    linked.computeConsensus()
    live.push_back(linked)
    file = written(live, polarity="positive")
    assert (file.metadata["assay[1]"], file.features[0]["abundance_assay[1]"]) == ("map_1", "1.1")
    assert (file.metadata["assay[2]"], file.features[0]["abundance_assay[2]"]) == ("map_4", "2.2")


def test_text_that_the_library_garbled_on_loading_is_mended(oms):
    live = oms.FeatureMap()
    oms.FeatureXMLFile().load(str(save("map.featureXML", feature_map([feature(1, meta={"note": "β é"})]))), live)
    assert written(live, polarity="positive").features[0]["opt_global_note"] == "β é"


def test_what_cannot_be_converted(oms):
    with pytest.raises(tomztab.TomztabError, match="no features"):
        tomztab.convert(oms.FeatureMap())
    overflowed = oms.FeatureMap()
    overflowed.push_back(peak(oms, 195.0877, float("inf")))
    with pytest.raises(tomztab.TomztabError, match="Feature '1' has an infinite intensity"):
        tomztab.convert(overflowed)
    with pytest.raises(tomztab.TomztabError, match="No source reads a MSExperiment"):
        tomztab.convert(oms.MSExperiment())
