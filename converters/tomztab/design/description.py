"""What a sample sheet is and holds, for `tomztab inspect`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from tomztab.design.factors import likely_factors
from tomztab.design.facts import gather_facts
from tomztab.design.joining import Joined
from tomztab.design.matching import Injection
from tomztab.design.roles import KEY_ROLES
from tomztab.design.sheet import has_key_column, is_metadata_file, read_sheet
from tomztab.diagnostics import Notices
from tomztab.model.metadata import Metadata
from tomztab.options import Options
from tomztab.tabular.peek import Peek


def describe_sheet(path: Path, options: Options) -> dict[str, Any] | None:
    """None if the file has no column of file or sample names. Ask the sources first: a long table has one too."""
    if is_metadata_file(path) or not Peek(path, encoding=options.encoding).header(has_key_column):
        return None
    sheet = read_sheet(path, options, Notices())
    key = next((column for role in KEY_ROLES for column in sheet.with_role(role)), None)
    if key is None:
        return None
    injections = [Injection(row, row, name, name, name) for row, name in enumerate(key.cells)]
    facts = gather_facts([Joined(sheet, key, {row: row for row in range(len(injections))})], injections, Metadata())
    return {
        "format": sheet.kind,
        "rows": facts.rows,
        "key": key.header,
        "factors": [each.headers[0] for each in likely_factors(facts, source_has_groups=False)],
        "columns": [
            {"column": each.headers[0], "role": each.role.value, "levels": len(set(each.texts) - {""})}
            for each in facts.attributes
        ],
    }
