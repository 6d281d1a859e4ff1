"""Run a Galaxy tool's own tests without a server: `python galaxy_runner.py TOOL.xml`, with planemo's Python.

Macros, the command template and the assertions are handled by Galaxy's libraries. Only the parameter values and the
job's folder are imitated here. Prints a list with what went wrong in each test, as JSON.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

from galaxy.tool_util.parser import get_tool_source
from galaxy.tool_util.verify.asserts import verify_assertions
from galaxy.util import sanitize_text
from galaxy.util.template import fill_template

TOOL = Path(sys.argv[1])


class Dataset:
    """As in Galaxy, the file has no telling name, and only a collection's identifiers are left unescaped."""

    def __init__(self, element, identifier=None):
        self.path = Path(f"dataset_{len(list(Path().glob('dataset_*')))}.dat").absolute()
        shutil.copy(TOOL.parent / "test-data" / element.get("value"), self.path)
        self.ext, self.unsanitized = element.get("ftype"), SimpleNamespace(name=element.get("value"))
        self.name = sanitize_text(self.unsanitized.name)
        self.element_identifier = identifier or self.name

    def __str__(self):
        return str(self.path)


def name_of(element):
    return element.get("name") or element.get("argument").lstrip("-").replace("-", "_")


def value_of(param, given):
    kind, value = param.get("type"), None if given is None else given.get("value")
    if kind == "data_collection":
        return None if given is None else [Dataset(each, each.get("name")) for each in given.iter("element")]
    if kind == "data":
        found = [Dataset(given)] if value else []
        return found if param.get("multiple") else next(iter(found), None)
    if kind == "boolean":
        return param.get("truevalue" if (value or param.get("checked")) == "true" else "falsevalue")
    if kind == "select" and value is None:
        return ",".join(option.get("value") for option in param.findall("option[@selected='true']"))
    return value or param.get("value", "")


def values_of(inputs, test):
    values = {}
    for element in inputs.xpath("param|section|conditional|repeat"):
        name = name_of(element)
        stated = [] if test is None else test.findall(f"{element.tag}[@name='{name}']")
        given = next(iter(stated), None)
        if element.tag == "param":
            values[name] = value_of(element, given)
        elif element.tag == "repeat":
            values[name] = [values_of(element, each) for each in stated]
        else:
            values[name] = values_of(element, given)
        if element.tag == "conditional":
            (choice,) = values[name].values()
            values[name] |= values_of(element.find(f"when[@value='{choice}']"), given)
    return values


def run_test(source, number, test, expected):
    folder, values = Path(f"job_{number}").absolute(), values_of(source.root.find("inputs"), test)
    folder.mkdir()
    outputs = {
        data.get("name"): folder / data.get("from_work_dir", f"output_{position}.dat")
        for position, data in enumerate(source.root.findall("outputs/data"))
        if eval(data.findtext("filter", "True"), {}, values)
    }
    command = fill_template(source.parse_command(), context=values | outputs, python_template_version="3.11")
    done = subprocess.run(["bash", "-c", re.sub(r"\s*\n\s*", " ", command)], cwd=folder, capture_output=True)
    assert done.returncode == int(test.get("expect_exit_code", 0)), done.stderr.decode()
    verify_assertions(done.stderr, expected["stderr"] or [])
    if not done.returncode:
        assert sum(path.exists() for path in outputs.values()) == int(test.get("expect_num_outputs"))
    for output in expected["outputs"]:
        verify_assertions(outputs[output["name"]].read_bytes(), output["attributes"]["assert_list"])


def main():
    source, faults = get_tool_source(str(TOOL)), []
    parsed = get_tool_source(str(TOOL)).parse_tests_to_dict()  # of a second copy, since parsing renames elements
    tests = zip(source.root.findall("tests/test"), parsed["tests"], strict=True)
    for number, (test, expected) in enumerate(tests, 1):
        try:
            run_test(source, number, test, expected)
            faults.append(None)
        except AssertionError as error:
            faults.append(f"Test {number}: {error}")
    print(json.dumps(faults))


main()
