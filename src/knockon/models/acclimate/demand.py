"""The decisions of `acclimate-demand` (Wenz et al. 2014, as the authors' 2017 program has them).

A day waits mostly for memory, so little is kept for each link. A supplier serves all its buyers alike, so they rate
it alike, and an order follows from the buyer's plan and that rating. Such buyers are *plain*. A buyer keeps its own
ratings and orders once it has ordered nothing, or if its routes or its demand are shocked.
"""

from typing import NamedTuple

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.acclimate.core import (
    NONE,
    Core,
    accepted,
    consume,
    orders_for,
    productive_capacity,
    receive,
    set_off,
    settle_production,
    ship,
    stock_gap,
    sum_transit,
    usual_flow,
)
from knockon.models.acclimate.ordering import OrderingSimulator
from knockon.models.acclimate.parameters import DemandParameters
from knockon.models.acclimate.rounding import settled
from knockon.models.acclimate.simulator import Decisions
from knockon.models.acclimate.transport import book_transit
from knockon.models.compiled import Workers, entry_point, kernel, signed
from knockon.models.records import Records, Rows, blank_rows, records
from knockon.models.rules.orders import Habits, order_level, restocking
from knockon.support.arrays import Bools, Floats, Ints

LEAST_RELIABILITY = 0.01
MOST_GROUPS, LINKS_PER_GROUP = 8, 25_000


class Supplier:
    """What plain buyers know of a firm."""

    filled: float  # the share of its orders that it serves today
    reliability: float
    arrears: float  # see `supply.State`
    past_reliability: float  # when today's orders were placed
    past_arrears: float


class Incoming:
    """The orders that a firm has from one group of buyers."""

    extra: float  # beyond their baseline
    deepest_cut: float
    lost_buyer: int  # the agent that has cut most


class Plan:
    """What a store has on offer, and what it orders."""

    trusted: float  # its suppliers' usual flows, weighted by their reliability
    arrears: float  # and by their arrears
    scale: float  # an order over its usual flow times its reliability
    claim: float  # the share of its arrears that is ordered on top


class OrderBook(NamedTuple):
    """Buyers come in groups that sum their orders apart. So threads share nothing, and change no result."""

    within_capacity: bool
    largest_order: float  # as a multiple of the baseline
    habits: Habits
    history_weight: Floats  # per store; the first is that of all plain buyers
    plain: Bools  # per agent
    suppliers: Records[Supplier]
    plans: Records[Plan]
    reliability: Floats  # per link of a buyer that is not plain
    order: Floats  # likewise
    shipment: Floats  # per link; empty unless links are recorded
    first_agent: Ints  # per group, and one beyond
    incoming: Rows[Incoming]  # group x firm


class DemandSimulator(OrderingSimulator):
    seconds_per_link = 2e-8
    model: DemandParameters

    def __init__(self, model: DemandParameters, economy: Economy, transit: Transit) -> None:
        super().__init__(model, economy, transit)
        self.history_weight = self.per_store("history_weight")
        self.alike = np.bincount(self.places.owner, self.history_weight != self.history_weight[0]) == 0
        first_link, links = self.network.first_link[self.network.first_store], len(self.network.flow)
        groups = min(1 + links // LINKS_PER_GROUP, MOST_GROUPS)
        self.first_agent = np.unique(np.searchsorted(first_link, np.linspace(0, links, groups + 1)))

    def start(self, core: Core, workers: Workers) -> Decisions:
        network = core.network
        plain = self.alike & (not (len(core.routes.passage) or self.model.record_links))
        plain[network.firms :] &= not len(core.stores.link_demand)
        book = OrderBook(
            within_capacity=self.model.order_within_capacity,
            largest_order=self.largest_order,
            habits=self.habits,
            history_weight=self.history_weight,
            plain=plain,
            suppliers=records(Supplier, reliability=np.ones(network.firms)),
            plans=records(Plan, scale=np.ones(len(network.use))),
            reliability=np.empty(len(network.flow)) if plain.all() else np.ones(len(network.flow)),
            order=np.empty(len(network.flow)) if plain.all() else network.flow.copy(),
            shipment=np.zeros(len(network.flow) * self.model.record_links),
            first_agent=self.first_agent,
            incoming=blank_rows(Incoming, len(self.first_agent) - 1, network.firms),
        )

        def step() -> None:
            workers.run(produce, core, book)
            workers.run(deliver_and_order, core, book)

        return Decisions(step, {}, {"link_shipment": book.shipment, "link_order": book.order})


@entry_point
def produce(core: Core, book: OrderBook, first: int, stop: int) -> None:
    """Each firm produces what was ordered, as far as it can, and serves all orders in equal shares."""
    for agent in range(first, stop):
        cover, scarcest = receive(core, agent)
        if agent < core.network.firms:
            demand, capacity = _open_orders(core, book, agent), productive_capacity(core, agent, cover)
            production = min(demand, capacity)
            settle_production(core, agent, production, capacity, scarcest)
            supplier = book.suppliers[agent]
            supplier.past_reliability, supplier.past_arrears = supplier.reliability, supplier.arrears
            supplier.filled, supplier.arrears = (
                production / demand if demand > 0 else 0.0,
                core.firms.arrears[agent],
            )
            supplier.reliability = _rated(supplier.reliability, supplier.filled, book.history_weight[0])
        else:
            consume(core, agent)


@kernel
def _rated(reliability: float, filled: float, history_weight: float) -> float:
    """A moving average of the share of its orders that a supplier has filled."""
    return max(LEAST_RELIABILITY, filled + history_weight * (reliability - filled))


@kernel
def _open_orders(core: Core, book: OrderBook, firm: int) -> float:
    """Sum the orders that a firm faces, and clear them."""
    output, extra, deepest_cut, lost_buyer = core.network.output[firm], 0.0, 0.0, NONE
    for group in range(len(book.incoming)):
        incoming = book.incoming[group][firm]
        extra += incoming.extra
        if incoming.deepest_cut > deepest_cut:
            deepest_cut, lost_buyer = incoming.deepest_cut, signed(incoming.lost_buyer)
        incoming.extra = incoming.deepest_cut = 0.0
    core.firms.demand[firm] = demand = settled(output + extra, output)
    core.firms.lost_buyer[firm] = lost_buyer if demand < output else NONE
    return demand


@entry_point
def deliver_and_order(core: Core, book: OrderBook, first: int, stop: int) -> None:
    """Takes the groups that begin among these agents. Each kernel is compiled twice, once for plain buyers."""
    for group in range(len(book.incoming)):
        if first <= book.first_agent[group] < stop:
            for agent in range(book.first_agent[group], book.first_agent[group + 1]):
                all_order = (
                    _plan(core, book, agent, True) if book.plain[agent] else _plan(core, book, agent, False)
                )
                if book.plain[agent] and not all_order:
                    _keep_own_ratings(core, book, agent)
                if book.plain[agent]:
                    _order(core, book, agent, book.incoming[group], True)
                else:
                    _order(core, book, agent, book.incoming[group], False)


@kernel
def _plan(core: Core, book: OrderBook, agent: int, plain: bool) -> bool:
    """Each store takes delivery, and orders its expected use and a part of its gap. Returns whether all order."""
    network, all_order = core.network, True
    activity = _planned_activity(core, book, agent) if agent < network.firms else 1.0
    stores = range(network.first_store[agent], network.first_store[agent + 1])
    for store in stores:
        _deliver(core, book, store, plain)
    for store in stores:  # apart, so that no delivery waits for these divisions
        plan, use = book.plans[store], network.use[store]
        more, plan.claim = restocking(book.habits, store, stock_gap(core, store), use, plan.arrears)
        wish = order_level(book.habits, store, activity) * core.stores.demand_multiplier[store] * use
        plan.scale = settled(wish + more, use) / plan.trusted
        all_order &= plan.scale > 0
    sum_transit(core, agent)
    return all_order


@kernel
def _planned_activity(core: Core, book: OrderBook, firm: int) -> float:
    """The share of its baseline output that a firm orders inputs for."""
    firms, output = core.firms, core.network.output[firm]
    if book.within_capacity:
        return orders_for(core, firm, firms.demand[firm])
    return firms.remaining[firm] * firms.demand[firm] / output


@kernel
def _deliver(core: Core, book: OrderBook, store: int, plain: bool) -> None:
    """Ship a store's orders, and rate its suppliers."""
    network, plan = core.network, book.plans[store]
    shipped = due = trusted = arrears = 0.0
    for link in range(network.first_link[store], network.first_link[store + 1]):
        supplier = book.suppliers[network.seller[link]]
        if plain:
            usual, reliability = network.flow[link], supplier.reliability
            quantity = supplier.filled * (
                _level(book, plan, supplier.past_reliability, supplier.past_arrears) * usual
            )
            due += set_off(core, link, quantity)
        else:
            usual, quantity = usual_flow(core, link), supplier.filled * book.order[link]
            filled = supplier.filled if book.order[link] > 0 else 0.0
            reliability = book.reliability[link] = _rated(
                book.reliability[link], filled, book.history_weight[store]
            )
            due += ship(core, link, quantity)[0]
            if len(book.shipment):
                book.shipment[link] = quantity
        shipped += quantity
        trusted, arrears = trusted + usual * reliability, arrears + usual * supplier.arrears
    book_transit(core.pipeline, store, shipped, due)
    plan.trusted, plan.arrears = trusted, arrears


@kernel
def _level(book: OrderBook, plan: Plan, reliability: float, arrears: float) -> float:
    """An order over its usual flow."""
    return min(plan.scale * reliability + plan.claim * arrears, book.largest_order)


@kernel
def _keep_own_ratings(core: Core, book: OrderBook, agent: int) -> None:
    book.plain[agent] = False
    for link in _links(core, agent):
        book.reliability[link] = book.suppliers[core.network.seller[link]].reliability


@kernel
def _order(core: Core, book: OrderBook, agent: int, orders: Records[Incoming], plain: bool) -> None:
    network, with_causes = core.network, len(core.routes.shortfall) > 0
    for link in _links(core, agent):
        seller, plan = network.seller[link], book.plans[network.store[link]]
        supplier, incoming = book.suppliers[seller], orders[seller]
        if plain:
            order = _level(book, plan, supplier.reliability, supplier.arrears) * network.flow[link]
        else:
            level = _level(book, plan, book.reliability[link], supplier.arrears)
            order = book.order[link] = level * usual_flow(core, link) * accepted(core, link)
        cut = network.flow[link] - order
        incoming.extra -= cut
        if with_causes and cut > incoming.deepest_cut:
            incoming.deepest_cut, incoming.lost_buyer = cut, agent


@kernel
def _links(core: Core, agent: int) -> range:
    network = core.network
    return range(
        network.first_link[network.first_store[agent]], network.first_link[network.first_store[agent + 1]]
    )
