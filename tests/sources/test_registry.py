"""Plugins, installed as an outsider's would be."""

from pathlib import Path

from support import EXAMPLE
from support.running import run_process, save

TABLE = EXAMPLE / "features.csv"
PLUGINS = """
from tomztab.plugin import Source

class Blind(Source):
    name, title = "blind", "Fails on looking"
    def detect(self, peek): raise KeyError("eyes")
    def read(self, request): raise KeyError("hands")

class Competitor(Blind):
    name = "second"
    def detect(self, peek): return 0.9
"""


def installed(**points):
    save("site/outsider.py", PLUGINS)
    save("site/outsider-1.dist-info/METADATA", "Name: outsider\nVersion: 1\n")
    lines = "".join(f"{name} = {target}\n" for name, target in points.items())
    save("site/outsider-1.dist-info/entry_points.txt", f"[tomztab.sources.v1]\n{lines}")
    return {"PYTHONPATH": Path("site").resolve()}


def test_broken_plugins_are_named_and_the_rest_work():
    env = installed(gone="absent:Source", blind="outsider:Blind", odd="outsider:__name__")
    converted = run_process("convert", TABLE, "-o", "o.mztab", env=env)
    assert converted.code == 0
    assert all(f"The source '{name}' failed" in converted.err for name in ("gone", "blind", "odd"))
    listed = run_process("sources", env=env).out
    assert "gone: failed to load: absent:Source: ModuleNotFoundError" in listed
    assert "-O annotations=" in listed


def test_a_tie_is_not_decided_by_order_and_a_crash_is_one_message():
    env = installed(second="outsider:Competitor")
    assert (
        "'mzmine', 'second' recognise this file equally well"
        in run_process("convert", TABLE, "-o", "o.mztab", env=env).err
    )
    crashed = run_process("convert", TABLE, "--from", "second", "-o", "o.mztab", env=env)
    assert (crashed.code, "Traceback" in crashed.err) == (1, False)
    assert "The source 'second' failed: KeyError: 'hands'" in crashed.err
