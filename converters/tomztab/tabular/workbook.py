"""Spreadsheet workbooks, as the lines of a comma-separated table."""

from __future__ import annotations

import datetime
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from tomztab.base import limits
from tomztab.base.diagnostics import Place, TomztabError
from tomztab.base.inputs import open_input

if TYPE_CHECKING:  # `tomztab index` loads this module, and runs without pandas
    from tomztab.model.columns import Mask

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>]*\bt="e"[^>]*>.*?<(?:\w+:)?v>([^<]*)<', re.DOTALL)
_ROW_WITH_CELLS = re.compile(rb'row r="(\d{1,9})"[^>]*(?<!/)>')
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)><(?!/)')
_MOST_COLUMNS = 16_384


def is_workbook(head: bytes) -> bool:
    """Whether the first bytes are those of xlsx, xls or ods. Other zip files fail on opening."""
    return head.startswith((_ZIP, _OLE))


@dataclass(frozen=True)
class Worksheet:
    lines: list[bytes]  # one for each row
    is_number: Mask  # rows x columns; a number cell is written with a point, whatever the text cells use


def worksheets(path: Path) -> dict[str, Worksheet]:
    """The sheets by name."""
    status = path.stat()
    return _worksheets(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1)  # detection and reading ask for the same file in turn
def _worksheets(path: Path, *_identity: int) -> dict[str, Worksheet]:
    from python_calamine import CalamineWorkbook

    try:
        errors = _error_cells(path) if zipfile.is_zipfile(path) else {}
        with open_input(path) as stream:
            book = CalamineWorkbook.from_filelike(stream)
        sheets = {}
        for name in book.sheet_names:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for row, column, text in errors.get(name, ()):
                if row < len(rows) and column < len(rows[row]):
                    rows[row][column] = text
            lines = [",".join(map(_cell, row)).encode(errors="replace") for row in rows]
            is_number = np.array([[type(cell) in (float, int) for cell in row] for row in rows], dtype=bool)
            sheets[name] = Worksheet(lines, is_number)
    except (TomztabError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is not an Exception
        remedy = "If it is a zip archive, unpack it; if it is a workbook, save it again as xlsx or CSV."
        message = f"The file is not a readable workbook ({error})."
        raise TomztabError("bad-workbook", message, remedy, Place(path.name)) from error
    return sheets


def _error_cells(path: Path) -> dict[str, list[tuple[int, int, str]]]:
    """Cells such as `#DIV/0!` by sheet, which calamine would hand over as empty. Also enforces the size limits."""
    with zipfile.ZipFile(path) as archive:
        expanded = sum(member.file_size for member in archive.infolist())
        if expanded > max(limits.EXPANSION_ALLOWANCE, limits.EXPANSION_RATIO * path.stat().st_size):
            raise limits.exceeded(f"zipped data that expands more than {limits.EXPANSION_RATIO}-fold", Place(path.name))
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        found = {}
        for name, member in _sheet_members(archive).items():
            content = archive.read(member)
            _check_extent(content, Place(path.name))
            cells = _ERROR_CELL.findall(content) if b't="e"' in content else []
            found[name] = [(int(row) - 1, _column_number(letters), text.decode()) for letters, row, text in cells]
        return found


def _check_extent(sheet: bytes, place: Place) -> None:
    """One stray cell in the far corner would have calamine allocate all cells before it, and abort."""
    rows = max(map(int, _ROW_WITH_CELLS.findall(sheet)), default=0)
    if rows * _MOST_COLUMNS > limits.WORKSHEET_CELLS:
        filled = [(_column_number(letters) + 1, int(row)) for letters, row in _outermost_cells(sheet)]
        if filled and max(column for column, _ in filled) * max(row for _, row in filled) > limits.WORKSHEET_CELLS:
            raise limits.exceeded(f"a worksheet that spans more than {limits.WORKSHEET_CELLS:,} cells", place)


def _outermost_cells(sheet: bytes) -> Iterable[tuple[bytes, bytes]]:
    """The letters of each column that holds anything, with its last filled row."""
    return {cell[1]: cell[2] for cell in _FILLED_CELL.finditer(sheet)}.items()


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    from lxml import etree

    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    relations = etree.fromstring(archive.read("xl/_rels/workbook.xml.rels"), parser)
    targets = {each.get("Id"): each.get("Target", "") for each in relations}
    members = {}
    for sheet in etree.fromstring(archive.read("xl/workbook.xml"), parser).iter("{*}sheet"):
        target = targets[next(str(value) for key, value in sheet.items() if str(key).endswith("}id"))]
        members[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return members


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    text = value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)
    text = re.sub(r"[\r\n\0]+", " ", text)
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text
