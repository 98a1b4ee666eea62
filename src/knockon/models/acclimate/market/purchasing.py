"""The third phase of a day with prices: each store orders for tomorrow (Otto et al., A.2.3)."""

from typing import NamedTuple

from knockon.models.acclimate.core import Core, stock_gap, usual_flow
from knockon.models.acclimate.market.allocation import allocate
from knockon.models.acclimate.market.state import Market, Record
from knockon.models.acclimate.market.supply_curve import bid_price, draw_curve
from knockon.models.acclimate.rounding import settled
from knockon.models.compiled import kernel, signed, sweep


class Desk(NamedTuple):
    """One thread's room for the store that it is working on."""

    curves: Record
    segments: Record


@sweep
def purchase(core: Core, market: Market, first: int, stop: int, desk: Desk) -> None:
    network = core.network
    for store in range(network.first_store[first], network.first_store[stop]):
        first_link = network.first_link[store]
        count = signed(network.first_link[store + 1]) - first_link
        obtainable = draw_curves(core, market, store, desk.curves)
        allocate(desk.curves, count, min(wanted(core, market, store), obtainable), desk.segments)
        for i in range(count):
            curve, link = desk.curves[i], first_link + i
            order = settled(curve.order, curve.baseline)
            bid = settled(bid_price(curve, order), 1.0) if order > 0 else 0.0
            market.order[link] = market.sale_order[network.sale[link]] = order
            market.bid[link] = market.sale_bid[network.sale[link]] = bid


@kernel
def wanted(core: Core, market: Market, store: int) -> float:
    """Expected use and a part of the gap in stock (Eq. A.44)."""
    if market.wish[store] <= 0 and not market.habits.order_when_idle:
        return 0.0
    gap = stock_gap(core, store)
    days = market.habits.refill_days[store] if gap > 0 else market.habits.withdraw_days[store]
    return settled(market.wish[store] + gap / days, core.network.use[store])


@kernel
def draw_curves(core: Core, market: Market, store: int, curves: Record) -> float:
    """Fill `curves` for a store's suppliers, and return the most that they can deliver together."""
    network, habits, first_link = core.network, market.habits, core.network.first_link[store]
    linear, quadratic = habits.linear_penalty[store], habits.quadratic_penalty[store]
    obtainable = 0.0
    for link in range(first_link, network.first_link[store + 1]):
        curve, offer = curves[signed(link) - first_link], market.offers[network.seller[link]]
        baseline = usual_flow(core, link)
        draw_curve(curve, offer, baseline, market.shipment[link], linear, quadratic, habits.least_stiffness)
        if habits.claim_usual_share:
            curve.limit = max(curve.limit, baseline * offer.remaining)
        shunned = baseline < network.flow[link]  # by a `demand` shock, which low prices do not undo
        curve.limit = min(curve.limit, baseline * (1.0 if shunned else habits.largest_order))
        if len(core.routes.passage) > 0:
            curve.limit *= core.routes.passage[link]
        obtainable += curve.limit
    return obtainable
