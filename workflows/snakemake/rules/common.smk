"""Finding the files that become jobs."""

import hashlib
import os
import re
from pathlib import Path

RUN_NAME = re.compile(r"[^.].*\.mz(ml|xml)(\.gz)?", re.IGNORECASE)


def as_list(setting):
    return [setting] if isinstance(setting, str) else setting


def find_runs(given):
    for path in map(Path, as_list(given)):
        runs = sorted(each for each in path.iterdir() if RUN_NAME.fullmatch(each.name)) if path.is_dir() else [path]
        if not runs:
            raise WorkflowError(f"The folder '{path}' holds no mzML or mzXML file. Correct the setting `spectra`.")
        yield from runs


def run_key(run):
    """Wildcards pass through job scripts, so they hold plain characters only. The index keeps the run's real name."""
    digest = hashlib.sha256(os.fsencode(run)).hexdigest()[:8]
    return re.sub(r"[^A-Za-z0-9]+", "_", run.name)[:100] + f"_{digest}"


def find_files(archive):
    """Search as `tomztab convert` does. Skip hidden folders, this workflow's outputs and loops of links."""
    own = {Path(name).resolve() for name in ("results", "logs")}
    for folder, subfolders, names in os.walk(archive, followlinks=True):
        here = Path(folder)
        skipped = own | {each.resolve() for each in (here, *here.parents)}
        subfolders[:] = [name for name in subfolders if name[0] != "." and (here / name).resolve() not in skipped]
        yield from (here / name for name in names if (here / name).is_file())
