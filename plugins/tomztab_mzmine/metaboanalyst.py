"""The MetaboAnalyst export: file names, a row of groups, then a label and the abundances of each feature."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from tomztab.plugin import (
    TEXT,
    Injection,
    Param,
    Peek,
    Request,
    Study,
    Table,
    TomztabError,
    build_study,
    is_derived_column,
    listed,
    read_identity,
)
from tomztab_mzmine.annotations import read_annotations
from tomztab_mzmine.identities import as_candidate
from tomztab_mzmine.samples import injection, report_other_columns

_NUMBER = r"\d+(?:\.\d+)?"
# Names can contain slashes. The name group is greedy, so the last `/...mz` is read as the m/z.
_LABEL = re.compile(
    rf"^(?P<id>(?:CID)?\d+)(?:/(?P<name>.*))?/(?P<mz>{_NUMBER})mz(?:/(?P<rt>{_NUMBER})min)?"
    rf"(?:/(?P<mobility>{_NUMBER}.*?))?(?: \((?P<late_name>.*)\))?$",
    re.IGNORECASE,
)


def is_export(peek: Peek) -> bool:
    return bool(peek.header(_is_header) and peek.header(lambda keys: bool(_LABEL.match(keys[0].strip('"')))))


def _is_header(keys: list[str]) -> bool:
    return keys[0] in ("filename", "sample")


def read(request: Request, software: Param) -> Study:
    table = request.open_table(_is_header)
    columns = [position for position in range(1, len(table.names)) if not table.is_unnamed(position)]
    derived = [position for position in columns if is_derived_column(table.names[position])]
    report_other_columns(table, derived, "are named like statistics", request)
    columns = [position for position in columns if position not in derived]
    injections = _take_injections(table, columns)
    labels = table.text(0, to="opt_global_source_id, m/z, retention time and name").str.strip('"')
    parts = labels.astype(object).str.extract(_LABEL)
    if parts["mz"].hasnans:
        row = int(parts["mz"].isna().argmax())
        message = f"{listed([labels.iloc[row]])} is not a label like 12/301.1410mz/5.20min."
        raise TomztabError("bad-label", message, "Correct or remove the row.", table.place(row, 0))
    message = "m/z and retention times come from the labels, where MZmine rounded them for display."
    request.notices.assume("values-rounded", message, remedy="Export the feature list as CSV for all digits.")
    mz = parts["mz"].to_numpy(np.float64)
    names = parts["name"].astype(TEXT).fillna(parts["late_name"].astype(TEXT)).dropna().str.strip('"')
    named = [{"feature": row, **as_candidate(found)} for row, name in names.items() if (found := read_identity(name))]
    displayed = pd.DataFrame(named).assign(preferred=1.0)
    annotations = read_annotations(table, displayed, request, parts["id"], mz, injections)
    features = {"id": parts["id"], "mz": mz, "rt": request.seconds(parts["rt"], "minutes"), "opt_global_label": labels}
    if parts["mobility"].count():
        features["opt_global_ion_mobility"] = parts["mobility"]
    abundances = table.matrix(columns, to="abundance_assay[{}]")
    return build_study(
        request,
        software=software,
        features=features | annotations.unnamed | table.carry_rest(features),
        abundances=abundances,
        assays=injections,
        annotations=annotations.candidates,
        scores=annotations.scores,
        links=annotations.links,
    )


def _take_injections(table: Table, columns: list[int]) -> list[Injection]:
    """The samples with their groups. Removes the row of groups from the table, if it has one."""
    titles = table.text(0, missing=[""]).fillna("group")
    if not len(table) or _LABEL.match(titles.iloc[0].strip('"')):
        return [injection(table.names[column]) for column in columns]
    groups = [table.text(column, missing=[""]).fillna("").iloc[0] for column in columns]
    table.keep_rows(np.arange(len(table)) > 0)
    return [
        injection(table.names[column], group, [Param.user(titles.iloc[0], group)] if group else [])
        for column, group in zip(columns, groups, strict=True)
    ]
