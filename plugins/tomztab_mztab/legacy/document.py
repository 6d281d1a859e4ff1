"""A file's lines, sorted into metadata, comments and tables. Protein, peptide and PSM rows are only counted.

Each metadata line is used once; any that is not used becomes a custom line, so that none is lost.
"""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain

from tomztab.plugin import Param, Place, Request, TomztabError, listed, read_lines
from tomztab_mztab.legacy.sheet import Sheet

INDEX = r"\[(\d{1,9})\]"
_RESPELLINGS = (
    (r"^ms_run_(\w+)(\[\d+\])$", r"ms_run\2-\1"),
    (r"^(\w+\[\d+\])_", r"\1-"),
    (r"^small_?molecule[-_]quantification[-_]unit$", "small_molecule-quantification_unit"),
    (r"^(assay\[\d+\]-\w+_ref)s$", r"\1"),
    (r"^(study_variable\[\d+\]-\w+_ref)$", r"\1s"),
    (r"\[0+(\d)", r"[\1"),
)
# Keys of mzTab 1.0 that mzTab-M has no place for.
_WITHOUT_A_PLACE = re.compile(
    r"mztab-|(?:protein|peptide|psm)[-_]|colunit-|(?:fixed|variable)_mod|other unit:|ms_run\[\d+\]$"
    r"|assay\[\d+\]-quantification_|study_variable\[\d+\]-sample_refs"
)

_ROWS_OF_HEADER = {"SMH": "SML", "SFH": "SMF", "SEH": "SME"}
_PROTEOMICS_ROWS = {"PRH": "PRT", "PEH": "PEP", "PSH": "PSM"}
_SAVED_AS_CSV = re.compile(rb'"?(?:MTD|COM|SMH)"?([,;])')


@dataclass
class _Line:
    key: str
    spelling: str
    value: str
    place: Place
    taken: bool = False
    expected: bool = False  # becomes a custom line without a warning


def as_param(text: str) -> Param | None:
    param = Param.parse(text)
    return param if param and param.name else None


def as_params(text: str) -> list[Param] | None:
    params = [as_param(item) for item in re.split(r"(?<=\])\s*\|\s*(?=\[)", text)]
    return list(filter(None, params)) if all(params) else None


class Keys:
    """The MTD lines, looked up by lower-case key. `take` marks a line as used, but only if its value is valid."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._lines: list[_Line] = []
        self._by_stem: dict[str, list[_Line]] = {}
        self._indices: dict[str, set[int]] = {}

    def add(self, spelling: str, value: str, place: Place) -> None:
        key = spelling.casefold()
        for pattern, replacement in _RESPELLINGS:
            key = re.sub(pattern, replacement, key)
        if key != spelling.casefold() or re.match(r"[A-Z][a-z_]+\[", spelling):
            self._request.notices.info(
                "key-respelt", "Misspelt metadata keys were read as the standard keys.", places=[place]
            )
        if value.casefold() not in ("", "null"):
            self._lines.append(_Line(key, spelling, value, place))
            self._index(self._lines[-1])

    def rename(self, new_key: Callable[[str], str]) -> None:
        self._by_stem, self._indices = {}, {}
        for line in self._lines:
            line.key = new_key(line.key)
            self._index(line)

    def indices(self, element: str) -> set[int]:
        """Each n of `element[n]`, with or without a sub-key."""
        return set(self._indices.get(element, ()))

    def values(self, key: str) -> list[str]:
        """The key's values, without marking them as used."""
        return [line.value for line in self._by_stem.get(_stem(key), ()) if line.key == key]

    def take(self, key: str, fits: Callable[[str], object] = bool) -> str:
        """The first unused value of exactly this key that `fits` accepts, or ""."""
        lines = (line for line in self._by_stem.get(_stem(key), ()) if line.key == key and not line.taken)
        line = next((line for line in lines if fits(line.value)), None)
        return self._taken(line) if line else ""

    def take_all(self, stem: str, fits: Callable[[str], object] = bool) -> list[str]:
        """The values of `stem` and each `stem[k]`, by index; a key may be repeated."""
        lines = [line for line in self._by_stem.get(stem, ()) if not line.taken and fits(line.value)]
        return [self._taken(line) for line in sorted(lines, key=lambda line: int(line.key[len(stem) + 1 : -1] or 0))]

    def param(self, key: str) -> Param | None:
        return as_param(self.take(key, as_param))

    def params(self, stem: str) -> list[Param]:
        return [param for text in self.take_all(stem, as_params) for param in as_params(text) or ()]

    def keep_as_custom(self, key: str) -> None:
        """Also write this line as a custom line, because its field holds only part of the value or none."""
        for line in self._by_stem.get(_stem(key), ()):
            if line.key == key:
                line.taken, line.expected = False, True

    def rest_as_custom(self) -> list[Param]:
        rest = [line for line in self._lines if not line.taken]
        strange = [line for line in rest if not line.expected and not _WITHOUT_A_PLACE.match(line.key)]
        self._request.notices.warn(
            "metadata-as-custom",
            f"Metadata lines with an unknown or repeated key, or an invalid value, were kept as custom lines: "
            f"{listed(dict.fromkeys(line.spelling for line in strange))}.",
            remedy="Correct them in the input, or give the values with --metadata.",
            count=len(strange),
            places=(line.place for line in strange),
        )
        return [Param.user(f"mzTab 1.0 {line.spelling}", line.value) for line in rest]

    def _index(self, line: _Line) -> None:
        self._by_stem.setdefault(_stem(line.key), []).append(line)
        if element := re.match(rf"(\w+){INDEX}", line.key):
            self._indices.setdefault(element[1], set()).add(int(element[2]))

    @staticmethod
    def _taken(line: _Line) -> str:
        line.taken = True
        return line.value


def _stem(key: str) -> str:
    return re.sub(rf"{INDEX}$", "", key)


@dataclass
class LegacyFile:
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


def read_document(request: Request) -> LegacyFile:
    document, blocks = LegacyFile(Keys(request)), dict[str, _Block]()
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
    """The numbered lines. If a spreadsheet saved the file as CSV, the tabs are restored."""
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


def _add_text(document: LegacyFile, prefix: str, cells: list[str], place: Place, request: Request) -> None:
    filled = [cell for cell in cells if cell]
    if prefix == "MTD" and len(filled) > 1:
        if filled[1].casefold() == "mztab-version" and any(document.keys.values("mztab-version")):
            raise _joined_files("The version is stated a second time", place)
        document.keys.add(filled[1], " ".join(filled[2:]), place)
    elif prefix in ("COM", "MTD") or prefix.startswith("COM "):
        document.comments.append(" ".join(filled)[3:].strip())
    elif prefix in _ROWS_OF_HEADER.values():
        raise TomztabError("bad-line", f"An {prefix} row comes before its header.", "Restore the header line.", place)
    elif len(filled) > 2 or re.match(r"(?:MTD|SMH|SML)\s", prefix):
        remedy = "Start each line with MTD, COM, SMH or SML and a tab, and join lines that were broken in two."
        message = f"The line starts with {listed(cells[:1])}, which is not an mzTab line prefix."
        raise TomztabError("bad-line", message, remedy, place)
    elif filled:
        document.comments.append(" ".join(filled))
        request.notices.warn("line-as-comment", "Text without a line prefix was kept as a comment.", places=[place])


def _joined_files(sign: str, place: Place) -> TomztabError:
    return TomztabError("bad-line", f"{sign}, as if two files were joined.", "Convert each file by itself.", place)
