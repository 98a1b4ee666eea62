"""Firms make the day's output and share it between their buyers (section 3.2.1)."""

import math

from knockon.models.ces.cost import adopt_plan
from knockon.models.ces.search import between, narrowed
from knockon.models.ces.state import NONE, Book, Firm, Firms, Goods, Links, Stores
from knockon.models.ces.supply import NOISE, best_output
from knockon.models.compiled import entry_point, kernel
from knockon.support.arrays import Floats

NARROWEST_BAND = 1e-9  # bids that differ by rounding alone are ties
VISIBLE = 1e-9  # a smaller share of a stock or of sales is not named as a cause


@entry_point
def produce(
    firms: Firms, stores: Stores, book: Book, today: int, first: int, stop: int, scratch: Floats
) -> None:
    """Make and ship the day's output. Buyers pay their bids."""
    goods, links = stores.goods, stores.links
    for firm in firms[first:stop]:
        sales = slice(firm.first_sale, firm.stop_sale)
        orders, bids, shipped = book.orders[today][sales], book.bid[sales], book.shipped[sales]
        firm.production, last_bid = best_output(firm, goods, links, orders, bids, scratch)
        plan = adopt_plan(firm, goods, links, firm.production)
        firm.labour, firm.capital = plan.labour, plan.capital

        firm.demand = orders.sum()
        short = firm.production * firm.baseline < firm.demand * (1 - NOISE)
        if short and firm.production > 0:
            ration(firm, orders, bids, book.need[sales], last_bid, shipped, scratch[0])
        else:
            for sale in range(len(orders)):
                shipped[sale] = orders[sale] if firm.production > 0 else 0.0
        revenue = 0.0
        for sale in range(len(orders)):
            revenue += shipped[sale] * bids[sale]
        firm.revenue = revenue
        firm.binding_sale = _scarcest_exhausted(firm, goods, links) if short else NONE
        firm.lost_sale = _largest_cut(firm, orders, book.flow[sales])


@kernel
def ration(
    firm: Firm, orders: Floats, bids: Floats, needs: Floats, last_bid: float, shipped: Floats, ranks: Floats
) -> None:
    """Share a short output from the highest bid down. Across a band of bids the share filled falls from 1 to 0.

    That share is `u + (bid - last bid) / band + stock_priority * need`, cut to between 0 and 1, with u such that
    the shipments add up to the output. A buyer's need is the share of its target stock that it lacks.
    """
    output, band = firm.production * firm.baseline, max(firm.rationing_band, NARROWEST_BAND)
    priority, lowest, highest = firm.stock_priority, math.inf, -math.inf
    for sale in range(len(orders)):
        ranks[sale] = (bids[sale] - last_bid) / band + (priority * needs[sale] if priority else 0.0)
        lowest, highest = min(lowest, ranks[sale]), max(highest, ranks[sale])
    filled = output / firm.demand  # the mean share, which lies between the lowest and the highest
    search = between(filled - highest, filled - lowest)
    while not search.done:
        total = 0.0
        for sale in range(len(orders)):
            shipped[sale] = orders[sale] * min(max(search.at + ranks[sale], 0.0), 1.0)
            total += shipped[sale]
        search = narrowed(search, (total - output) / firm.baseline)


@kernel
def _scarcest_exhausted(firm: Firm, goods: Goods, links: Links) -> int:
    """Of the goods whose stocks the plan uses up, the scarcest one's link with the least stock; or NONE."""
    sale, least = NONE, math.inf
    for good in goods[firm.first_good : firm.stop_good]:
        if good.max_amount <= good.amount * (1 + VISIBLE) and good.max_amount < least:
            least, worst = good.max_amount, math.inf
            for link in links[good.first_link : good.stop_link]:
                # With substitutes the largest lack matters; without them, the emptiest store.
                lack = link.share * (link.stock - 1) if good.elasticity > 0 else link.stock
                if lack < worst:
                    sale, worst = link.sale, lack
    return sale


@kernel
def _largest_cut(firm: Firm, orders: Floats, baseline: Floats) -> int:
    """The sale whose order is furthest below its baseline; NONE if demand is not down."""
    lost, largest = NONE, 0.0
    if firm.demand < firm.baseline * (1 - VISIBLE):
        for sale in range(len(orders)):
            if baseline[sale] - orders[sale] > largest:
                lost, largest = firm.first_sale + sale, baseline[sale] - orders[sale]
    return lost
