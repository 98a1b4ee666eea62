"""The same split with another rate of cross-hauling, for the runs of a study."""

from dataclasses import replace

import numpy as np

from knockon.economy.split.splitting import split
from knockon.economy.table import Economy
from knockon.support.errors import InputError

# Lowest, central and highest: the uniform rates that fit the regions of Indonesia, Finland and Argentina best.
CROSS_HAULING_RANGE = (0.1, 0.2, 0.3)


def can_redraw(economy: Economy) -> bool:
    """Whether the table is split, and the user left the cross-hauling of some product to be estimated."""
    return any(plan.estimated.any() for plan in economy._splits)


def check_redrawing(economy: Economy) -> None:
    if not economy._splits:
        raise InputError("cross_hauling is for a table whose last step is a `split`, and this is none.")
    if not can_redraw(economy):
        raise InputError(
            "`table.split` states the cross-hauling or own shares of all sectors. Remove them there."
        )


def with_cross_hauling(economy: Economy, rate: float) -> Economy:
    """The table merged and split again, with `rate` wherever the user stated nothing."""
    check_redrawing(economy)
    table = replace(economy, _splits=(), _places={})
    for plan in reversed(economy._splits):
        others = {region: region for region in table.regions}
        table = table.aggregate(others | dict.fromkeys(plan.regions, plan.nation))
    for plan in economy._splits:
        table, _ = split(table, plan._replace(cross_hauling=np.nan_to_num(plan.cross_hauling, nan=rate)))
    flows = ("intermediate", "final_demand", "final_by_category", "supply_use")
    return replace(economy, source={}, **{name: getattr(table, name) for name in flows})
