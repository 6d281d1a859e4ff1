"""The synthetic result of `tables`, as XCMS and Progenesis QI would export it."""

from __future__ import annotations

from pathlib import Path

from benchmarks.tables import _abundance_rows, features, run_names


def xcms(path: Path, rows: int, samples: int) -> None:
    """As R's write.csv saves a peak table: quoted names, and NA where a sample has no peak."""
    areas = _abundance_rows(samples, ",", lambda area: f"{area:.3f}" if area else "NA")
    core = ["", "mzmed", "mzmin", "mzmax", "rtmed", "rtmin", "rtmax", "npeaks", "control", "treated"]
    with path.open("w", newline="") as file:
        file.write(",".join(f'"{name}"' for name in [*core, *run_names(samples)]) + "\n")
        for each in features(rows):
            mz = ",".join(f"{each.mz + shift:.6f}" for shift in (0, -0.0004, 0.0004))
            seconds = ",".join(f"{each.minutes * 60 + shift:.3f}" for shift in (0, -2, 2))
            counts = f"{samples},{samples // 3},{samples // 3}"
            file.write(f'"FT{each.number:06}",{mz},{seconds},{counts},{areas[each.number % len(areas)]}\n')


def progenesis(path: Path, rows: int, samples: int) -> None:
    """With one block of abundances, so that it has as many as the other tables. Progenesis quotes every filled cell."""
    areas = _abundance_rows(samples, ",", lambda area: f'"{area:.3f}"' if area else '"0"')
    before = ["Compound", "m/z", "Charge", "Retention time (min)"]
    after = ["Accepted Compound ID", "Accepted Description", "Adducts", "Formula", "Score"]
    conditions = [f"group {number}" if number % 50 == 0 else "" for number in range(samples)]
    header = (
        [*[""] * len(before), "Normalised abundance", *[""] * (samples - 1 + len(after))],
        [*[""] * len(before), *conditions, *[""] * len(after)],
        [*before, *run_names(samples), *after],
    )
    with path.open("w", newline="") as file:
        file.writelines(_quoted(row) + "\n" for row in header)
        for each in features(rows):
            start = [f"{each.minutes:.2f}_{each.mz:.4f}m/z", f"{each.mz:.6f}", "1", f"{each.minutes:.5f}"]
            is_accepted = each.number % 20 == 1
            end = [f"CSID{each.number}", each.name, "M+H", each.formula, "41.5"] if is_accepted else [""] * len(after)
            file.write(f"{_quoted(start)},{areas[each.number % len(areas)]},{_quoted(end)}\n")


def _quoted(cells: list[str]) -> str:
    return ",".join(cell and f'"{cell}"' for cell in cells)
