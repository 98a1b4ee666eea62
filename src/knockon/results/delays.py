"""The trade that closed passages delayed."""

from collections.abc import Callable

import pandas as pd
import xarray as xr


def delayed_routes(data: xr.Dataset) -> pd.DataFrame:
    """A row for each route and good with any delay, the largest first."""
    if "delayed_trade" not in data:
        return pd.DataFrame()
    trade = data[["delayed_trade", "delay"]].reset_coords(drop=True).to_dataframe().dropna()
    return trade.sort_values("delayed_trade", ascending=False).reset_index()


def mean_delay(routes: pd.DataFrame) -> float:
    """In days, weighted by value."""
    return float(routes["delay"] @ routes["delayed_trade"] / routes["delayed_trade"].sum())


def delay_facts(data: xr.Dataset, words: Callable[[float], str]) -> dict[str, str]:
    routes, waiting = delayed_routes(data), float(data["queued"][-1])
    facts = {"Goods delayed": words(routes["delayed_trade"].sum())}
    if len(routes):
        most = routes.iloc[0]
        facts["Mean delay"] = f"{mean_delay(routes):.1f} days"
        facts["Largest"] = (
            f"{most['sector']} from {most['from_region']} to {most['to_region']}: "
            f"{words(most['delayed_trade'])}, by {most['delay']:.1f} days"
        )
    return facts | ({"Still queued on the last day": words(waiting)} if waiting else {})
