import pytest


@pytest.fixture(autouse=True)
def oms():
    return pytest.importorskip("pyopenms")
