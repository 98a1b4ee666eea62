"""The profit-maximising output for a set of orders (Otto et al., Eq. A.17-A.19 and A.30-A.35)."""

import numpy as np

from knockon.models.acclimate.market.state import Market, Offer
from knockon.models.acclimate.network import Network
from knockon.models.acclimate.rounding import NOISE
from knockon.models.compiled import kernel
from knockon.support.arrays import Floats

PRICE_TOLERANCE = 1e-9  # a bid this close to the unit cost covers it


@kernel
def marginal_cost(output: float, normal_output: float, unit_cost: float, extension_cost: float) -> float:
    """Cost of one more unit: flat up to normal output, rising beyond it (Eq. A.30, with half the slope)."""
    return unit_cost + extension_cost * max(output - normal_output, 0.0) / normal_output


@kernel
def extension_per_unit(output: float, normal_output: float, extension_cost: float) -> float:
    """The cost of extension averaged over all output (Eq. A.31, halved)."""
    excess = output - normal_output
    return extension_cost * excess * excess / (2 * normal_output * output) if excess > 0 else 0.0


@kernel
def lowest_bid_served(market: Market, unit_cost: float) -> float:
    return -np.inf if market.technology.serve_below_cost else unit_cost - PRICE_TOLERANCE


@kernel
def supply(offer: Offer, bid: float, unit_cost: float, capacity: float) -> float:
    """The most that a firm makes if its last unit fetches `bid` (Eq. A.34, A.35)."""
    return min(capacity, offer.normal_output * (1 + max(bid - unit_cost, 0.0) / offer.extension_cost))


@kernel
def best_output(
    network: Network, market: Market, firm: int, unit_cost: float, capacity: float, scratch: Floats
) -> tuple[float, float, float]:
    """Output, revenue and the lowest bid served, when orders are served from the highest bid down.

    The orders are not sorted. As in quickselect, each round settles all bids on one side of a pivot.
    """
    offer, sales = market.offers[firm], market.sales[firm]
    slack, least = NOISE * network.output[firm], lowest_bid_served(market, unit_cost)
    if capacity <= 0 or sales.total <= 0:
        return 0.0, 0.0, 0.0
    if (
        sales.lowest_bid >= least
        and sales.total <= supply(offer, sales.lowest_bid, unit_cost, capacity) + slack
    ):
        return min(sales.total, capacity), sales.worth, sales.lowest_bid

    bids, orders, count = scratch[0], scratch[1], 0
    for sale in range(network.first_sale[firm], network.first_sale[firm + 1]):
        bid, order = market.sale_bid[sale], market.sale_order[sale]
        if (order > 0) & (bid >= least):
            bids[count], orders[count], count = bid, order, count + 1

    output = revenue = last_bid = 0.0
    while count > 0:
        pivot = bids[count // 2]
        above = above_worth = level = 0.0
        for i in range(count):
            higher = orders[i] * (bids[i] > pivot)
            above += higher
            above_worth += higher * bids[i]
            level += orders[i] * (bids[i] == pivot)
        room = supply(offer, pivot, unit_cost, capacity) - output - above
        if room <= slack:  # nothing is left for the pivot
            count = _keep(bids, orders, count, pivot, 1.0)
            continue
        taken = min(level, room)
        output, revenue, last_bid = output + above + taken, revenue + above_worth + taken * pivot, pivot
        count = _keep(bids, orders, count, pivot, -1.0) if taken == level else 0
    return min(output, capacity), revenue, last_bid


@kernel
def _keep(bids: Floats, orders: Floats, count: int, pivot: float, side: float) -> int:
    """Move the orders with bids above (`side` 1) or below (-1) the pivot to the front, and count them."""
    kept = 0
    for i in range(count):
        bid = bids[i]
        bids[kept], orders[kept] = bid, orders[i]
        kept += (bid - pivot) * side > 0
    return kept
