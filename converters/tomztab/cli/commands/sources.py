"""`tomztab sources`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from tomztab.cli import flags
from tomztab.cli.terminal import show, show_json

if TYPE_CHECKING:
    from tomztab.contract import Source


def sources(
    name: Annotated[str | None, Argument(help="Show this source alone.")] = None, as_json: flags.AsJson = False
) -> None:
    """List the installed sources with their options, and any that failed to load."""
    from tomztab.registry import installed

    registry = installed()
    described = [_described(source) for source in ([registry.named(name)] if name else registry.sources.values())]
    broken = {} if name else registry.broken
    if as_json:
        show_json({"sources": described, "broken": [{"name": key, "cause": cause} for key, cause in broken.items()]})
        return
    for source in described:
        show(f"{source['name']}: {source['title']}")
        if source["looks_for"]:
            show(f"  Looks for {source['looks_for']}")
        for option in source["options"]:
            default = "" if option["default"] is None else f" Default: {_as_typed(option['default'])}."
            show(f"  -O {option['name']}={'|'.join(option['choices']) or 'VALUE'}  {option['help']}{default}")
    for key, cause in broken.items():
        show(f"{key}: failed to load: {cause}")


def _as_typed(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value


def _described(source: "Source") -> dict[str, Any]:
    options = [
        {
            "name": option.name,
            "help": option.help,
            "default": option.default if isinstance(option.default, int | float | None) else str(option.default),
            "choices": ["true", "false"] if option.type is bool else list(option.choices),
        }
        for option in source.options
    ]
    return {"name": source.name, "title": source.title, "looks_for": source.looks_for, "options": options}
