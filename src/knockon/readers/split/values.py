"""Values by region and sector, where an entry may stand for several sectors."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from knockon.economy.labels import select
from knockon.readers.cells.frames import column_name
from knockon.readers.cells.text import numbers, refuse_duplicates, require_columns
from knockon.readers.points import cells_from
from knockon.support.arrays import Bools, Floats, Ints
from knockon.support.errors import InputError, some

ALL = "*"
_COLUMNS = ("region", "sector", "value")
_SECTIONS = re.compile(r"([A-U])\s*(?:[-_–]|to)\s*([A-U])|[A-U]")  # noqa: RUF001


class Entries(NamedTuple):
    rows: pd.DataFrame  # region, sector and value, by line
    where: str
    notes: list[str]

    def as_keys(self) -> dict[str, dict[str, float]]:
        """As a scenario would hold them."""
        keys: dict[str, dict[str, float]] = {}
        for _, region, sector, value in self.rows.itertuples():
            keys.setdefault(region, {})[sector] = float(value)
        return keys


def read_entries(given: Any, key: str, by: str, sectors: Sequence[str]) -> Entries:
    """From a file, a frame, a mapping or one number. They must have the column `by`; the other may stand for all."""
    cells, where = cells_from(
        given if isinstance(given, Path) else _frame(given, by), f"split.{key}", _COLUMNS
    )
    others = [name for name in cells if name not in _COLUMNS]
    if "value" not in cells and "region" in cells and (labels := _sectors_in_header(cells, sectors)):
        refuse_duplicates(cells, ["region"], where)
        parts = [cells.assign(sector=label, value=cells[name]) for name, label in labels.items()]
        cells, others = (
            pd.concat(parts).sort_index(kind="stable"),
            [name for name in others if name not in labels],
        )
    elif "value" not in cells and len(others) == 1:  # such as gdp or jobs
        cells = cells.rename(columns={others.pop(): "value"})
    if by not in cells or "value" not in cells:
        require_columns(cells, _COLUMNS, where, f" Only {by} and value must be there.")
    if "sector" not in cells and others and cells["region"].duplicated().any():
        raise InputError(
            f"{where}: has no column sector, but {some(others)}. Head the sectors' column `sector`."
        )
    require_columns(cells, (by, "value"), where)
    rows = cells.reindex(columns=_COLUMNS, fill_value="").replace({"region": {"": ALL}, "sector": {"": ALL}})
    rows["value"] = numbers(cells["value"], where)
    for line, region, sector, value in rows.itertuples():
        if value < 0 or (by == "sector" and value > 1):
            what = " in ".join(label for label in (sector, region) if label != ALL) or "all"
            limit = "0 or more" if by == "region" else "a share from 0 to 1"
            problem = "negative" if value < 0 else "too large"
            raise InputError(
                f"{where}, line {line}: the value of {what}, {value:g}, is {problem}. Give {limit}."
            )
    if rows.index.is_unique:
        refuse_duplicates(rows, _COLUMNS[:2], where)
    notes = [f"{Path(str(where)).name}: columns not used: {some(others)}."] * bool(others)
    return Entries(rows, str(where), notes)


def _sectors_in_header(cells: pd.DataFrame, sectors: Sequence[str]) -> dict[str, str]:
    """For a row by region and a column by sector: each such column's sector or section. Headers have lost case."""
    labels = {column_name(sector): sector for sector in sectors}
    found = {name: labels.get(name, name.upper()) for name in cells if name not in _COLUMNS}
    found = {name: label for name, label in found.items() if name in labels or _SECTIONS.fullmatch(label)}
    return found if len(found) > 1 and "sector" not in cells else {}


def _frame(given: Any, by: str) -> pd.DataFrame:
    """`label: value` is by the column `by`, and `label: {label: value}` by region and then sector."""
    if isinstance(given, pd.Series):
        return (
            given.rename_axis(_COLUMNS[:2] if given.index.nlevels == 2 else by).rename("value").reset_index()
        )
    if isinstance(given, pd.DataFrame):
        is_labelled = given.index.names == [None] and not pd.api.types.is_numeric_dtype(given.index)
        return given.rename_axis(by) if is_labelled else given
    rows = []
    for label, inner in (given if isinstance(given, Mapping) else {ALL: given}).items():
        if isinstance(inner, Mapping):
            rows += [(label, sector, value) for sector, value in inner.items()]
        else:
            rows.append((label, ALL, inner) if by == "region" else (ALL, label, inner))
    return pd.DataFrame([tuple(map(str, row)) for row in rows], columns=_COLUMNS)


def spread(
    entries: Entries, regions: Sequence[str], sectors: Sequence[str], sections: Sequence[str]
) -> tuple[Floats, Ints]:
    """The values by region and sector, NaN where there is none, and the number of the row that gave each.

    Where two entries cover a sector, the one that names fewer regions, or else fewer sectors, holds.
    """
    values, source = np.full((len(regions), len(sectors)), np.nan), np.full((len(regions), len(sectors)), -1)
    breadth, named = np.full(values.shape, np.inf), dict[str, Bools]()
    covering = []
    for number, (line, region, sector, value) in enumerate(entries.rows.itertuples()):
        try:
            if sector not in named:
                named[sector] = _named(sector, sectors, sections)
            own = select([region], regions, "region")
        except InputError as error:
            raise InputError(f"{entries.where}, line {line}: {error}") from None
        size = own.sum() * len(sectors) + named[sector].sum()
        covering.append((size, number, np.ix_(own, named[sector]), value))
    for size, number, cells, value in sorted(covering, key=lambda entry: entry[:2]):
        if (tied := (breadth[cells] == size) & (values[cells] != value)).any():
            first, second = entries.rows.iloc[source[cells][tied][0]], entries.rows.iloc[number]
            raise InputError(
                f"{entries.where}, line {second.name}: {second.sector} and {first.sector} (line {first.name}) both "
                f"cover the sector {sectors[cells[1][0, tied.any(axis=0).argmax()]]}. Add them up, or remove one."
            )
        narrowest = size < breadth[cells]
        for array, new in ((values, value), (source, number), (breadth, size)):
            array[cells] = np.where(narrowest, new, array[cells])
    if idle := [entry for entry, chosen in named.items() if not chosen.any()]:
        entries.notes.append(f"{Path(entries.where).name}: the table has no sector in {some(idle)}.")
    return values, source


def _named(entry: str, sectors: Sequence[str], sections: Sequence[str]) -> Bools:
    """Labels, patterns, ISIC sections or spans of them such as G-I, joined by `|`. A label goes before a section."""
    chosen = np.zeros(len(sectors), bool)
    for part in [entry] if entry in sectors else map(str.strip, entry.split("|")):
        if part not in sectors and any(sections) and (span := _SECTIONS.fullmatch(part)):
            chosen |= [(span[1] or part) <= section <= (span[2] or part) for section in sections]
        else:
            chosen |= select([part], sectors, "sector")
    return chosen
