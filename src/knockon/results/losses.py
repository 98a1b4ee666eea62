"""Losses summed over a run, by who bears them."""

import numpy as np
import pandas as pd
import xarray as xr

from knockon.arrays import Floats
from knockon.errors import InputError, suggest

_GROUPS = {"region": ["region"], "sector": ["sector"], "firm": ["region", "sector"]}
_DAYS_AT_ONCE = 128


def losses_by(data: xr.Dataset, by: str) -> pd.DataFrame:
    """A row per region, sector or firm, largest production loss first. A gain is a negative loss.

    Value added moves in proportion to production. Consumption is the region's, of the sector's good.
    Rationing, which only regions have, is the unmet demand for the region's products.
    """
    if by not in _GROUPS:
        raise InputError(f"Cannot group losses by {by!r}. {suggest(by, _GROUPS)}")
    baseline = data["baseline_production"].to_numpy()
    lost, direct = _shortfall(data, "production"), _shortfall(data, "production", only_shocked=True)
    columns = {
        "baseline": baseline * data.sizes["day"],
        "direct": direct,
        "indirect": lost - direct,
        "production": lost,
    }
    if "baseline_value_added" in data:
        share = np.divide(lost, baseline, out=np.full_like(lost, np.nan), where=baseline > 0)
        columns["value_added"] = share * data["baseline_value_added"].to_numpy()
    if "consumption" in data:
        columns["consumption"] = _shortfall(data, "consumption")

    firms = pd.MultiIndex.from_product([data["region"].values, data["sector"].values], names=_GROUPS["firm"])
    table = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, firms).dropna(how="all")
    table = table.groupby(level=_GROUPS[by], sort=False).sum()
    if by == "region" and "rationing" in data:
        table["rationing"] = pd.Series(summed(data["rationing"]).sum(axis=1), data["region"].values)
    table["share"] = table["production"] / table["baseline"].where(table["baseline"] > 0)
    return table.sort_values("production", ascending=False, kind="stable")


def summed(daily: xr.DataArray) -> Floats:
    """A variable's sum over days, taken in blocks like `_shortfall`."""
    firsts = range(0, daily.sizes["day"], _DAYS_AT_ONCE)
    return np.asarray(sum(daily[first : first + _DAYS_AT_ONCE].to_numpy().sum(axis=0) for first in firsts))


def _shortfall(data: xr.Dataset, name: str, only_shocked: bool = False) -> Floats:
    """Baseline less actual, summed over days in blocks so that a result on disk is never loaded whole."""
    baseline = data[f"baseline_{name}"].to_numpy()
    total = np.zeros_like(baseline)
    for first in range(0, data.sizes["day"], _DAYS_AT_ONCE):
        days = slice(first, first + _DAYS_AT_ONCE)
        lost = baseline - data[name][days].to_numpy()
        total += (lost * (data["shock"][days].to_numpy() > 0) if only_shocked else lost).sum(axis=0)
    return total
