"""Losses summed over a run, by who bears them."""

import pandas as pd
import xarray as xr

from knockon.results.accounts import FINAL_USES, Accounts, firm_totals, summed
from knockon.support.errors import InputError, suggest

COLUMNS = (
    "baseline",
    "direct",
    "indirect",
    "production",
    "value_added",
    "rebuilding_value_added",
    *FINAL_USES,
)
_GROUPS = {"region": ["region"], "sector": ["sector"], "industry": ["region", "sector"]}


def grouping(by: str) -> str:
    """`firm` is the papers' word for an industry."""
    return "industry" if by == "firm" else by


def losses_by(data: xr.Dataset, by: str, totals: Accounts | None = None) -> pd.DataFrame:
    """A row per region, sector or industry, largest production loss first. A gain is a negative loss.

    Consumption is the region's, of the sector's good. Rationing, which only regions have, is the unmet demand
    for the region's products. `totals` spares reading the days again.
    """
    if (by := grouping(by)) not in _GROUPS:
        raise InputError(f"Cannot group losses by {by!r}. {suggest(by, _GROUPS)}")
    totals = totals or firm_totals(data)
    firms = pd.MultiIndex.from_product(
        [data["region"].values, data["sector"].values], names=_GROUPS["industry"]
    )
    table = pd.DataFrame({name: totals[name].ravel() for name in COLUMNS if name in totals}, firms)
    table = table.dropna(how="all").groupby(level=_GROUPS[by], sort=False).sum()
    if by == "region" and "rationing" in data:
        table["rationing"] = pd.Series(summed(data, "rationing").sum(axis=1), data["region"].values)
    table["share"] = table["production"] / table["baseline"].where(table["baseline"] > 0)
    return table.sort_values("production", ascending=False, kind="stable")
