"""The metadata lines. Each is taken once; whatever is not taken becomes a custom line, so that none is lost."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from tomztab.plugin import Param, Place, Request, listed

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


@dataclass
class _Line:
    key: str
    spelling: str
    value: str
    place: Place
    taken: bool = False
    expected: bool = False  # to become a custom line


def as_param(text: str) -> Param | None:
    param = Param.parse(text)
    return param if param and param.name else None


def as_params(text: str) -> list[Param] | None:
    params = [as_param(item) for item in re.split(r"(?<=\])\s*\|\s*(?=\[)", text)]
    return list(filter(None, params)) if all(params) else None


class Keys:
    """Keys are asked for in lower case. A value that does not have the form asked for is not taken."""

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
            self._request.notices.info("key-respelt", "Keys in another spelling were read as meant.", places=[place])
        if value.casefold() not in ("", "null"):
            self._lines.append(_Line(key, spelling, value, place))
            self._file(self._lines[-1])

    def rename(self, new_key: Callable[[str], str]) -> None:
        self._by_stem, self._indices = {}, {}
        for line in self._lines:
            line.key = new_key(line.key)
            self._file(line)

    def indices(self, element: str) -> set[int]:
        """Each n of `element[n]`, with or without a sub-key."""
        return set(self._indices.get(element, ()))

    def values(self, key: str) -> list[str]:
        """A look that takes nothing."""
        return [line.value for line in self._by_stem.get(_stem(key), ()) if line.key == key]

    def take(self, key: str, fits: Callable[[str], object] = bool) -> str:
        """The first value of this very key that fits, or ""."""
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
        """For a line whose value reaches its field only in part, or not at all."""
        for line in self._by_stem.get(_stem(key), ()):
            if line.key == key:
                line.taken, line.expected = False, True

    def rest_as_custom(self) -> list[Param]:
        rest = [line for line in self._lines if not line.taken]
        strange = [line for line in rest if not line.expected and not _WITHOUT_A_PLACE.match(line.key)]
        self._request.notices.warn(
            "metadata-as-custom",
            f"Unknown or repeated keys, or values that their key cannot hold, became custom lines: "
            f"{listed(dict.fromkeys(line.spelling for line in strange))}.",
            remedy="Correct them in the input, or give the values with --metadata.",
            count=len(strange),
            places=(line.place for line in strange),
        )
        return [Param.user(f"mzTab 1.0 {line.spelling}", line.value) for line in rest]

    def _file(self, line: _Line) -> None:
        self._by_stem.setdefault(_stem(line.key), []).append(line)
        if element := re.match(rf"(\w+){INDEX}", line.key):
            self._indices.setdefault(element[1], set()).add(int(element[2]))

    @staticmethod
    def _taken(line: _Line) -> str:
        line.taken = True
        return line.value


def _stem(key: str) -> str:
    return re.sub(rf"{INDEX}$", "", key)
