"""Tiny tables, runs and MGF files, and the links of an output."""

import json
from pathlib import Path

from support.running import run, save
from synthetic.mzml import Spectrum, mzml_text, native_id

MS1 = Spectrum(1)


def ms2(mz, seconds, **more):
    return Spectrum(seconds, precursor=mz, **more)


def save_run(name, *spectra, run_id=None):
    return save(name, mzml_text(run_id or Path(name).stem, spectra))


def apex_table(features=((200, 60),), runs=("a.mzML",), areas=None):
    """MZmine's legacy table: an m/z and an apex in seconds for each feature, and nothing for each run."""
    header = ["row ID", "row m/z", "row retention time", *(f"{name} Peak area" for name in runs)]
    rows = [[n, mz, seconds / 60, *(areas or [100] * len(runs))] for n, (mz, seconds) in enumerate(features, 1)]
    return save("table.csv", "".join(",".join(map(str, row)) + "\n" for row in [header, *rows]))


def modular_table(runs, **columns):
    """One feature at m/z 200 and 60 s. `runs` gives each run's own m/z, start and end, or None."""
    row = {"id": 1, "mz": 200, "rt": 1, "rt_range:min": 0.9, "rt_range:max": 1.1, **columns}
    for name, own in runs.items():
        values = [100, own[0], (own[1] + own[2]) / 120, own[1] / 60, own[2] / 60] if own else [""] * 5
        kinds = ("area", "mz", "rt", "rt_range:min", "rt_range:max")
        row |= {f"datafile:{name}:{kind}": value for kind, value in zip(kinds, values, strict=True)}
    return save("table.csv", ",".join(row) + "\n" + ",".join(map(str, row.values())) + "\n")


LIBRARY_MATCH = {
    "spectral_db_matches:compound_name": "Matched",
    "spectral_db_matches:similarity_score": 0.9,
    "spectral_db_matches:precursor_mz": 200,
    "spectral_db_matches:ion_adduct": "[M+H]+",
}
MASS_MATCH = {"compound_db_identity:compound_name": "Suggested", "compound_db_identity:mol_formula": "C9H13NO4"}


def save_mgf(*entries, name="table.mgf"):
    """Each entry is its `KEY=value` lines, separated by blanks."""
    blocks = ("BEGIN IONS\n" + entry.replace(" ", "\n") + "\n50.0 10\nEND IONS\n\n" for entry in entries)
    return save(name, "".join(blocks))


def scans_mgf(**scans):
    """An MGF that stores scan numbers, by the run's name, for feature 1 at m/z 200 and 60 s."""
    usis = json.dumps([f"mzspec:ID:{name}:{numbers}" for name, numbers in scans.items()], separators=(",", ":"))
    return save_mgf(f"FEATURE_ID=1 PEPMASS=200 RTINSECONDS=60 SOURCE_SCAN_USI={usis}")


def ref(scan, run=1):
    return f"ms_run[{run}]:{native_id(scan)}"


def links(file, feature=0):
    cell = file.features[feature].get("opt_global_spectra_ref", "null")
    return [] if cell == "null" else cell.split("|")


def summary_links(path="summary.json"):
    return json.loads(Path(path).read_text("utf-8"))["links"]


def link_findings(*arguments):
    """The exit code of `validate`, and the level of each finding that is more than advice."""
    result = run("validate", *arguments, "--json")
    findings = json.loads(result.out)["files"][0]["findings"]
    return result.code, {each["code"]: each["level"] for each in findings if each["level"] != "info"}


def inspected(path):
    result = run("inspect", path, "--json")
    assert result.code == 0, result.err
    return json.loads(result.out)
