"""Acclimate's network under the shared rules for missing inputs."""

from typing import NamedTuple, Self

import numpy as np

from knockon.economy.table import Economy
from knockon.models.acclimate.core import Core, import_goods
from knockon.models.acclimate.holdups import Holdups
from knockon.models.acclimate.network import Network, Places
from knockon.models.acclimate.parameters import AcclimateCore
from knockon.models.acclimate.passages import Passages
from knockon.models.compiled import entry_point
from knockon.models.rules.needs import Inputs, Needs, needs_of
from knockon.models.rules.orders import Habits, trade_left
from knockon.models.rules.supply import NOTHING, Supply
from knockon.shocks.forcing import Forcing
from knockon.support.arrays import Floats, Ints


class Shops(NamedTuple):
    """The consumers' stores of goods and of trade, each with their owners."""

    goods: Ints
    buyer: Ints
    trade: Ints
    customer: Ints
    margin_share: Floats

    def sales(self, core: Core) -> Floats:
        """The level of demand in each store of trade, after the goods that consumers have just used."""
        wanted = core.stores.demand_multiplier[self.goods] * core.network.use[self.goods]
        got, wanted = (
            np.bincount(self.buyer, amount, len(core.totals.used))[self.customer]
            for amount in (core.stores.used[self.goods], wanted)
        )
        return trade_left(self.margin_share, got, wanted)


class Knowledge(NamedTuple):
    """What all runs on a table share."""

    inputs: Inputs
    needs: Needs
    storability: Floats  # per firm
    shops: Shops

    @classmethod
    def of(
        cls, model: AcclimateCore, economy: Economy, network: Network, places: Places, stock_days: Floats
    ) -> Self:
        firms, stores = slice(network.firms), slice(network.first_store[network.firms])
        inputs = Inputs(
            cell=(places.region * len(economy.sectors) + places.sector)[firms],
            owner=places.owner[stores].astype(np.uint32),
            good=places.good[stores].astype(np.uint32),
            use=network.use[stores],
            first_link=network.first_link,
            seller=network.seller,
            flow=network.flow,
            transit=network.transit,
        )
        needs = needs_of(model, economy, inputs, stock_days[stores])
        traits = model._traits(economy)
        of_consumers = places.owner >= network.firms
        margin = traits["margin_share"][places.good] * ("margin_share_level" not in model._unused)
        goods, trade = (
            np.flatnonzero(of_consumers & mask) for mask in (needs.stored[places.good], margin > 0)
        )
        shops = Shops(goods, places.owner[goods], trade, places.owner[trade], margin[trade])
        return cls(inputs, needs, traits["storability"][needs.makes], shops)


class Chains:
    """One run. It starts from a `core` at its baseline."""

    def __init__(self, known: Knowledge, core: Core, passages: Passages | None, spare_when_hit: bool) -> None:
        self._core, self._inputs = core, known.inputs
        self._shops, self._sales = known.shops, np.ones(len(known.shops.trade))
        self._demand_multiplier = NOTHING  # from `begin_day`: what shocks leave of the demand for trade
        self._supply = Supply(known.inputs, known.needs, core.firms.overproduction - 1, spare_when_hit)
        self._holdups = Holdups(core, passages, known.storability) if len(core.routes.way) else None

    def begin_day(self, forcing: Forcing, day: int) -> None:
        """Put what shocks and missing inputs leave in the place of what shocks alone do."""
        core, state, stores = self._core, self._supply.state, slice(len(self._inputs.use))
        if forcing.firms_change(day):
            state.remaining[:] = core.firms.remaining
        held_up = (
            self._holdups.begin_day(day, forcing.changes("transport", day)) if self._holdups else NOTHING
        )
        self._supply.limit(
            day, (core.stores.stock[stores] + core.pipeline.due[stores]) / self._inputs.use, held_up
        )
        core.firms.remaining[:], core.firms.overproduction[:] = state.left, 1 + state.overtime
        core.firms.arrears[:], core.firms.orders_for[:] = state.arrears, state.orders_for
        self._demand_multiplier = core.stores.demand_multiplier[self._shops.trade]
        core.stores.demand_multiplier[self._shops.trade] *= self._sales

    def end_day(self, with_causes: bool) -> None:
        firms, output = self._core.firms, self._core.network.output
        self._core.stores.demand_multiplier[self._shops.trade] = self._demand_multiplier
        self._sales = self._shops.sales(self._core)
        production = firms.production / output
        self._supply.observe(production, firms.demand / output)
        if with_causes:
            late = self._core.routes.shortfall if self._holdups else NOTHING
            self._supply.explain(production, firms.binding_store, firms.binding_supplier, late)


@entry_point
def import_all(core: Core, habits: Habits) -> None:
    for firm in range(core.network.firms):
        import_goods(core, habits, firm)
