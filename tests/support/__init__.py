"""What the tests share."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
TESTDATA = ROOT / "testdata"
EXAMPLE = TESTDATA / "example"
EXPORTS = (  # in testdata/sources
    "compound-discoverer/compounds.csv",
    "maf/m_study_maf.tsv",
    "metaboscape/features.csv",
    "progenesis/measurements.csv",
    "xcms/camera.csv",
)
