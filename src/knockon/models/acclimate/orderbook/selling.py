"""The first phase of a day without prices: production and consumption."""

from knockon.models.acclimate.core import NONE, Core, consume, productive_capacity, receive, settle_production
from knockon.models.acclimate.orderbook.state import OrderBook, rated
from knockon.models.acclimate.rounding import settled
from knockon.models.compiled import entry_point, kernel, signed


@entry_point
def produce(core: Core, book: OrderBook, first: int, stop: int) -> None:
    """Each firm produces what was ordered, as far as it can, and serves all orders in equal shares."""
    for agent in range(first, stop):
        cover, scarcest = receive(core, agent)
        if agent < core.network.firms:
            demand, capacity = _open_orders(core, book, agent), productive_capacity(core, agent, cover)
            production = min(demand, capacity)
            settle_production(core, agent, production, capacity, scarcest)
            supplier = book.suppliers[agent]
            supplier.past_reliability, supplier.past_arrears = supplier.reliability, supplier.arrears
            supplier.filled = production / demand if demand > 0 else 0.0
            supplier.arrears = core.firms.arrears[agent]
            supplier.reliability = rated(supplier.reliability, supplier.filled, book.history_weight[0])
        else:
            consume(core, agent)


@kernel
def _open_orders(core: Core, book: OrderBook, firm: int) -> float:
    """Sum the orders that a firm faces, and clear them."""
    output, extra, deepest_cut, lost_lane = core.network.output[firm], 0.0, 0.0, 0
    for group in range(len(book.incoming)):
        incoming = book.incoming[group][firm]
        extra += incoming.extra
        if incoming.deepest_cut > deepest_cut:
            deepest_cut, lost_lane = incoming.deepest_cut, incoming.lost_lane
        incoming.extra = incoming.deepest_cut = 0.0
    core.firms.demand[firm] = demand = settled(output + extra, output)
    fell = demand < output and deepest_cut > 0
    core.firms.lost_buyer[firm] = signed(book.buyers.owner[lost_lane]) if fell else NONE
    return demand
