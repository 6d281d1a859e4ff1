"""Deciding which spectra file belongs to which run."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from tomztab.base.diagnostics import Notices, Place, TomztabError, did_you_mean, listed
from tomztab.base.options import LinkSettings
from tomztab.model.metadata import Metadata, Run
from tomztab.model.names import file_name, loose_name, owners_by_name, run_stem, whole_name
from tomztab.model.polarity import run_signs
from tomztab.spectra.files import SpectraFile, find_files
from tomztab.spectra.index import RunFacts
from tomztab.spectra.scanning import index_in_memory, scan

_BY_HAND = "--run NAME=PATH, where NAME is a run's name or ms_run[n]."


def pair_runs(
    metadata: Metadata, settings: LinkSettings, notices: Notices, named: Mapping[int, Path], apart: Collection[int] = ()
) -> dict[int, SpectraFile]:
    """Files by the run's position. `named` are the sample sheet's names; the runs in `apart` need no file."""
    pairing = _Pairing(metadata, find_files(settings.spectra), apart)
    pairing.by_option(settings.runs)
    of_sheet = {run: [path.name] for run, path in named.items()}
    own = {run: [name] for run, name in enumerate(pairing.names)}
    # A folder's MGF files come last, since they often lie beside the runs that they were made from.
    for names in (of_sheet, own):
        pairing.by_name(names, lambda file: [] if file.is_mgf and file.in_folder else [file.name])
    pairing.by_name(pairing.assay_names, lambda file: [] if file.is_mgf else [file.name])
    pairing.by_name(own, lambda file: [file.name])
    exports = exported_runs(metadata)
    for names in (of_sheet, {run: each for run, each in own.items() if run not in exports}):
        pairing.by_name(names, SpectraFile.inner_names)
    pairing.single_run_and_file(notices)
    pairing.report(notices)
    return dict(sorted(pairing.paired.items()))


def exported_runs(metadata: Metadata) -> set[int]:
    """The runs that are an exported MGF file, not an assay's measurement."""
    measured = {run for assay in metadata.assays for run in assay.runs}
    others = ((position, run) for position, run in enumerate(metadata.runs) if position not in measured)
    return {position for position, run in others if whole_name(run.location).endswith(".mgf")}


class _Pairing:
    def __init__(self, metadata: Metadata, files: list[SpectraFile], apart: Collection[int]) -> None:
        self.names = [file_name(run.location) for run in metadata.runs]
        self.assay_names: dict[int, list[str]] = defaultdict(list)
        for assay in (each for each in metadata.assays if len(each.runs) == 1):
            self.assay_names[assay.runs[0]].append(assay.name)
        self.paired: dict[int, SpectraFile] = {}
        self._free = dict.fromkeys(files)  # an ordered set
        self._runs = [run for run in range(len(self.names)) if run not in apart]
        self._exports = exported_runs(metadata)
        self._hashed = {position for position, run in enumerate(metadata.runs) if run.hash}
        self._taken: set[Path] = set()
        self._stated = metadata.runs

    def by_option(self, given: Mapping[str, Path]) -> None:
        own = {run: [self.names[run]] for run in self._runs}
        tables = [
            (key, owners_by_name(names, key))
            for key in (str, whole_name, loose_name)
            for names in (own, self.assay_names)
        ]
        for name, path in given.items():
            file = SpectraFile(path)
            runs = next(filter(None, (table.get(key(name)) for key, table in tables)), [])
            if (numbered := re.fullmatch(r"ms_run\[(\d{1,9})\]", name)) and int(numbered[1]) - 1 in own:
                runs = [int(numbered[1]) - 1]
            # A converted study's run has taken the name of its file.
            runs = runs or [run for run in self._hashed if self.names[run] == file.name]
            if not runs:
                message = f"--run names '{name}', and the runs are {listed(self.names)}."
                nearest = did_you_mean(run_stem(name), map(run_stem, self.names))
                raise TomztabError("run-unknown", message, f"{nearest}Write {_BY_HAND}")
            self._take([run for run in runs if run not in self._exports] or runs, [file])
        self._free = {file: None for file in self._free if file.entry not in self._taken}

    def by_name(self, of_runs: Mapping[int, list[str]], names_of: Callable[[SpectraFile], list[str]]) -> None:
        """Whole names first, then names without their extensions."""
        waiting = [run for run in self._waiting() if run in of_runs]
        if not waiting:
            return
        of_files = {file: names_of(file) for file in self._free}
        for key in (whole_name, loose_name):
            files = owners_by_name({file: names for file, names in of_files.items() if file in self._free}, key)
            runs = owners_by_name({run: of_runs[run] for run in waiting if run not in self.paired}, key)
            for name in (name for name in runs if name in files):
                if fitting := [run for run in runs[name] if run not in self._exports or key is whole_name]:
                    self._take_namesakes(fitting, files[name])

    def single_run_and_file(self, notices: Notices) -> None:
        runs = [run for run in self._runs if run not in self._exports]
        files = [file for file in self._free if not (file.is_mgf and file.in_folder)]
        if len(runs) == len(files) == 1 and runs[0] not in self.paired:
            self._take(runs, files)
            message = f"The only run, '{self.names[runs[0]]}', was paired with the only file, '{files[0].name}'."
            notices.assume("run-paired-alone", message)

    def report(self, notices: Notices) -> None:
        without = [self.names[run] for run in self._waiting() if run not in self._exports]
        if not self.paired:
            message = f"None of the files {listed(f.name for f in self._free)} is one of the runs {listed(without)}."
            raise TomztabError("no-run-paired", message, self._remedy_for_no_pair())
        notices.warn(
            "run-without-spectra",
            f"No spectra file was found for the runs {listed(without, 20)}, so nothing is linked or checked in them.",
            remedy="Add their files to --spectra, or give --run NAME=PATH where the names differ.",
            count=len(without),
        )
        for in_folder, report in ((False, notices.warn), (True, notices.info)):
            unused = [file.name for file in self._free if file.in_folder == in_folder]
            report("spectra-unused", f"The files {listed(unused)} belong to no run.", count=len(unused))

    def _remedy_for_no_pair(self) -> str:
        if not all(file.is_mgf for file in self._free):
            return f"Give the runs of this study. If only their names differ, pair them with {_BY_HAND}"
        folders = " Subfolders are not searched." if any(file.in_folder for file in self._free) else ""
        return f"--spectra takes the runs; the MGF that was exported with the table goes with --mgf.{folders}"

    def _waiting(self) -> list[int]:
        return [run for run in self._runs if run not in self.paired]

    def _take_namesakes(self, runs: list[int], files: list[SpectraFile]) -> None:
        """A merged study may have `pos/a.mzML` and `neg/a.mzML`. Their hashes, else their polarities, pair them."""
        if len(runs) > 1:
            facts = {file: file.facts or index_in_memory(scan(file.path), file.path).facts for file in files}
            for belongs in (_has_hash_of, _has_polarity_of):
                owners = {file: [run for run in runs if belongs(self._stated[run], facts[file])] for file in files}
                if all(len(each) == 1 for each in owners.values()):
                    for run in runs:
                        if own := [file for file in files if owners[file] == [run]]:
                            self._take([run], own)
                    return
        self._take(runs, files)

    def _take(self, runs: list[int], files: list[SpectraFile]) -> None:
        """Pair the run with the file. Copies of one file, or a run and its index, count as one file."""
        run, shown = runs[0], listed(f"ms_run[{run + 1}] ({self.names[run]})" for run in runs)
        if len(runs) > 1 or (len(files) == 1 and files[0].entry in self._taken and run not in self.paired):
            message = f"The file fits several runs, among them {shown}."
            remedy = "Give each run its own file with --run NAME=PATH, where NAME is a run's name or ms_run[n]."
            raise TomztabError("pairing-ambiguous", message, remedy, Place(files[0].path.name))
        competing = [*files, *filter(None, [self.paired.get(run)])]
        if len(competing) > 1 and len({file.hash() for file in competing}) > 1:
            message = f"The run {shown} fits several files: {listed(_with_folder(file.path) for file in competing)}."
            raise TomztabError("pairing-ambiguous", message, "Give only one, or choose with --run NAME=PATH.")
        self.paired[run] = min(competing, key=lambda file: file.facts is None)
        for file in files:
            self._free.pop(file, None)
            self._taken.add(file.entry)


def _has_hash_of(run: Run, facts: RunFacts) -> bool:
    return run.hash.lower() in (facts.sha256, facts.content_sha256)


def _has_polarity_of(run: Run, facts: RunFacts) -> bool:
    return bool(facts.polarities) and run_signs(run) == set(facts.polarities)


def _with_folder(path: Path) -> str:
    return f"{path.parent.name}/{path.name}".lstrip("/")
