"""A damaged file of `--annotations` gives a valid result or a clean error."""

import pytest

from support import EXAMPLE
from support.fuzzing import convert_or_refuse, fuzz
from support.running import save
from synthetic import example

INCHI = "InChI=1S/C15H20N2S/c1-16(2)10-11-17(13-15-9-6-12-18-15)14-7-4-3-5-8-14/h3-9,12H,10-11,13H2,1-2H3"
# The kinds and dialects that the example lacks. Its feature 16 has m/z 261.143 and elutes at 91 s.
_TABLES = {
    "gnps_ions.tsv": (
        "#Scan# ; SpecMZ ; LibMZ ; MassDiff ; MQScore ; Compound_Name ; INCHI ; Adduct ; IonMode",
        f"16 ; 261.143 ; 261.142 ; 0.001 ; 0.9 ; Cation ; {INCHI}/p+1 ; M+ ; Positive",
        f"16 ; 261.143 ; 275.158 ; 14.015 ; 0.8 ; Analog ; {INCHI} ; M+H ; Positive",
    ),
    "clusters.tsv": (
        "cluster index ; precursor mass ; RTMean ; LibraryID ; componentindex ; MQScore",
        "16 ; 261.143 ; 1.52 ; Match ; 3 ; 0.9",
        "900 ; 100.1 ; 2 ; N/A ; -1 ; N/A",
    ),
    "formulas.tsv": (
        "rank ; molecularFormula ; adduct ; SiriusScore ; lipidClass ; id",
        "1 ; C15H20N2S ; [M + H]+ ; 31.5 ;  ; 0_study_16",
        "2 ; C15H17NS ; [M + H3N + H]+ ; 12 ; FA 15:0 ; 0_study_16",
    ),
    "matches.tsv": (
        "spectralMatchRank ; similarity ; referenceName ; referencePrecursorMz ; analogHit ; ionMass ; featureId",
        "1 ; 0.91 ; Match ; 261.142 ; false ; 261.143 ; 16",
        "2 ; 0.7 ; Analog ; 275.158 ; true ; 261.143 ; 16",
    ),
    "ms2query.tsv": (
        "ms2query_model_prediction ; precursor_mz_difference ; analog_compound_name ; smiles ; cf_class ; feature_id",
        "0.9 ; 0.001 ; Match ; CCO ; Amines ; 16",
        "0.4 ; 14 ; Analog ; CCN ; Amines ; 17",
    ),
}
FILES = {path.name: path.read_bytes() for path in sorted((EXAMPLE / "annotations").iterdir())} | {
    name: "".join(line.replace(" ; ", "\t") + "\n" for line in lines).encode() for name, lines in _TABLES.items()
}


@pytest.mark.parametrize("name", FILES)
def test_annotation_files(name):
    table = save("features.csv", example.table(rows=24))
    fuzz(name, FILES[name], lambda path: convert_or_refuse(table, annotations=[path]))
