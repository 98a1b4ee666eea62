"""The table in which the new regions stand in the nation's place."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from knockon.economy.labels import natural_order
from knockon.economy.split.goods import block, goods_of, is_exports
from knockon.economy.split.origins import Origins, find_origins
from knockon.economy.split.plan import Plan
from knockon.economy.supply_use import SupplyUse
from knockon.economy.table import Economy
from knockon.support.arrays import Floats


def split(economy: Economy, plan: Plan) -> tuple[Economy, Origins]:
    """Each region gets its share of every sector's output, purchases and foreign trade, and final demand by GDP."""
    origins = find_origins(economy, goods_of(economy), plan)
    sharing = _Sharing(economy, plan, origins)

    def per_industry(values: Floats | None) -> Floats | None:
        return None if values is None else sharing.industries @ values

    if tables := economy.supply_use:
        flows = SupplyUse(
            products=tables.products,
            supply=sharing.supply(tables.supply),
            use=sharing.use(tables.use),
            final_demand=sharing.final_demand(tables.final_demand),
            exports=sharing.goods @ tables.exports,
        ).as_flows()
    else:
        parts = {name: sharing.final_demand(part, name) for name, part in economy.final_by_category.items()}
        flows = {
            "intermediate": sharing.use(economy.intermediate),
            "final_demand": sum(parts.values()) if parts else sharing.final_demand(economy.final_demand),
            "final_by_category": parts,
            "exports": per_industry(economy.exports),
        }
    table = replace(
        economy,
        regions=sharing.labels,
        imports=per_industry(economy.imports),
        taxes=per_industry(economy.taxes),
        labour=per_industry(economy.labour),
        capital=per_industry(economy.capital),
        region_names={region: name for region, name in economy.region_names.items() if region != plan.nation},
        _splits=(*economy._splits, plan),
        **flows,
    )
    return table, origins


class _Sharing:
    """Turns each array of the old table into that of the new one."""

    def __init__(self, economy: Economy, plan: Plan, origins: Origins) -> None:
        self.labels = natural_order({*economy.regions, *plan.regions} - {plan.nation})
        self._old, self._shares, self._origins = economy.regions, plan.shares, origins
        self._nation = economy.regions.index(plan.nation)
        self._parts = np.array([self.labels.index(region) for region in plan.regions])
        self._own_industries = block(self._nation, len(economy.sectors))
        self._own_goods = block(self._nation, len(economy.products))
        self._spends = goods_of(economy).final_demand[self._own_goods, self._nation] >= 0  # by product
        self.industries, self.goods = self._spreading(plan.shares), self._spreading(origins.of_products)
        self._regions = self._spreading(origins.of_gdp[:, None])

    def supply(self, old: sparse.csr_array) -> sparse.csr_array:
        """An industry makes its goods in its own region."""
        whole = self._spreading(np.ones_like(self._origins.of_products))
        cells = (self.industries @ old @ whole.T).tocoo()
        own = cells.row // self._shares.shape[1] == cells.col // len(self._spends)
        return sparse.csr_array((cells.data[own], (cells.row[own], cells.col[own])), cells.shape)

    def use(self, old: sparse.csr_array) -> sparse.csr_array:
        """Flows within the nation follow the origins. Foreign and negative ones are shared out in proportion."""
        within = sparse.coo_array(old[self._own_goods, self._own_industries].maximum(0))
        at = within.row + self._own_goods.start, within.col + self._own_industries.start
        others = old - sparse.csr_array((within.data, at), old.shape)
        products, sectors = within.shape
        buyer = self._parts[:, None]
        purchases = _matrix(  # product in the buyer's region x buying industry
            self._shares[:, within.col] * within.data,
            (buyer * products + within.row, buyer * sectors + within.col),
            (self.goods.shape[0], self.industries.shape[0]),
        )
        goods = buyer * products + np.arange(products)
        origins = _matrix(self._origins.shares, (goods[:, None], goods[None]), (self.goods.shape[0],) * 2)
        # One product gives both kinds, so the large result is made only once.
        sellers = sparse.hstack([origins, self.goods], format="csr")
        return sellers @ sparse.vstack([purchases, others @ self.industries.T], format="csr")

    def final_demand(self, old: Floats, category: str = "") -> Floats:
        """Exports, and the fall in stocks that makes a final demand negative, stay where the product is made."""
        origins = self._origins
        traded = origins.shares * origins.of_gdp[:, None]
        kept = np.eye(len(self._parts))[:, :, None] * origins.of_products
        shares = np.where(self._spends & (not is_exports(category)), traded, kept)
        new = (self.goods @ old @ self._regions.T).reshape(len(self.labels), -1, len(self.labels))
        new[self._parts[:, None], :, self._parts] = shares * old[self._own_goods, self._nation]
        return new.reshape(-1, len(self.labels))

    def _spreading(self, shares: Floats) -> sparse.csr_array:
        """New rows x old rows: the nation's go to its regions by `shares`, and the others stay whole."""
        size, old = shares.shape[1], {region: n for n, region in enumerate(self._old)}
        weights = np.ones((len(self.labels), size))
        weights[self._parts] = shares
        source = np.array([old.get(region, self._nation) for region in self.labels])
        at = np.arange(weights.size).reshape(weights.shape), source[:, None] * size + np.arange(size)
        return _matrix(weights, at, (weights.size, len(old) * size))


def _matrix(values: Floats, at: Sequence[Any], shape: tuple[int, ...]) -> sparse.csr_array:
    """The values other than 0, at rows and columns that are broadcast to their shape."""
    filled = values != 0
    rows, columns = (np.broadcast_to(index, values.shape)[filled].astype(np.int32) for index in at)
    return sparse.csr_array((values[filled], (rows, columns)), shape)
