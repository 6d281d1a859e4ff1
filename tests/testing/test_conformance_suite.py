"""Each check of the conformance suite passes on a correct plugin, and fails on one made to break it."""

import sys
from inspect import signature
from pathlib import Path

import pytest

from support.running import save
from testing.faulty_sources import SAMPLE
from tomztab import TomztabError
from tomztab.sources import ENTRY_POINT_GROUP, installed
from tomztab.testing import SourceConformance

CHECKS = [name for name in vars(SourceConformance) if name.startswith("test_")]
FAULTS = [
    ("Blind", "test_claims_its_sample", "gives 0.0 for its sample:"),
    ("GoesByName", "test_claims_its_sample", "under another name"),
    ("TakesMZminesTables", "test_claims_no_other_file", "the mzmine sample modular.csv"),
    ("TakesAnyTableWithMz", "test_claims_no_other_file", "plain_table.csv"),
    ("RepeatsIds", "test_output_is_valid", "SML_ID"),
    ("WritesItsFolder", "test_output_is_repeatable", "different bytes:\n-MTD\tdescription"),
    ("FollowsHashOrder", "test_output_is_repeatable", "different bytes"),
    ("Remembers", "test_output_is_repeatable", "call 1"),
    ("ForgetsAColumn", "test_every_column_is_accounted_for", "'note' are neither"),
    ("DropsWhatItCarries", "test_every_column_is_accounted_for", "'note' are recorded as carried"),
    ("ReadsByItself", "test_every_column_is_accounted_for", "No column was recorded"),
    ("ReadsByItself", "test_refuses_an_empty_file", "must be refused with a TomztabError"),
    ("InventsARow", "test_refuses_an_empty_file", "An empty file was converted"),
    ("ReadsByItself", "test_refuses_a_cut_off_file", "must be refused with a TomztabError"),
    ("PadsShortRows", "test_refuses_a_cut_off_file", "without an error or a warning"),
    ("LoadsALibrary", "test_import_is_cheap", "loads 'yaml'"),
    ("ComputesOnLoading", "test_import_is_cheap", "do that work inside read"),
]


@pytest.fixture
def check(tmp_path, monkeypatch):
    """Installs a class of faulty_sources.py as the source `probe`, as pip would, and runs one check on it."""

    def run(plugin, name, sample=SAMPLE, **attributes):
        save("site/probe-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: probe\nVersion: 1\n")
        save(
            "site/probe-1.dist-info/entry_points.txt",
            f"[{ENTRY_POINT_GROUP}]\nprobe = testing.faulty_sources:{plugin}\n",
        )
        monkeypatch.setattr(sys, "path", [str(tmp_path / "site"), *sys.path])
        installed.cache_clear()
        defaults = {"source": "probe", "sample": save("probes.csv", sample), "options": {"polarity": "positive"}}
        test = getattr(type("Suite", (SourceConformance,), defaults | attributes)(), name)
        Path("scratch").mkdir()
        test(*[tmp_path / "scratch" for _ in signature(test).parameters])

    yield run
    installed.cache_clear()


@pytest.mark.parametrize("name", CHECKS)
def test_a_correct_plugin_passes(check, name):
    check("Correct", name)


@pytest.mark.parametrize(("plugin", "name", "words"), FAULTS, ids=[f"{plugin}-{name}" for plugin, name, _ in FAULTS])
def test_a_faulty_plugin_fails(check, plugin, name, words):
    with pytest.raises((AssertionError, TomztabError), match=words):
        check(plugin, name)


def test_every_check_has_a_plugin_that_breaks_it():
    assert {name for _, name, _ in FAULTS} == set(CHECKS)


def test_a_sample_that_another_source_would_get_fails(check):
    with pytest.raises(AssertionError, match="'mzmine' recognises its sample at least as well"):
        check("Correct", "test_claims_its_sample", sample=SAMPLE.replace("note", "row m/z"))


def test_a_source_said_to_be_undetected_must_recognise_nothing(check):
    with pytest.raises(AssertionError, match="detected = False"):
        check("Correct", "test_claims_its_sample", detected=False)


def test_a_plugin_that_is_not_installed_is_told_so(check):
    with pytest.raises(AssertionError, match="pip install -e"):
        check("Correct", "test_output_is_valid", source="absent")
