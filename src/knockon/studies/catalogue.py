"""The events of a risk study, from a table with a row for each shock or from one of damage by event and region."""

import os
import re
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from knockon.arrays import Floats
from knockon.economy.table import Economy
from knockon.economy.transit import country_code
from knockon.economy.units import Unit
from knockon.errors import InputError, some, suggest
from knockon.readers.events import _COLUMNS, _events, _frame_cells
from knockon.readers.frames import column_name
from knockon.readers.text import numbers, read_cells, refuse_duplicates, require_columns
from knockon.settings import Settings
from knockon.shocks.shock import Shock
from knockon.studies.case import check_labels
from knockon.studies.plan import at

_SYNONYMS = {
    "event_id": "event",
    "id": "event",
    "event_frequency": "frequency",
    "yearly_frequency": "frequency",
}
_EXPECTED = ("event", "event_id", "frequency", "event_frequency", "region", "sector", "loss", "damage")
_NO_NAME = re.compile(r"index|unnamed:_0|column_1")  # of the column in which pandas saves an index


class Risk(Settings):
    """The `risk` keys of a scenario."""

    events: Any
    """A file or frame: `event`, `frequency` and a shock's fields, or damage with a column for each region."""
    frequency: Any = None
    """Times a year, if the events lack that column: one number, one for each event, or a file of `event,frequency`."""
    shock: dict[str, Any] = Field(default_factory=dict)
    """Fields for every shock whose row leaves them out, such as `days`, `recovery` and `capital_ratio`."""
    unit: str | None = None
    """The unit of `damage` and `capital_stock`. Left out: the table's; but a column a region needs it."""
    regions: dict[str, str] = Field(default_factory=dict)
    """For columns that are no region of the table: the region that each label or pattern belongs to."""
    return_periods: tuple[Annotated[float, Field(gt=0)], ...] = Field(
        (5, 10, 25, 50, 100, 250, 500, 1000), min_length=1
    )
    """The years for which to give the loss."""


class Catalogue(NamedTuple):
    events: list[str]
    frequency: Floats
    shocks: Callable[[int], tuple[Shock, ...]]  # of an event, by its position
    notes: list[str]


def read_catalogue(risk: Risk, economy: Economy) -> Catalogue:
    if unknown := [key for key in risk.shock if key not in _COLUMNS]:
        raise InputError(f"risk.shock.{unknown[0]}: unknown key. {suggest(unknown[0], _COLUMNS)}")
    cells, where = _cells(risk.events, "the events")
    if cells.empty:
        raise InputError(f"{where}: there are no events below the header.")
    by_shock = bool({"region", "sector", "loss", "damage"} & set(cells.columns))
    first = cells.columns[0]
    if "event" not in cells and "name" in cells:
        cells = cells.rename(columns={"name": "event"})
    elif _NO_NAME.fullmatch(first):
        cells = cells.drop(columns=first) if "event" in cells else cells.rename(columns={first: "event"})
    elif "event" not in cells:
        unnamed_index = isinstance(risk.events, pd.DataFrame) and not by_shock
        names = risk.events.index if unnamed_index else range(1, len(cells) + 1)
        cells = cells.assign(event=[str(name) for name in names])
    require_columns(cells, ["event"], where)
    events = list(dict.fromkeys(cells["event"]))
    frequency = _frequency(risk.frequency, cells, events, where)
    shocks, notes = (_by_shock if by_shock else _by_region)(risk, cells, economy, where)
    return Catalogue(events, frequency, shocks, notes)


def _cells(source: Any, name: str) -> tuple[pd.DataFrame, object]:
    where: object
    if isinstance(source, pd.DataFrame):
        cells, where = _frame_cells(source), name
    elif isinstance(source, str | os.PathLike):
        cells, where = read_cells(Path(source), _EXPECTED), source
    else:
        raise InputError(f"risk: {name} should be a file or a pandas frame, not {source!r:.60}.")
    cells = cells.rename(columns=lambda column: _SYNONYMS.get(column_name(column), column_name(column)))
    if cells.columns.has_duplicates:
        raise InputError(
            f"{where}: two columns give {cells.columns[cells.columns.duplicated()][0]}. Remove one."
        )
    return cells, where


def _frequency(given: Any, cells: pd.DataFrame, events: list[str], where: object) -> Floats:
    if (given is None) == ("frequency" not in cells):
        raise InputError(
            f"{where}: give the events' yearly frequency once: as a column `frequency`, or as `risk.frequency`."
        )
    if isinstance(given, pd.Series | Mapping):
        given = pd.Series(given).rename("frequency").rename_axis("event").to_frame()
    if given is not None and not isinstance(given, pd.DataFrame | os.PathLike):
        return _listed(given, len(events))
    if given is not None:
        cells, where = _cells(given, "the frequencies")
        if not {"event", "frequency"} <= set(cells.columns):
            raise InputError(f"{where}: should have the columns event and frequency.")
    stated = cells[cells["frequency"] != ""]
    rows = stated[["event"]].assign(frequency=numbers(stated["frequency"], where)).drop_duplicates()
    for wrong, what in (
        (rows["frequency"] < 0, "a negative frequency. Give how many times a year it happens"),
        (rows["event"].duplicated(), "another frequency on an earlier line. Give it one"),
    ):
        if wrong.any():
            raise InputError(
                f"{where}, line {wrong.idxmax()}: event {rows['event'][wrong.idxmax()]} has {what}."
            )
    frequency = rows.set_index("event")["frequency"].reindex(events)
    if frequency.isna().any():
        raise InputError(
            f"{where}: no frequency for event {some(frequency.index[frequency.isna()])}. Add it."
        )
    return frequency.to_numpy()


def _listed(given: Any, count: int) -> Floats:
    try:
        values = np.asarray(given, dtype=float)
        if values.shape in ((), (count,)) and np.isfinite(values).all() and (values >= 0).all():
            return np.full(count, values)
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"risk.frequency: should be a file, a number of 0 or more, or one for each of the {count:,} events."
    )


def _scale(risk: Risk, economy: Economy) -> float:
    """What one unit of the events' damage is in the table's unit."""
    with at("risk.unit"):
        unit, own = Unit.parse(risk.unit) if risk.unit else economy.unit, economy.unit
        if unit.currency and own.currency and unit.currency.casefold() != own.currency.casefold():
            raise InputError(
                f"the damage is in {unit.currency} and the table in {own.currency}. Convert the damage."
            )
    return unit.scale / own.scale


def _by_shock(risk: Risk, cells: pd.DataFrame, economy: Economy, where: object) -> tuple[Any, list[str]]:
    if risk.regions:
        raise InputError(
            f"risk.regions is for damage with a column for each region. Name the regions in {where}."
        )
    rows = cells.drop(columns=["event", "frequency"], errors="ignore")
    scale = _scale(risk, economy)
    shocks: dict[str, list[Shock]] = {}
    for event, shock in zip(cells["event"], _events(rows, where, risk.shock), strict=True):
        with at(shock._origin.place):
            check_labels(shock, economy)
        money = {key: getattr(shock, key) * scale for key in shock._given("damage", "capital_stock")}
        shocks.setdefault(event, []).append(shock._with(**money))
    return [tuple(one) for one in shocks.values()].__getitem__, []


def _by_region(risk: Risk, cells: pd.DataFrame, economy: Economy, where: object) -> tuple[Any, list[str]]:
    """The layout of CLIMADA's `Impact.impact_at_reg()`. Columns that fall in one region are summed."""
    if risk.unit is None:
        raise InputError(
            f"{where} has no column loss or damage, so it is read as damage with a column for each region. "
            "State the unit of that damage, such as `unit: USD` under `risk`."
        )
    refuse_duplicates(cells, ["event"], where)
    with at("risk.shock"):
        if taken := risk.shock.keys() & {"region", "loss", "damage", "capital_stock"}:
            raise InputError(
                f"{min(taken)} cannot be the same for every region. Remove it, and give capital_ratio."
            )
        template = Shock(**risk.shock, damage=0)
        check_labels(template, economy)
    damage, homes, scale = (
        np.zeros((len(cells), len(economy.regions))),
        _Homes(risk, economy),
        _scale(risk, economy),
    )
    strangers, moved = [], []
    for column in cells.columns.drop(["event", "frequency"], errors="ignore"):
        amounts = numbers(cells[column], where)
        if (amounts < 0).any():
            line = cells.index[(amounts < 0).argmax()]
            raise InputError(f"{where}, line {line}: the damage in {column.upper()} is negative. Mend it.")
        if (region := homes.of(column)) is None:
            strangers += [column.upper() or "a column with no name"] * bool(amounts.any())
            continue
        damage[:, economy.regions.index(region)] += amounts * scale
        moved += [f"{column.upper()} in {region}"] * (column != column_name(region))
    if strangers:
        raise InputError(
            f"{where}: the table has no region {some(strangers)}. Say where each belongs under `risk`, such as "
            f'`regions: {{{strangers[0]}: {economy.regions[-1]}}}`; the pattern "*" takes all that are left.'
        )

    def shocks(event: int) -> tuple[Shock, ...]:
        hit = np.flatnonzero(damage[event])
        return tuple(
            template._with(region=(economy.regions[r],), damage=float(damage[event, r])) for r in hit
        )

    return shocks, [f"Damage was counted for {some(moved, 12)}."] * bool(moved)


class _Homes:
    """Finds a column's region: one named in `regions`, its own label or country, or else by a pattern."""

    def __init__(self, risk: Risk, economy: Economy) -> None:
        for column, region in risk.regions.items():
            if region not in economy.regions:
                raise InputError(
                    f"risk.regions.{column}: no such region: {region!r}. {suggest(region, economy.regions)}"
                )
        self._stated = {column_name(column): region for column, region in risk.regions.items()}
        self._labels = {column_name(region): region for region in economy.regions} | self._stated
        codes = [country_code(region) for region in economy.regions]
        self._countries = {
            c: r for c, r in zip(codes, economy.regions, strict=True) if c and codes.count(c) == 1
        }

    def of(self, column: str) -> str | None:
        by_country = self._countries.get(country_code(column.replace("_", " ")) or "")
        by_pattern = (region for pattern, region in self._stated.items() if fnmatchcase(column, pattern))
        return self._labels.get(column) or by_country or next(by_pattern, None)
