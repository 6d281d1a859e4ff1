import pytest

import tomztab
from support.running import convert, run

DRAFT, RELEASE = ("--mztab-version", "2.1"), ("--mztab-version", "2.0")


@pytest.mark.parametrize(("own", "other"), [("2.0", "2.1"), ("2.1", "2.0")])
def test_there_and_back_gives_the_same_bytes(edited, tmp_path, own, other):
    path = edited(version=own)
    tomztab.write(tomztab.read(path), "other.mztab", mztab_version=other)
    assert tomztab.read("other.mztab").metadata.version == f"{other}.0-M"
    assert tomztab.validate("other.mztab", strict=True).valid
    tomztab.write(tomztab.read("other.mztab"), "back.mztab", mztab_version=own)
    assert (tmp_path / "back.mztab").read_bytes() == path.read_bytes()


def test_the_version_stays_unless_asked(edited):
    assert convert(edited(version="2.1")).metadata["mzTab-version"] == "2.1.0-M"


def test_factors_become_groups_linked_in_both_ways(edited):
    metadata = convert(edited("[, , fasting, 12]", "[, , diet, none]"), *DRAFT).metadata
    assert [metadata[f"study_variable_group[{n}]"] for n in (1, 2)] == ["[, , fasting, ]", "[, , diet, ]"]
    assert metadata["study_variable_group[2]-study_variable_refs"] == "study_variable[2]"
    assert metadata["study_variable[2]-group_refs"] == "study_variable_group[2]"
    assert "study_variable[1]-factors" not in metadata


def test_study_variables_that_share_an_assay_go_into_different_groups(edited):
    file = convert(edited("assay_refs\tassay[2]", "assay_refs\tassay[1]|assay[2]"), *DRAFT)
    assert file.metadata["study_variable_group[2]"] == "[, , fasting 2, ]"
    assert run("validate", file.path, "--strict").code == 0


def test_groups_become_factors_and_an_unknown_charge_is_assumed(edited):
    path = edited("\t412.2051\t2", "\t412.2051\tnull", version="2.1")
    assert convert(path).features[3]["charge"] == "null"
    file = convert(path, *RELEASE)
    assert file.features[3]["charge"] == "1"
    assert file.metadata["study_variable[2]-factors"] == "[, , fasting, fasted]"
    assert "[charge-assumed]" in file.messages
    assert "[kept-as-comments]" in file.messages


def test_kept_lines_are_not_restored_onto_other_elements(edited):
    study = tomztab.convert(edited(version="2.1"), mztab_version="2.0").study
    study.metadata.contacts[0].name = "Another Name"
    tomztab.write(study, "out.mztab", mztab_version="2.1")
    assert tomztab.read("out.mztab").metadata.contacts[0].orcid == ""


def test_draft_keys_in_a_file_marked_as_released_are_kept(edited):
    path = edited("2.1.0-M", "2.0.0-M", version="2.1")
    assert convert(path, *DRAFT).metadata["protocol[1]-name"] == "Extraction"
    assert "protocol[1]-name = Extraction" in convert(path).text
