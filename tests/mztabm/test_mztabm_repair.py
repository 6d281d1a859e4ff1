"""The values that a repair gives."""

import pytest

import tomztab
from support import EXAMPLE
from support.running import convert, refusal, run, save
from support.written import column
from synthetic.mztabm import careless_export, sound_file


@pytest.fixture
def export():
    return save("export.mztab", careless_export())


def test_a_careless_export_becomes_valid_with_its_values_kept(export):
    file = convert(export)
    assert run("validate", file.path, "--strict").code == 0
    assert (tomztab.read(file.path).feature_abundances == tomztab.read(export).feature_abundances).all()
    assert column(file.features, "SMF_ID") == column(file.molecules, "SMF_ID_REFS") == list("123456")
    assert column(file.features, "SME_ID_REFS") == column(file.evidence, "SME_ID") == list("123456")
    assert column(file.features, "opt_global_source_id") == list("012345")
    assert column(file.molecules, "abundance_assay[2]") == column(file.features, "abundance_assay[2]")
    assert (file.features[0]["adduct_ion"], file.features[0]["charge"]) == ("[M+H]+", "1")
    assert file.evidence[5]["spectra_ref"] == "ms_run[1]:ms1scanID=905 ms2scanID=955"
    assert file.evidence[5]["database_identifier"] == "unknown:105"
    assert file.metadata["ms_run[1]-location"] == "file:///C:/raw%20data/qc_1.abf"
    assert file.metadata["quantification_method"] == "[, , not reported in source, ]"
    for code in ("ids-renumbered", "exponent", "bad-uri", "bad-adduct", "uncited-row", "missing-key", "term-name"):
        assert f"[{code}]" in file.messages


def test_spectra_give_real_links_in_place_of_void_ones_and_a_sheet_gives_the_design(export):
    spectra = ["--spectra", EXAMPLE / "mzml"]
    assert run("validate", convert(export).path, *spectra).code == 1
    file = convert(export, *spectra, "--samples", EXAMPLE / "samples.tsv", "--group", "ATTRIBUTE_group")
    assert file.evidence[0]["spectra_ref"] == "ms_run[1]:controllerType=0 controllerNumber=1 scan=2"
    assert file.evidence[0]["opt_global_source_spectra_ref"] == "ms_run[1]:ms1scanID=900 ms2scanID=950"
    assert {file.metadata[f"study_variable[{n}]"] for n in (1, 2, 3)} == {"qc", "control", "treated"}
    assert run("validate", file.path, "--strict", *spectra).code == 0


def test_a_sound_file_needs_no_repair(edited):
    assert [notice.code for notice in tomztab.convert(edited()).notices] == ["links-unchecked"]


def test_rows_that_share_an_id_keep_their_own_links(edited):
    file = convert(edited("22|23\t1", "22\tnull", "SME\t23", "SME\t22", "scan=20", "scan=19"))
    assert column(file.evidence, "SME_ID") == ["21", "22", "23"]
    assert column(file.evidence, "opt_global_source_id") == ["21", "22", "22"]
    assert column(file.evidence, "spectra_ref")[1:] == ["ms_run[1]:scan=19", "ms_run[1]:scan=20"]
    assert (file.features[2]["SME_ID_REFS"], file.features[2]["SME_ID_REF_ambiguity_code"]) == ("22|23", "1")


@pytest.mark.parametrize(
    ("old", "new", "table", "row", "cells"),
    [
        ("11|12", "11|12|99", "molecules", 0, {"SMF_ID_REFS": "11|12", "opt_global_source_SMF_ID_REFS": "11|12|99"}),
        ("Creatinine", "PC 34:1|PC 16:0_18:1", "molecules", 0, {"chemical_name": "PC 34:1\u00a6PC 16:0_18:1"}),
        (
            "Betaine|Valine",
            "A|B|C",
            "molecules",
            1,
            {"chemical_name": "null", "opt_global_source_chemical_name": "A|B|C"},
        ),
        ("lib:8|lib:9", "null", "molecules", 1, {"database_identifier": "unknown:null|unknown:null"}),
        ("Creatinine", '2"-O-Galloylhyperin', "molecules", 0, {"chemical_name": "2''-O-Galloylhyperin"}),
        ("Creatinine", '2",3"-Diacetate', "molecules", 0, {"chemical_name": '2",3"-Diacetate'}),
        ("Creatinine", "=SUM(A1)", "molecules", 0, {"chemical_name": "'=SUM(A1)"}),
        ("C4H7N3O", "C4H7N3O1", "molecules", 0, {"chemical_formula": "C4H7N3O"}),
        ("\t61.7\t", "\tearly\t", "features", 1, {"opt_global_source_retention_time_in_seconds": "early"}),
        (
            "\t300\t",
            "\t-INF\t",
            "features",
            1,
            {"abundance_assay[1]": "NaN", "opt_global_source_infinite": "abundance_assay[1]=-INF"},
        ),
        ("\t300\t", "\t1.5E-7\t", "features", 1, {"abundance_assay[1]": "0.00000015"}),
        (
            "null\t[M+Na]+",
            "null\tsodiated",
            "features",
            1,
            {"adduct_ion": "null", "opt_global_source_adduct_ion": "sodiated"},
        ),
        ("\t412.2051\t2", "\t412.2051\t-2", "features", 3, {"charge": "2"}),
        ("\t0.62\t1\t", "\t0.62\t0\t", "evidence", 2, {"rank": "3", "opt_global_source_rank": "2"}),
        ("ms_run[1]:scan=20", "ms_run[2]", "evidence", 1, {"spectra_ref": "ms_run[2]:mz=118.0862;rt=48.25"}),
        (
            "opt_assay[2]_width=[UO, UO:0000010, second",
            "retention_time_in_seconds=[UO, UO:0000031, minute",
            "features",
            0,
            {"retention_time_in_seconds": "3690"},
        ),
    ],
)
def test_a_cell_is_mended_and_what_gave_way_is_kept(edited, old, new, table, row, cells):
    written = getattr(convert(edited(old, new)), table)[row]
    assert {name: written[name] for name in cells} == cells


@pytest.mark.parametrize(
    ("old", "new", "key", "value"),
    [
        ("MTD\ttitle", "MTD\tmzTab-mode", "custom[2]", "[, , mzTab-mode, Two extracts]"),
        (
            "MTD\tassay[1]-ext",
            "MTD\tassay[1]-custom[1]\t[, , vial, 4]\nMTD\tassay[1]-ext",
            "sample[1]-custom[2]",
            "[, , vial, 4]",
        ),
        ("MTD\tms_run[1]-hash_method", "COM", "ms_run[1]-hash_method", "[MS, MS:1000568, MD5, ]"),
        (
            "pubmed:1|doi:10.0000/example",
            "PMID:1|https://doi.org/10.1/a:b",
            "publication[1]",
            "pubmed:1|doi:10.1/a%3Ab",
        ),
        (
            "[, , fasting, 0]",
            "[, , fasting, 0]|[, , sex, f]",
            "study_variable[1]-factors",
            "[, , fasting / sex, 0 / f]",
        ),
        ("mzML format", "mzML file", "ms_run[1]-format", "[MS, MS:1000584, mzML format, ]"),
        ("Q Exactive", "LTQ", "instrument[1]-name", "[MS, MS:1001911, LTQ, ]"),
        ("file:///data/fed.mzML", "file://C:/fed.mzML", "ms_run[1]-location", "file:///C:/fed.mzML"),
    ],
)
def test_metadata_is_mended(edited, old, new, key, value):
    assert convert(edited(old, new)).metadata[key] == value


def test_what_cannot_be_mended_is_refused(edited):
    assert "no rows" in refusal(save("bare.mztab", sound_file().partition("SMH")[0]))
    assert "not separated by tabs" in refusal(save("saved.csv", sound_file().replace("\t", ";")))
    assert "--polarity" in refusal(edited("MTD\tms_run[1]-scan", "COM\t", "MTD\tms_run[2]-scan", "COM\t"))
    assert "study_variable[2]-assay_refs" in refusal(edited("MTD\tstudy_variable[2]-assay_refs", "COM"))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda study: setattr(study, "features", study.features[:3]), "feature_abundances has the shape"),
        (lambda study: setattr(study, "features", study.features.assign(SMF_ID=11)), "have the same id"),
        (lambda study: study.metadata.assays[0].runs.append(5), "ms_run that does not exist"),
        (lambda study: setattr(study, "links", study.links.assign(run=9)), "a link names a run"),
        (lambda study: study.metadata.runs[0].scan_polarities.clear(), "scan_polarity"),
    ],
)
def test_a_study_whose_parts_do_not_fit_is_not_written(edited, tmp_path, spoil, words):
    study = tomztab.read(edited())
    spoil(study)
    with pytest.raises(tomztab.TomztabError, match=words):
        tomztab.write(study, "out.mztab")
    assert not (tmp_path / "out.mztab").exists()


def test_writing_leaves_the_given_study_unchanged(export):
    study = tomztab.read(export)
    tomztab.write(study, "out.mztab")
    assert study == tomztab.read(export)
