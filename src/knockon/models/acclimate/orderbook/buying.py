"""The second phase of a day without prices: goods set off, and buyers rate their suppliers and order again."""

from knockon.models.acclimate.core import Core, orders_for, ship, stock_gap
from knockon.models.acclimate.orderbook.state import Incoming, OrderBook, Receipts, rated
from knockon.models.acclimate.rounding import settled
from knockon.models.acclimate.transport import book_transit
from knockon.models.compiled import entry_point, kernel, signed
from knockon.models.lanes import (
    WIDTH,
    Index,
    Lanes,
    anywhere,
    block,
    first_where,
    largest,
    minimum,
    prefetch,
    spans,
    total,
    where,
)
from knockon.models.records import Records
from knockon.models.rules.orders import order_level, restocking

DAYS_AHEAD = 128  # in the calendar


@entry_point
def deliver_and_order(
    core: Core, book: OrderBook, day: int, first: int, stop: int, receipts: Receipts
) -> None:
    """Takes some groups, a region at a time, so that its links stay in the cache.

    The loops over links are compiled twice, once for plain tiles.
    """
    buyers = book.buyers
    for group in range(first, stop):
        for region in range(buyers.first_region[group], buyers.first_region[group + 1]):
            tiles = range(buyers.first_tile[region], buyers.first_tile[region + 1])
            for tile in tiles:
                if book.plain[tile]:
                    _deliver(core, book, tile, day, receipts, block(tile - tiles.start), True)
                else:
                    _deliver(core, book, tile, day, receipts, block(tile - tiles.start), False)
            for agent in buyers.agents[buyers.first_agent[region] : buyers.first_agent[region + 1]]:
                if not len(book.calendar):
                    _ship_by_link(core, book, agent, receipts)
                _plan(core, book, agent, receipts, tiles.start * WIDTH)
            for tile in tiles:
                if _stays_plain(book, tile):
                    _order(core, book, tile, book.incoming[group], True)
                else:
                    _order(core, book, tile, book.incoming[group], False)


@kernel
def _deliver(
    core: Core, book: OrderBook, tile: int, day: int, receipts: Receipts, at: Index, plain: bool
) -> None:
    """Ship a tile's orders, and rate its suppliers. Its sums go to the `receipts` in the lanes `at`."""
    tiles, stores = book.tiles, block(tile)
    scale, claim = book.scale[stores], book.claim[stores]
    first_day, days = book.first_day[tile], book.first_day[tile + 1] - book.first_day[tile]
    today = day % max(days, 1)
    for ahead in range(first_day + DAYS_AHEAD, first_day + DAYS_AHEAD + days):
        prefetch(book.calendar, ahead * WIDTH)
    shipped = trusted = arrears = 0.0
    for row in _rows(book, tile):
        supplier, links = book.suppliers[tiles.seller[row]], block(row)
        flow = tiles.flow[links]
        if plain:
            usual, reliability = flow, supplier.reliability
            level = _level(book, scale, claim, supplier.past_reliability, supplier.past_arrears)
            quantity = supplier.filled * (level * usual)
        else:
            usual, quantity = book.usual[links], supplier.filled * book.order[links]
            reliability = 1.0
            if book.rates:
                filled = where(book.order[links] > 0, supplier.filled, 0.0)
                reliability = rated(book.reliability[links], filled, book.history_weight[stores])
                book.reliability[links] = reliability
            book.order[links] = quantity
        if plain or days:  # else `_ship_by_link` takes the quantities from the orders' place
            arrival = today + signed(tiles.transit[row]) - 1
            book.calendar[block(first_day + arrival - days * (arrival >= days))] += quantity - flow  # Eq. A.6
            if len(core.routes.shortfall):
                core.routes.shortfall[links] += flow - quantity
        shipped += quantity
        trusted, arrears = trusted + usual * reliability, arrears + usual * supplier.arrears
    receipts.shipped[at], receipts.trusted[at], receipts.arrears[at] = shipped, trusted, arrears
    if days:
        due = block(first_day + today)  # Eq. A.8
        receipts.extra_due[at], book.calendar[due] = book.calendar[due], 0.0


@kernel
def _ship_by_link(core: Core, book: OrderBook, agent: int, receipts: Receipts) -> None:
    """Queues and link records need each shipment on its own."""
    network = core.network
    for store in range(network.first_store[agent], network.first_store[agent + 1]):
        due = 0.0
        for link in range(network.first_link[store], network.first_link[store + 1]):
            quantity = book.order[book.tiles.slot[link]]
            due += ship(core, link, quantity)
            if len(book.shipment):
                book.shipment[link] = quantity
        receipts.extra_due[book.buyers.place[store]] = due - network.use[store]


@kernel
def _plan(core: Core, book: OrderBook, agent: int, receipts: Receipts, offset: int) -> None:
    """Each store books what is on its way, and orders its expected use and a part of its gap.

    `offset` is the first lane of the region's tiles.
    """
    network, scale, claim = core.network, book.scale[offset:], book.claim[offset:]
    activity = _planned_activity(core, book, agent)
    core.totals.transit_surplus[agent] = 0.0
    for at in spans(network.first_store[agent], network.first_store[agent + 1]):
        use, place = network.use[at], book.buyers.place[at]
        due = settled(use + receipts.extra_due[place], use)
        surplus = book_transit(core.pipeline, at, receipts.shipped[place], due)
        core.totals.transit_surplus[agent] += total(surplus)
        gap = stock_gap(core, at, surplus)
        more, claim[place] = restocking(book.habits, at, gap, use, receipts.arrears[place])
        wish = order_level(book.habits, at, activity) * core.stores.demand_multiplier[at] * use
        scale[place] = settled(wish + more, use) / receipts.trusted[place]


@kernel
def _planned_activity(core: Core, book: OrderBook, agent: int) -> float:
    """The share of its baseline output that an agent orders inputs for."""
    if agent >= core.network.firms:
        return 1.0
    if book.within_capacity:
        return orders_for(core, agent, core.firms.demand[agent])
    return core.firms.remaining[agent] * core.firms.demand[agent] / core.network.output[agent]


@kernel
def _stays_plain(book: OrderBook, tile: int) -> bool:
    """A store that orders nothing gets nothing, and then rates its suppliers lower than the others do."""
    if book.plain[tile] and book.rates and anywhere(book.scale[block(tile)] <= 0):
        book.plain[tile] = False
        for row in _rows(book, tile):
            book.reliability[block(row)] = book.suppliers[book.tiles.seller[row]].reliability
    return book.plain[tile]


@kernel
def _order(core: Core, book: OrderBook, tile: int, orders: Records[Incoming], plain: bool) -> None:
    """Add a tile's orders to those that its sellers have from the group."""
    tiles, way = book.tiles, core.routes.way
    scale, claim = book.scale[block(tile)], book.claim[block(tile)]
    for row in _rows(book, tile):
        supplier, incoming, links = book.suppliers[tiles.seller[row]], orders[tiles.seller[row]], block(row)
        if plain:
            order = _level(book, scale, claim, supplier.reliability, supplier.arrears) * tiles.flow[links]
        else:
            reliability = book.reliability[links] if book.rates else 1.0
            order = _level(book, scale, claim, reliability, supplier.arrears) * book.usual[links]
            book.order[links] = order = order * way[book.link[links]] if len(way) else order
        cut = tiles.flow[links] - order
        incoming.extra -= total(cut)
        if len(core.routes.shortfall) and anywhere(cut > incoming.deepest_cut):
            incoming.deepest_cut = largest(cut)
            incoming.lost_lane = first_where(block(tile), cut == incoming.deepest_cut)


@kernel
def _level(book: OrderBook, scale: Lanes, claim: Lanes, reliability: Lanes, arrears: float) -> Lanes:
    """An order over its usual flow."""
    return minimum(scale * reliability + claim * arrears, book.largest_order)


@kernel
def _rows(book: OrderBook, tile: int) -> range:
    return range(book.tiles.first_row[tile], book.tiles.first_row[tile + 1])
