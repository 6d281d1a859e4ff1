"""jmzTab-m 1.0.6, the reference parser and validator. The check builds on the findings of `validate`."""

from __future__ import annotations

from dataclasses import replace

from tomztab.consumers.examination import REPAIR, Examination
from tomztab.consumers.tailoring import Tailoring
from tomztab.model.metadata import VERSION_2_0
from tomztab.mztabm.metadata_lines import metadata_lines
from tomztab.mztabm.schema import FEATURES, short_version

_ERRORS_THAT_IT_MISSES = ("duplicate-id",)
_WARNINGS_THAT_IT_REJECTS = ("unquoted-comma", "unit-of-no-column")
VERSIONS = ("2.0",)


def tailor(file: Tailoring) -> None:
    """Every file of version 2.0 that tomztab writes suits it."""


def check(file: Examination) -> None:
    for code, finding in file.findings.items():
        if code in _WARNINGS_THAT_IT_REJECTS or (code.startswith("reference-") and finding.level == "info"):
            remedy = REPAIR
        elif finding.level == "error" and code not in _ERRORS_THAT_IT_MISSES:
            remedy = finding.remedy
        else:
            continue
        file.report("error", "parser", file.flagged(code), f"jmzTab-m fails on what '{code}' reports.", remedy)
    if short_version(file.metadata) == "2.1":
        _check_draft(file)


def _check_draft(file: Examination) -> None:
    """jmzTab-m accepts the version number 2.1, but none of that version's additions."""
    of_release = {label for label, _ in metadata_lines(replace(file.metadata, version=VERSION_2_0))}
    new = [
        line for label, _ in metadata_lines(file.metadata) if label not in of_release for line in file.keys(label, [1])
    ]
    lines = [
        *new,
        *file.keys("mzTab-profile", [file.profile]),
        *file.rows(FEATURES, file.study.features["charge"].isna()),
    ]
    message = "jmzTab-m 1.0.6 knows neither the keys of version 2.1 nor its null charge."
    file.report("error", "version", lines, message, "Convert with --mztab-version 2.0.")
