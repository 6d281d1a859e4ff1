"""The samples of the long format. FileMaster names no file, so its rows are matched by their order."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from tomztab.plugin import Injection, Request, Table, TomztabError
from tomztab_msdial.peak_values import PeakValues
from tomztab_msdial.sample_rows import LABELS, injection, with_whole_numbers


def describe_files(values: PeakValues, file_master: Path | None, request: Request) -> list[Injection]:
    inline = {label: values.columns.find(label) for label in LABELS if values.columns.has(label)}
    facts = {label: _cells(values.table, place).iloc[values.first_rows].tolist() for label, place in inline.items()}
    if file_master is None:
        if len(facts) == 1:
            message = "No FileMaster file was found, so the samples have no file type, injection order or batch."
            request.notices.info("file-master-missing", message, remedy="Name it with -O file_master=FILE.")
    elif values.keeps_file_order:
        facts = _of_master(request.open_table("Class", file_master), facts["Class"]) | facts
        message = f"The rows of {file_master.name}, which names no file, were matched to the files by their order."
        request.notices.assume("files-by-order", message)
    else:
        message = f"The rows were sorted anew, so those of {file_master.name} cannot be matched to the files."
        request.notices.warn("file-master-unused", message, remedy="Convert the file as MS-DIAL wrote it.")
    facts = with_whole_numbers(facts)
    return [
        injection(name, {label: cells[number] for label, cells in facts.items()})
        for number, name in enumerate(values.files)
    ]


def _of_master(table: Table, classes: list[str]) -> dict[str, list[str]]:
    named = [place for place in range(len(table.names)) if not table.is_unnamed(place)]
    if _cells(table, table.find("Class")).tolist() != classes:
        message = f"Its {len(table)} rows do not have the classes of the long table's {len(classes)} files, in order."
        remedy = "Use the files of one export, as MS-DIAL wrote them."
        raise TomztabError("companion-mismatch", message, remedy, table.place(column="Class"))
    return {table.names[place]: _cells(table, place).tolist() for place in named}


def _cells(table: Table, position: int | None) -> pd.Series[str]:
    return table.text(position, to="sample-custom", missing=[""]).fillna("")
