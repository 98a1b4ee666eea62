"""Finding a buyer's entries in the order book, which is sorted by seller."""

from knockon.models.ces.state import Book, Links
from knockon.models.compiled import kernel
from knockon.models.prefetch import prefetch
from knockon.support.arrays import Floats

LINKS_AHEAD = 16


@kernel
def known_day(book: Book, lag: int, today: int) -> int:
    """The row of the latest day of which a buyer with this lag has news."""
    day = today - max(lag, 0)
    return day if day >= 0 else day + len(book.orders)


@kernel
def prefetch_sale(links: Links, number: int, book: Book, tomorrow: Floats) -> None:
    """Start to load the entries of a link that comes soon after this one, as they lie far apart in memory."""
    sale = links[min(number + LINKS_AHEAD, len(links) - 1)].sale
    prefetch(book.shipped, sale)
    prefetch(book.bid, sale)
    prefetch(tomorrow, sale)
    if len(book.need):
        prefetch(book.need, sale)
