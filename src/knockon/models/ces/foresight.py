"""Complete information (section 4.1): agents that know tomorrow's labour, capital, orders and bids.

A firm's orders follow from those that it gets, so all of them are found together, as a fixed point.
"""

from collections.abc import Sequence

import numpy as np

from knockon.models.ces.bidding import cost_of_new_orders, place_bids
from knockon.models.ces.information import FORESIGHT
from knockon.models.ces.ordering import plan_orders
from knockon.models.ces.state import Book, Firms, Stores
from knockon.models.compiled import Workers, entry_point
from knockon.support.arrays import Floats

AGREED = 1e-10  # of the seller's baseline output: a smaller revision of an order is none
MOST_ROUNDS = 500


def agree_on_plans(
    firms: Firms,
    ahead: Firms,
    stores: Stores,
    book: Book,
    today: int,
    workers: Workers,
    scratch: Sequence[Floats],
) -> bool:
    """Revise orders and bids in turn until no order changes, and say whether that was reached.

    `ahead` is a copy of `firms` with tomorrow's labour and capital.
    """
    orders, negligible = book.orders[(today + 1) % len(book.orders)], AGREED * firms["baseline"][book.seller]
    workers.run(bid_ahead, ahead, stores, book, today)
    for _ in range(MOST_ROUNDS):
        sent = orders.copy()
        workers.run(revise_orders, ahead, stores, book, today, sent, scratch=scratch)
        workers.run(place_bids, firms, stores, book, today)
        workers.run(bid_ahead, ahead, stores, book, today)
        firms["expected_production"] = ahead["expected_production"]
        if (np.abs(orders - sent) < negligible).all():
            return True
    return False


@entry_point
def revise_orders(
    ahead: Firms,
    stores: Stores,
    book: Book,
    today: int,
    sent: Floats,
    first: int,
    stop: int,
    scratch: Floats,
) -> None:
    """Eq. 22-25 with the orders `sent` in the last round, their bids, and tomorrow's labour and capital."""
    for firm in ahead[first:stop]:
        if firm.foresees:
            plan_orders(firm, stores, book, today, sent, scratch)


@entry_point
def bid_ahead(ahead: Firms, stores: Stores, book: Book, today: int, first: int, stop: int) -> None:
    """Buyers with foresight bid the unit cost that their supplier will have tomorrow."""
    for index in range(first, stop):
        firm = ahead[index]
        cost = cost_of_new_orders(firm, index, stores, book, today)
        for sale in range(firm.first_sale, firm.stop_sale):
            if book.lag[sale] == FORESIGHT:
                book.bid[sale] = cost
