"""Names of files, runs and samples: their URIs, and matching one name to another. The same on every system."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import TypeVar
from urllib.parse import quote, unquote

URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:(?:[A-Za-z0-9._~:/?#@!$&'()*+,;=-]|%[0-9A-Fa-f]{2})+")
_Owner = TypeVar("_Owner")
_PIPELINE_PREFIXES = re.compile(r"^(?:(?:aligned|pcpeak|pcfeature)_)+")  # added by UmetaFlow's steps
_COLUMN_SUFFIX = re.compile(r"(?i) peak (?:area|height)$")  # of names that were copied from MZmine's header
_DEFAULT_BASE = "file:///"
_RUN_EXTENSIONS = re.compile(
    r"(?:\.(?:gz|zip|mzml|mzxml|mzdata|mz5|mgf|raw|d|wiff2?|scan|cdf|abf|ibf|lcd|qgd|baf|tdf|chrom"
    r"|featurexml|consensusxml|parquet))+$",
    re.IGNORECASE,
)

_SCANS = r"(?P<scans>-?\d[\d,\[\] -]*)"
_USI = re.compile(
    r"mzspec:[^:]*:(?P<run>.+?):(?P<kind>(?i:scan|index|nativeId|trace|accession)):(?P<scans>[^:]*)(?::.*)?"
)
_MZMINE_USI = re.compile(rf"mzspec:[^:]*:(?P<run>.+?):(?P<kind>){_SCANS}")
_LONGEST_RANGE = 100_000


def file_name(location: str) -> str:
    """The last part of a path or URI, decoded."""
    text = unquote(location) if URI.fullmatch(location) else location
    return re.split(r"[/\\]", text.rstrip("/\\"))[-1]


def run_stem(location: str) -> str:
    """A run's name without folders and the extensions of raw and spectra files: `C:\\x\\a.1.mzML.gz` is `a.1`."""
    name = file_name(location).strip()
    return _RUN_EXTENSIONS.sub("", name) or name


def uri_of_name(name: str, base: str = _DEFAULT_BASE) -> str:
    """The URI for a file of which only the name is known."""
    return base + ("" if base.endswith("/") else "/") + quote(name, safe="", errors="replace")


def repaired_uri(location: str) -> str:
    """A stated location as an absolute URI. A relative path keeps only its file name."""
    text = location.strip()
    if drive := re.fullmatch(r"(?:file:[/\\]*)?([A-Za-z]:[/\\].*)", text, re.IGNORECASE | re.DOTALL):
        text = _DEFAULT_BASE + drive[1]
    elif text.startswith(("\\\\", "//")):
        text = "file:" + text
    elif text.startswith("/"):
        text = "file://" + text
    elif not re.match(r"[A-Za-z][A-Za-z0-9+.-]+:.", text):
        return uri_of_name(file_name(unquote(text)) or "unknown")
    if URI.fullmatch(text):
        return text
    reserved = "/:@!$&'()*+,;=%" + ("" if text.lower().startswith("file:") else "?#")
    return quote(re.sub(r"%(?![0-9A-Fa-f]{2})", "%25", text.replace("\\", "/")), safe=reserved, errors="replace")


def rebased(location: str, base: str) -> str:
    """The location under `base` if only a file name was known; otherwise unchanged."""
    only_a_name = re.fullmatch(r"file:/+[^/]+", location)
    return uri_of_name(file_name(location), repaired_uri(base)) if only_a_name else location


def usi_scans(usi: str) -> tuple[str, list[int]] | None:
    """The run and the scan numbers of `mzspec:DATASET:run_a:342,350-352`; None if the text is not of that form.

    Computed spectra (scan -1) and ion mobility scans (`frame[scans]`) have no number of their own, and are left out.
    A standard USI is read if its kind is `scan`. Others, such as `index` and `nativeId`, hold no scan number.
    """
    match = _USI.fullmatch(usi.strip()) or _MZMINE_USI.fullmatch(usi.strip())
    if match is None or match["kind"].lower() not in ("", "scan") or not re.fullmatch(_SCANS, match["scans"]):
        return None
    scans: list[int] = []
    for part in re.sub(r"\d+ *\[[^\]]*\]", "", match["scans"]).split(","):
        if found := re.fullmatch(r" *(\d{1,9})(?:-(\d{1,9}))? *", part):
            first, last = int(found[1]), int(found[2] or found[1])
            if not 0 <= last - first <= _LONGEST_RANGE:
                return None
            scans += range(first, last + 1)
    return match["run"], scans


def input_stem(name: str) -> str:
    """A file's name without its extension and `.gz`."""
    return re.sub(r"(?<=.)(?:\.[A-Za-z]\w*)?(?:\.gz)?$", "", name, count=1, flags=re.IGNORECASE)


def whole_name(name: str) -> str:
    """A file's name without regard to case, to `.gz` and to how macOS spells accents."""
    return unicodedata.normalize("NFC", name).strip().casefold().removesuffix(".gz")


def loose_name(name: str) -> str:
    """A name without folder, extension, case, and the words that MZmine 2's scan filters add: `a.mzXML filtered`."""
    return " ".join(run_stem(re.sub(r"(\.mzx?ml) [\w -]+$", r"\1", whole_name(name))).split())


def _with_parent(name: str) -> str:
    return "/".join(re.split(r"[/\\]+", name)[-2:])


NAME_STEPS: tuple[Callable[[str], str], ...] = (
    str,
    _with_parent,
    file_name,
    lambda name: _with_parent(name).removesuffix(file_name(name)) + run_stem(name),
    run_stem,
    loose_name,
    lambda name: _PIPELINE_PREFIXES.sub("", loose_name(_COLUMN_SUFFIX.sub("", name))),
)
"""The forms in which two names are compared, from exact to loose. The first step that matches anything decides.

If it matches several runs, none is chosen.
"""


def owners_by_name(named: Mapping[_Owner, Iterable[str]], step: Callable[[str], str]) -> dict[str, list[_Owner]]:
    """The owners of each name, in the form that `step` gives it."""
    owners: dict[str, list[_Owner]] = {}
    for owner, names in named.items():
        for name in dict.fromkeys(map(step, names)):
            owners.setdefault(name, []).append(owner)
    return owners


def run_finder(runs: Sequence[str]) -> Callable[[str], int | None]:
    """A function from a name to its position in `runs`, which gives None if no run or several runs fit."""
    named = {position: [run] for position, run in enumerate(runs) if run}
    tables = [(step, owners_by_name(named, step)) for step in NAME_STEPS]

    @cache
    def find(name: str) -> int | None:
        fitting = next(filter(None, (table.get(step(name)) for step, table in tables)), [])
        return fitting[0] if len(fitting) == 1 else None

    return find


def numbered_names(names: Iterable[str]) -> list[str]:
    """The names with each repeat numbered: `a`, `a (2)`. A number that another name already has is skipped."""
    return numbered_as("{} ({})", names)


def numbered_as(form: str, names: Iterable[str]) -> list[str]:
    """As `numbered_names`, with a `form` that takes the name and the number."""
    given = list(names)
    taken, numbers, unique = set(given), dict[str, int](), []
    for name in given:
        candidate = name
        while name in numbers and candidate in taken:
            numbers[name] += 1
            candidate = form.format(name, numbers[name])
        numbers.setdefault(name, 1)
        taken.add(candidate)
        unique.append(candidate)
    return unique


def name_key(name: str) -> str:
    """A name's letters and digits in lower case; a name that has none stays as it is."""
    return re.sub(r"[\W_]+", "", name).casefold() or name
