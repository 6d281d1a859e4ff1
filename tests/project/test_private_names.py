"""The private names of pyteomics and psims that tomztab relies on. Overriding a name that has gone raises no error."""

import inspect
import tomllib
from importlib.util import find_spec
from pathlib import Path

import pytest
from pyteomics import mzml, mzxml
from pyteomics.auxiliary import constants

from support import ROOT


@pytest.mark.parametrize(
    ("reader", "name"),
    [
        (mzml.MzML, "_param_name"),
        (mzml.MzML, "_default_param_type"),
        (mzml.MzML, "_cv_type_cache"),
        (mzxml.MzXML, "_decode_peaks"),
    ],
)
def test_pyteomics_still_uses_what_we_override(reader, name):
    own_classes = [each for each in reader.__mro__ if each.__module__.startswith("pyteomics")]
    assert any(f"self.{name}" in inspect.getsource(each) for each in own_classes)


def test_pyteomics_has_its_table_of_isotopes():
    assert constants._nist_mass["C"][13][0] == pytest.approx(13.003355, abs=1e-6)
    assert constants._nist_mass["C"][0][0] == 12


@pytest.mark.parametrize("name", ["psi-ms.obo.gz", "unit.obo.gz"])
def test_psims_ships_the_vocabularies(name):
    assert (Path(find_spec("psims").origin).parent / "controlled_vocabulary" / "vendor" / name).is_file()


@pytest.mark.parametrize("library", ["psims", "pyteomics"])
def test_the_next_major_version_is_not_allowed(library):
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    assert ",<" in next(each for each in dependencies if each.startswith(library))
