"""How much a firm makes for its orders (Eq. 7, 8 and Fig. 3)."""

import math

from knockon.models.ces.cost import capacity, cheapest_plan
from knockon.models.ces.search import between, narrowed
from knockon.models.ces.state import Firm, Goods, Links
from knockon.models.compiled import entry_point, kernel
from knockon.support.arrays import Floats

NOISE = 1e-12  # a bid this close to the cost covers it, and an output this close to the orders fills them


@entry_point
def best_output(
    firm: Firm, goods: Goods, links: Links, orders: Floats, bids: Floats, scratch: Floats
) -> tuple[float, float]:
    """The largest output Q with `P(Q) <= P_d(Q)` (Eq. 7, 8), and the bid of the first step not filled whole.

    The steps of the demand curve P_d are not sorted: each round tries one bid, which settles all on one side of it.
    """
    most = capacity(firm)
    if firm.serves_below_cost:
        return min(total_order(firm, orders), most), 1.0
    sizes, prices, count, trial = scratch[0], scratch[1], 0, math.inf
    for sale in range(len(orders)):
        sizes[count], prices[count] = orders[sale], bids[sale]
        if orders[sale] > 0:
            count, trial = count + 1, min(trial, bids[sale])  # the lowest first: mostly it covers the cost

    filled, step_end, step_bid = 0.0, 0.0, 0.0
    while count > 0:
        higher = level = 0.0
        for i in range(count):
            higher += sizes[i] if prices[i] > trial else 0.0
            level += sizes[i] if prices[i] == trial else 0.0
        start, end = filled + higher / firm.baseline, filled + (higher + level) / firm.baseline
        pays = _covers(firm, goods, links, trial, end, most)
        if pays:
            filled = end
        else:
            step_end, step_bid = end, trial
            if higher == 0 or _covers(firm, goods, links, trial, start, most):  # the curves meet on this step
                filled = start
                break
        undecided = 0
        for i in range(count):
            price = prices[i]
            sizes[undecided], prices[undecided] = sizes[i], price
            undecided += price < trial if pays else price > trial
        count, trial = undecided, prices[undecided // 2]

    if step_end <= filled or filled >= most:  # Fig. 3B, or 3C at the very end of a step
        return min(filled, most), step_bid
    search = between(filled, min(step_end, most))  # Fig. 3A, or 3C if the cost never reaches the bid
    while not search.done:
        search = narrowed(search, cheapest_plan(firm, goods, links, search.at).unit_cost - step_bid)
    return search.at, step_bid


@kernel
def _covers(firm: Firm, goods: Goods, links: Links, bid: float, output: float, most: float) -> bool:
    """Whether the firm can make `output`, at a unit cost `P(Q) <= bid`."""
    if output > most * (1 + NOISE):
        return False
    return cheapest_plan(firm, goods, links, min(output, most)).unit_cost <= bid + NOISE


@kernel
def total_order(firm: Firm, orders: Floats) -> float:
    """The orders that a firm faces, over its baseline output."""
    total = orders.sum()
    return 1.0 if abs(total - firm.baseline) <= NOISE * firm.baseline else total / firm.baseline
