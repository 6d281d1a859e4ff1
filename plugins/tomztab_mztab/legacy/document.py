"""A file's lines, sorted into metadata, comments and tables. Protein, peptide and PSM rows are only counted."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

from tomztab.plugin import Place, Request, TomztabError, listed, read_lines
from tomztab_mztab.legacy.keys import Keys
from tomztab_mztab.legacy.sheet import Sheet

_ROWS_OF_HEADER = {"SMH": "SML", "SFH": "SMF", "SEH": "SME"}
_PROTEOMICS_ROWS = {"PRH": "PRT", "PEH": "PEP", "PSH": "PSM"}
_SAVED_AS_CSV = re.compile(rb'"?(?:MTD|COM|SMH)"?([,;])')


@dataclass
class Document:
    keys: Keys
    comments: list[str] = field(default_factory=list)
    sheets: dict[str, Sheet] = field(default_factory=dict)  # by the rows' prefix
    proteomics_rows: Counter[str] = field(default_factory=Counter)


@dataclass
class _Block:
    header: list[str]
    header_line: int
    rows: list[bytes] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def read_document(request: Request) -> Document:
    document, blocks = Document(Keys(request)), dict[str, _Block]()
    for number, line in _tab_separated_lines(request):
        start, _, rest = line.partition(b"\t")
        prefix = start.decode().strip('" \ufeff').upper()
        if prefix in blocks:
            blocks[prefix].rows.append(rest)
            blocks[prefix].lines.append(number)
        elif prefix in _PROTEOMICS_ROWS.values():
            document.proteomics_rows[prefix] += 1
        elif prefix in _ROWS_OF_HEADER:
            block = blocks.setdefault(_ROWS_OF_HEADER[prefix], _Block(_cells(rest), number))
            if block.header != _cells(rest):
                raise _joined_files(f"A second {prefix} line has other columns", Place(request.path.name, number))
        elif prefix not in _PROTEOMICS_ROWS:
            _add_text(document, prefix, _cells(line), Place(request.path.name, number), request)
    for prefix, block in blocks.items():
        label = f"{prefix} " if len(blocks) > 1 else ""
        document.sheets[prefix] = Sheet(request, block.header, block.header_line, block.rows, block.lines, label)
    return document


def _tab_separated_lines(request: Request) -> Iterator[tuple[int, bytes]]:
    """A file that a spreadsheet saved as CSV gets its tabs back."""
    lines = chain.from_iterable(read_lines(request.path, request.options.encoding, request.notices))
    separator = None
    for number, line in enumerate(lines, 1):
        if separator is None and (found := _SAVED_AS_CSV.match(line)):
            separator = found[1].decode()
        elif separator is None and line.startswith((b"MTD\t", b'"MTD"\t')):
            separator = "\t"
        if separator in (None, "\t"):
            yield number, line
            continue
        try:
            cells = next(csv.reader([line.decode()], delimiter=separator), [])
        except csv.Error as error:
            message, place = f"The line cannot be read as CSV: {error}.", Place(request.path.name, number)
            raise TomztabError("bad-line", message, "Save the file tab-separated.", place) from error
        yield number, "\t".join(cell.replace("\t", " ") for cell in cells).encode()


def _cells(line: bytes) -> list[str]:
    cells = [cell.strip() for cell in line.decode().rstrip("\t \x1a").split("\t")]
    return [cell[1:-1].replace('""', '"').strip() if re.fullmatch(r'"(?:[^"]|"")*"', cell) else cell for cell in cells]


def _add_text(document: Document, prefix: str, cells: list[str], place: Place, request: Request) -> None:
    filled = [cell for cell in cells if cell]
    if prefix == "MTD" and len(filled) > 1:
        if filled[1].casefold() == "mztab-version" and any(document.keys.values("mztab-version")):
            raise _joined_files("The version is stated a second time", place)
        document.keys.add(filled[1], " ".join(filled[2:]), place)
    elif prefix in ("COM", "MTD") or prefix.startswith("COM "):
        document.comments.append(" ".join(filled)[3:].strip())
    elif prefix in _ROWS_OF_HEADER.values():
        raise TomztabError("bad-line", f"An {prefix} row stands before its header.", "Restore the header line.", place)
    elif len(filled) > 2 or re.match(r"(?:MTD|SMH|SML)\s", prefix):
        remedy = "Start each line with MTD, COM, SMH or SML and a tab, and join lines that were broken in two."
        raise TomztabError("bad-line", f"The line starts with {listed(cells[:1])}, which is no prefix.", remedy, place)
    elif filled:
        document.comments.append(" ".join(filled))
        request.notices.warn("line-as-comment", "Text without a line prefix was kept as a comment.", places=[place])


def _joined_files(sign: str, place: Place) -> TomztabError:
    return TomztabError("bad-line", f"{sign}, as if two files were joined.", "Convert each file by itself.", place)
