"""Every source of the registry runs through the conformance suite, with each of its stored samples."""

from importlib.metadata import distribution
from inspect import signature

import pytest

from support import TESTDATA
from tomztab.sources import ENTRY_POINT_GROUP
from tomztab.testing import SourceConformance

SOURCES = sorted(distribution("tomztab").entry_points.select(group=ENTRY_POINT_GROUP).names)
CHECKS = [name for name in vars(SourceConformance) if name.startswith("test_")]
# These do not depend on the sample, or start a new process, so they run only on a source's first sample.
ONCE = ("test_claims_no_other_file", "test_import_is_cheap", "test_output_is_repeatable")
TABLE = {
    "sample": TESTDATA / "table" / "features.csv",
    "options": {
        "source_options": {"mz": "m/z", "rt": "RT [min]", "name": "Compound", "adduct": "Ion", "samples": "Area.*"}
    },
    "detected": False,
}
XCMS_PAIR = {
    "sample": TESTDATA / "xcms-pair" / "study.variableMetadata.tsv",
    "beside": [TESTDATA / "xcms-pair" / "study.dataMatrix.tsv"],
    "options": {"polarity": "positive"},
}


def subjects(source):
    if source == "table":
        return [TABLE]
    samples = sorted(path for path in (TESTDATA / "sources" / source).rglob("*") if path.is_file())
    options = {"polarity": "positive"} | ({"rt_unit": "minutes"} if source == "maf" else {})
    return [{"sample": path, "options": options} for path in samples] + ([XCMS_PAIR] if source == "xcms" else [])


@pytest.mark.parametrize("source", SOURCES)
def test_the_source_has_a_sample(source):
    assert subjects(source)


@pytest.mark.parametrize(
    ("source", "subject", "check"),
    [
        pytest.param(source, subject, check, id=f"{source}-{subject['sample'].name}-{check}")
        for source in SOURCES
        for number, subject in enumerate(subjects(source))
        for check in CHECKS
        if number == 0 or check not in ONCE
    ],
)
def test_the_source_conforms(source, subject, check, tmp_path):
    suite = type("Suite", (SourceConformance,), {"source": source, **subject})
    test = getattr(suite(), check)
    test(*[tmp_path for _ in signature(test).parameters])
