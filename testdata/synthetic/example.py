"""The example study: nine runs in three groups, as MZmine 4 would export them."""

from __future__ import annotations

import csv
import io
import random
from dataclasses import dataclass, field
from functools import cache

from synthetic.mzml import Spectrum, mzml_text

RUNS = ("qc_1", "control_1", "treated_1", "control_2", "qc_2", "treated_2", "control_3", "treated_3", "qc_3")
# Name, formula, monoisotopic mass and SMILES.
COMPOUNDS = (
    ("Betaine", "C5H11NO2", 117.078979, "C[N+](C)(C)CC(=O)[O-]"),
    ("Creatinine", "C4H7N3O", 113.058912, "CN1CC(=O)N=C1N"),
    ("Proline", "C5H9NO2", 115.063329, "OC(=O)C1CCCN1"),
    ("Nicotinamide", "C6H6N2O", 122.048013, "NC(=O)c1cccnc1"),
    ("Tyrosine", "C9H11NO3", 181.073893, "NC(Cc1ccc(O)cc1)C(=O)O"),
    ("Adenosine", "C10H13N5O4", 267.096754, "Nc1ncnc2c1ncn2C1OC(CO)C(O)C1O"),
    ("Phenylalanine", "C9H11NO2", 165.078979, "NC(Cc1ccccc1)C(=O)O"),
    ("Tryptophan", "C11H12N2O2", 204.089878, "NC(Cc1c[nH]c2ccccc12)C(=O)O"),
    ("Theobromine", "C7H8N4O2", 180.064726, "Cn1cnc2c1c(=O)[nH]c(=O)n2C"),
    ("Hippuric acid", "C9H9NO3", 179.058243, "OC(=O)CNC(=O)c1ccccc1"),
    ("Caffeine", "C8H10N4O2", 194.080376, "Cn1cnc2c1c(=O)n(C)c(=O)n2C"),
    ("Piperine", "C17H19NO3", 285.136493, "O=C(C=CC=Cc1ccc2OCOc2c1)N1CCCCC1"),
)
_SHIFTS = {"[M+H]+": 1.007276, "[M+Na]+": 22.989221}
_UNKNOWNS = 104
_HALF_WIDTH = 6.0  # seconds


@dataclass
class Feature:
    mz: float
    seconds: float
    fragmented: bool
    further: dict[str, object] = field(default_factory=dict)
    areas: dict[str, int] = field(default_factory=dict)  # by run, where it was detected
    apexes: dict[str, tuple[float, float]] = field(default_factory=dict)  # m/z and seconds


@cache
def features() -> list[Feature]:
    """In the order of their ids, which count from 1."""
    rng = random.Random(7)
    found = [ion for number in range(len(COMPOUNDS)) for ion in _ions(number, rng)]
    for number in range(_UNKNOWNS):
        seconds = rng.uniform(35, 590)
        found.append(Feature(90 + seconds * 0.6 + rng.uniform(0, 320), seconds, fragmented=number % 8 == 0))
    for feature in found:
        _measure(feature, rng)
    return sorted(found, key=lambda feature: feature.seconds)


def _ions(number: int, rng: random.Random) -> list[Feature]:
    name, formula, mass, smiles = COMPOUNDS[number]
    seconds, adducts = 45 + 41 * number + rng.uniform(0, 15), list(_SHIFTS)[: 2 if number % 3 == 1 else 1]
    ions = [Feature((mass + _SHIFTS[a]) * (1 + rng.uniform(-2e-6, 3e-6)), seconds, a == "[M+H]+") for a in adducts]
    if len(ions) > 1:
        for ion, adduct in zip(ions, adducts, strict=True):
            ion.further = {"ion_identities:iin_id": number // 3, "ion_identities:ion_identities": adduct}
    match = {
        "compound_name": name,
        "ion_adduct": "[M+H]+",
        "mol_formula": formula,
        "smiles": smiles,
        "precursor_mz": f"{mass + _SHIFTS['[M+H]+']:.5f}",
        "similarity_score": f"{rng.uniform(0.78, 0.99):.3f}",
        "n_matching_signals": int(rng.uniform(5, 18)),
        "database_name": "synthetic_library.json",
    }
    ions[0].further |= {f"spectral_db_matches:{name}": value for name, value in match.items()}
    return ions


def _measure(feature: Feature, rng: random.Random) -> None:
    level, effect = 10 ** rng.uniform(5 if feature.further else 3.6, 7), rng.choice([1, 1, 1, 0.4, 2.5])
    for order, run in enumerate(RUNS):
        factor, spread = {"qc": ((1 + effect) / 2, 0.15), "control": (1, 0.4), "treated": (effect, 0.4)}[run[:-2]]
        area = level * factor * (1 + rng.uniform(-spread, spread)) * (1 - 0.012 * order)
        apex = (feature.mz * (1 + rng.uniform(-1.5e-6, 1.5e-6)), feature.seconds + rng.uniform(-1, 1))
        if area > 6000 or run == "qc_2":
            feature.areas[run], feature.apexes[run] = int(float(f"{area:.4g}")), apex


def spectra(run: str) -> list[Spectrum]:
    """A survey scan every minute, and one MS2 spectrum a second after the apex of each fragmented feature."""
    present = [(*feature.apexes[run], feature) for feature in features() if run in feature.areas]
    surveys = [
        Spectrum(time, sorted((mz, feature.areas[run]) for mz, apex, feature in present if abs(apex - time) < 40))
        for time in range(30, 600, 60)
    ]
    fragments = [Spectrum(apex + 1, _fragments(feature), mz) for mz, apex, feature in present if feature.fragmented]
    return sorted(surveys + fragments, key=lambda spectrum: spectrum.seconds)


def _fragments(feature: Feature) -> list[tuple[float, float]]:
    return [(round(feature.mz - loss, 4), height) for loss, height in ((46.0055, 900.0), (18.0106, 400.0), (0, 150.0))]


def table(runs: tuple[str, ...] = RUNS, rows: int | None = None) -> str:
    cells = [_row(number, feature, runs) for number, feature in enumerate(features()[:rows], 1)]
    names = sorted(dict.fromkeys(name for row in cells for name in row), key=lambda name: name.startswith("datafile:"))
    text = io.StringIO()
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows(cells)
    return text.getvalue()


def _row(number: int, feature: Feature, runs: tuple[str, ...]) -> dict[str, object]:
    times = [seconds for _, seconds in feature.apexes.values()]
    row = {"id": number, **_position(feature.mz, feature.seconds, min(times), max(times)), "charge": 1}
    row |= {"fragment_scans": len(feature.areas) * feature.fragmented, **feature.further}
    for run in runs:
        mz, seconds = feature.apexes.get(run, (0, 0))
        own = {"area": feature.areas.get(run), **_position(mz, seconds, seconds, seconds), "feature_state": "DETECTED"}
        if run not in feature.areas:
            own = dict.fromkeys(own, "") | {"feature_state": "UNKNOWN"}
        row |= {f"datafile:{run}.mzML:{name}": value for name, value in own.items()}
    return row


def _position(mz: float, apex: float, earliest: float, latest: float) -> dict[str, object]:
    times = {"rt": apex, "rt_range:min": earliest - _HALF_WIDTH, "rt_range:max": latest + _HALF_WIDTH}
    return {"mz": f"{mz:.5f}", **{name: f"{seconds / 60:.4f}" for name, seconds in times.items()}}


def _mgf() -> str:
    return "".join(
        f"BEGIN IONS\nFEATURE_ID={number}\nPEPMASS={feature.mz:.5f}\nSCANS={number}\n"
        f"RTINSECONDS={feature.seconds:.2f}\nCHARGE=1+\nMSLEVEL=2\n"
        + "".join(f"{mz} {height}\n" for mz, height in _fragments(feature))
        + "END IONS\n\n"
        for number, feature in enumerate(features(), 1)
        if feature.fragmented
    )


def _sheet() -> str:
    kinds = {"qc": "qc", "control": "sample", "treated": "sample"}
    rows = (f"{run}.mzML\t{run[:-2]}\t{kinds[run[:-2]]}\t{order}\n" for order, run in enumerate(RUNS, 1))
    return "filename\tATTRIBUTE_group\tsample_type\tinjection_order\n" + "".join(rows)


def files() -> dict[str, str]:
    return {
        "example/features.csv": table(),
        "example/features.mgf": _mgf(),
        "example/samples.tsv": _sheet(),
        "sources/mzmine/modular.csv": table(RUNS[:2], 24),
        **{f"example/mzml/{run}.mzML": mzml_text(run, spectra(run)) for run in RUNS},
    }
