"""A table as the uses of goods, which lets one method split input-output tables and supply and use tables."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from knockon.economy.table import Economy
from knockon.support.arrays import Floats


class Goods(NamedTuple):
    """A good is a product of a region. In an input-output table it is the output of one industry."""

    supply: sparse.csr_array  # industry x good
    use: sparse.csr_array  # good x buying industry
    final_demand: Floats  # good x buying region, without exports
    exports: Floats  # by good: sales to places outside the table


def goods_of(economy: Economy) -> Goods:
    if tables := economy.supply_use:
        return Goods(tables.supply, tables.use, tables.final_demand, tables.exports)
    at_home, exports = economy.final_demand, np.zeros(economy.output.size)
    if economy.exports is not None:
        exports = economy.exports
    for name, part in economy.final_by_category.items():
        if is_exports(name):
            at_home, exports = at_home - part, exports + part.sum(axis=1)
    return Goods(
        sparse.diags_array(economy.output.ravel(), format="csr"), economy.intermediate, at_home, exports
    )


def is_exports(category: str) -> bool:
    return category.casefold() == "exports"


def block(region: int, size: int) -> slice:
    """The industries or goods of a region that has `size` of them."""
    return slice(region * size, (region + 1) * size)


def product_sections(economy: Economy) -> list[str]:
    """Each product's ISIC section: that of the sector that makes most of it."""
    if economy.supply_use is None:
        return list(economy.sections)
    cells, made = economy.supply_use.supply.tocoo(), np.zeros((len(economy.sectors), len(economy.products)))
    np.add.at(made, (cells.row % made.shape[0], cells.col % made.shape[1]), cells.data)
    sections = economy.sections
    return [sections[maker] for maker in made.argmax(axis=0)]
