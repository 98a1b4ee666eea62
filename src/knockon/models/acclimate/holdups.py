"""What closed routes mean under the sectors' traits: buyers miss deliveries, and sellers run out of room."""

import numpy as np

from knockon.models.acclimate.core import Core
from knockon.models.acclimate.passages import Calendar, Passages
from knockon.support.arrays import Floats

ROOM_DAYS = (
    16.0  # of output that a seller can store: the finished goods of US factories in 2019 (Census Bureau)
)


class Holdups:
    def __init__(self, core: Core, passages: Passages | None, storability: Floats) -> None:
        """`storability` is per firm."""
        network = core.network
        self._core, self._passages = core, passages
        self._room = ROOM_DAYS * storability * network.output
        self._passage = core.routes.passage.copy()  # as last seen
        self._closed = np.empty(0, int)  # the links on which it is under 1
        self._changes, self._missing = Calendar(len(network.use)), np.zeros(len(network.use))

    def begin_day(self, day: int, routes_changed: bool) -> Floats:
        """Cut the orders that a full seller cannot send. Returns per store the share that fails to arrive today."""
        network, routes, passages = self._core.network, self._core.routes, self._passages
        if routes_changed:
            links = np.flatnonzero(routes.passage != self._passage)
            change = network.flow[links] * (self._passage - routes.passage)[links]
            self._changes.book(day + network.transit[links].astype(int), network.store[links], change)
            self._passage, self._closed = routes.passage.copy(), np.flatnonzero(routes.passage < 1)
        self._missing += self._changes.take(day)

        closed = self._closed
        waiting = np.zeros(network.firms)
        np.add.at(waiting, network.seller[closed], self._core.pipeline.queue[closed])
        if passages:
            np.add.at(waiting, network.seller[passages.links], passages.queue)
        full = waiting >= self._room
        routes.way[:] = 1.0
        routes.way[closed] = np.where(full[network.seller[closed]], routes.passage[closed], 1.0)
        if passages:
            routes.way[passages.links] *= 1 - passages.withhold(full[network.seller[passages.links]])
        missing = self._missing + (passages.missing(day) if passages else 0.0)
        return np.where(missing > 1e-9 * network.use, missing / network.use, 0.0)
