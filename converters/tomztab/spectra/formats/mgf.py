"""MGF, through pyteomics. An entry's id is `index=` and its position, from 0."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pyteomics import mgf

from tomztab.spectra.formats import damaged
from tomztab.spectra.index import Header, Stated, as_number
from tomztab.tabular.lines import read_lines

_BEGIN, _END = b"BEGIN IONS", b"END IONS"
_CHARGE = re.compile(r"([+-]?)(\d{1,3})(?:\.0*)?([+-]?)")
_SIGNS = {"+": 1, "-": -1}


@dataclass(frozen=True)
class Entry:
    """`fields` holds the `KEY=value` lines as text, by the key in lower case."""

    line: int
    peaks: int
    fields: dict[str, str]

    @property
    def charge(self) -> tuple[int | None, int]:
        """The size of the charge, and the sign that it was written with (0 for none)."""
        found = _CHARGE.fullmatch(self.fields.get("charge", ""))
        return (int(found[2]) or None, _SIGNS.get(found[1] or found[3], 0)) if found else (None, 0)

    @property
    def level(self) -> str:
        return self.fields.get("mslevel", "").strip().upper().removeprefix("MS")

    @property
    def polarity(self) -> int:
        """A charge of `1+` does not count: MS-DIAL and MZmine write it for negative ions too."""
        mode = {"pos": 1, "neg": -1}.get(self.fields.get("ionmode", "").lower()[:3], 0)
        return mode or _SIGNS.get(self.fields.get("ion", "")[-1:], 0) or min(self.charge[1], 0)


class _Reader(mgf.MGF):  # type: ignore[misc]
    """Leaves all fields as text: pyteomics would lose a charge's sign, and stop at an empty value."""

    parse_rtinseconds = staticmethod(str)

    @staticmethod
    def parse_precursor_charge(charge_text: str, list_only: bool = False) -> str:
        return charge_text

    @staticmethod
    def parse_pepmass_charge(pepmass_str: str) -> tuple[str, str | None]:
        words = pepmass_str.split()
        return pepmass_str, words[2] if len(words) == 3 else None


def read_entries(path: Path) -> list[Entry]:
    text, starts, peaks = _without_peaks(path)
    spectra = _Reader(text, convert_arrays=0, read_charges=False)
    return [
        Entry(line, count, {key.strip(): value for key, value in spectrum["params"].items()})
        for line, count, spectrum in zip(starts, peaks, spectra, strict=True)
    ]


def _without_peaks(path: Path) -> tuple[io.StringIO, list[int], list[int]]:
    """The file without its peak lines, the line on which each entry starts, and each entry's number of peaks."""
    kept, inside = io.StringIO(), False
    starts: list[int] = []
    peaks: list[int] = []
    for number, raw in enumerate((line for block in read_lines(path) for line in block), 1):
        line = raw.strip()
        if inside and line[:1].isdigit() and (b"=" not in line or b"=" not in line.split()[0]):  # not `1/K0=1.2`
            peaks[-1] += bool(line.strip(b"0.\t "))  # `0 0` only fills an empty list
        elif b"=" in line:
            kept.write(line.decode() + "\n")
        elif (mark := line.upper()) in (_BEGIN, _END):
            if inside == (mark == _BEGIN):
                raise damaged(path, "MGF", "BEGIN IONS and END IONS do not alternate", number)
            if inside := mark == _BEGIN:
                starts.append(number)
                peaks.append(0)
            kept.write(mark.decode() + "\n")
    if inside:
        raise damaged(path, "MGF", "the last entry has no END IONS", starts[-1])
    kept.seek(0)
    return kept, starts, peaks


def headers_of(entries: list[Entry]) -> Iterator[Header]:
    surveys = _unmarked_surveys(entries)
    for position, entry in enumerate(entries):
        fields = entry.fields
        mass, intensity, *_ = (*fields.get("pepmass", "").split(), None, None)
        in_minutes = "rtinseconds" not in fields
        yield Header(
            id=f"index={position}",
            polarity=entry.polarity,
            time=_middle(fields.get("rtinminutes" if in_minutes else "rtinseconds", "")),
            seconds_per_unit=60 if in_minutes else 1,
            selected_mz=mass and mass.replace(",", "."),
            ms_level=entry.level or (2 if mass and position not in surveys else None),
            precursor_charge=entry.charge[0],
            precursor_intensity=intensity,
            peaks=entry.peaks,
        )


def _unmarked_surveys(entries: list[Entry]) -> set[int]:
    """The positions of MS1 scans without `MSLEVEL`, which mzmine 4.5 to 4.7 writes for SIRIUS before a feature's MS2.

    A feature may have no MS2 entry, so once the file shows this pattern, it holds for all of its features.
    """
    features = [entry.fields.get("feature_id") or entry.fields.get("scans") for entry in entries]
    last_ms2 = {feature: n for n, feature in enumerate(features) if entries[n].level == "2"}
    unmarked = {n for n, feature in enumerate(features) if feature and not entries[n].level}
    before_ms2 = {n for n in unmarked if n < last_ms2.get(features[n], -1)}
    of_mzmine = {n for n in unmarked if "spectype" in entries[n].fields} if last_ms2 else set()
    return before_ms2 | of_mzmine | {n for n in unmarked if before_ms2 and features[n] not in last_ms2}


def _middle(time: str) -> Stated:
    """A merged spectrum states a range. MS-DIAL writes numbers with the system's decimal mark."""
    ends = re.split(r"(?<=\d)\s*-", time.replace(",", "."))
    return sum(map(as_number, ends)) / len(ends)
