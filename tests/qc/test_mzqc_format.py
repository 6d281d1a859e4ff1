"""The form of the mzQC file: its schema, its vocabulary, and the rules that no schema can check."""

import gzip
import hashlib
import json
import re
import warnings
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path

import jsonschema
import pronto
import pytest
from mzqc.MZQCFile import JsonSerialisable
from mzqc.SemanticCheck import SemanticCheck

import tomztab
from support import EXAMPLE, ROOT
from support.running import convert, refusal, run, save
from synthetic.mzml import Spectrum, mzml_text

SCHEMA = ROOT.parent / "shared" / "corpus" / "mzqc" / "mzqc_schema.json"
OBO = Path(find_spec("psims").origin).parent / "controlled_vocabulary" / "vendor" / "psi-ms.obo.gz"
SHAPES = {"MS:4000003": (int, float), "MS:4000004": list, "MS:4000005": dict}
ABUNDANCES = {"a": [1, 20, 3, 9], "b": [2, 50, 9, 7], "c": [4, 10, 5, 1]}


@pytest.fixture(scope="module")
def psi_ms():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pronto.Ontology(str(OBO), import_depth=0, encoding="utf-8")


@pytest.fixture
def issues(psi_ms, monkeypatch):
    """What pymzqc objects to. It would download the vocabulary, so it is handed the installed one."""
    monkeypatch.setattr("mzqc.SemanticCheck.Ontology", lambda *_, **__: psi_ms)

    def of(path, levels=("ERROR", "WARNING", "INFO")):
        check = SemanticCheck(JsonSerialisable.from_json(Path(path).read_text("utf-8")))
        check.validate()
        return [issue.message for found in check.values() for issue in found if issue.severity in levels]

    return of


def load(path="out.mzqc"):
    return json.loads(Path(path).read_text("utf-8"), parse_constant=pytest.fail)["mzQC"]


def inputs(quality):
    return quality["metadata"]["inputFiles"]


def test_pymzqc_loads_it_and_has_no_objection(example, issues):
    assert issues(example / "study.mzqc") == []
    loaded = JsonSerialisable.from_json((example / "study.mzqc").read_text("utf-8"))
    assert (loaded.version, len(loaded.runQualities), len(loaded.setQualities)) == ("1.0.0", 9, 4)
    wrong = save("wrong.mzqc", (example / "study.mzqc").read_text("utf-8").replace("MS:4000060", "QC:4000060"))
    assert issues(wrong)


@pytest.mark.skipif(not SCHEMA.exists(), reason="the official schema is not beside the project")
def test_it_meets_the_official_schema(example):
    content, schema = (json.loads(path.read_text("utf-8")) for path in (example / "study.mzqc", SCHEMA))
    jsonschema.validate(content, schema, format_checker=jsonschema.FormatChecker())


def test_values_have_the_shape_type_and_unit_that_the_vocabulary_states(example, psi_ms):
    content = load(example / "study.mzqc")
    (listed,) = content["controlledVocabularies"]
    assert listed["version"] == psi_ms.metadata.data_version
    assert listed["uri"].endswith(f"/releases/download/v{listed['version']}/psi-ms.obo")
    for quality in content["runQualities"] + content["setQualities"]:
        for metric in quality["qualityMetrics"]:
            term, value = psi_ms[metric["accession"]], metric["value"]
            assert (metric["name"], metric["description"], term.obsolete) == (term.name, term.definition, False)
            (shape,) = (parent.id for parent in term.superclasses(1) if parent.id in SHAPES)
            assert isinstance(value, SHAPES[shape])
            if isinstance(value, dict):
                assert [unit["accession"] for unit in metric["unit"]] == list(value)
                continue
            (unit,) = term.relationships[psi_ms.get_relationship("has_units")]
            assert (metric["unit"]["accession"], metric["unit"]["name"]) == (unit.id, unit.name)
            kind = int if unit.name == "count unit" else float
            assert {type(item) for item in (value if isinstance(value, list) else [value])} == {kind}


def test_each_assay_names_its_inputs_with_format_and_hash(example):
    quality = load(example / "study.mzqc")["runQualities"][1]
    files = (EXAMPLE / "mzml" / "control_1.mzML", EXAMPLE / "features.csv", example / "study.mztab")
    assert quality["metadata"]["label"] == "control_1.mzML"
    assert [each["fileFormat"]["name"] for each in inputs(quality)] == ["mzML format", "file format", "mzTab-M"]
    for described, path in zip(inputs(quality), files, strict=True):
        assert (described["name"], described["location"]) == (path.name, f"file:///{path.name}")
        assert described["fileProperties"][0]["value"] == hashlib.sha256(path.read_bytes()).hexdigest()


def test_labels_and_file_names_stay_unique(table, issues):
    source = table(ABUNDANCES, path="in/study.mztab")
    for folder, seconds in (("x", 1), ("y", 2)):
        save(f"{folder}/run.mzML", mzml_text("run", [Spectrum(seconds)]))
    runs = ("--run", "a=x/run.mzML", "--run", "b=y/run.mzML")
    convert(*source, *runs, "--qc", "out.mzqc", output="study.mztab")
    assert issues("out.mzqc") == []
    files = [file for quality in load()["runQualities"] for file in inputs(quality)]
    hashes = {(file["name"], file["fileProperties"][0]["value"]) for file in files}
    assert len(hashes) == len(dict(hashes)) == len({file["location"] for file in files}) == 4

    save("same.mztab", re.sub(r"(?m)^(MTD\tassay\[\d\]\t).*", r"\1all assays", Path("study.mztab").read_text("utf-8")))
    assert run("qc", "same.mztab", "-o", "out.mzqc").code == 0
    assert issues("out.mzqc") == []
    (of_set,) = load()["setQualities"]
    assert of_set["metadata"]["label"] == "all assays (4)"
    assert of_set["qualityMetrics"][0]["value"]["MS:4000086"] == ["all assays", "all assays (2)", "all assays (3)"]


def test_locations_are_encoded_and_follow_the_base_uri(table, issues):
    save("ä 1.mzML", mzml_text("run", [Spectrum(1)]))
    source = table({"ä 1": [1]}, path="my table.csv")
    convert(*source, "--spectra", "ä 1.mzML", "--base-uri", "https://example.org/raw/", "--qc", "out.mzqc")
    locations = [file["location"] for file in inputs(load()["runQualities"][0])]
    assert locations == ["https://example.org/raw/%C3%A4%201.mzML", "file:///my%20table.csv", "file:///out.mztab"]
    assert issues("out.mzqc", ["ERROR", "WARNING"]) == []


def test_metrics_of_identifications_need_an_mztab_file(table, issues):
    path, *polarity = table(ABUNDANCES, ["Alanine", "Serine"])
    tomztab.convert(path, polarity="positive", qc="out.mzqc")
    assert issues("out.mzqc") == []
    assert "MS:4000103" not in Path("out.mzqc").read_text("utf-8")
    piped = run("convert", path, *polarity, "-o", "-", "--qc", "out.mzqc")
    assert issues("out.mzqc") == []
    assert "MS:4000103" in Path("out.mzqc").read_text("utf-8")
    written = inputs(load()["runQualities"][0])[-1]
    assert written["fileProperties"][0]["value"] == hashlib.sha256(piped.out.encode()).hexdigest()


def test_the_date_can_be_fixed_and_the_file_gzipped(table, monkeypatch):
    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)
    convert(*table(ABUNDANCES), "--qc", "out.mzqc")
    assert datetime.fromisoformat(load()["creationDate"]).utcoffset() is not None
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    for name in ("out.mzqc", "out.mzqc.gz"):
        convert(*table(ABUNDANCES), "--qc", name)
    assert load()["creationDate"] == "2023-11-14T22:13:20Z"
    assert gzip.decompress(Path("out.mzqc.gz").read_bytes()) == Path("out.mzqc").read_bytes()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "yesterday")
    assert "SOURCE_DATE_EPOCH cannot be 'yesterday'" in refusal(*table(ABUNDANCES), "--qc", "new.mzqc", code=2)
