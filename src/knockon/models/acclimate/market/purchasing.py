"""The third phase of a day with prices: each store orders for tomorrow (Otto et al., A.2.3).

Most stores have only a few suppliers. So they are taken in batches, and all that can be worked out link by link
is done in loops over a whole batch.
"""

import numpy as np

from knockon.models.acclimate.core import Core, accepted, arrears_on_offer, stock_gap, usual_flow
from knockon.models.acclimate.market.allocation import Desk, allocate, choose_piece
from knockon.models.acclimate.market.levelling import SEGMENTS_PER_SUPPLIER, Segment
from knockon.models.acclimate.market.state import Market
from knockon.models.acclimate.market.supply_curve import (
    LEAST_STIFFNESS,
    Curves,
    bid_price,
    blank_curves,
    draw_curve,
    read_offer,
)
from knockon.models.acclimate.market.tangents import Tangents
from knockon.models.acclimate.network import Network
from knockon.models.acclimate.rounding import settled
from knockon.models.compiled import entry_point, kernel, signed
from knockon.models.prefetch import prefetch
from knockon.models.records import blank_records
from knockon.models.rules.orders import restocking

BATCH = 256  # links: enough for vector instructions, and few enough for their curves to stay in the cache


def new_desk(most_suppliers: int, least_stiffness: float) -> Desk:
    return Desk(
        curves=blank_curves(max(most_suppliers, BATCH)),
        segments=blank_records(Segment, SEGMENTS_PER_SUPPLIER * most_suppliers),
        tangents=blank_records(Tangents, most_suppliers if least_stiffness > LEAST_STIFFNESS else 0),
        wanted=np.zeros(BATCH),
        reach=np.zeros(BATCH),
    )


@entry_point
def purchase(core: Core, market: Market, first: int, stop: int, desk: Desk) -> None:
    network, curves = core.network, desk.curves
    start, last = network.first_store[first], network.first_store[stop]
    while start < last:
        end = _end_of_batch(network, start, last)
        offset = network.first_link[start]
        stores, links = range(start, end), range(offset, network.first_link[end])
        for i, store in enumerate(stores):
            desk.wanted[i], desk.reach[i] = wanted(core, market, store)
        _read_offers(core, market, links, desk, start)
        for i in range(len(links)):
            draw_curve(curves, i, market.habits.least_stiffness)
            choose_piece(curves, i, False)
        for i, store in enumerate(stores):
            link, next_link = network.first_link[store], network.first_link[signed(store) + 1]
            _look_ahead(core, market, signed(end) + i, signed(link) + BATCH)
            allocate(desk, range(link - offset, next_link - offset), desk.wanted[i])
        _settle_bids(links, curves)
        if market.habits.shared.claims:
            _keep_orders_standing(core, links, desk, start)
        _send_orders(network, market, links, curves)
        start = end


@kernel
def _end_of_batch(network: Network, start: int, last: int) -> int:
    """Where the stores from `start` on have filled a batch. A store with more links is a batch of its own."""
    beyond = max(signed(network.first_link[start]) + BATCH, signed(network.first_link[signed(start) + 1]))
    return network.store[beyond] if beyond < network.first_link[last] else last


@kernel
def _look_ahead(core: Core, market: Market, store: int, link: int) -> None:
    """Fetch what the next batch reads while this one is being solved."""
    network, habits = core.network, market.habits
    for indices in (network.seller, network.store, network.sale):
        prefetch(indices, link)
    for by_link in (network.flow, market.shipment, market.order, market.bid):
        prefetch(by_link, link)
    for of_stock in (network.use, market.wish, core.stores.target, core.stores.stock, core.pipeline.surplus):
        prefetch(of_stock, store)
    shared = habits.shared
    for habit in (shared.switch_days, shared.withdraw_days, habits.linear_penalty, habits.quadratic_penalty):
        prefetch(habit, store)


@kernel
def wanted(core: Core, market: Market, store: int) -> tuple[float, float]:
    """Expected use and a part of the gap in stock (Eq. A.44).

    Also what may be ordered of any supplier, as a multiple of the usual, where buyers are slow to turn to others.
    """
    wish, gap, habits, use = (
        market.wish[store],
        stock_gap(core, store, core.pipeline.surplus[store]),
        market.habits,
        core.network.use[store],
    )
    arrears = arrears_on_offer(core, store) if habits.shared.claims and gap > 0 else 0.0
    more, claim = restocking(habits.shared, store, gap, use, arrears)
    total, usual = settled(wish + more + claim * arrears, use), core.stores.demand_multiplier[store] * use
    reach = (wish + max(more, 0.0)) / usual if habits.shared.claims and usual > 0 else 0.0
    return total if (wish > 0) | habits.order_when_idle else 0.0, reach


@kernel
def _read_offers(core: Core, market: Market, links: range, desk: Desk, first_store: int) -> None:
    """Note each supplier's offer, and the buyer's limit and penalties."""
    network, habits, curves = core.network, market.habits, desk.curves
    for link in links:
        prefetch(market.offers, network.seller[link])
    for i, link in enumerate(links):
        seller, store, baseline = network.seller[link], network.store[link], usual_flow(core, link)
        read_offer(curves, i, market.offers[seller], baseline, market.shipment[link])
        limit = curves.room[i]
        if habits.claim_usual_share:
            limit = max(limit, baseline * (core.firms.remaining[seller] + core.firms.arrears[seller]))
        if habits.shared.claims:
            reach = desk.reach[signed(store) - signed(first_store)] + core.firms.arrears[seller]
            limit = min(limit, baseline * reach) * accepted(core, link)
        shunned = baseline < network.flow[link]  # by a `demand` shock, which low prices do not undo
        limit = min(limit, baseline * (1.0 if shunned and not habits.shared.claims else habits.largest_order))
        curves.limit[i] = limit * core.routes.passage[link] if len(core.routes.passage) else limit
        if habits.shared.claims:  # a knee beyond the limit is never reached
            curves.room[i] = min(curves.room[i], curves.limit[i])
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
def _keep_orders_standing(core: Core, links: range, desk: Desk, first_store: int) -> None:
    """A supplier that is held back still gets its usual order, at no higher bid. So it knows what it owes."""
    network, curves = core.network, desk.curves
    for i, link in enumerate(links):
        store = network.store[link]
        place, usual = (
            signed(store) - signed(first_store),
            core.stores.demand_multiplier[store] * network.use[store],
        )
        if core.firms.remaining[network.seller[link]] < 1 and usual > 0:
            level = min(desk.wanted[place] / usual, desk.reach[place], 1.0) * accepted(core, link)
            level = min(level, core.routes.passage[link]) if len(core.routes.passage) else level
            curves.bid[i] = curves.bid[i] if curves.order[i] > 0 else 1.0
            curves.order[i] = max(curves.order[i], level * curves.baseline[i])


@kernel
def _send_orders(network: Network, market: Market, links: range, curves: Curves) -> None:
    for i, link in enumerate(links):
        market.order[link] = market.sale_order[network.sale[link]] = curves.order[i]
        market.bid[link] = market.sale_bid[network.sale[link]] = curves.bid[i]
