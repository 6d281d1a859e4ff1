"""MetaboAnalystR's `Read.mzTab`, which compares study variables by the molecules' abundances."""

from __future__ import annotations

from tomztab.consumers.examination import REPAIR, Examination
from tomztab.consumers.metaboanalyst.groups import check_groups, number_equal_groups, tailor_groups
from tomztab.consumers.metaboanalyst.labels import check_labels, make_labels_unique
from tomztab.consumers.metaboanalyst.text import check_text, close_quotes, replace_hashes
from tomztab.consumers.tailoring import Tailoring
from tomztab.mztabm.prepare.complete import state_assumptions
from tomztab.mztabm.schema import FEATURES, MOLECULES

VERSIONS = ("2.0",)


def check(file: Examination) -> None:
    groups = file.keys("study_variable_group[{}]", file.metadata.study_variable_groups)
    message = "MetaboAnalyst crashes on the study variable groups of version 2.1."
    file.report("error", "version", groups, message, "Convert with --for metaboanalyst, or --mztab-version 2.0.")
    message = "MetaboAnalyst crashes on references that are separated by commas."
    file.report("error", "syntax", file.flagged("comma-list"), message, REPAIR)
    table = MOLECULES if len(file.study.molecules) > 1 else FEATURES
    message, remedy = "MetaboAnalyst needs at least two molecules or features.", "Export a result with more rows."
    file.report("error", "no-data", len(file.rows(table)) < 2, message, remedy)
    check_text(file, table)
    check_groups(file)
    if table is MOLECULES:
        check_labels(file)


def tailor(file: Tailoring) -> None:
    tailor_groups(file)


def finish(file: Tailoring) -> None:
    """Text is changed last, since preparing adds some. So are labels, since each polarity's file has its own."""
    replace_hashes(file)
    number_equal_groups(file)
    make_labels_unique(file)
    close_quotes(file)
    state_assumptions(file.study.metadata, file.notices)
