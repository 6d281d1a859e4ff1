"""Everything public, as text. `python tests/kit/public_api.py` renews the snapshot after an intended change."""

import dataclasses
import inspect
import re
from functools import cached_property
from importlib import import_module
from importlib.metadata import distribution
from pathlib import Path
from typing import get_args, get_type_hints

import typer

from tomztab.cli.app import build_app
from tomztab.sources import ENTRY_POINT_GROUP

SNAPSHOT = Path(__file__).with_suffix(".txt")
MODULES = ("tomztab", "tomztab.plugin", "tomztab.testing")
PROTOCOLS = ("__len__", "__iter__", "__contains__")


class Text(str):
    """Shown in a signature without quotes."""

    __repr__ = str.__str__


def shown(value):
    """The same on every run and every version of Python."""
    if callable(value):
        return value.__name__
    return re.sub(r"^(?:Posix|Windows)", "", repr(sorted(value) if isinstance(value, set | frozenset) else value))


def signature(function):
    found = inspect.signature(function)

    def annotation(given):
        return given if given is found.empty else Text(given if isinstance(given, str) else shown(given))

    parameters = [
        each.replace(
            annotation=annotation(each.annotation),
            default=each.default if each.default is found.empty else Text(shown(each.default)),
        )
        for each in found.parameters.values()
    ]
    return str(found.replace(parameters=parameters, return_annotation=annotation(found.return_annotation)))


def field_line(field):
    default = "" if field.default is dataclasses.MISSING else f" = {shown(field.default)}"
    default = default if field.default_factory is dataclasses.MISSING else " = ..."
    return f"{field.name}: {field.type}{default}{' (keyword)' if field.kw_only else ''}"


def members(cls):
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    yield from (field_line(field) for field in fields if not field.name.startswith("_"))
    if not fields:
        yield from (f"{name}: {kind}" for name, kind in inspect.get_annotations(cls).items())
        if "__init__" in vars(cls):
            yield f"__init__{signature(cls.__init__)}"
            targets = " ".join(re.findall(r"^ +(self\.[^=(]+)=", inspect.getsource(cls.__init__), re.MULTILINE))
            yield from re.findall(r"self\.([a-z]\w*)", targets)
    for name, member in sorted(vars(cls).items()):
        if name.startswith("_") and name not in PROTOCOLS:
            continue
        if isinstance(member, property | cached_property):
            getter = member.fget if isinstance(member, property) else member.func
            yield f"{name}: {inspect.get_annotations(getter)['return']}"
        elif inspect.isroutine(member) and name not in {field.name for field in fields}:
            yield f"{name}{signature(getattr(cls, name))}"


def described(name, value):
    if get_args(value):  # a type alias
        yield name
    elif inspect.isclass(value):
        bases = [base.__name__ for base in value.__bases__ if base is not object]
        yield f"class {name}({', '.join(bases)})"
        yield from (f"    {line}" for line in members(value))
    elif inspect.ismodule(value):
        for each, member in sorted(vars(value).items()):
            if each.isupper() or (inspect.isfunction(member) and member.__module__ == value.__name__):
                yield from described(f"{name}.{each}", member)
    else:
        yield f"def {name}{signature(value)}" if callable(value) else name


def python_lines():
    homes = {}
    for module in map(import_module, MODULES):
        for name in sorted(module.__all__):
            value, full_name = getattr(module, name), f"{module.__name__}.{name}"
            home = homes.setdefault(id(value), full_name)
            yield from described(full_name, value) if home == full_name else [f"{full_name} is {home}"]


def parameter_line(parameter, function):
    """Types and defaults come from our own function, as Typer's classes change between its versions."""
    if parameter.name not in get_type_hints(function):  # Typer's own, for shell completion
        return parameter.opts[0]
    kind = re.sub(r"\b(?:typing|pathlib|_local)\.|<class '|'>", "", str(bare(get_type_hints(function)[parameter.name])))
    default = inspect.signature(function).parameters[parameter.name].default
    ending = " (required)" if default is inspect.Parameter.empty else "" if default is None else f" = {default}"
    return f"{' '.join([*parameter.opts, *parameter.secondary_opts])}: {kind}{ending}"


def bare(kind):
    """`X` of `X | None`."""
    return get_args(kind)[0] if type(None) in get_args(kind) else kind


def command_lines():
    app = build_app()
    root = typer.main.get_command(app)
    functions = {"": app.registered_callback.callback} | {each.name: each.callback for each in app.registered_commands}
    for name, command in [("", root), *sorted(root.commands.items())]:
        yield f"$ tomztab {name}".strip()
        yield from sorted(f"    {parameter_line(parameter, functions[name])}" for parameter in command.params)
    for point in sorted(
        distribution("tomztab").entry_points.select(group=ENTRY_POINT_GROUP), key=lambda each: each.name
    ):
        yield f"{ENTRY_POINT_GROUP}: {point.name}"
        for option in point.load().options:
            default = "" if option.default is None else f" = {option.default}"
            yield f"    -O {option.name}: {'|'.join(option.choices) or shown(option.type)}{default}"


def public_api():
    return "\n".join([*python_lines(), *command_lines(), ""])


if __name__ == "__main__":
    SNAPSHOT.write_bytes(public_api().encode())
