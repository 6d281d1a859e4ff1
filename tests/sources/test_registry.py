"""Plugins, installed as an outsider's would be."""

from pathlib import Path

from support import EXAMPLE, TESTDATA
from support.running import convert, run_process, save
from support.written import Written, column

RELEASED = Path(__file__).parent / "released"  # the example plugin of tomztab 0.1.0, unchanged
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


def test_the_released_example_plugin_replaces_the_built_in_source_without_a_warning():
    env = installed(xcms="tomztab_xcms:XcmsSource")
    save("site/tomztab_xcms.py", (RELEASED / "tomztab_xcms.py").read_bytes())
    options = ["--polarity", "positive", "-O", "classes=2", "--strict"]
    result = run_process("convert", RELEASED / "peaks.csv", *options, "-o", "o.mztab", env=env)
    assert (result.code, "warning" in result.err.lower()) == (0, False), result.err
    features = Written(Path("o.mztab")).features
    assert column(features, "abundance_assay[1]") == ["2748310.25", "70412.5", "1000000", "null"]
    assert features[0]["retention_time_in_seconds_start"] == "48.91"  # which the built-in source does not set


def test_a_broken_replacement_is_reported_and_the_built_in_source_reads():
    env = installed(xcms="absent:Source")
    result = run_process("convert", TESTDATA / "sources/xcms/camera.csv", "--from", "xcms", "-o", "o.mztab", env=env)
    assert result.code == 0
    assert "The source 'xcms' failed to load" in result.err


def test_a_source_and_its_choices_are_named_in_any_case():
    file = convert(TESTDATA / "sources/progenesis/measurements.csv", "--from", "Progenesis", "-O", "abundance=RAW")
    assert file.features[0]["abundance_assay[1]"] == "2748310.25"
