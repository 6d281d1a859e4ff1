import functools
import locale
import re

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

from support import network

pytest_plugins = ["support.fixtures"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

_LOCALE = locale.setlocale(locale.LC_CTYPE)
_allowed_hosts = set()
_attempts = []


def _refuse(host):
    if host not in _allowed_hosts:
        _attempts.append(host)
        raise OSError(f"The tests allow no network use: {host}")


network.watch(_refuse)


@pytest.fixture(autouse=True)
def network_attempts(request):
    """Fails a test in which anything tried the network."""
    if request.node.get_closest_marker("loopback"):
        _allowed_hosts.update(["127.0.0.1", "::1", "localhost"])
    yield _attempts
    attempts = list(_attempts)
    _attempts.clear()
    _allowed_hosts.clear()
    assert not attempts, f"network use: {attempts}"


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _own_encoding():
    """Importing pyOpenMS 3.3 sets the locale of the process to ASCII, and some tests import it."""
    locale.setlocale(locale.LC_CTYPE, _LOCALE)


def _with_grouped_alternatives(method):
    """pandas 2.2 anchors `a|b` as `^a|b$`, and so silently matches too much. `(?:a|b)` is right in every version."""

    @functools.wraps(method)
    def checked(self, pat, *arguments, **options):
        outside = re.sub(r"\[[^]]*]", "", re.sub(r"\\.", "", pat)) if isinstance(pat, str) else ""
        while (fewer := re.sub(r"\([^()]*\)", "", outside)) != outside:
            outside = fewer
        assert "|" not in outside, f"Put the alternatives of {pat!r} in a group."
        return method(self, pat, *arguments, **options)

    return checked


for _name in ("match", "fullmatch"):
    setattr(pd.Series.str, _name, _with_grouped_alternatives(getattr(pd.Series.str, _name)))
