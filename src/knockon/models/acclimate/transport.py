"""Goods on their way (Otto et al., Eq. A.6-A.8).

Links with the same transit time share a ring with one row per day. Each day a link swaps its new shipment
for the oldest one, which is due tomorrow. A loop over the links thus walks along one row of each ring.
"""

from typing import NamedTuple

import numpy as np

from knockon.models.acclimate.network import Network
from knockon.models.compiled import kernel, signed
from knockon.models.lanes import Index, Lanes, prefetch
from knockon.support.arrays import Floats, Ints

OPEN = 1.0
LANES_AHEAD = 64  # the rings are too many for the processor to foresee


class Pipeline(NamedTuple):
    """Quantities in transit, or their values."""

    rings: Floats
    queue: Floats  # per link: waiting for a closed route; empty if the run has no transport shock
    due: Floats  # per store: what arrives tomorrow
    surplus: Floats  # per store: all that is in transit beyond the baseline, queues included


class Routes(NamedTuple):
    row: Ints  # per transit time: where today's row of its ring starts
    takes_long: Floats  # per transit time: 1 if it is more than a day, else 0
    passage: Floats  # per link: the share of its baseline flow that may pass; empty like `queue`
    way: Floats  # per link: the share of an order that the seller accepts; empty like `queue`
    shortfall: Floats  # per link: baseline less actual departures, summed over the run; empty if nobody asks
    slot: Ints  # per link: its place in `shortfall`; empty where that is in the links' own order
    idle_days: Floats  # per firm: a further shortfall on all its links, in days of their baseline


class Timetable:
    """The layout of the rings."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._width = np.bincount(network.transit)
        self._rows = np.maximum(np.arange(len(self._width)) - 1, 1)
        self._start = np.cumsum(self._width * self._rows) - self._width * self._rows

    def rows(self, day: int) -> Ints:
        return (self._start + day % self._rows * self._width).astype(np.uint64)

    def new_pipeline(self, disrupted: bool, with_rings: bool = True) -> Pipeline:
        """Filled with baseline shipments."""
        network = self._network
        rings = self._baseline_rings() if with_rings else np.empty(0)
        queue = np.zeros(len(network.flow) * disrupted)
        return Pipeline(rings, queue, network.use.copy(), np.zeros(len(network.use)))

    def _baseline_rings(self) -> Floats:
        network = self._network
        rings = np.empty((self._width * self._rows).sum())
        rings[self._start[network.transit] + network.lane] = network.flow
        for start, rows, width in zip(self._start, self._rows, self._width, strict=True):
            rings[start + width : start + rows * width].reshape(rows - 1, width)[:] = rings[
                start : start + width
            ]
        return rings

    def new_routes(self, disrupted: bool, detailed: bool) -> Routes:
        links = len(self._network.flow)
        passage, way = np.full((2, links * disrupted), OPEN)
        shortfall = np.zeros(links * (disrupted or detailed))
        takes_long = 1.0 * (np.arange(len(self._width)) > 1)
        slot, idle_days = np.empty(0, np.uint32), np.zeros(self._network.firms)
        return Routes(self.rows(0), takes_long, passage, way, shortfall, slot, idle_days)


@kernel
def passing_share(network: Network, routes: Routes, quantities: Pipeline, link: int, shipped: float) -> float:
    """The share of a link's queue and new shipment that gets through today."""
    if len(routes.passage) == 0 or routes.passage[link] == OPEN:
        return 1.0
    allowed, waiting = routes.passage[link] * network.flow[link], quantities.queue[link] + shipped
    return allowed / waiting if waiting > allowed else 1.0


@kernel
def leave_queue(pipeline: Pipeline, link: int, shipped: float, passing: float) -> float:
    """What sets off today."""
    if len(pipeline.queue) == 0:
        return shipped
    waiting = pipeline.queue[link] + shipped
    pipeline.queue[link] = waiting * (1 - passing)
    return waiting * passing


@kernel
def berth_of(network: Network, routes: Routes, link: int) -> tuple[int, float]:
    """Where a link's oldest shipment lies in the rings today, and 1 if its goods take more than a day, else 0."""
    days = network.transit[link]
    return routes.row[days] + network.lane[link], routes.takes_long[days]


@kernel
def travel(pipeline: Pipeline, berth: tuple[int, float], leaving: float) -> float:
    """Put goods on the road (Eq. A.6), and return what the link brings tomorrow (Eq. A.8)."""
    place, later = berth
    prefetch(pipeline.rings, signed(place) + LANES_AHEAD)
    oldest, pipeline.rings[place] = pipeline.rings[place], leaving
    return (
        later * oldest + (1 - later) * leaving
    )  # in place of a branch, which the processor could not foresee


@kernel
def book_transit(pipeline: Pipeline, store: Index, shipped: Lanes, due: Lanes) -> Lanes:
    """Close a store's day: what was due has arrived, and `shipped` is on its way (Eq. A.7). Returns the surplus."""
    pipeline.surplus[store] = surplus = pipeline.surplus[store] + (shipped - pipeline.due[store])
    pipeline.due[store] = due
    return surplus
