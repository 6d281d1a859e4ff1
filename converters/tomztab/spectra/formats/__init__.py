"""Detecting a spectra file's format from its content, and refusing vendors' raw data."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Literal

from tomztab.base.diagnostics import Place, TomztabError
from tomztab.tabular.lines import decode_head
from tomztab.tabular.peek import Peek

Kind = Literal["mzML", "mzXML", "MGF", "index"]

PARQUET_MAGIC = b"PAR1"
_XML_KINDS: dict[str | None, Kind] = {"mzML": "mzML", "indexedmzML": "mzML", "mzXML": "mzXML"}
_THERMO_MAGIC = b"\x01\xa1" + "Finnigan".encode("utf-16-le")
_VENDOR_NAME = re.compile(r"\.(?:raw|d|wiff2?|scan|tdf|tsf|baf|yep|lcd|qgd|abf|ibf|cdf|mz5|mzmlb)$", re.IGNORECASE)
_VENDOR_FOLDER_MEMBERS = ("AcqData", "analysis.tdf", "analysis.tsf", "analysis.baf", "_HEADER.TXT", "_FUNC001.DAT")
_PROLOG_BYTES = 400_000  # as far as the root element is sought, in the widest encoding
_DOCTYPE = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE", re.DOTALL)
_BEGIN_IONS = re.compile(r"^[ \t]*BEGIN IONS[ \t]*$", re.MULTILINE | re.IGNORECASE)


def is_spectra_file(peek: Peek) -> bool:
    """True for vendors' raw files too, so that the user is told to convert them."""
    return _kind(peek) is not None or _is_vendor_file(peek)


def kind_of(path: Path) -> Kind:
    """What the file is; a `TomztabError` if it holds no spectra that can be read."""
    if is_vendor_folder(path):
        raise vendor_refusal(path)
    peek = Peek(path)
    if kind := _kind(peek):
        if kind in _XML_KINDS.values() and _DOCTYPE.match(decode_head(peek.head[:_PROLOG_BYTES])):
            raise doctype_refusal(path)
        return kind
    if _is_vendor_file(peek) or has_vendor_name(path):
        raise vendor_refusal(path)
    message = "This file is not mzML, mzXML, MGF or a tomztab index." if peek.head else "The file is empty."
    raise TomztabError("not-spectra", message, "Give the run as mzML, or copy it again.", Place(path.name))


def has_vendor_name(path: Path) -> bool:
    return bool(_VENDOR_NAME.search(path.name))


def is_vendor_folder(path: Path) -> bool:
    """Agilent, Bruker and Waters keep a run as a folder."""
    if not path.is_dir():
        return False
    if any((path / member).exists() for member in _VENDOR_FOLDER_MEMBERS):
        return True
    return has_vendor_name(path) and not any(".mz" in member.name.lower() for member in path.iterdir())


def vendor_refusal(path: Path) -> TomztabError:
    message = "This is a vendor's raw data or another binary format, which tomztab does not read."
    remedy = "Convert it to mzML first, for example with ProteoWizard's msconvert, and give the mzML."
    return TomztabError("vendor-raw-file", message, remedy, Place(path.name))


def doctype_refusal(path: Path) -> TomztabError:
    message = (
        "The file has a document type declaration (DTD), which spectra files never need and tomztab does not read."
    )
    return TomztabError("xml-doctype", message, "Remove the <!DOCTYPE> or convert the run again.", Place(path.name))


def damaged(path: Path, kind: str, cause: object, line: int | None = None) -> TomztabError:
    message = f"The {kind} file is truncated or malformed ({' '.join(str(cause).split())[:200]})."
    remedy = "Copy or download it again, or convert it again from the raw data."
    return TomztabError("damaged-spectra", message, remedy, Place(path.name, line))


def _kind(peek: Peek) -> Kind | None:
    if peek.head.startswith(PARQUET_MAGIC):
        return "index"
    if peek.xml_root:
        return _XML_KINDS.get(peek.xml_root)
    return "MGF" if _BEGIN_IONS.search(peek.text[:100_000]) else None


def _is_vendor_file(peek: Peek) -> bool:
    return peek.head.startswith(_THERMO_MAGIC) or (has_vendor_name(Path(peek.name)) and b"\0" in peek.head)
