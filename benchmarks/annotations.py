"""Annotation files with a row for every feature of the synthetic result, as GNPS 2 and SIRIUS 6 write them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path

from benchmarks.tables import Feature, features

Row = Mapping[str, object]

_CLASS_LEVELS = (
    *("NPC#pathway", "NPC#superclass", "NPC#class", "ClassyFire#superclass", "ClassyFire#class"),
    *("ClassyFire#subclass", "ClassyFire#level 5", "ClassyFire#most specific class"),
)
_GNPS_DETAILS = (
    *("SpectrumFile", "LibraryName", "TIC_Query", "SpecCharge", "FileScanUniqueID", "NumberHits", "Ion_Source"),
    *("Instrument", "Compound_Source", "PI", "Data_Collector", "ExactMass", "Charge", "CAS_Number", "Pubmed_ID"),
    *("INCHI_AUX", "Library_Class", "Organism", "UpdateWorkflowName", "tags", "InChIKey-Planar"),
)


def _structure(each: Feature) -> tuple[str, str, str]:
    """Text of the usual length for a SMILES, an InChI and the first block of an InChIKey."""
    chain = format(each.number, "020b").replace("0", "C").replace("1", "CO")
    key = "".join(chr(ord("A") + int(digit)) for digit in f"{each.number:014}")
    return f"{chain}C(=O)N", f"InChI=1S/{each.formula}/c1-{'-'.join(str(each.number))}(2)3/h{'1-5,' * 12}8H", key


def _library_hit(each: Feature) -> Row:
    smiles, inchi, key = _structure(each)
    shift = 14.016 if each.number % 4 == 0 else 0.001  # every fourth hit is an analog
    return {
        "SpectrumID": f"CCMSLIB{each.number:011}",
        "#Scan#": each.number,
        "MQScore": 0.7 + each.number % 256 / 1024,
        "RT_Query": 0,
        "MZErrorPPM": 1.5,
        "SharedPeaks": 6 + each.number % 20,
        "MassDiff": shift,
        "SpecMZ": f"{each.mz:.3f}",
        "LibMZ": f"{each.mz + shift:.3f}",
        "Compound_Name": f"Compound {each.number}",
        "Adduct": "M+H",
        "Smiles": smiles,
        "INCHI": inchi,
        "IonMode": "positive",
        "molecular_formula": each.formula,
        "InChIKey": f"{key}-UHFFFAOYSA-N",
        "LibraryQualityString": "Bronze",
        **{level: f"{level} {each.number % 40}" for level in ("superclass", "class", "subclass", "npclassifier_class")},
        **dict.fromkeys(_GNPS_DETAILS, "detail"),
    }


def _sirius_row(each: Feature, own: Row) -> Row:
    position = {"ionMass": f"{each.mz:.3f}", "retentionTimeInSeconds": round(60 * each.minutes)}
    ion = {"formulaRank": 1, "molecularFormula": each.formula, "adduct": "[M + H]+"}
    return {**ion, **own, **position, "alignedFeatureId": 10**17 + each.number, "mappingFeatureId": each.number}


def _predicted_structure(each: Feature) -> Row:
    smiles, inchi, key = _structure(each)
    confidence, score = f"{each.number % 1000 / 1000:.3f}", f"{each.number % 9973 / 37:.3f}"
    own = {
        "structurePerIdRank": 1,
        "ConfidenceScoreExact": confidence,
        "ConfidenceScoreApproximate": confidence,
        "CSI:FingerIDScore": f"-{score}",
        "ZodiacScore": confidence,
        "SiriusScore": score,
        "InChIkey2D": key,
        "InChI": inchi,
        "name": f"Structure {each.number}",
        "smiles": smiles,
        "xlogp": 1.2,
        "pubchemids": f"{each.number};{each.number + 1}",
        "links": f"PUBCHEM:({each.number})",
        "dbflags": 2,
    }
    return _sirius_row(each, own)


def _classes(each: Feature) -> Row:
    own: dict[str, object] = {}
    for level in _CLASS_LEVELS:
        own |= {level: f"Compound class {each.number % 40}", f"{level} Probability": f"{each.number % 1000 / 1000:.3f}"}
    return _sirius_row(each, own)


FILES: dict[str, Callable[[Feature], Row]] = {
    "gnps.tsv": _library_hit,
    "structures.tsv": _predicted_structure,
    "classes.tsv": _classes,
}


def write(path: Path, rows: int) -> None:
    """The file of `FILES` that has this path's name."""
    with path.open("w", newline="") as file:
        for each in features(rows):
            row = FILES[path.name](each)
            if each.number == 1:
                file.write("\t".join(row) + "\n")
            file.write("\t".join(map(str, row.values())) + "\n")
