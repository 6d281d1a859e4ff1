"""One synthetic result of any size, as each tool would export it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tomztab.plugin import formula_mass

_PROTON = 1.007276
_DISTINCT_ROWS = 500  # of abundances; formatting more would make the inputs slower to write than to convert
_MSDIAL_COLUMNS = (
    "Alignment ID,Average Rt(min),Average Mz,Metabolite name,Adduct type,Post curation result,Fill %,MS/MS assigned,"
    "Reference RT,Reference m/z,Formula,Ontology,INCHIKEY,SMILES,Annotation tag (VS1.0),RT matched,m/z matched,"
    "MS/MS matched,Comment,Manually modified for quantification,Manually modified for annotation,"
    "Isotope tracking parent ID,Isotope tracking weight number,RT similarity,m/z similarity,Simple dot product,"
    "Weighted dot product,Reverse dot product,Matched peaks count,Matched peaks percentage,Total score,S/N average,"
    "Spectrum reference file name,MS1 isotopic spectrum,MS/MS spectrum"
)
_MODULAR_COLUMNS = (
    "feature_state,area,height,mz,mz_range:min,mz_range:max,rt,rt_range:min,rt_range:max,fwhm,intensity_range:min,"
    "intensity_range:max,charge,fragment_scans,isotopes,tailing_factor,asymmetry_factor,rt_ms2_apex_distance"
)
_MATCH_COLUMNS = "compound_name,ion_adduct,mol_formula,smiles,precursor_mz,similarity_score,n_matching_signals"


@dataclass
class Feature:
    number: int
    mz: float
    minutes: float
    formula: str
    name: str  # of every second feature; else empty


def features(count: int) -> Iterator[Feature]:
    rng = np.random.default_rng(1)
    for number in range(1, count + 1):
        carbons, nitrogens, oxygens, unsaturation = rng.integers((6, 1, 1, 0), (45, 5, 12, 5))
        formula = f"C{carbons}H{2 * (carbons - unsaturation) + nitrogens}N{nitrogens}O{oxygens}"
        mz = (formula_mass(formula) + _PROTON) * (1 + rng.normal(0, 1e-6))
        yield Feature(number, mz, rng.uniform(0.5, 20), formula, f"Compound {number}" if number % 2 else "")


def run_names(count: int) -> list[str]:
    return [f"run_{number:04}" for number in range(1, count + 1)]


def _abundance_rows(samples: int, separator: str, cell: Callable[[float], str]) -> list[str]:
    rng = np.random.default_rng(2)
    values = rng.lognormal(12, 2, (_DISTINCT_ROWS, samples)) * (rng.random((_DISTINCT_ROWS, samples)) > 0.3)
    return [separator.join(map(cell, row)) for row in values]


def legacy(path: Path, rows: int, samples: int, annotated: bool = False) -> None:
    areas = _abundance_rows(samples, ",", lambda area: f"{area:.3f}" if area else "0")
    header = ",".join(f"{name}.mzML Peak area" for name in run_names(samples))
    with path.open("w", newline="") as file:
        file.write(f"row ID,row m/z,row retention time,{'row identity (main ID),' * annotated}{header},\n")
        for each in features(rows):
            identity = f"{each.name and each.name + ' (0.912)'}," * annotated
            file.write(f"{each.number},{each.mz:.6f},{each.minutes:.5f},{identity}{areas[each.number % len(areas)]},\n")


def msdial(path: Path, rows: int, samples: int) -> None:
    heights = _abundance_rows(samples, "\t", lambda height: f"{height:.3f}" if height else "0")
    names, numbers = _MSDIAL_COLUMNS.split(","), range(1, samples + 1)
    above = {
        "Class": [f"group {number % 4}" for number in numbers],
        "File type": ["Sample"] * samples,
        "Injection order": list(map(str, numbers)),
        "Batch ID": ["1"] * samples,
    }
    with path.open("w", newline="") as file:
        for label, values in above.items():
            file.write("\t" * (len(names) - 1) + "\t".join([label, *values]) + "\n")
        file.write("\t".join([*names, *run_names(samples)]) + "\n")
        for each in features(rows):
            cells = _msdial_cells(each)
            described = "\t".join(cells.get(name, "null") for name in names)
            file.write(f"{described}\t{heights[each.number % len(heights)]}\n")


def _msdial_cells(each: Feature) -> dict[str, str]:
    cells = {
        "Alignment ID": str(each.number - 1),
        "Average Rt(min)": f"{each.minutes:.3f}",
        "Average Mz": f"{each.mz:.5f}",
        "Metabolite name": each.name or "Unknown",
        "Adduct type": "[M+H]+",
        "Fill %": "0.70",
        "Annotation tag (VS1.0)": "430" if each.name else "999",
        "S/N average": "52.04",
        "Spectrum reference file name": "run_0001",
        "MS1 isotopic spectrum": f"{each.mz:.5f}:9899 {each.mz + 1.00335:.5f}:278",
        **dict.fromkeys(["MS/MS assigned", "m/z matched", "MS/MS matched"], str(bool(each.name))),
    }
    match = {
        "Reference m/z": f"{formula_mass(each.formula) + _PROTON:.5f}",
        "Formula": each.formula,
        "SMILES": "CC(N)C(=O)O",
        "MS/MS spectrum": " ".join(f"{each.mz * part / 11:.5f}:{part * 97}" for part in range(1, 11)),
        **dict.fromkeys(["Simple dot product", "Weighted dot product", "Reverse dot product", "Total score"], "0.91"),
    }
    return cells | match if each.name else cells


def modular(path: Path, rows: int, samples: int) -> None:
    def cells(area: float) -> str:
        rest = "301.14101,301.14002,301.14203,5.2012,5.1501,5.2702,0.0412,1.204E3,8.812E4,1,2,3,1.21,1.43,-0.0112"
        return f"DETECTED,{area:.4G},{area * 9:.4G},{rest}" if area else "UNKNOWN" + "," * 17

    per_sample = _abundance_rows(samples, ",", cells)
    header = [
        *("id", "mz", "rt", "rt_range:min", "rt_range:max", "charge", "fragment_scans"),
        *(f"spectral_db_matches:{name}" for name in _MATCH_COLUMNS.split(",")),
        *(f"datafile:{run}.mzML:{name}" for run in run_names(samples) for name in _MODULAR_COLUMNS.split(",")),
    ]
    with path.open("w", newline="") as file:
        file.write(",".join(header) + "\n")
        for each in features(rows):
            times = ",".join(f"{each.minutes + offset:.4f}" for offset in (0, -0.06, 0.08))
            precursor = formula_mass(each.formula) + _PROTON
            match = f"{each.name},[M+H]+,{each.formula},CC(N)C(=O)O,{precursor:.5f},0.912,9" if each.name else "," * 6
            file.write(f"{each.number},{each.mz:.5f},{times},1,2,{match},{per_sample[each.number % len(per_sample)]}\n")
