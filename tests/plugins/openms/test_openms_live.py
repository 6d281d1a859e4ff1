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


def peak(oms, mz, intensity, kind="Feature"):
    made = getattr(oms, kind)()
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
    linked.insert(4, peak(oms, 195.0877, 2.2, "BaseFeature"))
    linked.insert(1, peak(oms, 195.0878, 1.1, "BaseFeature"))
    linked.computeConsensus()
    live.push_back(linked)
    file = written(live, polarity="positive")
    assert (file.metadata["assay[1]"], file.features[0]["abundance_assay[1]"]) == ("map_1", "1.1")
    assert (file.metadata["assay[2]"], file.features[0]["abundance_assay[2]"]) == ("map_4", "2.2")


def caffeine_ions(oms):
    live = oms.FeatureMap()
    for mz in (195.0877, 217.0696, 400.1):
        made, outline = peak(oms, mz, 1000.0), oms.ConvexHull2D()
        outline.addPoint([55.0, mz])
        outline.addPoint([65.0, mz])
        made.setConvexHulls([outline])
        made.setCharge(1)
        made.setMetaValue("num_of_masstraces", 1)
        made.setMetaValue("masstrace_intensity", [1000.0])
        live.push_back(made)
    live.setUniqueIds()
    live.setPrimaryMSRunPath([b"sample.mzML"])
    return live


def test_the_result_of_the_librarys_own_decharger(oms):
    ions, groups = oms.FeatureMap(), oms.ConsensusMap()
    oms.MetaboliteFeatureDeconvolution().compute(caffeine_ions(oms), ions, groups, oms.ConsensusMap())
    file = written(ions)
    assert column(file.molecules, "adduct_ions") == ["[M+H]+|[M+Na]+", "null"]
    assert column(file.features, "retention_time_in_seconds_start") == ["55"] * 3
    with pytest.raises(tomztab.TomztabError, match="the decharger's consensusXML"):
        tomztab.convert(groups)


@pytest.mark.parametrize(("form", "report"), [("legacy", "MzTab"), ("ID", "MzTabM")])
def test_the_result_of_the_librarys_own_mass_search(oms, form, report):
    def table(name, text):
        return str(save(name, text).absolute()).encode()

    live, engine = caffeine_ions(oms), oms.AccurateMassSearchEngine()
    parameters = engine.getParameters()
    settings = {
        "db:mapping": [table("masses.tsv", "database_name\tMine\ndatabase_version\t1\n194.080376\tC8H10N4O2\tX:1\n")],
        "db:struct": [table("names.tsv", "X:1\t1,3,7-Trimethylxanthine\tC\tInChI=1\n")],
        "positive_adducts": table("positive.tsv", "M+H;1+\nM+Na;1+\n"),
        "negative_adducts": table("negative.tsv", "M-H;1-\n"),
        "id_format": form,
    }
    for name, value in settings.items():
        parameters.setValue(name, value)
    engine.setParameters(parameters)
    engine.init()
    engine.run(live, getattr(oms, report)())
    oms.FeatureXMLFile().store("searched.featureXML", live)
    for file in (written(live), convert("searched.featureXML")):
        assert column(file.molecules, "chemical_name") == ["1,3,7-Trimethylxanthine"] * 2 + ["null"]
        assert column(file.evidence, "adduct_ion") == ["[M+H]+", "[M+Na]+"]
        assert file.evidence[0]["spectra_ref"] == "ms_run[1]:mz=195.0877;rt=60"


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
