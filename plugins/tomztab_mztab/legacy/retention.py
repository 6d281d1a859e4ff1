"""Retention times in seconds. The unit is the user's, else the declared one, else the producer's, else seconds."""

from __future__ import annotations

from typing import Literal

import numpy as np

from tomztab.plugin import Place, Request, TomztabError, listed, terms
from tomztab_mztab.legacy.keys import Keys, as_param
from tomztab_mztab.legacy.producers import MZMINE, Producer
from tomztab_mztab.legacy.sheet import Floats, Sheet

Unit = Literal["seconds", "minutes"]
_UNITS: dict[str, Unit] = {
    **dict.fromkeys([terms.SECOND.accession, "second", "seconds", "sec", "s"], "seconds"),
    **dict.fromkeys([terms.MINUTE.accession, "minute", "minutes", "min"], "minutes"),
}
_SHORTEST_RUN_SECONDS = 60


def declared_unit(keys: Keys, unit_key: str, request: Request) -> Unit | None:
    stated = (text.partition("=") for text in keys.values(unit_key))
    texts = [unit.strip() for column, _, unit in stated if column.strip().casefold() == "retention_time"]
    if not texts or request.options.rt_unit:
        return request.options.rt_unit
    words = [[term.accession, term.name.casefold()] if (term := as_param(text)) else [text] for text in texts]
    units = {_UNITS[word] for each in words for word in each if word in _UNITS}
    if len(units) != 1:
        message = f"The unit of retention_time, {listed(texts)}, is not clearly seconds or minutes."
        raise TomztabError("rt-unit-unknown", message, "Give --rt-unit.", Place(request.path.name))
    return units.pop()


def seconds_of_rows(sheet: Sheet, keys: Keys, producer: Producer, request: Request) -> Floats:
    """A list of times, one for each assay, gives its median."""
    cells = sheet.text("retention_time")
    if cells.str.contains("|", regex=False).any():
        items = cells.str.split("|").explode().astype("str").str.strip()
        items = items.mask(items.str.lower().isin(["", "null"]))
        medians = items.to_frame().assign(time=sheet.parse_numbers(items, "retention_time"))["time"].groupby(level=0)
        times = np.array([float(f"{time:.15g}") for time in medians.median()])
        message = "Where a row lists several retention times, their median was written."
        request.notices.assume("rt-median", message, count=int(cells.str.contains("|", regex=False).sum()))
    else:
        times = sheet.numbers("retention_time")
    sheet.mapped("retention_time", "retention_time_in_seconds")
    unit, latest = declared_unit(keys, "colunit-small_molecule", request), np.nan_to_num(times).max()
    if unit is None and producer.is_a(MZMINE):
        unit = "minutes"
        message = "Retention times were read as minutes, which MZmine 2 writes without saying so."
        request.notices.assume("rt-minutes", message, remedy="If they are seconds, give --rt-unit seconds.")
    elif unit is None and 0 < latest < _SHORTEST_RUN_SECONDS:
        message = f"Retention times have no unit and were read as seconds, yet all are under {_SHORTEST_RUN_SECONDS}."
        remedy = "If they are minutes, give --rt-unit minutes; --rt-unit seconds confirms the reading."
        request.notices.assume("rt-implausible", message, remedy=remedy, level="warning")
    return request.seconds(times, unit or "seconds")
