"""tomztab against the plain libraries, whole process against whole process: `python -m benchmarks`."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "testdata"))  # for the makers of synthetic files
