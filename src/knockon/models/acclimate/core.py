"""The state that all three variants share, and what happens in a store each day."""

from typing import NamedTuple

import numpy as np

from knockon.models.acclimate.network import Network
from knockon.models.acclimate.rounding import NOISE, settled
from knockon.models.acclimate.transport import Pipeline, Routes, berth_of, leave_queue, passing_share, travel
from knockon.models.compiled import kernel, signed
from knockon.models.lanes import (
    Index,
    Lanes,
    add_in_turn,
    anywhere,
    first_where,
    items_of,
    largest,
    minimum,
    spans,
    total,
    where,
)
from knockon.models.rules.orders import Habits, imported, level, pent_up
from knockon.models.rules.shortage import output_allowed
from knockon.support.arrays import Floats, Ints

NONE = -1


class Stores(NamedTuple):
    """One entry per store."""

    target: Floats  # S* (Eq. A.10)
    limit: Floats  # mu omega S* (Eq. A.11, A.12)
    essential: Floats  # the share of output that cannot be made without it
    cushion: float  # see `output_allowed`
    stock: Floats  # S; between `receive` and `draw` it includes the day's arrivals (Eq. A.14)
    demand_multiplier: Floats  # kappa, for consumers
    used: Floats  # U
    fixed_use: Floats  # the share that is used whatever the output
    made_up: Floats  # for consumers: the share of unmet demand that is put off, not lost
    pent_up: Floats  # and what has been put off
    link_demand: Floats  # per link: the share that `demand` shocks leave; empty if the run has none


class Firms(NamedTuple):
    """One entry per firm."""

    remaining: Floats  # lambda
    overproduction: Floats  # beta
    capacity: Floats
    production: Floats
    demand: Floats
    arrears: Floats  # see `supply.State`
    orders_for: Floats  # likewise
    binding_store: Ints  # the store that limits production, or NONE
    binding_supplier: Ints  # the supplier that has failed that store most
    lost_buyer: Ints  # with orders below the baseline, the agent that has cut most; else NONE


class AgentTotals(NamedTuple):
    """One entry per agent: the day's sums over its stores."""

    arrivals: Floats
    used: Floats
    discarded: Floats
    stock: Floats
    transit_surplus: Floats


class Core(NamedTuple):
    network: Network
    stores: Stores
    firms: Firms
    totals: AgentTotals
    pipeline: Pipeline
    routes: Routes


@kernel
def receive(core: Core, agent: int) -> tuple[float, int]:
    """Take in the day's arrivals. Returns the share of baseline output that the scarcest input allows and its store."""
    network, stores = core.network, core.stores
    cover, scarcest, arrivals = np.inf, NONE, 0.0
    most = unhindered(core, agent) if agent < network.firms else 0.0
    for at in spans(network.first_store[agent], network.first_store[agent + 1]):
        arrivals += total(core.pipeline.due[at])
        stores.stock[at] = stock = stores.stock[at] + core.pipeline.due[at]  # Eq. A.14
        if anywhere((stock < min(cover, most) * network.use[at]) & (stores.essential[at] > 0)):
            for store in items_of(at):
                allowed = allowed_by(core, store, stores.stock[store], min(cover, most), most)
                if allowed < cover:
                    cover, scarcest = allowed, store
    core.totals.arrivals[agent] = arrivals
    return cover, scarcest


@kernel
def allowed_by(core: Core, store: int, at_hand: float, need: float, most: float) -> float:
    """The share of baseline output that an input allows. It is infinite if there is enough for the share `need`."""
    use, stores = core.network.use[store], core.stores
    if at_hand < need * use:
        return output_allowed(at_hand / use, most, stores.essential[store], stores.cushion)
    return np.inf


@kernel
def unhindered(core: Core, firm: int) -> float:
    """The share of its baseline output that a firm can make with ample inputs: lambda beta."""
    return core.firms.remaining[firm] * core.firms.overproduction[firm]


@kernel
def orders_for(core: Core, firm: int, demand: float) -> float:
    """The share of its baseline output that a firm orders inputs for, if it stays within its capacity."""
    return min(demand / core.network.output[firm], max(unhindered(core, firm), core.firms.orders_for[firm]))


@kernel
def usual_flow(core: Core, link: Index) -> Lanes:
    """What a buyer wants of a supplier when nothing is scarce."""
    left = core.stores.link_demand
    return core.network.flow[link] * left[link] if len(left) else core.network.flow[link]


@kernel
def accepted(core: Core, link: Index) -> Lanes:
    """The share of an order that the seller takes. It turns down what it can neither send nor store."""
    return core.routes.way[link] if len(core.routes.way) else 1.0


@kernel
def arrears_on_offer(core: Core, store: int) -> float:
    network, offered = core.network, 0.0
    for links in spans(network.first_link[store], network.first_link[store + 1]):
        offered = add_in_turn(offered, usual_flow(core, links) * core.firms.arrears[network.seller[links]])
    return offered


@kernel
def productive_capacity(core: Core, firm: int, cover: float) -> float:
    """What the shock and the scarcest input allow (Otto et al., Eq. A.15; Bierkandt et al., Eq. 5, 7)."""
    output = core.network.output[firm]
    return settled(output * min(cover, unhindered(core, firm)), output)


@kernel
def draw(core: Core, agent: int) -> None:
    """Take what `used` asks for, as far as it is there. The rest stays, up to the store's limit (Eq. A.12)."""
    network, stores = core.network, core.stores
    total_used = total_stock = discarded = 0.0
    for at in spans(network.first_store[agent], network.first_store[agent + 1]):
        noise, available, target = NOISE * network.use[at], stores.stock[at], stores.target[at]
        used = minimum(stores.used[at], available)
        left = available - used
        left = where(abs(left - target) <= noise, target, where(left <= noise, 0.0, left))
        stock = minimum(left, stores.limit[at])
        stores.stock[at], stores.used[at] = stock, used
        total_used += total(used)
        total_stock += total(stock)
        discarded += total(left - stock)
    core.totals.used[agent], core.totals.stock[agent] = total_used, total_stock
    core.totals.discarded[agent] = discarded


@kernel
def consume(core: Core, consumer: int) -> None:
    """Consume at fixed prices (Bierkandt et al., Eq. 4, 6, 14)."""
    for store in range(core.network.first_store[consumer], core.network.first_store[consumer + 1]):
        want(core.stores, store, core.stores.demand_multiplier[store] * core.network.use[store])
    draw(core, consumer)


@kernel
def want(stores: Stores, store: int, amount: float) -> None:
    """A consumer asks its store for the day's `amount`, and for what it has put off."""
    stores.used[store] = amount + max(stores.pent_up[store], 0.0)
    got = min(stores.used[store], stores.stock[store])
    stores.pent_up[store] = pent_up(stores.pent_up[store], amount, got, stores.made_up[store])


@kernel
def settle_production(core: Core, firm: int, production: float, capacity: float, scarcest: int) -> None:
    """Record a firm's decision and what limited it, and use up the inputs."""
    firms, output = core.firms, core.network.output[firm]
    firms.production[firm], firms.capacity[firm] = production, capacity
    binds = capacity < (unhindered(core, firm) - NOISE) * output and production >= capacity - NOISE * output
    firms.binding_store[firm] = scarcest if binds else NONE
    firms.binding_supplier[firm] = (
        _worst_supplier(core, scarcest) if binds and len(core.routes.shortfall) else NONE
    )
    activity = production / output
    for at in spans(core.network.first_store[firm], core.network.first_store[firm + 1]):
        core.stores.used[at] = level(activity, core.stores.fixed_use[at]) * core.network.use[at]  # Eq. A.36
    draw(core, firm)


@kernel
def _worst_supplier(core: Core, store: int) -> int:
    network, routes = core.network, core.routes
    worst, gravest = NONE, -np.inf
    for link in range(network.first_link[store], network.first_link[store + 1]):
        seller = network.seller[link]
        slot = signed(routes.slot[link]) if len(routes.slot) else signed(link)
        shortfall = routes.shortfall[slot] + routes.idle_days[seller] * network.flow[link]
        if shortfall > gravest:
            worst, gravest = signed(seller), shortfall
    return worst


@kernel
def sum_orders(core: Core, firm: int, orders: Floats) -> float:
    """Sum the orders that a firm faces (Eq. A.20). `orders` is by sale."""
    network = core.network
    demand, deepest_cut, deepest = 0.0, 0.0, 0
    for at in spans(network.first_sale[firm], network.first_sale[firm + 1]):
        demand, cut = add_in_turn(demand, orders[at]), network.sale_flow[at] - orders[at]
        deepest = first_where(at, cut == largest(cut)) if largest(cut) > deepest_cut else deepest
        deepest_cut = max(deepest_cut, largest(cut))
    core.firms.demand[firm] = demand = settled(demand, network.output[firm])
    fell = demand < network.output[firm] and deepest_cut > 0
    core.firms.lost_buyer[firm] = signed(network.sale_buyer[deepest]) if fell else NONE
    return demand


@kernel
def ship(core: Core, link: int, quantity: float) -> float:
    """Send goods along a link. Returns what it brings tomorrow."""
    passing = passing_share(core.network, core.routes, core.pipeline, link, quantity)
    leaving = leave_queue(core.pipeline, link, quantity, passing)
    note_departure(core, link, leaving)
    return travel(core.pipeline, berth_of(core.network, core.routes, link), leaving)


@kernel
def note_departure(core: Core, link: Index, leaving: Lanes) -> None:
    """Keep count of what a link has failed to send, if anybody asks."""
    if len(core.routes.shortfall):
        core.routes.shortfall[link] += core.network.flow[link] - leaving


@kernel
def sum_transit(core: Core, agent: int) -> None:
    """Sum what is on its way to an agent beyond the baseline (Eq. A.7)."""
    surplus = 0.0
    for at in spans(core.network.first_store[agent], core.network.first_store[agent + 1]):
        surplus += total(core.pipeline.surplus[at])
    core.totals.transit_surplus[agent] = surplus


@kernel
def import_goods(core: Core, habits: Habits, agent: int) -> None:
    """Close a part of the gaps in a firm's stocks from outside the table."""
    for store in range(core.network.first_store[agent], core.network.first_store[agent + 1]):
        if habits.import_room[store] > 0:
            gap = stock_gap(core, store, core.pipeline.surplus[store])
            amount = imported(habits, store, gap, core.network.use[store])
            core.stores.stock[store] += amount
            core.totals.stock[agent] += amount
            core.totals.arrivals[agent] += amount


@kernel
def stock_gap(core: Core, store: Index, surplus: Lanes) -> Lanes:
    """What a store lacks against the baseline, less the `surplus` in transit (Eq. A.45; A.46 with its sign mended)."""
    stores = core.stores
    gap = stores.target[store] + stores.pent_up[store] - stores.stock[store] - surplus
    return where(abs(gap) > NOISE * core.network.use[store], gap, 0.0)
