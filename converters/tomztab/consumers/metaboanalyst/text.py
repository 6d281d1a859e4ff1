"""Two characters that R reads specially: a quote, when MetaboAnalyst counts the columns, and `#`, which ends a line."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import astuple

import numpy as np

from tomztab.consumers.examination import Examination
from tomztab.consumers.tailoring import Tailoring
from tomztab.model.columns import IDENTITY, PARAM, TEXT
from tomztab.model.vocabulary import Param
from tomztab.mztabm.cells import guarded_text
from tomztab.mztabm.metadata_lines import rewrite_values
from tomztab.mztabm.prepare.clean import typographic_quotes
from tomztab.mztabm.repair.log import set_items
from tomztab.mztabm.rules.forms import each_distinct, items_of
from tomztab.mztabm.schema import FEATURES, MOLECULES, Key, Kind, Section

_SPECIAL = re.compile(rb"""['"#\t]""")
_REMEDY = "The file is valid. Convert it with --for metaboanalyst for a copy that loads."


def _count_cells(line: bytes, quote: bytes) -> tuple[int, bytes]:
    """The tabs that R's `count.fields` counts in a line, and the quote that is open after it.

    A quote stays open across lines until the same character comes again. The other one takes its place.
    """
    tabs = 0
    for sign in _SPECIAL.findall(line):
        if sign in b"'\"":
            quote = b"" if sign == quote else sign
        elif sign == b"#" and not quote:
            break
        elif not quote:
            tabs += 1
    return tabs, quote


def _hiding_quote(lines: Iterable[bytes], needed: int) -> list[int]:
    """The first line that leaves a quote open, if R then counts fewer than the needed columns."""
    first, tabs, quote = 0, 0, b""
    for number, line in enumerate(lines, 1):
        more, quote = _count_cells(line, quote)
        tabs += more
        if quote:
            first = first or number
        elif tabs >= needed:
            return []
        else:
            tabs = 0
    return [first] if first and tabs < needed else []


def check_text(file: Examination, table: Section) -> None:
    needed = max((at for at, name in enumerate(file.header(table), 1) if name.startswith("abundance_assay")), default=0)
    message = "MetaboAnalyst finds no abundances, because an apostrophe or a quote above the tables is never closed."
    file.report("error", "quote", _hiding_quote(file.lines(), needed), message, _REMEDY)
    hashes = file.hazards.hashes
    names = [line for line in file.keys("study_variable[{}]", file.metadata.study_variables) if line in hashes]
    rows = [line for line in file.rows(table) if hashes.get(line, needed + 1) <= needed]
    message = "MetaboAnalyst reads '#' as the start of a comment, and loses the rest of the line with its abundances."
    file.report("warning", "hash", [*names, *rows], message, _REMEDY)


def replace_hashes(file: Tailoring) -> None:
    """Optional columns come after the abundances, so a `#` does no harm there."""
    for variable in (each for each in file.study.metadata.study_variables if "#" in each.name):
        variable.name = _without_hash(variable.name)
        file.say("renamed", f"A group is now '{variable.name}', since MetaboAnalyst cuts a name at a number sign.")
    section = MOLECULES if len(file.study.molecules) > 1 else FEATURES
    table = getattr(file.study, section.attribute)
    for name in (name for name, dtype in section.dtypes.items() if dtype in (TEXT, PARAM) or name in IDENTITY):
        rows, items = items_of(table[name])
        if items.dtype == PARAM:
            found = each_distinct(items, lambda param: "#" in str(param), False)
        else:
            found = items.str.contains("#", regex=False, na=False).to_numpy(bool)
        if not found.any():
            continue
        kept = file.keep_cells(section, name, rows[found])
        if name in ("smiles", "inchi"):  # a structure cannot be respelled, so the whole cell goes
            staying = ~np.isin(rows, rows[found])
            set_items(table, name, rows[staying], items[staying])
        elif items.dtype == PARAM:
            table[name] = items.mask(found, None)
        else:
            set_items(table, name, rows, items.str.replace("#", "%23" if name == "uri" else "No.", regex=False))
        message = f"MetaboAnalyst drops a row at a number sign, so {name} has none now. {kept} holds the full text."
        file.say("moved", message, len(np.unique(rows[found])))


def _without_hash(text: str) -> str:
    return text.replace("#", "No.")


def close_quotes(file: Tailoring) -> None:
    """Change only the metadata lines that would leave a quote open."""
    metadata, changed = file.study.metadata, list[object]()

    def close(item: str | Param, key: Key | None = None) -> str | Param:
        if not _leaves_quote_open(str(item)):
            return item
        changed.append(item)
        if isinstance(item, Param):
            return Param(*map(typographic_quotes, astuple(item)))
        is_address = key is not None and (key.kind in (Kind.URI, Kind.TEXTS) or key.name == "email")
        return item.replace("'", "%27") if is_address else _closed_text(item)

    rewrite_values(metadata, close)
    metadata.comments = [str(close(comment)) for comment in metadata.comments]
    message = "Apostrophes that would hide the tables from MetaboAnalyst were made curly, or given a closing one."
    file.say("quotes", message, len(changed))


def _leaves_quote_open(text: str) -> bool:
    return bool(_count_cells(guarded_text(text).encode(), b"")[1])


def _closed_text(text: str) -> str:
    """The writer puts an apostrophe before text that a spreadsheet would run, and that one needs a partner."""
    curly = typographic_quotes(text)
    if guarded_text(curly) != curly:
        return curly.replace('"', "\u201d") + "'"
    return curly.replace('"', "\u201d") if _leaves_quote_open(curly) else curly
