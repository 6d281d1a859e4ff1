"""The error for a file that no source recognises, with a `--from table` command where one may work."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from tomztab.base.diagnostics import Place, TomztabError, listed
from tomztab.chemistry.adducts import parse_adduct
from tomztab.model.names import run_stem
from tomztab.sources.contract import Source
from tomztab.tabular.numbers import MISSING
from tomztab.tabular.peek import Layout, Peek, as_arguments, column_key, first_rows, layouts

UNRECOGNISED = "unrecognised"
_SPECTRA_ROOTS = ("mzML", "indexedmzML", "mzXML")
_SHEET_KEYS = ("filename", "file name", "sample name", "sample_name", "sample", "comment[data file]", "msfile")
_MZ = re.compile(r"(?:^|[\W_])(?:m/?z|m\.z|mzmed|mass)(?:$|[\W_])", re.IGNORECASE)

_NUMBER = re.compile(r"[+-]?\d[\d.,'\s]*(?:[eE][+-]?\d+)?")
_LONGEST_RUN_MINUTES = 120
_LONGEST_PATTERN = 120
# Patterns for each option's column, the most reliable first. They are searched in a name's words, joined by spaces.
_SIGNS = {
    "mz": (r"^(?:m ?z|mzmed)$", r"\bm ?z\b", r"\bmass to charge\b"),
    "rt": (r"^(?:rt|rtmed|retention time)(?: min| s| sec)?$", r"\b(?:rt|ret(?:ention)? ?time|retention)\b"),
    "id": (r"^(?:(?:feature|peak|row) ?)?id$", r"^(?:feature|peak)$"),
    "name": (r"^(?:(?:compound|metabolite) ?)?name$", r"^(?:compound|metabolite|annotation)$"),
    "formula": (r"\bformula$",),
    "adduct": (r"^(?:adduct|ion)(?: type| ion)?$",),
    "charge": (r"^(?:charge|z)$",),
}
_NO_SAMPLE = re.compile(
    r"\b(?:m ?z|mzm(?:ed|in|ax)|rt|rtm..|retention|mass|mw|ppm|charge|score|ccs|id|index|npeaks|fold|p ?val(?:ue)?"
    r"|rsd|cv|mean|average|median|width|error)\b"
)
_ABUNDANCE = re.compile(r"\b(?:area|height|intensity|abundance)\b")


def unrecognised(peek: Peek, sources: Sequence[Source]) -> TomztabError:
    if known := _companion(peek):
        seen, remedy = known
    else:
        seen, advice = _seen(peek)
        signs = "".join(f"\n  {source.name}: {source.looks_for}" for source in sources if source.looks_for)
        remedy = f"{advice}\nThe sources look for:{signs}"
    return TomztabError(UNRECOGNISED, f"No source recognises this file. It is {seen}.", remedy, Place(peek.name))


def _companion(peek: Peek) -> tuple[str, str] | None:
    """What the file is and which option takes it, if it is a companion file of a result."""
    if peek.xml_root in _SPECTRA_ROOTS or peek.head.startswith(b"PAR1"):
        return "a spectra file or index, which holds no features", "Give it with --spectra, beside a feature table."
    if "BEGIN IONS" in peek.text[:100_000]:
        return "an MGF file, which holds no abundances", "Give it with --mgf, beside its feature table."
    if peek.name.lower().endswith((".yaml", ".yml")):
        return "a metadata file, judging by its name", "Give it with --metadata, beside a feature table."
    return None


def _seen(peek: Peek) -> tuple[str, str]:
    """What the file seems to be, and what to do with such a file."""
    if not peek.text.strip():
        return "empty", "Export or copy it again."
    if peek.xml_root:
        return f"XML with the root element <{peek.xml_root}>", "Export a feature table."
    tables = layouts(peek, _SHEET_KEYS) or layouts(peek, None)
    if tables and not any(map(_MZ.search, tables[0].names)) and peek.header(_SHEET_KEYS):
        return "a sample metadata table with no m/z column", "Give it with --samples, beside a feature table."
    if tables := layouts(peek, None):
        return f"a table with the columns {listed(tables[0].names, 8)}", table_advice(peek, tables[0])
    if b"\0" in peek.head:
        return "binary data", "Export a feature table as text."
    return f"text that starts with {listed([peek.text.lstrip().partition(chr(10))[0]])}", "Export a feature table."


@dataclass(frozen=True)
class _Column:
    number: int  # from 1
    name: str
    cells: list[str]  # the first that are filled

    @property
    def words(self) -> str:
        return " ".join(re.findall(r"[^\W_]+", self.name.casefold()))

    @property
    def is_numeric(self) -> bool:
        """One bad cell must not drop a sample: the conversion will name it."""
        return 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in self.cells) >= len(self.cells)


def table_advice(peek: Peek, layout: Layout) -> str:
    """What to run if this is a feature table. Where every column can be guessed, the command runs as it stands."""
    rows = [row for row in first_rows(peek, layout) if len(row) == len(layout.names) and row != layout.names]
    columns = [
        _Column(position + 1, name, [row[position] for row in rows if row[position] not in MISSING])
        for position, name in enumerate(layout.names)
    ]
    roles = _guess_roles(columns)
    samples = _guess_samples([column for column in columns if column not in roles.values()])
    others = [column.name for column in columns if column not in samples and column not in roles.values()]
    settings = {"mz": "COLUMN"} | {option: _reference(column, columns) for option, column in roles.items()}
    settings["samples"] = _pattern([column.name for column in samples], others) if samples else "PATTERN"
    words = ["tomztab", "convert", *as_arguments(peek), "--from", "table"]
    words += [word for option, value in settings.items() for word in ("-O", f"{option}={value}")]
    guessed = ["the columns"]
    if "rt" in roles:
        words += ["--rt-unit", _guess_unit(roles["rt"])]
        guessed.append("the unit of time")
    if "adduct" not in roles or not any(map(parse_adduct, roles["adduct"].cells)):
        words += ["--polarity", "positive"]
        guessed.append("the polarity")
    command = " ".join(map(_quoted, [*words, "-o", "study.mztab"]))
    return (
        f"If it is a feature table, the source 'table' reads it. These are guesses, so check them first: "
        f"{', '.join(guessed)}.\n  {command}"
    )


def _guess_roles(columns: Sequence[_Column]) -> dict[str, _Column]:
    roles: dict[str, _Column] = {}
    for option, signs in _SIGNS.items():
        numeric = option in ("mz", "rt", "charge")
        free = [each for each in columns if each not in roles.values() and (not numeric or each.is_numeric)]
        if found := next((each for sign in signs for each in free if each.cells and re.search(sign, each.words)), None):
            roles[option] = found
    if "id" not in roles and not columns[0].name:  # row names
        roles["id"] = columns[0]
    return roles


def _guess_samples(columns: Sequence[_Column]) -> list[_Column]:
    """The numeric columns, narrowed down to those with a run's extension or an abundance word, if any have one."""
    samples = [column for column in columns if column.name and column.is_numeric]
    samples = [column for column in samples if run_stem(column.name) != column.name] or [
        column
        for column in samples
        if not _NO_SAMPLE.search(column.words) and (column.cells or _has_siblings(column, samples))
    ]
    for sign in (_ABUNDANCE, re.compile(r"\barea\b")):
        marked = [column for column in samples if sign.search(column.words)]
        samples = marked if len(marked) > 1 else samples
    return samples if any(column.cells for column in samples) else []


def _has_siblings(column: _Column, columns: Sequence[_Column]) -> bool:
    shape = _any_digits(column.name)
    return any(other.cells and _any_digits(other.name) == shape for other in columns)


def _pattern(names: list[str], others: list[str]) -> str:
    """A short regular expression for all of `names` and none of `others`."""
    start = _shared_start(names)
    end = _shared_start([name[len(start) :][::-1] for name in names])[::-1]
    shapes = "|".join(dict.fromkeys(map(_any_digits, names)))
    candidates = [
        *([f"{_escaped(start)}(?P<name>.+)"] if _ABUNDANCE.search(start.casefold().replace("_", " ")) else []),
        *([f"(?P<name>.+){_escaped(end)}"] if _ABUNDANCE.search(end.casefold().replace("_", " ")) else []),
        *([f"{_escaped(start)}.+{_escaped(end)}"] if start or end else []),
        *([shapes] if len(shapes) <= _LONGEST_PATTERN else []),
        f"(?!(?:{'|'.join(map(_escaped, others))})$).+" if others else ".+",
    ]
    for pattern in candidates:
        matches = re.compile(pattern, re.DOTALL | re.IGNORECASE).fullmatch
        if all(map(matches, names)) and not any(map(matches, others)):
            return pattern
    return "PATTERN"


def _shared_start(names: list[str]) -> str:
    """What all the names start with, in whole words."""
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return re.sub(r"[^\W_]+$", "", "".join(letters[0] for letters in shared))


def _any_digits(name: str) -> str:
    return re.sub(r"[0-9]+", "[0-9]+", _escaped(name))


def _escaped(text: str) -> str:
    """Like `re.escape`, but leaves spaces and hyphens readable."""
    return re.sub(r"([\\.^$*+?{}\[\]|()])", r"\\\1", text)


def _reference(column: _Column, columns: Sequence[_Column]) -> str:
    namesakes = [other for other in columns if column_key(other.name) == column_key(column.name)]
    return column.name if column.name and column.name.isprintable() and len(namesakes) == 1 else f"#{column.number}"


def _guess_unit(column: _Column) -> str:
    if re.search(r"\bmin(?:ute)?s?$", column.words):
        return "minutes"
    whole_parts = filter(None, (re.match(r"[0-9]+", cell) for cell in column.cells))
    late = any(float(part[0]) > _LONGEST_RUN_MINUTES for part in whole_parts)
    return "seconds" if late or re.search(r"\b(?:s|secs?|seconds|rtmed)$", column.words) else "minutes"


def _quoted(word: str) -> str:
    """Column names are the file's text, and must reach the command as text. Windows knows only double quotes."""
    if os.name != "nt" or shlex.quote(word) == word:
        return shlex.quote(word)
    # What cmd or PowerShell would still expand becomes a dot, which a pattern reads as any character.
    return '"' + re.sub(r'["`%]|\$(?=[\w({])', ".", word) + '"'
