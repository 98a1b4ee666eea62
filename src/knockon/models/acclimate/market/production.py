"""The first phase of a day with prices: production and consumption (Otto et al., A.2.1 and A.3)."""

import math

import numpy as np

from knockon.models.acclimate.core import (
    Core,
    draw,
    productive_capacity,
    receive,
    settle_production,
    sum_orders,
    want,
)
from knockon.models.acclimate.market.merit import best_output
from knockon.models.acclimate.market.rationing import ration
from knockon.models.acclimate.market.state import Market
from knockon.models.acclimate.rounding import NOISE, settled
from knockon.models.compiled import entry_point, kernel
from knockon.models.lanes import Lanes, add_in_turn, largest, smallest, spans, where
from knockon.support.arrays import Floats

TRACE = 1e-7  # of a day's use: less than this is too little to have a price


@entry_point
def produce(core: Core, market: Market, first: int, stop: int, scratch: Floats) -> None:
    for agent in range(first, stop):
        _revalue_stocks(core, market, agent)
        cover, scarcest = receive(core, agent)
        if agent < core.network.firms:
            _produce(core, market, agent, productive_capacity(core, agent, cover), scarcest, scratch)
        else:
            _consume(core, market, agent)


@kernel
def blended_price(stock: Lanes, price: Lanes, added: Lanes, added_value: Lanes, use: Lanes) -> Lanes:
    """The average price of a stock and goods added to it (Eq. A.13). With next to nothing there, it stays."""
    surcharge = added_value - added * price
    stays = (abs(surcharge) <= NOISE * use) | (stock + added <= TRACE * use)
    return where(stays, price, price + surcharge / where(stays, 1.0, stock + added))


@kernel
def _revalue_stocks(core: Core, market: Market, agent: int) -> None:
    for at in spans(core.network.first_store[agent], core.network.first_store[agent + 1]):
        use, price = core.network.use[at], market.stock_price[at]
        arriving, value = core.pipeline.due[at], market.values.due[at]
        market.stock_price[at] = blended_price(core.stores.stock[at], price, arriving, value, use)


@kernel
def _produce(core: Core, market: Market, firm: int, capacity: float, scarcest: int, scratch: Floats) -> None:
    network = core.network
    unit_cost = market.next_unit_cost[firm]
    if math.isnan(unit_cost):
        input_cost = 0.0
        for store in range(network.first_store[firm], network.first_store[firm + 1]):
            input_cost += network.use[store] * market.stock_price[store]
        unit_cost = market.technology.other_cost[firm] + input_cost / network.output[firm]  # Eq. A.21, A.29
    market.unit_cost[firm] = unit_cost
    market.offers[firm].normal_output = core.firms.remaining[firm] * network.output[firm]

    _open_orders(core, market, firm)
    output, revenue, last_bid = best_output(network, market, firm, unit_cost, capacity, scratch)
    output = min(settled(output, network.output[firm]), capacity)
    market.price[firm] = revenue / output if output > 0 else 0.0  # Eq. A.38
    ration(network, market, firm, output, last_bid)
    settle_production(core, firm, output, capacity, scarcest)


@kernel
def _open_orders(core: Core, market: Market, firm: int) -> None:
    sales, network = market.sales[firm], core.network
    sales.total = sum_orders(core, firm, market.sale_order)
    worth, lowest, highest = 0.0, np.inf, -np.inf
    for at in spans(network.first_sale[firm], network.first_sale[firm + 1]):
        order, bid = market.sale_order[at], market.sale_bid[at]
        worth = add_in_turn(worth, order * bid)
        lowest = min(lowest, smallest(where(order > 0, bid, np.inf)))
        highest = max(highest, largest(where(order > 0, bid, -np.inf)))
    sales.worth, sales.lowest_bid, sales.highest_bid = worth, lowest, highest


@kernel
def _consume(core: Core, market: Market, consumer: int) -> None:
    """Consumption falls with its price (Eq. A.59), and tomorrow's is expected to be today's wish."""
    network, stores, habits = core.network, core.stores, market.habits
    for store in range(network.first_store[consumer], network.first_store[consumer + 1]):
        response = min(market.stock_price[store] ** habits.elasticity[store], habits.most_consumption)
        market.wish[store] = stores.demand_multiplier[store] * network.use[store] * response
        want(stores, store, market.wish[store])
    draw(core, consumer)
