"""What was observed: a file, a frame or a list, with region, sector, start, end and change."""

import logging
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from knockon.readers.cells.frames import frame_cells
from knockon.readers.cells.text import numbers, read_cells, refuse_duplicates, require_columns
from knockon.readers.events import with_dates
from knockon.results.observed.observation import Observation
from knockon.shocks.dates import to_moment
from knockon.shocks.shock import Origin
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some

_COLUMNS = list(Observation.model_fields)
_SYNONYMS = {
    "regions": "region",
    "sectors": "sector",
    "label": "name",
    "first_month": "start",
    "last_month": "end",
}
_MONTH = re.compile(r"\d{4}-\d\d")
_log = logging.getLogger("knockon")


def read_observed(source: Any) -> tuple[Observation, ...]:
    if isinstance(source, str | os.PathLike):
        return _rows(read_cells(Path(source), [*_COLUMNS, *_SYNONYMS, "change_pct"]), source)
    if isinstance(source, pd.DataFrame):
        return _rows(frame_cells(source, "observed"), "observed")
    if source is not None and (isinstance(source, Mapping) or not isinstance(source, Iterable)):
        raise InputError(f"should be a file or a list of observations, not {source!r:.60}")
    return tuple(Observation.model_validate(row) for row in source or ())


def _rows(cells: pd.DataFrame, where: object) -> tuple[Observation, ...]:
    cells = cells.rename(columns={old: new for old, new in _SYNONYMS.items() if new not in cells})
    column = "change_pct" if "change_pct" in cells and "change" not in cells else "change"
    require_columns(cells, ("start", "end", column), where)
    if cells.empty:
        raise InputError(f"{where}: has a header but no observations.")
    refuse_duplicates(cells, [key for key in _COLUMNS[:4] if key in cells], where)
    if unused := [name for name in cells if name not in (*_COLUMNS, column)]:
        _log.warning("%s: columns not used: %s.", where, some(unused))
    cells, day_first = with_dates(cells, where)
    changes, found = _shares(cells[column], where), []
    texts = cells.reindex(columns=_COLUMNS, fill_value="").astype(str)
    for (line, row), change in zip(texts.iterrows(), changes, strict=True):
        place = f"{where}, line {line}"
        try:
            labels = {key: row[key].split("|") for key in ("region", "sector") if row[key]}
            days = {key: _day(row[key], key, day_first) for key in ("start", "end")}
            found.append(Observation(**labels, **days, change=change, name=row["name"] or None))
        except (InputError, ValueError) as error:
            raise InputError(f"{place}: {error}") from None
        found[-1]._origin = Origin(place)
    return tuple(found)


def _shares(column: pd.Series, where: object) -> Floats:
    """Changes are shares, unless they say per cent or cannot be shares."""
    texts = column.astype(str).str.strip()
    signed = texts.str.endswith("%").to_numpy(bool)
    values = numbers(texts.str.removesuffix("%").str.strip() if signed.any() else column, where)
    if column.name == "change" and (abs(values[~signed]) > 1).any():
        _log.warning("%s: some changes are beyond 1, so all are taken as per cent.", where)
        return values / 100
    return values / (100 if column.name == "change_pct" else 1 + 99 * signed)


def _day(text: str, edge: str, day_first: bool | None) -> Any:
    if _MONTH.fullmatch(text):
        month = pd.Period(text, "M")
        return (month.start_time if edge == "start" else month.end_time).date()
    return to_moment(text, day_first)
