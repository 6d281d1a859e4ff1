import csv
import io
import json
import os
import shutil
import socket
import subprocess
import time
from http.client import HTTPConnection

import pytest

from support import EXAMPLE
from support.running import run, save

# Without these, Chromium contacts its maker's servers.
_FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--window-size=1140,900"),
    "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE localhost , EXCLUDE 127.0.0.1",
]


class Browser:
    """The few WebDriver commands that the tests need."""

    def __init__(self, port):
        self._port, self._session = port, ""

    def call(self, path, body=None, method="POST"):
        connection = HTTPConnection("127.0.0.1", self._port, timeout=120)
        try:
            connection.request(method, self._session + path, None if body is None else json.dumps(body))
            response = connection.getresponse()
            value = json.load(response)["value"]
        finally:
            connection.close()
        assert response.status == 200, value
        return value

    def start(self, binary, profile):
        as_root = hasattr(os, "geteuid") and os.geteuid() == 0
        flags = [*_FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * as_root]
        wanted = {
            "goog:chromeOptions": {"binary": binary, "args": flags},
            "goog:loggingPrefs": {"browser": "ALL", "performance": "ALL"},
        }
        self._session = "/session/" + self.call("/session", {"capabilities": {"alwaysMatch": wanted}})["sessionId"]

    def open(self, path):
        self.call("/url", {"url": "about:blank"})
        self.console(), self.requests()  # reading a log empties it
        self.call("/url", {"url": path.resolve().as_uri()})

    def evaluate(self, expression):
        return self.call("/execute/sync", {"script": f"return {expression}", "args": []})

    def texts(self, selector):
        return self.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})].map(each => each.innerText)")

    def type(self, selector, keys):
        (element,) = self.call("/element", {"using": "css selector", "value": selector}).values()
        self.call(f"/element/{element}/clear", {})
        self.call(f"/element/{element}/value", {"text": keys})

    def console(self):
        return [entry["message"] for entry in self.call("/se/log", {"type": "browser"})]

    def requests(self):
        events = (json.loads(entry["message"])["message"] for entry in self.call("/se/log", {"type": "performance"}))
        return [each["params"]["request"]["url"] for each in events if each["method"] == "Network.requestWillBeSent"]

    @staticmethod
    def eventually(attempt):
        """The first true result; the deadline only ends a test that has failed."""
        deadline = time.monotonic() + 60
        while not (result := attempt()) and time.monotonic() < deadline:
            time.sleep(0.05)
        return result


@pytest.fixture
def browser(tmp_path):
    binary = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    driver = shutil.which("chromedriver")
    if not binary or not driver:
        pytest.skip("needs chromium and chromedriver on PATH (Debian: apt install chromium chromium-driver)")
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    with subprocess.Popen([driver, f"--port={port}"], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert any("started successfully" in line for line in process.stdout), "chromedriver did not start"
            session = Browser(port)
            session.start(binary, tmp_path / "profile")
            yield session
            session.call("", method="DELETE")
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """A folder with the example study's `study.mztab` and all that is written beside it."""
    folder = tmp_path_factory.mktemp("example")
    names = {"-o": "study.mztab", "--qc": "study.mzqc", "--report": "study.html", "--multiqc": "study_mqc.json"}
    outputs = [word for flag, name in (names | {"--summary": "study.json"}).items() for word in (flag, folder / name)]
    inputs = (EXAMPLE / "features.csv", "--spectra", EXAMPLE / "mzml", "--samples", EXAMPLE / "samples.tsv")
    result = run("convert", *inputs, *outputs)
    assert result.code == 0, result.err
    return folder


@pytest.fixture
def table():
    """Saves a GNPS-style MZmine table: each sample's abundances and, for the first features, compound names."""

    def saved(abundances, names=(), quantity="area", path="table.csv"):
        text = io.StringIO()
        rows = csv.writer(text, lineterminator="\n")
        samples = [f"{sample}.mzML Peak {quantity}" for sample in abundances]
        rows.writerow(["row ID", "row m/z", "row retention time", "row identity (main ID)", *samples])
        for row, values in enumerate(zip(*abundances.values(), strict=True)):
            rows.writerow([row + 1, 100.5 + row, row % 20 + 1, names[row] if row < len(names) else "", *values])
        return save(path, text.getvalue()), "--polarity", "positive"

    return saved
