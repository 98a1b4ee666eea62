"""Results and studies as tidy tables. A long table comes in pieces, so that it is never in memory whole."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from knockon.results.accounts import firm_days
from knockon.results.display.labelled import Labelled, Run
from knockon.results.losses import grouping
from knockon.support.errors import InputError, suggest

Pieces = Iterator[pd.DataFrame]
_ROWS_AT_ONCE = 500_000
_DIMS = ("day", "region", "sector")
_COLUMNS = {
    "baseline": "baseline_production",
    "direct": "direct_loss",
    "indirect": "indirect_loss",
    "production": "total_loss",
    "value_added": "value_added_loss",
    "rebuilding_value_added": "rebuilding_value_added",
    "consumption": "consumption_loss",
    "exports": "export_loss",
    "rationing": "rationing",
}


def dims_of(by: str | Sequence[str]) -> list[str]:
    """`day,industry` as `["day", "region", "sector"]`."""
    words = [grouping(word.strip().lower()) for word in (by.split(",") if isinstance(by, str) else by)] or [
        ""
    ]
    for word in words:
        if word not in (*_DIMS, "industry"):
            raise InputError(f"Cannot give losses by {word!r}. {suggest(word, [*_DIMS, 'industry'])}")
    return [dim for dim in _DIMS if dim in words or (dim != "day" and "industry" in words)]


def losses(run: Run, dims: Sequence[str]) -> Pieces:
    """Losses by some of day, region and sector, summed over the others."""
    if "day" not in dims:
        table = run.losses("firm" if len(dims) == 2 else dims[0])
        yield _labelled(
            run, table[[name for name in _COLUMNS if name in table]].rename(columns=_COLUMNS), run.unit
        )
        return
    data = run.data.reset_coords(drop=True)
    for days in _slices(data["production"], "day"):
        lost = firm_days(data, days)
        table = xr.Dataset(
            {column: (_DIMS, lost[name]) for name, column in _COLUMNS.items() if name in lost},
            {"day": data["day"][days], "region": data["region"], "sector": data["sector"]},
        )
        if summed := [dim for dim in _DIMS if dim not in dims]:
            table = table.sum(summed, min_count=1)
        yield _labelled(run, table.to_dataframe(dims).dropna(how="all").fillna(0.0), f"{run.unit} per day")


def variable(source: Labelled, name: str) -> Pieces:
    """One variable, with a row for each of its values. Positions among the labels become the labels."""
    names = [str(known) for known in source.data.data_vars]
    if name not in names:
        raise InputError(f"There is no variable {name!r}. {suggest(name, names)}")
    array = source.data[name].reset_coords(drop=True)
    unit = array.attrs.get("units", "")
    if not array.dims:
        yield pd.DataFrame({name: [array.item()], "unit": unit})
        return
    if "link" in array.dims:
        array = array.assign_coords(link=np.arange(array.sizes["link"]))
    for rows in _slices(array, str(array.dims[0])):
        table = array[rows].compute().to_dataset().to_dataframe(array.dims).dropna()
        table[name] = _as_labels(source, name, table[name].to_numpy())
        yield _labelled(source, table, unit)


def _slices(array: xr.DataArray, dim: str) -> Iterator[slice]:
    step = max(1, _ROWS_AT_ONCE * array.sizes[dim] // array.size)
    return (slice(first, first + step) for first in range(0, array.sizes[dim], step))


def _as_labels(source: Labelled, name: str, values: np.ndarray) -> np.ndarray:
    among = re.match(r"position in `(\w+)`", source.data[name].attrs.get("long_name", ""))
    return np.array([*source.labels(among[1]), ""])[values.astype(int)] if among else values


def _labelled(source: Labelled, table: pd.DataFrame, unit: str) -> pd.DataFrame:
    """The index as columns, with names beside the codes and dates beside the days, and the unit last."""
    data, columns = source.data, {}
    for dim in table.index.names:
        keys = table.index.get_level_values(dim)
        if dim == "link":
            for end in ("from_region", "from_sector", "to_region", "to_sector"):
                columns[end] = _as_labels(source, f"link_{end}", data[f"link_{end}"].to_numpy())[keys]
            continue
        columns[dim] = keys
        if f"{dim}_name" in data.coords:
            columns[f"{dim}_name"] = keys.map(data[f"{dim}_name"].to_series())
        if dim == "day" and "date" in data.coords:
            columns["date"] = pd.DatetimeIndex(data["date"].to_numpy()).date[keys]
    return pd.concat([pd.DataFrame(columns), table.reset_index(drop=True)], axis=1).assign(unit=unit)
