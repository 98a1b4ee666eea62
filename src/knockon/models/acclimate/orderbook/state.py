"""The state that `acclimate-demand` adds to the core.

A day waits mostly for memory, so little is kept for each link. A supplier serves all its buyers alike, so they rate
it alike, and an order follows from the buyer's plan and that rating. A tile of such stores is *plain*. It keeps its
own ratings and orders once one of its stores has ordered nothing, or if their routes or their demand are shocked.

Goods on their way are kept by store and day of arrival, as departures from the baseline.
"""

from typing import NamedTuple

from knockon.models.compiled import kernel
from knockon.models.lanes import Lanes, maximum
from knockon.models.records import Records, Rows
from knockon.models.rules.orders import Habits
from knockon.models.tiles import Tiles
from knockon.support.arrays import Bools, Floats, Ints

LEAST_RELIABILITY = 0.01


class Supplier:
    """What plain buyers know of a firm."""

    filled: float  # the share of its orders that it serves today
    reliability: float
    arrears: float  # see `supply.State`
    past_reliability: float  # when today's orders were placed
    past_arrears: float


class Incoming:
    """The orders that a firm has from one group of buyers."""

    extra: float  # beyond their baseline
    deepest_cut: float
    lost_lane: int  # the store that has cut most, as a lane of a tile


class Buyers(NamedTuple):
    """Regions come in groups that sum their orders apart. So threads share nothing, and change no result."""

    first_region: Ints  # per group, and one beyond
    first_agent: Ints  # per region, and one beyond: among `agents`
    first_tile: Ints  # likewise
    agents: Ints  # sorted by region
    place: Ints  # per store: its lane among those of its region's tiles
    owner: Ints  # per lane of a tile: an agent


class Receipts(NamedTuple):
    """One thread's sums over each store's suppliers, per lane of the tiles of the region that it is working on."""

    shipped: Floats
    extra_due: Floats  # tomorrow, beyond the baseline
    trusted: Floats  # their usual flows, weighted by their reliability
    arrears: Floats  # and by their arrears


class OrderBook(NamedTuple):
    within_capacity: bool
    largest_order: float  # as a multiple of the baseline
    habits: Habits
    tiles: Tiles
    buyers: Buyers
    link: Ints  # per lane of a row; empty unless goods travel link by link
    usual: Floats  # per lane of a row: `usual_flow`
    rates: bool  # whether any `history_weight` is under 1. If not, every reliability stays at 1
    history_weight: Floats  # per lane of a tile; the first is that of all plain tiles
    plain: Bools  # per tile
    suppliers: Records[Supplier]
    incoming: Rows[Incoming]  # group x firm
    scale: Floats  # per lane of a tile: an order over its usual flow times its reliability
    claim: Floats  # likewise: the share of its arrears that is ordered on top
    first_day: Ints  # per tile, and one beyond: where its ring of days starts in the `calendar`
    calendar: Floats  # per lane of a day: the `extra_due`. Empty if goods travel link by link
    reliability: Floats  # per lane of a row, in a tile that is not plain
    order: Floats  # likewise
    shipment: Floats  # per link; empty unless links are recorded


@kernel
def rated(reliability: Lanes, filled: Lanes, history_weight: Lanes) -> Lanes:
    """A moving average of the share of its orders that a supplier has filled."""
    return maximum(LEAST_RELIABILITY, filled + history_weight * (reliability - filled))
