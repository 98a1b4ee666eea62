"""The rate of cross-hauling: the share of what a region could buy from itself that it buys from others."""

import numpy as np

from knockon.economy.split.goods import Goods, block, product_sections
from knockon.economy.split.trade import ratio
from knockon.economy.table import Economy
from knockon.support.arrays import Floats

# By ISIC section: the median of `from_foreign_trade` over the regions of the bundled table g20-2019.
TYPICAL = {
    **{"A": 0.05, "B": 0.13, "C": 0.22, "D": 0.0, "E": 0.0, "F": 0.0, "G": 0.16, "H": 0.13, "I": 0.08},
    **{"J": 0.09, "K": 0.05, "L": 0.01, "M": 0.08, "N": 0.07, "O": 0.0, "P": 0.01, "Q": 0.0, "R": 0.06},
    **{"S": 0.01, "T": 0.0},
}
OF_UNKNOWN_SECTION = 0.1


def estimate(economy: Economy, goods: Goods, nation: int) -> tuple[Floats, str]:
    """The rate of each product, and where it comes from."""
    own = block(nation, len(economy.sectors))
    bought = goods.use[:, own].sum(axis=1).reshape(len(economy.regions), -1).sum(axis=1)
    from_outside = 0.0 if economy.imports is None else economy.imports[own].sum()
    if np.delete(bought, nation).sum() > max(from_outside, 0.0):
        source = f"from the trade of {economy.regions[nation]} with the table's other regions"
        return from_foreign_trade(economy, goods, nation), source
    rates = [TYPICAL.get(section, OF_UNKNOWN_SECTION) for section in product_sections(economy)]
    return np.array(rates), "as is typical of each sector, since the table has no imports by product"


def from_foreign_trade(economy: Economy, goods: Goods, nation: int) -> Floats:
    """h = min(exports, imports) / min(output, domestic use), after Kronenberg's CHARM."""
    size = len(economy.regions), len(economy.products)
    bought = goods.use[:, block(nation, len(economy.sectors))].sum(axis=1) + goods.final_demand[:, nation]
    sold = goods.use.sum(axis=1) + goods.final_demand.sum(axis=1) + goods.exports
    bought, sold = bought.reshape(size), sold.reshape(size)
    home = bought[nation]
    both_ways = np.maximum(np.minimum(sold[nation], bought.sum(axis=0)) - home, 0.0)
    return ratio(both_ways, np.maximum(home, 0.0) + both_ways)
