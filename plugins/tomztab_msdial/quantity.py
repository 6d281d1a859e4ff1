"""What the cells of an alignment result measure. No header says so; only the file's name may."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal

from tomztab.plugin import Injection, Param, Request
from tomztab_msdial.columns import Columns

Quantity = Literal["area", "height"]

_QUANTITIES: tuple[Quantity, ...] = ("area", "height")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_HEIGHT_EXPORT = re.compile(r"^GnpsTable|^AlignResult.*\.msdial|\.mdalign", re.IGNORECASE)


def stated_quantity(request: Request, columns: Columns, samples: Sequence[Injection]) -> Quantity | Param | None:
    """None leaves it to `--quantity`, which stands above a name: files get renamed."""
    if unit := _unit_row(samples):
        return Param.user(unit)
    words = [word.lower().removesuffix("s") for word in _WORD.findall(request.path.name)]
    named, asked = _named_quantity(request.path.name, words), request.options.quantity
    if {"normalized", "normalised"} & {*words}:
        request.notices.assume("quantity-from-name", "The file's name says that the abundances are normalised.")
        return normalised(asked or named, columns)
    if named and not asked:
        message = f"The file's name says that the abundances are {named}s."
        request.notices.assume("quantity-from-name", message, remedy="If they are not, give --quantity.")
        return named
    if named and named != asked:
        message = f"--quantity {asked} was used, although the file's name says {named}."
        request.notices.warn("quantity-contradicted", message, remedy="Leave the option out to follow the name.")
    return None


def normalised(quantity: Quantity | None, columns: Columns) -> Param:
    """With the unit that the comments name, if they agree on one."""
    units = columns.comment_field("Normalized unit").dropna().unique()
    return Param.user(f"normalised {quantity or 'abundance'}", units[0] if len(units) == 1 else "")


def _named_quantity(name: str, words: list[str]) -> Quantity | None:
    """MS-DIAL's own prefix, else the one quantity that the name mentions."""
    mentioned = [quantity for quantity in _QUANTITIES if quantity in words]
    leading = [quantity for quantity in mentioned if words[0] == quantity]
    if not leading and _HEIGHT_EXPORT.search(name):
        return "height"
    return (leading or mentioned)[0] if leading or len(mentioned) == 1 else None


def _unit_row(samples: Sequence[Injection]) -> str:
    """Curated tables have a sample row such as `Unit: pmol/mg tissue`."""
    units = {next((fact.value for fact in each.attributes if fact.name.lower() == "unit"), "") for each in samples}
    return units.pop() if len(units) == 1 else ""
