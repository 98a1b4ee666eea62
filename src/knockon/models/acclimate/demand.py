"""The decisions of `acclimate-demand` (Wenz et al. 2014, as the authors' 2017 program has them)."""

from typing import NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.acclimate.core import (
    Core,
    accepted,
    consume,
    orders_for,
    productive_capacity,
    receive,
    restock,
    settle_production,
    ship,
    tally_orders,
    tally_transit,
    usual_flow,
)
from knockon.models.acclimate.ordering import OrderingSimulator
from knockon.models.acclimate.rounding import settled
from knockon.models.acclimate.simulator import Decisions
from knockon.models.acclimate.transport import book_transit
from knockon.models.acclimate.variants import AcclimateDemand
from knockon.models.compiled import Workers, kernel, sweep
from knockon.models.prefetch import prefetch
from knockon.models.rules.orders import Habits, order_level
from knockon.support.arrays import Floats

LEAST_RELIABILITY = 0.01


class OrderBook(NamedTuple):
    within_capacity: bool
    largest_order: float  # as a multiple of the baseline
    habits: Habits
    history_weight: Floats  # per store
    filled: Floats  # per firm: the share of its orders that it serves today
    reliability: Floats  # per link
    order: Floats  # per link
    shipment: Floats  # per link; empty unless links are recorded
    sale_order: Floats  # per sale


class DemandSimulator(OrderingSimulator):
    seconds_per_link = 3e-8
    model: AcclimateDemand

    def __init__(self, model: AcclimateDemand, economy: Economy, transit: Transit) -> None:
        super().__init__(model, economy, transit)
        self.history_weight = self.per_store("history_weight")

    def start(self, core: Core, workers: Workers) -> Decisions:
        network = core.network
        book = OrderBook(
            within_capacity=self.model.order_within_capacity,
            largest_order=self.largest_order,
            habits=self.habits,
            history_weight=self.history_weight,
            filled=np.ones(network.firms),
            reliability=np.ones(len(network.flow)),
            order=network.flow.copy(),
            shipment=np.zeros(len(network.flow) * self.model.record_links),
            sale_order=network.sale_flow.copy(),
        )

        def step() -> None:
            workers.run(produce, core, book)
            workers.run(deliver_and_order, core, book)

        return Decisions(step, {}, {"link_shipment": book.shipment, "link_order": book.order})


@sweep
def produce(core: Core, book: OrderBook, first: int, stop: int) -> None:
    """Each firm produces what was ordered, as far as it can, and serves all orders in equal shares."""
    for agent in range(first, stop):
        cover, scarcest = receive(core, agent)
        if agent < core.network.firms:
            demand, capacity = (
                tally_orders(core, agent, book.sale_order),
                productive_capacity(core, agent, cover),
            )
            production = min(demand, capacity)
            settle_production(core, agent, production, capacity, scarcest)
            book.filled[agent] = production / demand if demand > 0 else 0.0
        else:
            consume(core, agent)


@sweep
def deliver_and_order(core: Core, book: OrderBook, first: int, stop: int) -> None:
    network = core.network
    for agent in range(first, stop):
        activity = _planned_activity(core, book, agent) if agent < network.firms else 1.0
        for store in range(network.first_store[agent], network.first_store[agent + 1]):
            trusted_flow = _deliver(core, book, store)
            use, (more, claim) = network.use[store], restock(core, book.habits, store)
            wish = order_level(book.habits, store, activity) * core.stores.appetite[store] * use
            scale = settled(wish + more, use) / trusted_flow
            for link in range(network.first_link[store], network.first_link[store + 1]):
                share = scale * book.reliability[link] + claim * core.firms.arrears[network.seller[link]]
                order = min(share, book.largest_order) * usual_flow(core, link) * accepted(core, link)
                book.order[link] = book.sale_order[network.sale[link]] = order
        tally_transit(core, agent)


@kernel
def _planned_activity(core: Core, book: OrderBook, firm: int) -> float:
    """The share of its baseline output that a firm orders inputs for."""
    firms, output = core.firms, core.network.output[firm]
    if book.within_capacity:
        return orders_for(core, firm, firms.demand[firm])
    return firms.remaining[firm] * firms.demand[firm] / output


@kernel
def _deliver(core: Core, book: OrderBook, store: int) -> float:
    """Ship a store's orders and rate its suppliers. Returns their baseline flows weighted by reliability."""
    network, weight = core.network, book.history_weight[store]
    trusted_flow = shipped = due = 0.0
    for link in range(network.first_link[store], network.first_link[store + 1]):
        filled = book.filled[network.seller[link]] if book.order[link] > 0 else 0.0
        quantity = filled * book.order[link]
        if len(book.shipment):
            book.shipment[link] = quantity
        shipped += quantity
        due += ship(core, link, quantity)[0]
        prefetch(book.sale_order, network.sale[link])
        book.reliability[link] = max(LEAST_RELIABILITY, filled + weight * (book.reliability[link] - filled))
        trusted_flow += book.reliability[link] * usual_flow(core, link)
    book_transit(core.pipeline, store, shipped, due)
    return trusted_flow
