"""What buyers know of their suppliers, and the bids that follow: the "supply-to-me" curve of section 3.2.2."""

import numpy as np

from knockon.models.ces.cost import capacity, cheapest_plan
from knockon.models.ces.information import FULL
from knockon.models.ces.state import AT_ORDERS, CURVE_POINTS, Book, Firm, Firms, Stores, known_day
from knockon.models.compiled import entry_point, kernel
from knockon.support.arrays import Floats

_STEPS = 3.0 ** np.arange(1 - AT_ORDERS, 1)
OFFSETS = np.concatenate([-_STEPS[::-1], [0.0], _STEPS])  # from -1 to 1, and dense around 0
LOWEST_PRICE = 1e-3  # idle factors cost nothing by Eq. 17 and 18, and free goods would be ordered without end


@entry_point
def trace_curves(firms: Firms, stores: Stores, book: Book, today: int, first: int, stop: int) -> None:
    """Note each firm's unit cost from no output to its capacity, most closely around the orders that it has.

    If no buyer reads the curve, two points serve: households expect the cost at those orders, and a firm with
    none is bid the cost at no output.
    """
    for index in range(first, stop):
        firm, outputs, costs = firms[index], book.curves[today, index, 0], book.curves[today, index, 1]
        most = capacity(firm)
        centre = min(book.totals[today, index] / firm.baseline, most)
        for point in range(CURVE_POINTS):
            outputs[point] = centre + OFFSETS[point] * (centre if OFFSETS[point] < 0 else most - centre)
            if most == 0:  # it has no cost to show, so buyers keep to what they saw last
                costs[point] = book.curves[today - 1, index, 1, AT_ORDERS]
            elif firm.curve_is_read and point > 0 and outputs[point] == outputs[point - 1]:
                costs[point] = costs[point - 1]
            elif firm.curve_is_read or point == 0 or point == AT_ORDERS:
                plan = cheapest_plan(firm, stores.goods, stores.links, outputs[point])
                costs[point] = max(plan.unit_cost, LOWEST_PRICE)


@kernel
def read_curve(curve: Floats, output: float) -> float:
    """The unit cost at `output`, between the points of a traced curve. Beyond capacity, the cost at capacity."""
    point = AT_ORDERS
    while point > 0 and output < curve[0, point]:
        point -= 1
    while point < CURVE_POINTS - 1 and output >= curve[0, point + 1]:
        point += 1
    if point == CURVE_POINTS - 1:
        return curve[1, point]
    part = (output - curve[0, point]) / (curve[0, point + 1] - curve[0, point])
    return curve[1, point] + part * (curve[1, point + 1] - curve[1, point])


@kernel
def cost_of_new_orders(firm: Firm, index: int, stores: Stores, book: Book, today: int) -> float:
    """The firm's unit cost if it fills all the orders for tomorrow, or as many as it can."""
    output = min(book.totals[(today + 1) % len(book.totals), index] / firm.baseline, capacity(firm))
    if output > 0:
        return max(cheapest_plan(firm, stores.goods, stores.links, output).unit_cost, LOWEST_PRICE)
    return book.curves[today, index, 1, 0]


@entry_point
def place_bids(firms: Firms, stores: Stores, book: Book, today: int, first: int, stop: int) -> None:
    """Each buyer bids its supplier's unit cost at the output that the buyer expects it to have.

    That is `known total + own new order - own known order`; with full information, the total of the new ones.
    """
    tomorrow = (today + 1) % len(book.orders)
    for index in range(first, stop):
        firm = firms[index]
        sales = slice(firm.first_sale, firm.stop_sale)
        orders, bids, lags = book.orders[tomorrow][sales], book.bid[sales], book.lag[sales]
        book.totals[tomorrow, index] = orders.sum()
        true_cost = cost_of_new_orders(firm, index, stores, book, today)
        for sale in range(len(orders)):
            if lags[sale] <= FULL:  # with foresight, `bid_ahead` has the last word
                bids[sale] = true_cost
                continue
            day = known_day(book, lags[sale], today)
            expected = book.totals[day, index] + (orders[sale] - book.orders[day, firm.first_sale + sale])
            bids[sale] = read_curve(book.curves[day, index], max(expected, 0.0) / firm.baseline)
