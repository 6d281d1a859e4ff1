import re
from difflib import unified_diff
from importlib import import_module

import pytest

from kit.public_api import SNAPSHOT, public_api
from support import ROOT
from tomztab.plugin import Notices, Peek, Request, Source, Table
from tomztab.testing import SourceConformance


def test_the_public_names_signatures_and_flags_are_those_of_the_snapshot():
    changes = "\n".join(unified_diff(SNAPSHOT.read_text("utf-8").splitlines(), public_api().splitlines(), lineterm=""))
    assert not changes, f"If this is meant and breaks nobody, run `python tests/kit/public_api.py`.\n{changes}"


@pytest.mark.parametrize(
    "names",
    [
        *(pytest.param(import_module(name).__all__, id=name) for name in ("tomztab.plugin", "tomztab.testing")),
        *(
            pytest.param(vars(cls), id=cls.__name__)
            for cls in (Source, Peek, Request, Table, Notices, SourceConformance)
        ),
    ],
)
def test_the_reference_names_all_that_a_plugin_may_use(names):
    page = (ROOT / "docs" / "plugin-reference.md").read_text("utf-8")
    assert [name for name in names if name[0] != "_" and not re.search(rf"[`.]{name}\b", page)] == []
