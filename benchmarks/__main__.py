"""Make the inputs, run each case and its baseline, and print the ratios. Needs Linux or macOS, for the peak memory."""

from __future__ import annotations

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.cases import CASES, Case, Command

_CHECKOUT = Path(__file__).parents[1]


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float


def read_once(path: Path) -> None:
    """Bring an input into the system's cache. Otherwise the first of two processes pays for the disk."""
    for file in path.iterdir() if path.is_dir() else [path]:
        with file.open("rb") as stream:
            while stream.read(2**20):
                pass


def measure(command: Command, folder: Path, inputs: Iterable[str]) -> Cost:
    for name in inputs:
        read_once(folder / name)
    for old in folder.glob("out.*"):
        old.unlink()
    with tempfile.TemporaryFile() as said:
        start = time.perf_counter()
        process = subprocess.Popen([sys.executable, *command], cwd=folder, stdout=said, stderr=said)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            said.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{said.read().decode(errors='replace')}")
    return Cost(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def row(case: Case, work: Cost, baseline: Cost) -> tuple[str, bool]:
    """The case's line of the table, and whether it reached its figures."""
    time_ratio, memory_ratio = work.seconds / baseline.seconds, work.megabytes / baseline.megabytes
    met = time_ratio <= case.most_time and work.megabytes <= case.most_megabytes and memory_ratio <= case.most_memory
    if case.most_time < 1:
        ratio, target = f"{1 / time_ratio:.1f} times faster", f"{1 / case.most_time:.0f} times faster"
    else:
        ratio, target = f"{time_ratio:.1f} times as long", f"at most {case.most_time:g} times"
    ratio += f", {memory_ratio:.1f} times the memory" if case.most_memory < float("inf") else ""
    target += f", under {case.most_megabytes:,.0f} MB" if case.most_megabytes < float("inf") else ""
    costs = (f"{cost.seconds:.1f} s, {cost.megabytes:,.0f} MB" for cost in (work, baseline))
    return f"| {' | '.join([case.name, *costs, ratio, target, 'yes' if met else 'NO'])} |", met


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[case.name for case in CASES], help="the cases to run")
    parser.add_argument("--folder", type=Path, help="keep the inputs (6 GB) here, and use those that it holds")
    parser.add_argument("--size", type=float, default=1, help="scale the inputs; the targets hold for 1")
    parser.add_argument("--repeats", type=int, default=1, help="run each process so often, and take its fastest")
    arguments = parser.parse_args()
    for sources in ("converters", "plugins"):  # as pip did for the libraries; else each start may compile them anew
        compileall.compile_dir(_CHECKOUT / sources, quiet=1)
    all_met = True
    print("| Case | tomztab | Baseline | Ratio | Target | Met |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as temporary:
        folder = (arguments.folder or Path(temporary)).resolve() / f"size-{arguments.size:g}"
        folder.mkdir(parents=True, exist_ok=True)
        for case in (case for case in CASES if not arguments.only or case.name in arguments.only):
            for name in case.inputs:
                # In a process of its own, since a child's peak memory starts from its parent's.
                maker = [sys.executable, "-m", "benchmarks.inputs", str(folder), str(arguments.size), name]
                subprocess.run(maker, cwd=_CHECKOUT, check=True)
            commands = (case.work, case.baseline)
            pairs = [[measure(each, folder, case.inputs) for each in commands] for _ in range(arguments.repeats)]
            line, met = row(case, *map(min, zip(*pairs, strict=True)))
            print(line, flush=True)
            all_met &= met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
