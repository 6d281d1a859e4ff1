"""Planning a batch: one task for each file, with its output names. Wrong options are refused before any work."""

from __future__ import annotations

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path, PurePosixPath

from tomztab.base import limits
from tomztab.base.diagnostics import Place, TomztabError, UsageError, did_you_mean
from tomztab.base.options import Options, input_paths, no_progress
from tomztab.base.outputs import check_destinations, check_side_outputs
from tomztab.batch.file_options import Row, own_options
from tomztab.batch.finding import Archive, Member, folded, real
from tomztab.batch.task import Task, is_convertible
from tomztab.model.names import input_stem
from tomztab.pipeline.delivery import destinations
from tomztab.sources import installed
from tomztab.sources.contract import settings_for

_FILE_FOR_EACH_INPUT = ("qc", "report", "multiqc")

EXTENSION = ".mztab"


def plan(
    archive: Archive, out_dir: Path, options: Options, skip_existing: bool, rows: Sequence[Row] = ()
) -> list[Task]:
    """`rows` are those of the sheet of `--file-options`."""
    members = [member for member in archive.members if not _is_earlier_summary(member.path, options)]
    _check_options(options, several=len(members) > 1)
    of_file = {member.path: own_options(member.within, rows, options) for member in (*members, *archive.neighbours)}
    for own in (own for own in of_file.values() if own is not options):
        _check_options(own, several=False)
    stems = output_stems([*members, *archive.neighbours], lambda path: is_convertible(path, of_file[path]))
    inputs = {_identity(member.path) for member in (*members, *archive.neighbours)} - {None}
    among_inputs = any(real(out_dir).is_relative_to(folder) for folder in archive.folders)
    jobs = max(1, options.jobs // max(1, len(members)))
    tasks = []
    for member in members:
        own = replace(
            _with_qc_files(out_dir, stems[member], of_file[member.path]), summary=None, jobs=jobs, progress=no_progress
        )
        output = out_dir / f"{stems[member]}{EXTENSION}"
        _check_outside(output, out_dir, archive.folders)
        obstacle = _obstacle(destinations(output, own), inputs, among_inputs)
        tasks.append(Task(str(member.within), member.path, out_dir, output, own, skip_existing, obstacle))
    _check_summary(options, tasks)
    return tasks


def _check_options(options: Options, several: bool) -> None:
    registry = installed()
    sources = [registry.named(options.source)] if options.source else list(registry.sources.values())
    if options.source:
        settings_for(sources[0], options.source_options)
    declared = {option.name: option for source in sources for option in source.options}
    for name in options.source_options:
        if name not in declared:
            remedy = did_you_mean(name, declared) + "See `tomztab sources`."
            raise UsageError("bad-option", f"No source has an option '{name}'.", remedy)
    of_one_input = {"--mgf": bool(options.mgf), "--run": bool(options.runs)}
    of_one_input |= {f"-O {name}": declared[name].type is Path for name in options.source_options}
    for flag, given in of_one_input.items():
        if given and several:
            message = f"{flag} names a file that belongs to one input, and there are several."
            raise UsageError("bad-option", message, "Convert that input by itself, with -o.")
    endings = {name: path for name in _FILE_FOR_EACH_INPUT if (path := getattr(options, name))}
    for name, path in endings.items():
        if str(path) != path.name or path.name == "-" or folded(f".{path.name}").endswith(EXTENSION):
            message = f"With --out-dir, --{name} takes the ending of a file for each input, and cannot be '{path}'."
            remedy = "Give, for example, --qc .mzQC, --report .html or --multiqc _mqc.json."
            raise UsageError("bad-option", message, remedy)
    # If one ending were a suffix of another, two inputs could get the same output file.
    tails = [folded(_ending(path)) for path in endings.values()]
    if sum(one.endswith(other) for one in tails for other in tails) > len(tails):
        raise UsageError(
            "output-repeated", "--qc, --report and --multiqc have endings that overlap.", "Give each its own extension."
        )


def _ending(given: Path) -> str:
    return given.name if given.name.startswith((".", "_")) else f".{given.name}"


def _with_qc_files(out_dir: Path, stem: PurePosixPath, options: Options) -> Options:
    """The options with this input's own QC files in place of their endings."""
    given = {name: getattr(options, name) for name in _FILE_FOR_EACH_INPUT}
    paths = {name: out_dir / f"{stem}{_ending(path)}" for name, path in given.items() if path}
    return replace(options, qc=paths.get("qc"), report=paths.get("report"), multiqc=paths.get("multiqc"))


def _check_outside(output: Path, out_dir: Path, searched: Iterable[Path]) -> None:
    """Outputs must not be mixed with inputs. A separate folder inside the archive is fine: the search skips it."""
    for folder in searched:
        if folder.is_relative_to(real(out_dir)) and real(output.parent).is_relative_to(folder):
            message = "The outputs would be written among the inputs, and could replace them."
            remedy = "Give --out-dir a folder of its own; it may be a new one inside the archive."
            raise UsageError("output-is-input", message, remedy, Place(str(out_dir)))


def _obstacle(outputs: Iterable[Path], inputs: set[tuple[int, int] | None], among_inputs: bool) -> TomztabError | None:
    for output in outputs:
        if (identity := _identity(output)) is None:
            continue
        # An output folder inside the archive is not searched, so it may hold original files that are not inputs.
        if identity in inputs or (among_inputs and output.suffix == EXTENSION and not _holds(output, b"tomztab")):
            message = "The output would replace one of the archive's own files."
            return TomztabError("output-is-input", message, "Choose another --out-dir.", Place(str(output)))
    return None


def _check_summary(options: Options, tasks: list[Task]) -> None:
    if options.summary is None:
        return
    check_destinations(
        [options.summary], [*input_paths(None, options), *(task.input for task in tasks if _identity(task.input))]
    )
    check_side_outputs(summary=options.summary)
    outputs = (path for task in tasks for path in destinations(task.output, task.options))
    name, whole = folded(options.summary.name), folded(real(options.summary))
    if any(folded(path.name) == name and folded(real(path)) == whole for path in outputs):
        place = Place(str(options.summary))
        raise UsageError("output-repeated", "An input's output has this name.", "Give --summary another name.", place)


def _is_earlier_summary(path: Path, options: Options) -> bool:
    if options.summary is None or folded(path.name) != folded(options.summary.name):
        return False
    return _identity(path) == _identity(options.summary) and _holds(path, b'"batch_summary_version"')


def _holds(path: Path, mark: bytes) -> bool:
    with suppress(OSError), path.open("rb") as stream:
        return mark in stream.read(limits.MIB)
    return False


def _identity(path: Path) -> tuple[int, int] | None:
    """The same for all names of one file, whether they differ by case or by links."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def output_stems(members: Sequence[Member], is_convertible: Callable[[Path], bool]) -> dict[Member, PurePosixPath]:
    """Each member's output without its extension. Members whose names would clash all get a longer name.

    Only files that can be converted count, so `study.mgf` does not change the name that `study.csv` gets.
    """
    competes = cache(is_convertible)
    folders = {folded(parent) for member in members for parent in member.within.parents}
    attempts = dict.fromkeys(members, 0)
    while True:
        stems = {member: _stem(member.within, attempt) for member, attempt in attempts.items()}
        wanted = defaultdict(list)
        for member, stem in stems.items():
            wanted[folded(f"{stem}{EXTENSION}")].append(member)
        clashing = []
        for name, sharing in wanted.items():
            if name in folders:
                clashing += sharing
            elif len(sharing) > 1 and len(competing := [each for each in sharing if competes(each.path)]) > 1:
                clashing += competing
        if not clashing:
            return stems
        for member in clashing:
            attempts[member] += 1


def _stem(within: PurePosixPath, attempt: int) -> PurePosixPath:
    """`a`, then `a.csv`, then `a.csv-1f0c9b3e`."""
    if attempt < 2:
        return within.parent / (within.name if attempt else input_stem(within.name))
    digest = hashlib.sha256(os.fsencode(within) * (attempt - 1)).hexdigest()
    return within.with_name(f"{within.name}-{digest[:8]}")
