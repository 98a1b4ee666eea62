"""The same split with another rate of cross-hauling, for the runs of a study."""

from dataclasses import replace

import numpy as np

from knockon.economy.split.cross_hauling import RANGE, shared_alike, with_specialisation
from knockon.economy.split.splitting import split
from knockon.economy.table import Economy


def cross_hauling_range(economy: Economy) -> tuple[float, ...] | None:
    """The low, central and high rate. None unless the table is split and some rate was left to be estimated."""
    if not (plans := [plan for plan in economy._splits if plan.estimated.any()]):
        return None
    hidden = all(shared_alike(plan.shares).any() for plan in plans)
    return tuple(with_specialisation(np.array(RANGE), hidden).round(2).tolist())


def with_cross_hauling(economy: Economy, rate: float) -> Economy:
    """The table merged and split again, with `rate` wherever the user stated nothing."""
    table = replace(economy, _splits=(), _places={})
    for plan in reversed(economy._splits):
        others = {region: region for region in table.regions}
        table = table.aggregate(others | dict.fromkeys(plan.regions, plan.nation))
    for plan in economy._splits:
        table, _ = split(table, plan._replace(cross_hauling=np.nan_to_num(plan.cross_hauling, nan=rate)))
    flows = ("intermediate", "final_demand", "final_by_category", "supply_use")
    return replace(economy, source={}, **{name: getattr(table, name) for name in flows})
