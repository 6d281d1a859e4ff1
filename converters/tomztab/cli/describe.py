"""`tomztab index`, `inspect` and `sources`: the commands that describe a file or a source."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from tomztab.base.diagnostics import Notice, Place, counted
from tomztab.base.options import Options
from tomztab.cli import flags
from tomztab.cli.index import write_index
from tomztab.cli.terminal import say, show, show_json, show_notices

if TYPE_CHECKING:
    from tomztab.sources.contract import Source

_ITEMS_SHOWN = 6
_SHOWN_APART = ("name", "options", "notices")


def index(
    run: Annotated[Path, Argument(metavar="RUN", help="An mzML, mzXML or MGF file, gzipped or not.")],
    output: Annotated[Path, Option("-o", "--output", metavar="FILE", help="The index, a Parquet file.")],
    quiet: flags.Quiet = False,
) -> None:
    """Scan one spectra file into a small index, which --spectra takes in its place.

    Example: tomztab index qc_1.mzML -o qc_1.parquet
    """
    write_index(run, output, quiet)


def inspect(
    file: Annotated[
        Path,
        Argument(metavar="FILE", help="A result, an mzTab-M file, spectra, an index, a sample sheet or annotations."),
    ],
    as_json: flags.AsJson = False,
    write_samples: Annotated[Path | None, Option(metavar="FILE", help="Write a sample sheet to fill in.")] = None,
    write_metadata: Annotated[Path | None, Option(metavar="FILE", help="Write a metadata file to fill in.")] = None,
    source: flags.From = None,
    source_options: flags.SourceOptions = None,
    rt_unit: flags.RtUnit = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    worksheet: flags.Worksheet = None,
) -> None:
    """Say what a file is and holds, and which options converting it will need."""
    from tomztab.inspection import inspect_file

    options = Options(
        source=source,
        source_options=flags.pairs("-O", source_options),
        rt_unit=rt_unit,
        encoding=encoding,
        decimal=decimal,
        worksheet=worksheet,
    )
    facts = inspect_file(file, options, write_samples, write_metadata)
    if as_json:
        show_json(facts)
    else:
        _show_facts(facts)
    for written, flag in ((write_samples, "--samples"), (write_metadata, "--metadata")):
        if written is not None:
            say(f"Wrote {written}. Fill it in, and give it to convert with {flag}.")


def _show_facts(facts: dict[str, Any]) -> None:
    shown = _without_empty({key: value for key, value in facts.items() if key not in _SHOWN_APART})
    if facts["kind"] == "result":
        shown["counts"] = _without_empty(facts["counts"])
        shown["columns"] = Counter(column["fate"] for column in facts["columns"])
    elif "columns" in shown:
        shown["columns"] = [_sheet_column(**column) for column in facts["columns"]]
    show(facts["name"])
    width = max(map(len, shown))
    for key, value in _without_empty(shown).items():
        lines = value if key == "columns" and isinstance(value, list) else [_as_text(value)]
        for number, line in enumerate(lines):
            show(f"  {'' if number else key.replace('_', ' '):{width}}  {line}")
    for title, needed in (("Converting it needs", True), ("Useful options", False)):
        if chosen := [each for each in facts.get("options", ()) if each["needed"] == needed]:
            show("\n".join([title, *(f"  {each['option']}: {each['reason']}" for each in chosen)]))
    notices = (each | {"places": [Place(**place) for place in each["places"]]} for each in facts.get("notices", ()))
    show_notices(Notice(**notice) for notice in notices if notice["level"] != "info")


def _without_empty(facts: dict[str, object]) -> dict[str, object]:
    """Drop empty values, except a count of 0 MS2 spectra, which the user should see."""
    return {key: value for key, value in facts.items() if value or key == "ms2"}


def _sheet_column(column: str, role: str, levels: int) -> str:
    return f"{column}: {'custom value' if role == 'other' else role}, {counted(levels, 'level')}"


def _as_text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{str(key).replace('_', ' ')}: {_as_text(item)}" for key, item in value.items())
    if isinstance(value, list):
        more = f" and {len(value) - _ITEMS_SHOWN:,} more" if len(value) > _ITEMS_SHOWN else ""
        return ", ".join(map(_as_text, value[:_ITEMS_SHOWN])) + more
    return f"{value:,}" if isinstance(value, int) else str(value)


def sources(
    name: Annotated[str | None, Argument(help="Show this source alone.")] = None, as_json: flags.AsJson = False
) -> None:
    """List the installed sources with their options, and any that failed to load."""
    from tomztab.sources import installed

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
