"""Acclimate's network under the shared rules for missing inputs."""

from typing import NamedTuple, Self

import numpy as np

from knockon.economy.table import Economy
from knockon.models.acclimate.core import Core, Firms, Stores, import_goods
from knockon.models.acclimate.holdups import Holdups
from knockon.models.acclimate.network import Network, Places, inputs_of
from knockon.models.acclimate.parameters import AcclimateCore
from knockon.models.acclimate.passages import Passages
from knockon.models.compiled import Bound, entry_point
from knockon.models.lanes import spans
from knockon.models.rules.needs import Needs, needs_of
from knockon.models.rules.orders import Habits, trade_left
from knockon.models.rules.supply import NOTHING, State, Supply
from knockon.models.tiles import Inputs
from knockon.shocks.forcing import Forcing
from knockon.support.arrays import Floats, Ints


class Shops(NamedTuple):
    """The consumers' stores of goods and of trade."""

    first_goods: Ints  # per consumer, and one beyond: among `goods`
    goods: Ints
    first_trade: Ints  # likewise
    trade: Ints
    margin_share: Floats  # per store of trade


class Custom(NamedTuple):
    """Per store of trade: levels of demand."""

    shocked: Floats  # what shocks leave
    sales: Floats  # what the goods that consumers used yesterday leave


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
        inputs = inputs_of(network, places, len(economy.sectors), network.firms)
        needs = needs_of(model, economy, inputs, stock_days[: len(inputs.use)])
        traits = model._traits(economy)
        of_consumers = places.owner >= network.firms
        margin = traits["margin_share"][places.good] * ("margin_share_level" not in model._unused)
        goods, trade = (
            np.flatnonzero(of_consumers & mask) for mask in (needs.stored[places.good], margin > 0)
        )
        starts = network.first_store[network.firms :]
        shops = Shops(
            np.searchsorted(goods, starts), goods, np.searchsorted(trade, starts), trade, margin[trade]
        )
        return cls(inputs, needs, traits["storability"][needs.makes], shops)


class Chains:
    """One run. It starts from a `core` at its baseline."""

    def __init__(self, known: Knowledge, core: Core, passages: Passages | None, spare_when_hit: bool) -> None:
        self._core, self._cover = core, np.empty(len(known.inputs.use))
        self._supply = Supply(known.inputs, known.needs, core.firms.overproduction - 1, spare_when_hit)
        self._holdups = Holdups(core, passages, known.storability) if len(core.routes.way) else None
        custom = Custom(*np.ones((2, len(known.shops.trade))))
        stores, use = core.stores, core.network.use
        self._take_stock = Bound(take_stock, stores.stock, core.pipeline.due, use, self._cover)
        self._apply_limits = Bound(apply_limits, self._supply.state, core.firms, stores, known.shops, custom)
        self._count_sales = Bound(count_sales, stores, use, known.shops, custom)

    def begin_day(self, forcing: Forcing, day: int) -> None:
        """Put what shocks and missing inputs leave in the place of what shocks alone do."""
        if forcing.firms_change(day):
            self._supply.state.remaining[:] = self._core.firms.remaining
        held_up = (
            self._holdups.begin_day(day, forcing.changes("transport", day)) if self._holdups else NOTHING
        )
        self._take_stock()
        self._supply.limit(day, self._cover, held_up)
        self._apply_limits()

    def end_day(self, with_causes: bool) -> None:
        firms, output = self._core.firms, self._core.network.output
        self._count_sales()
        production = firms.production / output
        self._supply.observe(production, firms.demand / output)
        if with_causes:
            late = self._core.routes.shortfall if self._holdups else NOTHING
            self._supply.explain(production, firms.binding_store, firms.binding_supplier, late)


@entry_point
def take_stock(stock: Floats, due: Floats, use: Floats, cover: Floats) -> None:
    """Work out the days of baseline use that each of the firms' stores has at hand."""
    for at in spans(0, len(cover)):
        cover[at] = (stock[at] + due[at]) / use[at]


@entry_point
def apply_limits(state: State, firms: Firms, stores: Stores, shops: Shops, custom: Custom) -> None:
    """Give the firms what their inputs allow, and trade the demand that yesterday's sales of goods leave."""
    multiplier = stores.demand_multiplier
    for firm in range(len(firms.remaining)):
        firms.remaining[firm], firms.overproduction[firm] = state.left[firm], 1 + state.overtime[firm]
        firms.arrears[firm], firms.orders_for[firm] = state.arrears[firm], state.orders_for[firm]
    for shop, store in enumerate(shops.trade):
        custom.shocked[shop] = multiplier[store]
        multiplier[store] *= custom.sales[shop]


@entry_point
def count_sales(stores: Stores, use: Floats, shops: Shops, custom: Custom) -> None:
    """Tomorrow's demand for trade follows the goods that consumers have just used."""
    for shop, store in enumerate(shops.trade):
        stores.demand_multiplier[store] = custom.shocked[shop]
    for consumer in range(len(shops.first_goods) - 1):
        got = wanted = 0.0
        for store in shops.goods[shops.first_goods[consumer] : shops.first_goods[consumer + 1]]:
            got += stores.used[store]
            wanted += stores.demand_multiplier[store] * use[store]
        for shop in range(shops.first_trade[consumer], shops.first_trade[consumer + 1]):
            custom.sales[shop] = trade_left(shops.margin_share[shop], got, wanted)


@entry_point
def import_all(core: Core, habits: Habits) -> None:
    for firm in range(core.network.firms):
        import_goods(core, habits, firm)
