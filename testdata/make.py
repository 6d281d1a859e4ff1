"""Make all synthetic test data: `python testdata/make.py [FOLDER]`."""

from __future__ import annotations

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import synthetic


def make_all(folder: Path) -> None:
    for module in pkgutil.iter_modules(synthetic.__path__):
        files = getattr(import_module(f"synthetic.{module.name}"), "files", dict)
        for name, text in files().items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text.encode())


if __name__ == "__main__":
    make_all(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
