"""A `--from table` command for an unknown table. People run it as it stands, so what is not sure is left blank."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import fields
from itertools import takewhile
from pathlib import Path
from statistics import correlation

import pyarrow as pa

from tomztab.base.diagnostics import counted, listed
from tomztab.base.options import Options
from tomztab.chemistry.adducts import parse_adduct
from tomztab.sources.sample_guess import Column, guess_samples, large_columns
from tomztab.tabular.numbers import MISSING, is_not_detected
from tomztab.tabular.peek import Layout, Peek, as_arguments, column_key, first_rows

_LONGEST_RUN_MINUTES, _SHORTEST_RUN_SECONDS = 200, 40
_ROWS_FOR_A_RANGE = 10
_SORTED = 0.7  # as the correlation of the times with their order
_LONGEST_PATTERN = 120
# Patterns for each option's column, the most reliable first. They are searched in a name's words, joined by spaces.
# `PEPMASS` is no sign, since MetaboScape gives that name to a neutral mass.
_SIGNS = {
    "mz": (r"^(?:m ?z|mzmed)$", r"\bm ?z\b", r"\bmass to charge\b"),
    "rt": (
        r"^(?:rt|rtmed|rtime|retention time)(?: min| s| sec)?$",
        r"\b(?:rt|ret(?:ention)? ?time)\b",
        r"^time(?: min| s| sec)?$",
    ),
    "id": (r"^(?:(?:feature|peak|row) ?)?id$", r"^(?:feature|peak)$"),
    "name": (r"^(?:(?:compound|metabolite) ?)?name$", r"^(?:compound|metabolite(?: identification)?|annotation)$"),
    "formula": (r"^(?:(?:molecular|chemical|sum) )?formula$",),
    "adduct": (r"^(?:adduct|ion)(?: type| ion)?$",),
    "charge": (r"^(?:charge|z)$",),
}
# A column with such a word is about the m/z or the time, but is not the measured one.
_NOT_MEASURED = re.compile(
    r"\b(?:min(?!$)|max|start|end|lower|upper|width|range|error|delta|dev|diff|ppm|score|sd|rsd|shift|tolerance"
    r"|theo|theoretical|calc|calculated|expected|predicted|library|ref|reference|fragment|product|neutral"
    r"|index|scans?|ms$|msec|milliseconds|h$|hours?)\b|^m ?z min$"
)
_GENERATED_ID = re.compile(r"[A-Za-z]{0,9}[_ -]?\d[\d._/@ -]*(?:T[\d._]+|m/z|mz|n|min)?")
_ABUNDANCE = re.compile(r"\b(?:area|height|intensity|abundance)\b")
_FLAGS = {"for_reader": "--for", "runs": "--run", "source_options": "-O"}
_NOT_REPEATED = ("source", "source_options", "encoding", "worksheet", "progress")


def table_advice(peek: Peek, layout: Layout, options: Options | None = None, output: Path | None = None) -> str:
    """What to run if this is a feature table. `options` and `output` are those that the user gave."""
    options, columns = options or Options(), _columns(peek, layout)
    roles = _guess_roles(columns)
    samples = _samples(columns, roles, options.quantity)
    taken = {*samples, *roles.values()}
    others = [column for column in columns if column not in taken]
    pattern = _pattern([column.name for column in samples], [column.name for column in others]) if samples else None
    settings = {"mz": "COLUMN"} | {option: _reference(column, columns) for option, column in roles.items()}
    settings |= {"samples": pattern or "PATTERN"} | dict(options.source_options)
    words = ["tomztab", "convert", *as_arguments(peek), "--from", "table"]
    words += [word for option, value in settings.items() for word in ("-O", f"{option}={value}")]
    blanks = ["COLUMN (the m/z column)"] if settings["mz"] == "COLUMN" else []
    blanks += ["PATTERN (a regular expression for the sample columns)"] if settings["samples"] == "PATTERN" else []
    if "rt" in roles and not options.rt_unit:
        unit = _guess_unit(roles["rt"])
        words += ["--rt-unit", unit or "UNIT"]
        blanks += [] if unit else ["UNIT (minutes or seconds)"]
    if not (options.polarity or options.has_spectra or options.mgf or options.metadata or _shows_polarity(roles)):
        words += ["--polarity", "POLARITY"]
        blanks.append("POLARITY (positive or negative)")
    command = " ".join(map(_quoted, [*words, *_given(options), "-o", str(output or "study.mztab")]))
    lines = ["If it is a feature table, the source 'table' reads it. Check these guesses first."]
    if pattern and settings["samples"] == pattern:
        lines.append(f"Taken as samples ({counted(len(samples), 'column')}): {_shown(samples)}.")
    if numeric := [column for column in others if column.name and column.numbers and column.is_numeric]:
        lines.append(f"{'Other columns' if samples else 'Columns'} of numbers: {_shown(numeric)}.")
    if "rt" not in settings:
        lines.append("No column was taken as the retention time. If there is one, add -O rt=NAME.")
    lines += [f"Fill in {', '.join(blanks)}."] if blanks else []
    return "\n".join([*lines, f"  {command}"])


def holds_abundances(peek: Peek, layout: Layout) -> bool:
    """Whether the table has several columns that may be samples."""
    columns = _columns(peek, layout)
    roles = _guess_roles(columns)
    free = [column for column in columns if column not in roles.values()]
    return len(large_columns(free)) > 2 or ("mz" in roles and len(_samples(columns, roles, None)) > 1)


def _samples(columns: Sequence[Column], roles: dict[str, Column], quantity: str | None) -> list[Column]:
    free = [column for column in columns if column not in roles.values()]
    return guess_samples(free, [roles[role] for role in ("mz", "rt") if role in roles], quantity)


def _shown(columns: Sequence[Column]) -> str:
    """The last is named too, since a wrong one is most often at an end."""
    names = [" ".join(column.name.split()) for column in columns]
    return listed(names, 12) if len(names) <= 12 else f"{listed(names[:8], 8)}, ..., {listed(names[-3:])}"


def _columns(peek: Peek, layout: Layout) -> list[Column]:
    width = len(layout.names)
    # Some tools end each row, or only the header, with a separator.
    named = max((number for number, name in enumerate(layout.names, 1) if name), default=0)
    fitting = (row for row in first_rows(peek, layout) if len(row) >= named and not any(row[width:]))
    rows = [cells for row in fitting if (cells := (row + [""] * width)[:width]) != layout.names]
    cells = [cell for row in rows for cell in row]
    not_detected = is_not_detected(pa.array(cells, pa.large_string()))
    cells = ["" if absent or cell in MISSING else cell for cell, absent in zip(cells, not_detected, strict=True)]
    return [Column(position + 1, name, cells[position::width]) for position, name in enumerate(layout.names)]


def _guess_roles(columns: Sequence[Column]) -> dict[str, Column]:
    roles: dict[str, Column] = {}
    for option, signs in _SIGNS.items():
        free = [each for each in columns if each.filled and each not in roles.values()]
        for sign in signs:
            found = [each for each in free if re.search(sign, each.words) and _fits(option, each)]
            if found and (sign == signs[0] or len(found) == 1):
                roles[option] = found[0]
            if found:
                break
    # Some tools call their ids, such as M205T198, a name or a compound.
    if "name" in roles and all(map(_GENERATED_ID.fullmatch, roles["name"].cells)):
        roles.setdefault("id", roles.pop("name"))
    if "id" not in roles and not columns[0].name:  # row names
        roles["id"] = columns[0]
    return roles


def _fits(option: str, column: Column) -> bool:
    if option == "adduct":
        return 2 * sum(bool(parse_adduct(cell)) for cell in column.filled) > len(column.filled)
    if option == "charge":
        return column.is_numeric and all(value.is_integer() and abs(value) < 10 for value in column.numbers)
    if option in ("mz", "rt"):  # `a.mzML` has the word too
        return column.is_numeric and not column.run_parts and not _NOT_MEASURED.search(column.words)
    return True


def _shows_polarity(roles: dict[str, Column]) -> bool:
    return "adduct" in roles or ("charge" in roles and any(value < 0 for value in roles["charge"].numbers))


def _guess_unit(column: Column) -> str | None:
    if re.search(r"\bmin(?:ute)?s?$", column.words):
        return "minutes"
    if re.search(r"\b(?:s|secs?|seconds)$", column.words) or column.largest > _LONGEST_RUN_MINUTES:
        return "seconds"
    times = column.numbers
    if len(times) < _ROWS_FOR_A_RANGE or column.largest <= 3 * min(times) or len(set(times)) == 1:
        return None
    # The first rows of a table that is sorted by time, if only roughly, show only the start of the run.
    is_sorted = correlation(times, range(len(times))) > _SORTED
    return "minutes" if not is_sorted and column.largest < _SHORTEST_RUN_SECONDS else None


def _given(options: Options) -> Iterator[str]:
    """The user's other options, as the words of a command."""
    defaults = Options()
    for name in (field.name for field in fields(options) if field.name not in _NOT_REPEATED):
        value, flag = getattr(options, name), _FLAGS.get(name, "--" + name.replace("_", "-"))
        if value == getattr(defaults, name):
            continue
        if isinstance(value, bool):
            yield flag if value else flag.replace("--", "--no-")
        elif isinstance(value, dict):
            yield from (word for key, path in value.items() for word in (flag, f"{key}={path}"))
        else:
            yield from (word for item in (value if isinstance(value, tuple) else [value]) for word in (flag, str(item)))


def _pattern(names: list[str], others: list[str]) -> str | None:
    """A short regular expression for all of `names` and none of `others`."""
    start = _shared_start(names)
    end = _shared_start([name[len(start) :][::-1] for name in names])[::-1]
    shapes = "|".join(dict.fromkeys(map(_any_digits, names)))
    if start.count(":") == 1 and end.count(":") == 1:  # `datafile:a.mzML:area`
        start, end = start[: start.index(":") + 1], end[end.index(":") :]
    candidates = [
        *([f"{_escaped(start)}(?P<name>.+){_escaped(end)}"] if start.endswith(":") and end.startswith(":") else []),
        *([f"{_escaped(start)}(?P<name>.+)"] if _ABUNDANCE.search(start.casefold().replace("_", " ")) else []),
        *([f"(?P<name>.+){_escaped(end)}"] if _ABUNDANCE.search(end.casefold().replace("_", " ")) else []),
        *([f"{_escaped(start)}.+{_escaped(end)}"] if start or end else []),
        *([shapes] if len(shapes) <= _LONGEST_PATTERN else []),
        f"(?!(?:{'|'.join(map(_escaped, others))})$).+" if others else ".+",
    ]
    for pattern in filter(str.isprintable, candidates):
        matches = re.compile(pattern, re.DOTALL | re.IGNORECASE).fullmatch
        if all(map(matches, names)) and not any(map(matches, others)):
            return pattern
    return None


def _shared_start(names: list[str]) -> str:
    """What all the names start with, in whole words."""
    shared = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return re.sub(r"[^\W_]+$", "", "".join(letters[0] for letters in shared))


def _any_digits(name: str) -> str:
    return re.sub(r"[0-9]+", "[0-9]+", _escaped(name))


def _escaped(text: str) -> str:
    """Like `re.escape`, but leaves spaces and hyphens readable."""
    return re.sub(r"([\\.^$*+?{}\[\]|()])", r"\\\1", text).replace("\n", ".")


def _reference(column: Column, columns: Sequence[Column]) -> str:
    namesakes = [other for other in columns if column_key(other.name) == column_key(column.name)]
    return column.name if column.name and column.name.isprintable() and len(namesakes) == 1 else f"#{column.number}"


def _quoted(word: str) -> str:
    """Column names are the file's text, and must reach the command as text. Windows knows only double quotes."""
    if os.name != "nt" or shlex.quote(word) == word:
        return shlex.quote(word)
    # What cmd or PowerShell would still expand becomes a dot, which a pattern reads as any character.
    return '"' + re.sub(r'["`%]|\$(?=[\w({])', ".", word) + '"'
