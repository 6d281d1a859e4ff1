"""Exporting any mzTab-M file as a workbook, as CSV or TSV, or as the tables of Workflow4Metabolomics."""

from __future__ import annotations

import os
import re
import zipfile
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tomztab.base.diagnostics import Notice, Notices, Place, TomztabError, UsageError
from tomztab.base.options import Progress, no_progress
from tomztab.base.outputs import STANDARD_OUTPUT, Outputs, check_destinations, check_own_kind, make_folder
from tomztab.exporting.tables import TABLES
from tomztab.exporting.text import DIALECTS, W4M_FILES, w4m_tables, write_text
from tomztab.model.columns import list_lengths
from tomztab.model.study import Study
from tomztab.mztabm.findings import as_notice, rules
from tomztab.mztabm.prepare.complete import state_assumptions
from tomztab.mztabm.reader import read_document, refuse_unreadable
from tomztab.mztabm.repair.times import with_times_in_seconds

_FORMATS = ("xlsx", "csv", "tsv", "w4m")
_EXTENSIONS = {".xlsx": "xlsx", ".csv": "csv", ".tsv": "tsv", ".tab": "tsv", ".txt": "tsv"}
# How the header of each exported table starts.
_EARLIER_EXPORT = re.compile(
    rb"\A(?:\xef\xbb\xbf)?(?:SM[LFE]_ID[ (2)]*[,\t]chemical_name|sample[,\t]assay[,\t]run"
    rb"|key[,\t]value\r?\nmzTab-version|(?:dataMatrix|sampleMetadata|variableMetadata)\s)"
)


def export(
    input: str | os.PathLike[str] | Study,
    output: str | os.PathLike[str],
    *,
    table: str | None = None,
    format: str | None = None,
    progress: Progress = no_progress,
) -> list[Notice]:
    """Write an mzTab-M file or a study as tables, whole or not at all, and return what was noticed.

    `format` is `xlsx`, `csv`, `tsv` or `w4m`; by default the output's extension decides. For `w4m` the output is a
    folder. `table` is `molecules`, `features`, `evidence`, `samples` or `metadata`.
    """
    destination, notices = Path(output), Notices()
    format = _choice("--format", format, _FORMATS) or _format_of(destination)
    table = _choice("--table", table, ("features", "molecules") if format == "w4m" else TABLES)
    paths = [destination / f"{name}.tsv" for name in W4M_FILES] if format == "w4m" else [destination]
    if format == "w4m" and destination == STANDARD_OUTPUT:
        raise UsageError("bad-option", "--format w4m writes three files.", "Name a folder with --out-dir.")
    if format != "w4m" or destination.is_dir():
        _check_outputs(paths, [] if isinstance(input, Study) else [Path(input)])
    study = input if isinstance(input, Study) else _read(Path(input), notices, progress)
    study = with_times_in_seconds(study, notices)
    state_assumptions(study.metadata, notices)
    with Outputs() as outputs:
        if format == "xlsx":
            _export_workbook(study, table, destination, outputs, notices, progress)
            return list(notices)
        tables = [TABLES[table or _default_table(study, format, notices)](study)]
        message = f"The file has no {tables[0].name}, so the table has no rows."
        notices.warn("empty-table", message, remedy="Choose another with --table.", count=not len(tables[0]))
        if format == "w4m":
            if not study.metadata.assays:
                raise TomztabError("no-abundances", "The file has no assays.", "Export it as .xlsx, .csv or .tsv.")
            tables = w4m_tables(study, tables[0], notices)
            make_folder(destination)
        for path, content in zip(paths, tables, strict=True):
            with outputs.open(path) as stream:
                write_text(content, stream, DIALECTS[format], progress)
    return list(notices)


def _choice(flag: str, given: str | None, choices: Collection[str]) -> str | None:
    if given is not None and given.lower() not in choices:
        raise UsageError("bad-option", f"{flag} cannot be '{given}' here.", f"Use one of: {', '.join(choices)}.")
    return given and given.lower()


def _format_of(output: Path) -> str:
    extension = Path(output.name.lower().removesuffix(".gz")).suffix
    if output != STANDARD_OUTPUT and extension not in _EXTENSIONS:
        remedy = "End it in .xlsx, .csv or .tsv, or give --format."
        raise UsageError("bad-option", "The output's name does not show the format.", remedy, Place(str(output)))
    return _EXTENSIONS.get(extension, "tsv")


def _check_outputs(paths: list[Path], inputs: list[Path]) -> None:
    """`-o features.csv` and `-o samples.csv` are natural names, and often those of the user's own tables."""
    check_destinations(paths, inputs)
    for path in paths:
        if not _is_exported_workbook(path):
            check_own_kind(path, _EARLIER_EXPORT, "an earlier export", (*_EXTENSIONS, ".dat"))


def _is_exported_workbook(path: Path) -> bool:
    with suppress(OSError, KeyError, zipfile.BadZipFile):
        if path.is_file():
            with zipfile.ZipFile(path) as archive, archive.open("docProps/core.xml") as properties:
                return b"<dc:creator>tomztab<" in properties.read(10_000)
    return False


def _read(path: Path, notices: Notices, progress: Progress) -> Study:
    """The file as it is, without repairs. Faults that could change an exported value are warnings."""
    progress("Reading", 0, 1)
    document = read_document(path)
    refuse_unreadable(document, path.name)
    for finding in document.findings:
        if rules()[finding.code].doubtful:
            notice = as_notice(finding, path.name)
            message = f"{notice.message} {rules()[finding.code].on_reading}"
            notices.add(replace(notice, level="warning", message=message.strip(), remedy=""))
    study = document.study
    if not (len(study.molecules) or len(study.features) or len(study.evidence)):
        raise TomztabError("no-molecules", "The file has no rows.", "Copy it again if it is cut off.", Place(path.name))
    cited = list_lengths(study.molecules["SMF_ID_REFS"]).sum() + list_lengths(study.features["SME_ID_REFS"]).sum()
    notices.warn(
        "dangling-reference",
        "The file cites features or evidence that it does not hold, so it may be cut off.",
        remedy="`tomztab validate` lists the rows.",
        count=max(0, cited - len(study.molecule_features()[0]) - len(study.feature_evidence()[0])),
        places=[Place(path.name)],
    )
    progress("Reading", 1, 1)
    return study


def _default_table(study: Study, format: str, notices: Notices) -> str:
    usual, other = ("features", "molecules") if format == "w4m" else ("molecules", "features")
    if len(getattr(study, usual)) or not len(getattr(study, other)):
        return usual
    notices.info("other-table", f"The file has no {usual}, so its {other} were exported.")
    return other


def _export_workbook(
    study: Study, table: str | None, path: Path, outputs: Outputs, notices: Notices, progress: Progress
) -> None:
    from tomztab.exporting.workbook import fitted_to_excel, write_workbook  # CSV need not load XlsxWriter

    tables = [TABLES[name](study) for name in ([table] if table else TABLES)]
    tables.sort(key=lambda each: not len(each))  # the workbook opens at its first sheet
    sheets = [fitted_to_excel(each, notices) for each in tables]
    with outputs.open(path) as stream:
        write_workbook(sheets, stream, progress)
