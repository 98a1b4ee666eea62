"""The third phase of a day with prices: each store orders for tomorrow (Otto et al., A.2.3).

Most stores have only a few suppliers. So they are taken in batches, and all that can be worked out link by link
is done in loops over a whole batch. In them, `i` counts the batch's links from 0.
"""

import numpy as np

from knockon.models.acclimate.core import Core, accepted, arrears_on_offer, stock_gap, usual_flow
from knockon.models.acclimate.market.allocation import Desk, allocate, choose_piece
from knockon.models.acclimate.market.levelling import SEGMENTS_PER_SUPPLIER, Segments
from knockon.models.acclimate.market.state import Market
from knockon.models.acclimate.market.supply_curve import (
    LEAST_STIFFNESS,
    Curves,
    bid_price,
    draw_curve,
    read_offer,
)
from knockon.models.acclimate.market.tangents import Tangents
from knockon.models.acclimate.network import Network
from knockon.models.acclimate.rounding import settled
from knockon.models.compiled import entry_point, kernel, signed
from knockon.models.lanes import maximum, minimum, prefetch, spans, where
from knockon.models.records import blank_columns, blank_records
from knockon.models.rules.orders import restocking

BATCH = 256  # links: enough for vector instructions, and few enough for their curves to stay in the cache


def new_desk(most_suppliers: int, least_stiffness: float, tight_limits: bool = False) -> Desk:
    return Desk(
        curves=blank_columns(Curves, max(most_suppliers, BATCH)),
        segments=blank_columns(Segments, SEGMENTS_PER_SUPPLIER * most_suppliers, supplier=np.uint32),
        tangents=blank_records(Tangents, most_suppliers if least_stiffness > LEAST_STIFFNESS else 0),
        tight_limits=tight_limits,
    )


@entry_point
def purchase(core: Core, market: Market, first: int, stop: int, desk: Desk) -> None:
    network, curves = core.network, desk.curves
    start, last = network.first_store[first], network.first_store[stop]
    while start < last:
        end = _end_of_batch(network, start, last)
        offset = network.first_link[start]
        stores, links = range(start, end), range(offset, network.first_link[end])
        _want(core, market, stores)
        _read_offers(core, market, links, curves)
        for i in range(len(links)):
            draw_curve(curves, i, market.habits.least_stiffness)
            choose_piece(curves, i, False)
        for store in stores:
            link, next_link = network.first_link[store], network.first_link[signed(store) + 1]
            allocate(desk, range(link - offset, next_link - offset), market.wanted[store])
        _settle_bids(links, curves)
        if market.habits.shared.claims:
            _keep_orders_standing(core, market, links, curves)
        _send_orders(network, market, links, curves)
        start = end


@kernel
def _end_of_batch(network: Network, start: int, last: int) -> int:
    """Where the stores from `start` on have filled a batch. A store with more links is a batch of its own."""
    beyond = max(signed(network.first_link[start]) + BATCH, signed(network.first_link[signed(start) + 1]))
    return network.store[beyond] if beyond < network.first_link[last] else last


@kernel
def _want(core: Core, market: Market, stores: range) -> None:
    """Each store wants its expected use and a part of the gap in stock (Eq. A.44)."""
    habits, claims = market.habits, market.claims
    if habits.shared.claims:
        for store in stores:
            lacks = stock_gap(core, store, core.pipeline.surplus[store]) > 0
            claims.arrears[store] = arrears_on_offer(core, store) if lacks else 0.0
    for at in spans(stores.start, stores.stop):
        wish, use, gap = market.wish[at], core.network.use[at], stock_gap(core, at, core.pipeline.surplus[at])
        arrears = claims.arrears[at] if habits.shared.claims else 0.0
        more, claim = restocking(habits.shared, at, gap, use, arrears)
        wanted = settled(wish + more + claim * arrears, use)
        market.wanted[at] = wanted = where((wish > 0) | habits.order_when_idle, wanted, 0.0)
        if habits.shared.claims:
            usual = core.stores.demand_multiplier[at] * use
            usual = where(usual > 0, usual, np.inf)
            claims.reach[at] = reach = (wish + maximum(more, 0.0)) / usual
            claims.standing[at] = minimum(minimum(wanted / usual, reach), 1.0)


@kernel
def _read_offers(core: Core, market: Market, links: range, curves: Curves) -> None:
    """Note each supplier's offer, and the buyer's limit and penalties."""
    network, habits, firms = core.network, market.habits, core.firms
    for i in spans(0, len(links)):
        link = i + links.start
        seller, baseline = network.seller[link], usual_flow(core, link)
        limit = room = read_offer(curves, i, market.offers[seller], baseline, market.shipment[link])
        if habits.claim_usual_share:
            limit = maximum(limit, baseline * (firms.remaining[seller] + firms.arrears[seller]))
        store, most = network.store[link], habits.largest_order
        if habits.shared.claims:
            reach = market.claims.reach[store] + firms.arrears[seller]
            limit = minimum(limit, baseline * reach) * accepted(core, link)
        else:  # low prices do not undo a `demand` shock
            most = where(baseline < network.flow[link], 1.0, most)
        limit = minimum(limit, baseline * most)
        curves.limit[i] = limit = limit * core.routes.passage[link] if len(core.routes.passage) else limit
        if habits.shared.claims:  # a knee beyond the limit is never reached
            curves.room[i] = minimum(room, limit)
        curves.linear_penalty[i] = habits.linear_penalty[store]
        curves.quadratic_penalty[i] = habits.quadratic_penalty[store]
        prefetch(market.sale_order, network.sale[link])


@kernel
def _settle_bids(links: range, curves: Curves) -> None:
    for i in range(len(links)):
        curves.order[i] = order = settled(curves.order[i], curves.baseline[i])
        bid = settled(bid_price(curves, i, order), 1.0)
        curves.bid[i] = bid if order > 0 else 0.0


@kernel
def _keep_orders_standing(core: Core, market: Market, links: range, curves: Curves) -> None:
    """A supplier that is held back still gets its usual order, at no higher bid. So it knows what it owes."""
    network = core.network
    for i in spans(0, len(links)):
        link = i + links.start
        held_back, order = core.firms.remaining[network.seller[link]] < 1, curves.order[i]
        level = market.claims.standing[network.store[link]] * accepted(core, link)
        level = minimum(level, core.routes.passage[link]) if len(core.routes.passage) else level
        curves.bid[i] = where(held_back & (order <= 0), 1.0, curves.bid[i])
        curves.order[i] = where(held_back, maximum(order, level * curves.baseline[i]), order)


@kernel
def _send_orders(network: Network, market: Market, links: range, curves: Curves) -> None:
    for i in spans(0, len(links)):
        link = i + links.start
        sale = network.sale[link]
        market.order[link] = market.sale_order[sale] = curves.order[i]
        market.bid[link] = market.sale_bid[sale] = curves.bid[i]
