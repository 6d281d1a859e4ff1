"""A sample sheet and a metadata file for a study, for its owner to fill in."""

from __future__ import annotations

import csv
import io
import json
import re
from textwrap import indent

from tomztab.design.metadata_file import FILE, VERSION
from tomztab.design.samples import BIOLOGY
from tomztab.model import terms
from tomztab.model.metadata import Metadata
from tomztab.model.names import file_name
from tomztab.model.sample_types import assay_values
from tomztab.model.study import Study
from tomztab.model.vocabulary import Param

_INTRODUCTION = """\
## Study metadata for `tomztab convert --metadata`. Remove the '# ' before what you need, and put in your own values.
## A PSI-MS term is given by its name. Other terms are written {accession: ..., name: ...}; a name that no vocabulary
## has takes the accession 'none'. Put text in quotes if it holds ': ' or ' #', or a comma between braces.
"""


def sample_sheet(study: Study) -> str:
    """Tab-separated, a row for each assay, with what the source knows."""
    metadata = study.metadata
    samples = [None if assay.sample is None else metadata.samples[assay.sample] for assay in metadata.assays]
    pairs = zip(samples, metadata.assays, strict=True)
    columns = {
        "filename": _names(metadata),
        "sample": [sample.name if sample and sample.name != assay.name else "" for sample, assay in pairs],
        "group": _groups(metadata),
        "sample_type": assay_values(metadata, terms.SAMPLE_TYPE),
        "injection_order": assay_values(metadata, terms.INJECTION_ORDER),
        "batch": assay_values(metadata, terms.BATCH),
        **{
            role.value.replace(" ", "_"): [_term_cell(getattr(sample, attribute, [])) for sample in samples]
            for role, attribute in BIOLOGY.items()
        },
    }
    text = io.StringIO()
    rows = ([_as_text(cell) for cell in row] for row in zip(*columns.values(), strict=True))
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows([list(columns), *rows])
    return text.getvalue()


def _names(metadata: Metadata) -> list[str]:
    """File names where each assay has its own, since a spreadsheet turns a bare `001` or `3-1` into something else."""
    names = [assay.name for assay in metadata.assays]
    files = [file_name(metadata.runs[assay.runs[0]].location) for assay in metadata.assays if len(assay.runs) == 1]
    if len(set(files)) == len(names) and all(
        file == name or file not in names for file, name in zip(files, names, strict=True)
    ):
        return files
    return names


def _groups(metadata: Metadata) -> list[str]:
    groups = [""] * len(metadata.assays)
    if len(metadata.study_variable_groups) < 2:  # one column cannot hold crossed factors
        for variable in (each for each in metadata.study_variables if each.name != terms.UNDEFINED_GROUP):
            for assay in variable.assays:
                groups[assay] = variable.name
    return groups


def _term_cell(stated: list[Param]) -> str:
    if len(stated) != 1:
        return ""
    return f"{stated[0].name} ({stated[0].accession})" if stated[0].accession else stated[0].name


def _as_text(cell: str) -> str:
    """Add an apostrophe where a spreadsheet would run the cell as a formula. The sheet's reader removes it."""
    return re.sub(r"^(?=[=+@-])", "'", " ".join(cell.split()))


def metadata_file(study: Study) -> str:
    """Every key with its help and an example, commented out. Software and databases are pre-filled."""
    metadata = study.metadata
    known = {
        "software": [
            f"\n  - name: {json.dumps(each.term.name)}\n    version: {json.dumps(each.term.value)}\n    settings: []"
            for each in metadata.software
            if each.term and each.term.label == "MS" and each.term.accession != terms.ANALYSIS_SOFTWARE.accession
        ],
        "databases": [
            f"\n  - name: {json.dumps(each.term.name)}\n    prefix: {json.dumps(each.prefix)}\n    version:\n    uri:"
            for each in metadata.databases
            if each.term and each.term.name != terms.NO_DATABASE.name
        ],
    }
    parts = [f"{_INTRODUCTION}\nversion: {VERSION}\n"]
    for name, field in FILE.fields.items():
        if field.example:
            example = "".join(known.get(name, ())) or field.example
            parts.append(f"## {field.help}\n" + indent(f"{name}:{example}\n", "# "))
    return "\n".join(parts)
