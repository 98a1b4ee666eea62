"""The shortages of a run that cost most, with all that followed from them."""

import numpy as np
import pandas as pd
import xarray as xr

from knockon.results.tracing.blame import NONE
from knockon.results.tracing.episodes import find_episodes, shortages
from knockon.results.tracing.supply import cost_shares, input_shares
from knockon.support.arrays import Floats, Ints

COLUMNS = "region sector input supplier_region first_day days own_loss total_loss cost_share supplier_share"


def bottlenecks(data: xr.Dataset, episodes: pd.DataFrame | None = None) -> pd.DataFrame:
    """A row per firm and input that it ran short of, costliest first. Empty for a model with no stocks.

    `own_loss` is the firm's; `total_loss` adds every later loss traced through this shortage, so the totals of
    a chain's links overlap. `cost_share` is the input's share of the firm's input costs, and `supplier_share`
    the share of it that `supplier_region` normally delivers.
    """
    if "binding_input" not in data:
        return pd.DataFrame(columns=COLUMNS.split())
    episodes = find_episodes(data) if episodes is None else episodes
    regions, sectors = data["region"].to_numpy(), data["sector"].to_numpy()
    size = _tree_sums(episodes, np.ones(len(episodes)))
    own = episodes["own_input"] > 0  # what follows from these is put down to their shock
    short = shortages(
        episodes.assign(
            below=np.where(own, episodes["own_input"], _tree_sums(episodes, episodes["loss"].to_numpy())),
            opens=(opens := _preorder(episodes, size)),
            closes=opens + size * ~own,
            days=episodes["last_day"] - episodes["first_day"] + 1,
        )
    ).sort_values("opens")
    short["good"] = short["other"] % len(sectors)

    # A shortage that comes round again lies inside its own tree, and must not count twice.
    keys = [short["firm"], short["good"]]
    covered = short["closes"].groupby(keys).cummax().groupby(keys).shift(fill_value=0)
    short["below"] = short["below"].where(short["opens"] >= covered, 0.0)
    table = (
        short.sort_values("below", ascending=False, kind="stable")
        .groupby(["firm", "good"], as_index=False)
        .agg(
            supplier=("other", "first"),
            first_day=("first_day", "min"),
            days=("days", "sum"),
            own_loss=("loss", "sum"),
            total_loss=("below", "sum"),
        )
        .sort_values("total_loss", ascending=False, kind="stable", ignore_index=True)
    )
    firm, supplier = table["firm"].to_numpy(), table["supplier"].to_numpy()
    cost_share, supplier_share = input_shares(cost_shares(data), len(sectors), firm, supplier)
    return table.assign(
        region=regions[firm // len(sectors)],
        sector=sectors[firm % len(sectors)],
        input=sectors[supplier % len(sectors)],
        supplier_region=regions[supplier // len(sectors)],
        cost_share=cost_share,
        supplier_share=supplier_share,
    )[COLUMNS.split()]


def _generations(episodes: pd.DataFrame) -> list[Ints]:
    """The rows that have a parent, in groups. A row's parent is a root, or is in an earlier group."""
    parent, groups = episodes["parent"].to_numpy(), []
    placed, children = parent == NONE, np.flatnonzero(parent != NONE)
    for rows in np.split(children, np.flatnonzero(np.diff(episodes["first_day"].to_numpy()[children])) + 1):
        while (ready := placed[parent[rows]]).any():
            groups.append(rows[ready])
            placed[rows[ready]], rows = True, rows[~ready]
    return groups


def _tree_sums(episodes: pd.DataFrame, values: Floats) -> Floats:
    """For each episode, the sum over itself and all that descend from it."""
    sums, parent = values.copy(), episodes["parent"].to_numpy()
    for rows in reversed(_generations(episodes)):
        np.add.at(sums, parent[rows], sums[rows])
    return sums


def _preorder(episodes: pd.DataFrame, size: Floats) -> Floats:
    """Places in an order where each episode's descendants directly follow it."""
    parent = episodes["parent"].to_numpy()
    place = pd.Series(size).groupby(parent).cumsum().to_numpy() - size
    for rows in _generations(episodes):
        place[rows] += place[parent[rows]] + 1
    return place
