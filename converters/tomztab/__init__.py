"""Convert metabolomics results to mzTab-M with checked spectrum links.

The names in `__all__` here, in `tomztab.plugin` and in `tomztab.testing` are public. All other modules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tomztab._version import __version__

if TYPE_CHECKING:
    from tomztab.base.diagnostics import Notice, TomztabError, UsageError
    from tomztab.exporting import export
    from tomztab.merging import merge
    from tomztab.model.conversion import Conversion
    from tomztab.model.study import Study
    from tomztab.mztabm.findings import Finding
    from tomztab.mztabm.reader import read
    from tomztab.mztabm.writer import write
    from tomztab.pipeline.steps import convert
    from tomztab.validation import Validation, validate

__all__ = [
    "Conversion",
    "Finding",
    "Notice",
    "Study",
    "TomztabError",
    "UsageError",
    "Validation",
    "__version__",
    "convert",
    "export",
    "merge",
    "read",
    "validate",
    "write",
]

# Loaded on first use, so that `tomztab --version` need not import pandas.
_MODULES = {
    "Conversion": "model.conversion",
    "Finding": "mztabm.findings",
    "Notice": "base.diagnostics",
    "Study": "model.study",
    "TomztabError": "base.diagnostics",
    "UsageError": "base.diagnostics",
    "Validation": "validation",
    "convert": "pipeline.steps",
    "export": "exporting",
    "merge": "merging",
    "write": "mztabm.writer",
    "read": "mztabm.reader",
    "validate": "validation",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'tomztab' has no attribute '{name}'")
        return getattr(import_module(f"tomztab.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
