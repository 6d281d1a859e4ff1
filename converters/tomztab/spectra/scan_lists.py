"""The scans from which MZmine made an MGF entry, as links into the runs."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
import pandas as pd

from tomztab.diagnostics import Notices, Place, listed
from tomztab.model.columns import Integers
from tomztab.model.links import STORED
from tomztab.model.locations import file_name
from tomztab.model.study import Study
from tomztab.model.usi import usi_scans
from tomztab.spectra.link_rows import feature_links
from tomztab.spectra.mgf import Entry
from tomztab.spectra.pairing import stem_of


def scan_list_links(
    study: Study, features: Integers, entries: Sequence[Entry], place: Place, notices: Notices
) -> pd.DataFrame:
    """`features` holds the row position of each entry's feature. A spectrum is `scan=N` until it is resolved."""
    runs, stem, in_step = _runs_by_stem(study), cache(stem_of), _lists_are_in_step(entries)
    rows: list[tuple[int, int, str]] = []
    unknown = set()
    for feature, entry in zip(features.tolist(), entries, strict=True):
        for name, scans in _scans(entry, in_step):
            if stem(name) in runs:
                rows += [(feature, runs[stem(name)], f"scan={scan}") for scan in scans]
            else:
                unknown.add(name)
    message = f"The runs {listed(sorted(unknown))} are not among the table's samples, so their scans are not linked."
    notices.info("link-run-unknown", message, count=len(unknown), places=[place])
    found = pd.DataFrame(rows, columns=["feature", "run", "spectrum"])
    owners = found["feature"].to_numpy(np.int64)
    return feature_links(study, owners, run=found["run"], spectrum=found["spectrum"], origin=STORED)


def _runs_by_stem(study: Study) -> dict[str, int]:
    measured = sorted({run for assay in study.metadata.assays for run in assay.runs})
    stems = {run: stem_of(file_name(study.metadata.runs[run].location)) for run in measured}
    uses = Counter(stems.values())
    return {stem: run for run, stem in stems.items() if uses[stem] == 1}


def _scans(entry: Entry, in_step: bool) -> Iterator[tuple[str, list[int]]]:
    if "source_scan_usi" in entry.fields:
        usis = re.findall(r'mzspec:[^"]+', entry.fields["source_scan_usi"])
        yield from filter(None, map(usi_scans, usis))
        return
    files, scans = _merged(entry)
    if len(set(files)) == 1:
        files = files[:1] * len(scans)
    elif not in_step:
        return
    for file, scan in zip(files, scans, strict=False):
        if re.fullmatch(r"[0-9]{1,9}", scan):  # -1 is a computed spectrum
            yield file, [int(scan)]


def _merged(entry: Entry) -> tuple[list[str], list[str]]:
    files, scans = entry.fields.get("filename", "").split(";"), entry.fields.get("merged_scans", "").split(",")
    return [each.strip() for each in files if each.strip()], [each.strip() for each in scans if each.strip()]


def _lists_are_in_step(entries: Sequence[Entry]) -> bool:
    """MZmine 2 names each file once, in an order of its own. Only a repeated name shows a list that pairs up."""
    lists = [(files, scans) for files, scans in map(_merged, entries) if scans]
    repeats = any(len(set(files)) < len(files) for files, _ in lists)
    return repeats and all(len(files) == len(scans) for files, scans in lists)
