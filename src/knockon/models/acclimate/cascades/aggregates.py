"""The world's flows and stocks (Bierkandt et al., Section 3.2)."""

import numpy as np
import pandas as pd
import xarray as xr

from knockon.results.result import Result
from knockon.support.errors import InputError

FINAL_USES = ("consumption", "exports", "rebuilding")  # a region's consumer buys them all


def acclimate_data(result: Result) -> xr.Dataset:
    if not isinstance(result, Result):
        raise InputError(f"Expected the result of a run, not {type(result).__name__}.")
    if not result.data.attrs["model"].startswith("acclimate"):
        raise InputError(
            f"This analysis needs the result of an Acclimate model, not of {result.data.attrs['model']}."
        )
    return result.data


def global_flows(result: Result, *, relative: bool = False) -> pd.DataFrame:
    """Sum the flows and the closing stocks over the world (Bierkandt et al., Eq. 15 and 17).

    Args:
        result: a run of one of the three Acclimate models.
        relative: give each deviation from the baseline as a share of the baseline, as in Fig. 5.

    Returns:
        A row for each day. `production`, `input`, `use` and `consumption` are in the table's unit per day. The
        stocks in `transport` and in `storage` are in the table's unit. `consumption` includes exports out of the
        table and deliveries for rebuilding.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=10)
        >>> result = ko.AcclimateBasic(stock_days=1).run(economy, flood, days=30, transit=1)
        >>> ko.cascades.global_flows(result).columns.tolist()
        ['production', 'input', 'use', 'consumption', 'transport', 'storage']
    """
    data = acclimate_data(result)
    flows = _sums(data).drop(columns="discarded")
    if not relative:
        return flows
    baseline = _baseline(data, _sums(data.isel(day=[0])).iloc[0])
    return (flows - baseline) / baseline.where(baseline > 1e-12 * baseline["production"])


def damage_balance(result: Result) -> pd.DataFrame:
    """Show where the production that was lost up to each day is missing.

    Args:
        result: a run of one of the three Acclimate models.

    Returns:
        A row for each day, in the table's unit. `production` equals the sum of the other columns. These are what is
        missing in `transport` and `storage`, what was not put to `use` or `consumption`, and the goods `discarded`
        from full or damaged stores, which count as negative.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=10)
        >>> result = ko.AcclimateBasic(stock_days=1).run(economy, flood, days=30, transit=1)
        >>> last = ko.cascades.damage_balance(result).iloc[-1]
        >>> round(float(last.drop("production").sum() / last["production"]), 6)
        1.0
    """
    data = acclimate_data(result)
    sums = _sums(data)
    lost = _baseline(data, sums.iloc[0]) - sums
    balance = lost[["production", "transport", "storage", "use", "consumption"]].copy()
    flows = ["production", "use", "consumption"]
    balance[flows] = balance[flows].cumsum()
    return balance.assign(discarded=0.0 - sums["discarded"].cumsum())


def _sums(data: xr.Dataset) -> pd.DataFrame:
    def world(name: str) -> np.ndarray:
        return data[name].sum([dim for dim in data[name].dims if dim != "day"]).to_numpy()

    columns = {
        "production": world("production"),
        "input": world("arrivals"),
        "use": world("input_use"),
        "consumption": sum(world(name) for name in FINAL_USES if name in data),
        "transport": world("in_transit"),
        "storage": world("stock") + world("consumer_stock"),
        "discarded": world("discarded"),
    }
    return pd.DataFrame(columns, pd.Index(data["day"].to_numpy(), name="day"))


def _baseline(data: xr.Dataset, first_day: pd.Series) -> pd.Series:
    output = float(data["baseline_production"].sum())
    consumption = sum(float(data[key].sum()) for name in FINAL_USES if (key := f"baseline_{name}") in data)
    transit = data["transit_days"].values[data["link_from_region"].values, data["link_to_region"].values]
    drawn = first_day[["use", "consumption", "discarded"]].sum() - first_day["input"]
    return pd.Series(
        {
            "production": output,
            "input": output,  # Eq. 16
            "use": output - consumption,
            "consumption": consumption,
            "transport": transit @ data["link_baseline"].values,  # Eq. 9-10
            "storage": first_day["storage"] + drawn,
        }
    )
