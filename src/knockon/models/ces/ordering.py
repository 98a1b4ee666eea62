"""Firms take in their deliveries, look ahead and order (section 3.2.2)."""

from knockon.arrays import Floats
from knockon.models.ces.factors import most_value_added
from knockon.models.ces.goods import limit_goods, price_goods
from knockon.models.ces.state import Book, Record, Records, Stores
from knockon.models.ces.supply import best_output, plan_use, total_order
from knockon.models.compiled import kernel, sweep


@sweep
def order_inputs(
    firms: Records, stores: Stores, book: Book, today: int, first: int, stop: int, scratch: Floats
) -> None:
    """Order the use that is expected tomorrow, and part of the gap in this morning's stock."""
    goods, links = stores.goods, stores.links
    for number in range(first, stop):
        firm = firms[number]
        firm.stock = 0.0
        for index in range(firm.first_good, firm.stop_good):
            for link in links[goods[index].first_link : goods[index].stop_link]:
                link.refill = (stores.target[index] - link.stock) / stores.refill_days[index]
                receive(link, book.shipped[link.sale] / link.flow, book.bid[link.sale])
                firm.stock += link.stock * link.flow
                book.need[link.sale] = max(1 - link.stock / stores.target[index], 0.0)
        take_stock(firms, stores, number, number + 1)
        plan_orders(firm, stores, book, today, book.orders[today], scratch)  # as if tomorrow were like today


@kernel
def plan_orders(
    firm: Record, stores: Stores, book: Book, today: int, expected: Floats, scratch: Floats
) -> None:
    """Plan tomorrow's output from the new stocks and the `expected` orders (Eq. 22-25), and order its inputs."""
    goods, links, sales = stores.goods, stores.links, slice(firm.first_sale, firm.stop_sale)
    tomorrow = book.orders[(today + 1) % len(book.orders)]
    firm.expected_production, _ = best_output(firm, goods, links, expected[sales], book.bid[sales], scratch)
    plan_use(firm, goods, links, firm.expected_production)
    unhindered = min(total_order(firm, expected[sales]), most_value_added(firm)) * firm.ample_draw
    for good in goods[firm.first_good : firm.stop_good]:
        for link in links[good.first_link : good.stop_link]:
            ample_use = unhindered * good.appeal * good.ample_draw * link.appeal
            use = ample_use if stores.order_within_capacity else link.use
            tomorrow[link.sale] = link.flow * min(max(use + link.refill, 0.0), stores.largest_order)


@sweep
def take_stock(firms: Records, stores: Stores, first: int, stop: int) -> None:
    """Bring the prices and limits of the nests into line with the stocks."""
    for firm in firms[first:stop]:
        price_goods(firm, stores.goods, stores.links)
        limit_goods(firm, stores.goods, stores.links)


@kernel
def receive(link: Record, amount: float, price: float) -> None:
    """Update a stock and its average cost (the two equations that end section 3.2.1)."""
    link.stock += amount - link.use
    if amount > 0:
        link.price += (price - link.price) * amount / max(link.stock, amount)
