"""What the metadata file sets, and what overrides it."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml

from support import EXAMPLE, ROOT
from support.running import convert, run, save
from tomztab.design.metadata_file import FILE, SCHEMA_FILE, json_schema

STORED = Path(__file__).parent / "stored" / "metadata-1.yaml"
STUDY = [EXAMPLE / "features.csv", "--samples", EXAMPLE / "samples.tsv", "--metadata", STORED]
IN_BOTH_VERSIONS = {
    "mzTab-ID": "012",
    "title": "Stored: no",
    "description": "Two lines of text.",
    "sample_processing[1]": "[MS, MS:1000831, sample preparation, dried]|[, , vortexing, ]",
    "instrument[1]-name": "[MS, MS:1001911, Q Exactive, ]",
    "instrument[1]-source": "[MS, MS:1000073, electrospray ionization, ]",
    "instrument[1]-analyzer[2]": "[MS, MS:1000484, orbitrap, ]",
    "instrument[2]-name": "[, , Prototype, ]",
    "instrument[2]-detector": "[MS, MS:1000624, inductive detector, ]",
    "software[1]": "[MS, MS:1002205, ProteoWizard msconvert, 1.10]",
    "software[1]-setting[1]": "no",
    "software[2]": "[MS, MS:1002342, mzmine, 4.5.0]",
    "software[3]": "[, , Own script, 2025-01-06]",
    "publication[1]": "pubmed:1|doi:10.0000/a%3Ab",
    "contact[1]-email": "you@example.org",
    "uri[1]": "https://example.org/my%20data",
    "external_study_uri[1]": "https://example.org/i_Investigation.txt",
    "quantification_method": "[MS, MS:1002019, label-free raw feature quantitation, ]",
    "sample[9]-species[1]": "[NCBITaxon, NCBITaxon:10090, Mus musculus, ]",
    "sample[9]-tissue[2]": "[BTO, BTO:0000089, blood, ]",
    "sample[9]-cell_type[1]": "[, , hepatocyte, ]",
    "sample[9]-disease[1]": "[DOID, DOID:4, disease, ]",
    "ms_run[5]-instrument_ref": "instrument[1]",
    "ms_run[6]-instrument_ref": "instrument[2]",
    "ms_run[6]-fragmentation_method[1]": "[MS, MS:1000422, beam-type collision-induced dissociation, ]",
    "custom[1]": "[, , funding, none]",
    "cv[2]-full_name": "Tissues",
    "cv[2]-version": "2021-10-26",
    "database[1]-uri": "https://example.org/library",
    "database[2]-prefix": "second",
    "derivatization_agent[1]": "[, , methoxyamine hydrochloride, ]",
    "small_molecule_feature-quantification_unit": "[MS, MS:1000131, number of detector counts, ]",
}
OF_ONE_VERSION = {
    "2.0": {
        "sample_processing[2]": "[EFO, EFO:0000490, extraction, Cold extraction: With methanol.]"
        "|[, , temperature of the solvent, -20]",
        "custom[2]": "[, , ORCID of Your Name, 0000-0000-0000-000X]",
    },
    "2.1": {
        "contact[1]-orcid": "0000-0000-0000-000X",
        "protocol[1]-name": "Cold extraction",
        "protocol[1]-parameters": "[, , temperature of the solvent, -20]",
        "assay[9]-protocol_refs": "protocol[1]",
        "study_variable_group[1]-unit": "[UO, UO:0000033, day, ]",
    },
}


@pytest.mark.parametrize("version", OF_ONE_VERSION)
def test_a_stored_file_of_version_1_keeps_its_meaning(version):
    file = convert(*STUDY, "--mztab-version", version, "--strict")
    expected = IN_BOTH_VERSIONS | OF_ONE_VERSION[version]
    assert {key: file.metadata.get(key) for key in expected} == expected
    assert run("validate", file.path, "--strict").code == 0


@pytest.mark.parametrize("version", OF_ONE_VERSION)
def test_applying_it_again_repeats_nothing(version):
    first = convert(*STUDY, "--mztab-version", version)
    again = convert(first.path, "--metadata", STORED, output="again.mztab")
    for start in ("instrument", "sample", "protocol", "database", "contact", "cv[", "assay", "ms_run"):
        assert [pair for pair in again.metadata.items() if pair[0].startswith(start)] == [
            pair for pair in first.metadata.items() if pair[0].startswith(start)
        ]
    assert again.text.count("Own script") == again.text.count("funding") == 1


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
def test_saved_on_windows(arguments, encoding):
    file = save("m.yaml", "version: 1\r\ntitle: Sérum\r\n".encode(encoding))
    assert convert(*arguments("a"), "--metadata", file).metadata["title"] == "Sérum"


def test_json_is_yaml(arguments):
    file = save("m.json", json.dumps({"version": 1, "title": "\U0001d6fc-pinene", "id": None}))
    assert convert(*arguments("a"), "--metadata", file).metadata["title"] == "\U0001d6fc-pinene"


def test_the_sheet_overrides_the_file(designed):
    details = "samples: {species: {accession: NCBITaxon:9606, name: Homo sapiens}}\n"
    details += "instruments: {name: Q Exactive, source: ESI}"
    file = designed(
        ("filename", "sample type", "species", "instrument"),
        *[("a", "", "Mus musculus", "LTQ"), ("b", "", "", ""), ("c", "", "homo sapiens", ""), ("d", "blank", "", "")],
        options=["--metadata", save("m.yaml", f"version: 1\n{details}")],
    )
    human = "[NCBITaxon, NCBITaxon:9606, Homo sapiens, ]"
    species = [file.metadata.get(f"sample[{n}]-species[1]") for n in (1, 2, 3, 4)]
    assert species == ["[, , Mus musculus, ]", human, human, None]
    instrument = file.metadata["ms_run[1]-instrument_ref"]
    assert "LTQ" in file.metadata[f"{instrument}-name"]
    assert "electrospray" in file.metadata[f"{instrument}-source"]
    assert "Q Exactive" in file.metadata[file.metadata["ms_run[2]-instrument_ref"] + "-name"]


def test_polarity_from_option_then_sheet_then_file_then_spectra(arguments):
    def polarities(*given):
        file = convert("table.csv", "--metadata", "m.yaml", *given)
        names = [file.metadata[f"ms_run[{n}]-scan_polarity[1]"].split(", ")[2] for n in (1, 2)]
        return names, "polarity-contradicted" in file.messages

    arguments(["qc_1", "qc_2"], ("filename", "polarity"), ("qc_1", "pos"), ("qc_2", ""))
    save("m.yaml", "version: 1\nruns: {polarity: negative}")
    negative = ["negative scan"] * 2
    assert polarities() == (negative, False)
    assert polarities("--spectra", EXAMPLE / "mzml") == (negative, True)
    assert polarities("--samples", "sheet.tsv") == (["positive scan", "negative scan"], False)
    assert polarities("--samples", "sheet.tsv", "--polarity", "negative") == (negative, True)


def test_the_unit_yields_to_the_option_and_ends_the_assumption():
    table = save("table.csv", "mz,rt,a,b\n100.1,1,5,6\n")
    details = save("m.yaml", "version: 1\nquantification_unit: counts per second")
    given = [
        table,
        "--from",
        "table",
        "-O",
        "mz=mz",
        "-O",
        "samples=a|b",
        "--rt-unit",
        "minutes",
        "--polarity",
        "positive",
    ]
    assert "areas or heights" in convert(*given).text
    file = convert(*given, "--metadata", details)
    assert "counts per second" in file.metadata["small_molecule-quantification_unit"]
    assert "areas or heights" not in file.text
    assert "counts per second" not in convert(*given, "--metadata", details, "--quantity", "area").text


def test_an_unknown_factor_is_a_warning(designed):
    details = save("m.yaml", "version: 1\nfactors: {name: deit}")
    assert "'diet'?" in designed(("filename", "diet"), ("a", "x"), options=["--metadata", details]).messages


def test_the_shipped_schema_is_current():
    """Write it anew with `python -m tomztab.design.metadata_file`."""
    assert json.loads(SCHEMA_FILE.read_text(encoding="utf-8")) == json_schema()
    jsonschema.Draft202012Validator.check_schema(json_schema())


def test_the_schema_accepts_valid_files_and_rejects_faulty_ones():
    is_valid = jsonschema.Draft202012Validator(json_schema()).is_valid
    for path in (STORED, EXAMPLE / "study.yaml"):
        assert is_valid(json.loads(json.dumps(yaml.safe_load(path.read_text(encoding="utf-8")), default=str)))
    for fault in ({"titel": "x"}, {"version": 2}, {"contacts": [{"name": "x", "email": "x"}]}, {"custom": [{"a": 1}]}):
        assert not is_valid({"version": 1} | fault)


def test_the_manual_names_every_key():
    manual = (ROOT / "docs" / "metadata-file.md").read_text(encoding="utf-8")
    records = [json_schema(), *json_schema()["$defs"].values()]
    keys = {*FILE.fields, *(key for record in records for key in record.get("properties", ()))}
    assert [key for key in keys if f"`{key}`" not in manual] == []


def test_a_named_code_page_and_no_break_spaces(arguments):
    file = save("m.yaml", "version: 1\ntitle:\xa0Кровь".encode("cp1251"))
    assert convert(*arguments("a"), "--metadata", file, "--encoding", "cp1251").metadata["title"] == "Кровь"
