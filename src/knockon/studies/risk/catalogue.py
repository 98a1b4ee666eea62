"""The events of a risk study, from a table with a row for each shock or from one of damage by event and region."""

import logging
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from knockon.economy.table import Economy
from knockon.readers.cells.frames import column_name
from knockon.readers.cells.text import numbers, read_cells, require_columns
from knockon.readers.events import _COLUMNS, _events, _frame_cells
from knockon.shocks.shock import Shock
from knockon.studies.engine.case import check_labels
from knockon.studies.engine.plan import at
from knockon.studies.risk.damage_by_region import SUMS, by_region
from knockon.studies.risk.footprints import are_footprints, read_footprints
from knockon.studies.risk.settings import Risk
from knockon.support.arrays import Floats
from knockon.support.errors import InputError, some, suggest
from knockon.support.lookalikes import alike, named, slips

_SYNONYMS = {
    "event_id": "event",
    "id": "event",
    "event_frequency": "frequency",
    "yearly_frequency": "frequency",
}
_EXPECTED = ("event", "event_id", "frequency", "event_frequency", "region", "sector", "loss", "damage")
_PER_YEAR = {"year": 1, "month": 12, "week": 365 / 7, "day": 365}
_FREQUENCY_UNITS = {"annual": 1, "1/a": 1, "1/yr": 1, "yr-1": 1, "a-1": 1, "daily": 365} | {
    spelling: times
    for span, times in _PER_YEAR.items()
    for spelling in (f"1/{span}", f"1/{span[0]}", f"per {span}", f"{span}ly", f"{span}-1")
}
_NO_NAME = re.compile(r"index|unnamed:_0|column_1")  # of the column in which pandas saves an index


class Catalogue(NamedTuple):
    events: list[str]
    frequency: Floats
    shocks: Callable[[int], tuple[Shock, ...]]  # of an event, by its position
    notes: list[str]


def read_catalogue(risk: Risk, economy: Economy) -> Catalogue:
    if unknown := [key for key in risk.shock if key not in _COLUMNS]:
        raise InputError(f"risk.shock.{unknown[0]}: unknown key. {suggest(unknown[0], _COLUMNS)}")
    if are_footprints(risk.events):
        layers = read_footprints(risk, economy)
        names = layers.events["event"].tolist()
        frequency, notes = _frequency(risk.frequency, _frame_cells(layers.events), names, layers.where)
        return Catalogue(names, frequency, layers.shocks, notes + layers.notes)
    cells, where = _cells(risk.events, "the events")
    if cells.empty:
        raise InputError(f"{where}: there are no events below the header.")
    by_shock = bool({"region", "sector", "loss", "damage", "hazard"} & set(cells.columns))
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
    cells = cells.assign(event=[" ".join(name.split()) for name in cells["event"]])
    if (sums := cells["event"].map(column_name).isin(SUMS)).any():
        raise InputError(f"{where}, line {sums.idxmax()}: a row of totals is no event. Remove it.")
    events = list(dict.fromkeys(cells["event"]))
    frequency, notes = _frequency(risk.frequency, cells, events, where)
    cells = cells.drop(columns="frequency_unit", errors="ignore")
    shocks, placed = (_by_shock if by_shock else by_region)(risk, cells, economy, where)
    return Catalogue(events, frequency, shocks, notes + placed + _lookalikes(events, frequency))


def _lookalikes(events: list[str], frequency: Floats) -> list[str]:
    """A mistyped name splits an event in two, which are as frequent as each other."""
    often = dict(zip(events, frequency, strict=True))
    found = named(alike(events) + [pair for pair in slips(events) if often[pair[0]] == often[pair[1]]])
    if not found:
        return []
    note = f"Events whose names look alike are run apart: {some(found)}. If they are one, spell them alike."
    logging.getLogger("knockon").warning("%s", note)
    return [note]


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


def _frequency(given: Any, cells: pd.DataFrame, events: list[str], where: object) -> tuple[Floats, list[str]]:
    if (given is None) == ("frequency" not in cells):
        raise InputError(
            f"{where}: give the events' yearly frequency once: as a column `frequency`, or as `risk.frequency`."
        )
    if isinstance(given, pd.Series | Mapping):
        given = pd.Series(given).rename("frequency").rename_axis("event").to_frame()
    if given is not None and not isinstance(given, pd.DataFrame | os.PathLike):
        return _yearly(_listed(given, len(events)), cells, where)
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
    return _yearly(frequency.to_numpy(), cells, where)


def _yearly(frequency: Floats, cells: pd.DataFrame, where: object) -> tuple[Floats, list[str]]:
    """CLIMADA's files give a `frequency_unit` once, in their first row."""
    units = sorted({unit.lower() for unit in cells.get("frequency_unit", ()) if unit})
    if len(units) > 1 or not _FREQUENCY_UNITS.keys() >= {*units}:
        raise InputError(
            f"{where}: frequency_unit is {some(units)}. Give one of 1/year, 1/month, 1/week and 1/day for all events."
        )
    times = _FREQUENCY_UNITS[units[0]] if units else 1
    return frequency * times, [
        f"Frequencies in {unit} were made yearly: times {times:.4g}." for unit in units if times != 1
    ]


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


def _by_shock(risk: Risk, cells: pd.DataFrame, economy: Economy, where: object) -> tuple[Any, list[str]]:
    if risk.regions:
        raise InputError(
            f"risk.regions is for damage with a column for each region. Name the regions in {where}."
        )
    rows = cells.drop(columns=["event", "frequency"], errors="ignore")
    scale = risk._scale(economy)
    shocks: dict[str, list[Shock]] = {}
    for event, shock in zip(cells["event"], _events(rows, where, risk.shock), strict=True):
        with at(shock._origin.place):
            check_labels(shock, economy)
        money = {key: getattr(shock, key) * scale for key in shock._given("damage", "capital_stock")}
        shocks.setdefault(event, []).append(shock._with(**money))
    return [tuple(one) for one in shocks.values()].__getitem__, []
