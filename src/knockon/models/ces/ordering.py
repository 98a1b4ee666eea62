"""Firms take in their deliveries, look ahead and order (section 3.2.2)."""

from knockon.models.ces.cost import adopt_plan
from knockon.models.ces.duals import limit_goods, price_goods
from knockon.models.ces.goods import link_use, plan_slack_goods
from knockon.models.ces.state import Book, Firm, Firms, Link, Stores, prefetch_sale
from knockon.models.ces.supply import best_output, total_order
from knockon.models.compiled import entry_point, kernel
from knockon.support.arrays import Floats


@entry_point
def order_inputs(
    firms: Firms, stores: Stores, book: Book, today: int, first: int, stop: int, scratch: Floats
) -> None:
    """Order the use that is expected tomorrow, and part of the gap in this morning's stock."""
    tomorrow = book.orders[(today + 1) % len(book.orders)]
    for number in range(first, stop):
        firm = firms[number]
        firm.stock = 0.0
        for index in range(firm.first_good, firm.stop_good):
            firm.stock += restock(stores, book, index, tomorrow)
        take_stock(firms, stores, number, number + 1)
        plan_orders(firm, stores, book, today, book.orders[today], scratch)  # as if tomorrow were like today


@kernel
def restock(stores: Stores, book: Book, index: int, tomorrow: Floats) -> float:
    """Take the day's use and deliveries into a good's stocks, and return their value at baseline prices.

    Each order is to add `(target - opening stock) / refill days`.
    """
    good, target, refill_days = stores.goods[index], stores.target[index], stores.refill_days[index]
    value = 0.0
    for number in range(good.first_link, good.stop_link):
        link = stores.links[number]
        prefetch_sale(stores.links, number, book, tomorrow)
        link.refill = (target - link.stock) / refill_days
        receive(link, link_use(good, link), book.shipped[link.sale] / link.flow, book.bid[link.sale])
        value += link.stock * link.flow
        if len(book.need):
            book.need[link.sale] = max(1 - link.stock / target, 0.0)
    return value


@kernel
def receive(link: Link, use: float, amount: float, price: float) -> None:
    """`QINV += QODF - QFAS`, and PINV stays the stock's average cost (the equations that end section 3.2.1)."""
    link.stock += amount - use
    if amount > 0:
        link.price += (price - link.price) * amount / max(link.stock, amount)


@kernel
def plan_orders(
    firm: Firm, stores: Stores, book: Book, today: int, expected: Floats, scratch: Floats
) -> None:
    """Plan tomorrow's output from the new stocks and the `expected` orders (Eq. 22-25), and order its inputs.

    An order is `expected use + refill`, from 0 to the largest allowed. With `order_within_capacity`, the use
    is that of the output which the factors allow, as if no stock were short.
    """
    goods, links, sales = stores.goods, stores.links, slice(firm.first_sale, firm.stop_sale)
    tomorrow = book.orders[(today + 1) % len(book.orders)]
    firm.expected_production, _ = best_output(firm, goods, links, expected[sales], book.bid[sales], scratch)
    if stores.order_within_capacity:
        plan_slack_goods(firm, goods, min(total_order(firm, expected[sales]), firm.max_value_added))
    else:
        adopt_plan(firm, goods, links, firm.expected_production)
    for good in goods[firm.first_good : firm.stop_good]:
        for link in links[good.first_link : good.stop_link]:
            use = good.amount * link.unit_demand if stores.order_within_capacity else link_use(good, link)
            tomorrow[link.sale] = link.flow * min(max(use + link.refill, 0.0), stores.largest_order)


@entry_point
def take_stock(firms: Firms, stores: Stores, first: int, stop: int) -> None:
    """Bring the prices and limits of the nests into line with the stocks."""
    for firm in firms[first:stop]:
        price_goods(firm, stores.goods, stores.links)
        limit_goods(firm, stores.goods, stores.links)
