"""Reading mzTab-M 2.0, its release candidate and the 2.1 draft, including files that break their rules.

One tolerant pass serves `read`, the validator and repair. It notes each fault of the text as it goes.
"""

from __future__ import annotations

import os
import re
from pathlib import Path

from tomztab.base.diagnostics import Place, TomztabError
from tomztab.model.study import Study
from tomztab.mztabm.document import Document
from tomztab.mztabm.findings import Findings, as_notice, rules
from tomztab.mztabm.reader.assembly import assemble
from tomztab.mztabm.reader.scan import scan
from tomztab.tabular.lines import marked_encoding
from tomztab.tabular.peek import Peek

_VERSION = re.compile(r'^ *"?MTD"? *\t *"?mzTab-version"? *\t *"?([^\t\n"]*)', re.MULTILINE | re.IGNORECASE)
_HEADER = re.compile(r'^"?(?:SMH"?\t"?SML_ID|SFH"?\t"?SMF_ID)', re.MULTILINE)
_JSON_KEY = re.compile(
    r'"(?:mzTab-version|ms_run_ref|smallMolecule(?:Summary|Feature|Evidence))"\s*:|"prefix"\s*:\s*"MTD"'
)


def is_mztabm(peek: Peek) -> bool:
    """Whether the file is mzTab-M, by its version or, if that is absent or wrong, by a table's header.

    The JSON form counts too, so that reading it fails with an error that names it.
    """
    if _is_json_form(peek):
        return True
    if "MTD" not in peek.text:
        return False
    version = _VERSION.search(peek.text)
    return bool(version and re.match(r"2\b|.*-M", version[1])) or bool(_HEADER.search(peek.text))


def _is_json_form(peek: Peek) -> bool:
    return bool(re.match(r"\s*\{", peek.text) and _JSON_KEY.search(peek.text))


def read(path: str | os.PathLike[str], *, encoding: str | None = None) -> Study:
    """The study that an mzTab-M file holds. The file may be gzipped, and need not be valid.

    Raises `TomztabError` if it is not mzTab-M, or so damaged that values cannot be assigned to their columns.
    """
    document = read_document(Path(path), encoding)
    refuse_unreadable(document, Path(path).name)
    return document.study


def read_document(path: Path, encoding: str | None = None, jobs: int = 1) -> Document:
    peek = Peek(path, encoding=encoding)
    if _is_json_form(peek):
        message = "This is the JSON form of mzTab-M. tomztab reads only the tab-separated form."
        remedy = "Save it in the tab-separated form with the program that wrote it, or with jmzTab-m."
        raise TomztabError("mztab-m-json", message, remedy, Place(peek.name))
    if not is_mztabm(peek):
        raise _not_mztabm(peek)
    findings = Findings()
    if marked := marked_encoding(peek.head):
        findings.add("byte-order-mark", f"the file is marked as {marked.upper()}", 1)
    return assemble(scan(path, encoding, findings, jobs), findings)


def refuse_unreadable(document: Document, name: str) -> None:
    for finding in document.findings:
        if rules()[finding.code].unreadable:
            notice = as_notice(finding, name)
            raise TomztabError(notice.code, notice.message, notice.remedy, notice.places[0])


def _not_mztabm(peek: Peek) -> TomztabError:
    if not peek.text.strip():
        cause, remedy = "it is empty", "Export or copy it again."
    elif version := _VERSION.search(peek.text):
        cause, remedy = f"its version is '{version[1][:20]}'", "`tomztab convert` converts mzTab 1.0 to mzTab-M."
    elif re.search(r'^"?MTD"?[,; ]+"?mzTab-version', peek.text, re.MULTILINE):
        cause, remedy = "its cells are not separated by tabs", "Save it as tab-separated text."
    else:
        cause, remedy = "it has no line 'MTD<tab>mzTab-version'", "`tomztab inspect` identifies the file's format."
    return TomztabError("not-mztab-m", f"This is not mzTab-M: {cause}.", remedy, Place(peek.name))
