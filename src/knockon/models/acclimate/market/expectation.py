"""The second phase of a day with prices: goods set off, and firms plan tomorrow (Otto et al., A.2.2)."""

import numpy as np

from knockon.models.acclimate.core import (
    Core,
    allowed_by,
    note_departure,
    orders_for,
    productive_capacity,
    sum_transit,
    unhindered,
)
from knockon.models.acclimate.market.merit import (
    best_output,
    extension_per_unit,
    lowest_bid_served,
    marginal_cost,
)
from knockon.models.acclimate.market.production import blended_price
from knockon.models.acclimate.market.rationing import filled_share
from knockon.models.acclimate.market.state import Market
from knockon.models.acclimate.rounding import settled
from knockon.models.acclimate.transport import berth_of, book_transit, leave_queue, passing_share, travel
from knockon.models.compiled import entry_point, kernel
from knockon.models.lanes import AHEAD, Lanes, add_in_turn, anywhere, items_of, prefetch, spans, start_of
from knockon.models.rules.orders import order_level
from knockon.support.arrays import Floats


@entry_point
def form_expectations(core: Core, market: Market, first: int, stop: int, scratch: Floats) -> None:
    for agent in range(first, stop):
        if len(core.routes.passage):
            _take_delivery(core, market, agent, False)
        else:
            _take_delivery(core, market, agent, True)
        if agent < core.network.firms:
            _plan(core, market, agent, scratch)


@kernel
def _take_delivery(core: Core, market: Market, agent: int, routes_open: bool) -> None:
    """Each buyer gets what its bid earns, and pays that bid. This is compiled twice, once for runs with no queues."""
    network, routes, goods, values = core.network, core.routes, core.pipeline, market.values
    first, stop = network.first_store[agent], network.first_store[agent + 1]
    for at in spans(network.first_link[first], network.first_link[stop]):
        sales: Lanes = market.sales[network.seller[at]]
        share = filled_share(sales, market.bid[at])
        market.shipment[at] = shipments = market.order[at] * share
        if routes_open:
            note_departure(core, at, shipments)
        prefetch(network.transit, start_of(at) + AHEAD)
        prefetch(network.lane, start_of(at) + AHEAD)
    for store in range(first, stop):
        shipped = due = paid = value_due = 0.0
        for link in range(network.first_link[store], network.first_link[store + 1]):
            quantity, value = market.shipment[link], market.shipment[link] * market.bid[link]
            shipped, paid = shipped + quantity, paid + value
            if not routes_open:
                passing = passing_share(network, routes, goods, link, quantity)
                quantity = leave_queue(goods, link, quantity, passing)
                value = leave_queue(values, link, value, passing)
                note_departure(core, link, quantity)
            berth = berth_of(network, routes, link)
            due, value_due = due + travel(goods, berth, quantity), value_due + travel(values, berth, value)
        book_transit(goods, store, shipped, due)
        book_transit(values, store, paid, value_due)
    sum_transit(core, agent)


@kernel
def _plan(core: Core, market: Market, firm: int, scratch: Floats) -> None:
    """Expected production and the offer price, if today's orders came again (Eq. A.40-A.43)."""
    network, offer, sales = core.network, market.offers[firm], market.sales[firm]
    capacity, unit_cost = _expected_capacity_and_cost(core, market, firm)
    market.next_unit_cost[firm] = unit_cost if capacity > 0 else np.nan
    if capacity <= 0:
        expected = price = 0.0
    elif sales.total <= 0 or sales.highest_bid < lowest_bid_served(market, unit_cost):
        expected, price = min(offer.normal_output, capacity), unit_cost
    else:
        expected, revenue, _ = best_output(network, market, firm, unit_cost, capacity, scratch)
        expected = settled(expected, network.output[firm])
        price = (
            unit_cost + market.technology.markup[firm]
        )  # the markup of Eq. A.43 is a floor under the price
        if expected > 0:
            extension = extension_per_unit(expected, offer.normal_output, offer.extension_cost)
            price = max(revenue / expected, price + extension)
    market.expected_production[firm], market.offer_price[firm] = expected, settled(price, 1.0)

    activity = expected / network.output[firm]
    # The earlier rules compare exactly, and their stored results depend on that.
    at_capacity = (settled(expected, capacity) if market.habits.shared.claims else expected) >= capacity
    if market.habits.plan_with_arrivals and at_capacity:  # a lack of one input cancels no orders
        activity = max(activity, orders_for(core, firm, sales.total))
    for at in spans(network.first_store[firm], network.first_store[firm + 1]):
        market.wish[at] = order_level(market.habits.shared, at, activity) * network.use[at]
    _publish_offer(core, market, firm)


@kernel
def _expected_capacity_and_cost(core: Core, market: Market, firm: int) -> tuple[float, float]:
    """Capacity from the closing stocks alone (Eq. A.42); cost from them and the goods due after tomorrow."""
    network, stores = core.network, core.stores
    cover, input_cost, most = np.inf, 0.0, unhindered(core, firm)
    for at in spans(network.first_store[firm], network.first_store[firm + 1]):
        use, stock, usual = network.use[at], stores.stock[at], network.rolling_stock[at]
        due = core.pipeline.due[at] if market.habits.plan_with_arrivals else 0.0
        if anywhere((stock + due < min(cover, most) * use) & (stores.essential[at] > 0)):
            for store in items_of(at):
                at_hand = stores.stock[store] + core.pipeline.due[store] * market.habits.plan_with_arrivals
                cover = min(cover, allowed_by(core, store, at_hand, min(cover, most), most))
        rolling = usual + core.pipeline.surplus[at] - core.pipeline.due[at]
        value = usual + market.values.surplus[at] - market.values.due[at]
        price = blended_price(stock, market.stock_price[at], rolling, value, use)
        input_cost = add_in_turn(input_cost, use * price)
    unit_cost = market.technology.other_cost[firm] + input_cost / network.output[firm]  # Eq. A.21, A.29
    return productive_capacity(core, firm, cover), unit_cost


@kernel
def _publish_offer(core: Core, market: Market, firm: int) -> None:
    """Work out, once for all its buyers, the parts of a firm's supply curve that they share."""
    offer, expected = market.offers[firm], market.expected_production[firm]
    production, capacity = core.firms.production[firm], core.firms.capacity[firm]
    if capacity <= 0:
        offer.trend = offer.room = 0.0
        return
    normal, extension_cost = offer.normal_output, offer.extension_cost
    taken = expected if production > 0 else 0.0
    offer.trend = expected / production if production > 0 else 0.0  # Eq. A.47
    offer.slack, offer.room = normal - taken, capacity - taken
    offer.steepness = 0.5 * extension_cost * (1 / normal)
    offer.marginal_cost = marginal_cost(production, normal, market.unit_cost[firm], extension_cost)
    offer.base_price = market.offer_price[firm] - extension_per_unit(
        expected, normal, extension_cost
    )  # Eq. A.52
