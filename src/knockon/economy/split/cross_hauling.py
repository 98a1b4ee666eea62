"""The rate of cross-hauling: the share of what a region could buy from itself that it buys from others."""

import numpy as np

from knockon.economy.split.goods import Goods, block, product_sections
from knockon.economy.split.trade import ratio
from knockon.economy.table import Economy
from knockon.support.arrays import Bools, Floats

# By ISIC section: the median of `from_foreign_trade` over the regions of the bundled table g20-2019.
TYPICAL = {
    **{"A": 0.05, "B": 0.13, "C": 0.22, "D": 0.0, "E": 0.0, "F": 0.0, "G": 0.16, "H": 0.13, "I": 0.08},
    **{"J": 0.09, "K": 0.05, "L": 0.01, "M": 0.08, "N": 0.07, "O": 0.0, "P": 0.01, "Q": 0.0, "R": 0.06},
    **{"S": 0.01, "T": 0.0},
}
OF_UNKNOWN_SECTION = 0.1
# Lowest, central and highest: the uniform rates that fit the regions of Indonesia, Finland and Argentina best.
RANGE = (0.1, 0.2, 0.3)
# The share of its inputs that a region must buy from others because regions make different things. It is 0.22, 0.20
# and 0.17 in those three countries. Shares that are the same for all sectors hide this trade.
SPECIALISATION = 0.2


def shared_alike(shares: Floats) -> Bools:
    """By column of the regions' `shares`: whether most columns are the same as it, as when GDP alone is given."""
    _, group, sizes = np.unique(shares.round(9), axis=1, return_inverse=True, return_counts=True)
    return 2 * sizes[group.ravel()] > shares.shape[1]


def with_specialisation(rates: Floats, hidden: Bools | bool) -> Floats:
    """The rates that make up for the trade that is `hidden`."""
    return np.where(hidden, rates + SPECIALISATION * (1 - rates), rates)


def estimate(economy: Economy, goods: Goods, nation: int) -> tuple[Floats, str]:
    """The rate of each product, and where it comes from."""
    own = block(nation, len(economy.sectors))
    bought = _purchases(economy, goods, nation).sum(axis=1)
    from_outside = 0.0 if economy.imports is None else economy.imports[own].sum()
    if np.delete(bought, nation).sum() > max(from_outside, 0.0):
        source = f"from the trade of {economy.regions[nation]} with the table's other regions"
        return from_foreign_trade(economy, goods, nation), source
    rates = [TYPICAL.get(section, OF_UNKNOWN_SECTION) for section in product_sections(economy)]
    return np.array(rates), "at typical rates (the table has no imports by product)"


def from_foreign_trade(economy: Economy, goods: Goods, nation: int) -> Floats:
    """h = min(exports, imports) / min(output, domestic use), after Kronenberg's CHARM."""
    bought = _purchases(economy, goods, nation)
    sold = goods.use.sum(axis=1) + goods.final_demand.sum(axis=1) + goods.exports
    sold = sold.reshape(bought.shape)
    home = bought[nation]
    both_ways = np.maximum(np.minimum(sold[nation], bought.sum(axis=0)) - home, 0.0)
    return ratio(both_ways, np.maximum(home, 0.0) + both_ways)


def _purchases(economy: Economy, goods: Goods, nation: int) -> Floats:
    """Those of its industries and final users, by selling region and product."""
    bought = goods.use[:, block(nation, len(economy.sectors))].sum(axis=1) + goods.final_demand[:, nation]
    return bought.reshape(len(economy.regions), -1)
