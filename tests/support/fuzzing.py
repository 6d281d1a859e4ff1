"""Trying a command on damaged copies of a file. For a long round: FUZZ_ROUNDS=500 FUZZ_SEED=1 pytest tests/fuzz"""

import os
import random
from pathlib import Path

import tomztab
from support.mutations import mutated
from support.running import run, save
from support.written import Written

SEED = os.environ.get("FUZZ_SEED", "0")


def convert_or_refuse(*arguments, **options):
    Path("o.mztab").unlink(missing_ok=True)
    try:
        tomztab.convert(*arguments, "o.mztab", **{"polarity": "positive", **options})
    except tomztab.TomztabError as error:
        if error.code == "source-failed":
            raise
        assert error.message and error.remedy and not Path("o.mztab").exists()  # noqa: PT017, PT018
    else:
        checked = run("validate", "o.mztab")
        assert checked.code == 0, checked.out + checked.err
        Written(Path("o.mztab"))  # whose rows must be as wide as their headers


def fuzz(name, content, attempt, short_round=6):
    faults = {}
    for number in range(int(os.environ.get("FUZZ_ROUNDS", short_round))):
        path = save(f"{number}/{name}", mutated(content, random.Random(f"{SEED} {name} {number}")))
        try:
            attempt(path)
        except Exception as error:
            faults.setdefault(repr(error)[:200], path.resolve())
        else:
            path.unlink()
    assert not faults, "\n".join(f"{path}: {fault}" for fault, path in faults.items())
