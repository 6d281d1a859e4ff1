"""Checks that need a new Python process, in which nothing is imported yet."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import tomztab.plugin  # noqa: F401 (loaded first, so that its cost is not counted against a source)
from tomztab.sources import ordered_entry_points

_T = TypeVar("_T")


def in_new_process(folder: Path, function: Callable[..., _T], *arguments: object) -> _T:
    """Call a function of this module in `folder`, with the same packages and a different hash seed."""
    call = folder / "call.pickle"
    call.write_bytes(pickle.dumps((function, arguments)))
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "PYTHONHASHSEED": "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1",
    }
    command = [sys.executable, "-c", f"from {__name__} import run_call; run_call({call.name!r})"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
    if done.returncode:
        raise AssertionError(f"It failed in a new process:\n{done.stderr.decode(errors='replace')}")
    result: _T = pickle.loads(call.read_bytes())
    return result


def run_call(call: str) -> None:
    function, arguments = pickle.loads(Path(call).read_bytes())
    Path(call).write_bytes(pickle.dumps(function(*arguments)))


def converted(convert: Callable[[Path], object]) -> bytes:
    output = Path("again.mztab")
    convert(output)
    return output.read_bytes()


def cost_of_import(source: str) -> tuple[list[str], float]:
    """The libraries that loading a source adds to those of `tomztab.plugin`, and the CPU seconds that it takes."""
    point = next(point for point in ordered_entry_points() if point.name == source)
    before, start = _loaded_packages(), time.process_time()
    point.load()()
    seconds = time.process_time() - start
    added = _loaded_packages() - before - sys.stdlib_module_names - {point.module.partition(".")[0]}
    return sorted(name for name in added if not name.startswith("_")), seconds


def _loaded_packages() -> set[str]:
    return {name.partition(".")[0] for name in sys.modules}
