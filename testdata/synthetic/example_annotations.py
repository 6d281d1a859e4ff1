"""Identifications for the example study, as GNPS, SIRIUS 6 and a user would write them. All hits are made up."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from synthetic.example import features

Row = Mapping[str, object]


@dataclass(frozen=True)
class Compound:
    feature: int  # the id in features.csv
    name: str
    formula: str
    smiles: str
    key: str
    superclass: str
    category: str


_RINGS, _ACIDS = "Organoheterocyclic compounds", "Organic acids and derivatives"
_METHAPHENILENE = Compound(
    *(16, "Methaphenilene", "C15H20N2S", "CN(C)CCN(Cc1cccs1)c1ccccc1", "LDYJXVUOVPVZKA"),
    *("Organic nitrogen compounds", "Organonitrogen compounds"),
)
_PHENYLALANINE = Compound(
    *(67, "Phenylalanine", "C9H11NO2", "NC(Cc1ccccc1)C(=O)O", "COLNVLDHVKWLRT"),
    *(_ACIDS, "Carboxylic acids and derivatives"),
)
_STEROL_ESTER = Compound(
    *(68, "Cholesteryl sorbate", "C33H52O2", "CC=CC=CC(=O)OC1CCC2(C)C3CCC4(C)C(C(C)CCCC(C)C)CCC4C3CC=C2C1"),
    *("IDPBVQAZTLKNRU", "Lipids and lipid-like molecules", "Steroids and steroid derivatives"),
)
_TRYPTOPHAN = Compound(
    78, "Tryptophan", "C11H12N2O2", "NC(Cc1c[nH]c2ccccc12)C(=O)O", "QIVBCDIJIAJPQS", _RINGS, "Indoles and derivatives"
)
_THEOBROMINE = Compound(
    84, "Theobromine", "C7H8N4O2", "Cn1cnc2c1c(=O)[nH]c(=O)n2C", "YAPQBXQYLJRXSA", _RINGS, "Imidazopyrimidines"
)
_PARAXANTHINE = Compound(
    84, "Paraxanthine", "C7H8N4O2", "Cn1cnc2[nH]c(=O)n(C)c(=O)c12", "QUNWUDVFRNGTCO", _RINGS, "Imidazopyrimidines"
)
_CAFFEINE = Compound(
    94, "Caffeine", "C8H10N4O2", "Cn1cnc2c1c(=O)n(C)c(=O)n2C", "RYYVLZVUVIJVGH", _RINGS, "Imidazopyrimidines"
)
_ANALOG = Compound(
    *(103, "LPC 16:0", "C24H50NO7P", "CCCCCCCCCCCCCCCC(=O)OCC(O)COP(=O)([O-])OCC[N+](C)(C)C", "ASWBNKHCZGQVJV"),
    *("Lipids and lipid-like molecules", "Glycerophospholipids"),
)
_ANALOG_MZ = 496.340
_PREDICTED = (_METHAPHENILENE, _PHENYLALANINE, _STEROL_ESTER, _TRYPTOPHAN, _PARAXANTHINE, _CAFFEINE)


def _library_hits() -> Iterator[Row]:
    for number, each in enumerate((_METHAPHENILENE, _PHENYLALANINE, _TRYPTOPHAN, _THEOBROMINE, _CAFFEINE, _ANALOG), 1):
        mz = features()[each.feature - 1].mz
        library_mz = _ANALOG_MZ if each is _ANALOG else round(mz, 3)
        yield {
            "SpectrumID": f"SYNTHETIC{number:04}",
            "#Scan#": each.feature,
            "MQScore": f"{0.98 - number / 40:.3f}",
            "RT_Query": 0,
            "SharedPeaks": 14 - number,
            "MassDiff": f"{abs(mz - library_mz):.5f}",
            "SpecMZ": f"{mz:.3f}",
            "LibMZ": f"{library_mz:.3f}",
            "Compound_Name": each.name,
            "Adduct": "M+H",
            "Smiles": each.smiles,
            "INCHI": "N/A",
            "IonMode": "positive",
            "molecular_formula": each.formula,
            "InChIKey": f"{each.key}-UHFFFAOYSA-N",
            "superclass": each.superclass,
            "class": each.category,
        }


def _sirius_row(each: Compound, own: Row) -> Row:
    feature = features()[each.feature - 1]
    position = {"ionMass": f"{feature.mz:.3f}", "retentionTimeInSeconds": round(feature.seconds)}
    ion = {"formulaRank": 1, "molecularFormula": each.formula, "adduct": "[M + H]+"}
    return {**ion, **own, **position, "mappingFeatureId": each.feature}


def _structures() -> Iterator[Row]:
    for number, each in enumerate(_PREDICTED, 1):
        scores = {"ConfidenceScoreExact": f"{0.3 + number / 10:.3f}", "CSI:FingerIDScore": f"{number * 7 - 60.25:.3f}"}
        structure = {"InChIkey2D": each.key, "name": each.name, "smiles": each.smiles}
        yield _sirius_row(each, {"structurePerIdRank": 1, **scores, "SiriusScore": 30.5 + number, **structure})


def _classes() -> Iterator[Row]:
    for each in _PREDICTED:
        levels = {"superclass": each.superclass, "class": each.category, "most specific class": each.category}
        own = {f"ClassyFire#{level}": name for level, name in levels.items()}
        yield _sirius_row(each, {**own, "ClassyFire#most specific class Probability": 0.95})


def _sheet() -> Iterator[Row]:
    for each in (_TRYPTOPHAN, _CAFFEINE):
        mz = f"{features()[each.feature - 1].mz:.4f}"
        identity = {"name": each.name, "formula": each.formula, "adduct": "[M+H]+", "SMILES": each.smiles}
        yield {"id": each.feature, "mz": mz, **identity, "level": 1, "comment": "co-elutes with the standard"}


def _text(rows: Sequence[Row], separator: str = "\t") -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), delimiter=separator, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def files() -> dict[str, str]:
    return {
        "example/annotations/gnps_library_hits.tsv": _text(list(_library_hits())),
        "example/annotations/structure_identifications.tsv": _text(list(_structures())),
        "example/annotations/canopus_structure_summary.tsv": _text(list(_classes())),
        "example/annotations/my_identifications.csv": _text(list(_sheet()), ","),
    }
