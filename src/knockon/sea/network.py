"""Shortest voyages on searoute's network of shipping lanes."""

from collections.abc import Collection, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy  # which loads `spatial` and `csgraph` on first use: most runs need neither
from scipy import sparse

from knockon.sea.divides import crosses_divide
from knockon.shocks.passage import PASSAGES
from knockon.support.arrays import Bools, Floats, Ints
from knockon.support.extra import library
from knockon.support.sphere import km_between

# A bit for each passage. The last two cannot be shocked: closing either leaves a way round at sea.
_BITS = {name: 1 << place for place, name in enumerate([*PASSAGES, "sunda", "south_africa"])}
_OUR_NAMES = {"ormuz": "hormuz", "babalmandab": "bab-el-mandeb"}
_OUR_NAMES |= dict.fromkeys(("bosporus", "dardanelles"), "turkish-straits")
_ICEBOUND = "northwest"  # never open, or ships from Asia would cross the Arctic
_CANDIDATES = 40  # of so many nodes nearest to a port, one is on its side
_SHORTEST_KM = 1e-6  # a sparse graph drops the lanes of length 0 that join the two sides of the date line


class Voyages(NamedTuple):
    """From each port (row) to each port."""

    km: Floats  # infinite where there is no way
    passages: Ints  # bits

    def through(self, passages: Collection[str]) -> Bools:
        """Whether the voyage takes any of them."""
        return self.passages & _bits(passages) > 0


def _bits(passages: Collection[str]) -> int:
    return sum(_BITS[name] for name in set(passages))


class Lanes:
    """The network as arrays. Each lane is there in both directions."""

    def __init__(self) -> None:
        graph = library("searoute").setup_M()
        number = {point: place for place, point in enumerate(graph.nodes)}
        lanes = [
            (number[a], number[b], _BITS.get(_OUR_NAMES.get(tag, tag), 0))
            for one, other, tag in graph.edges(data="passage")
            if tag != _ICEBOUND and one != other
            for a, b in ((one, other), (other, one))
        ]
        self.points = np.array(list(number), dtype=float)
        self._start, self._end, self._passage = np.array(lanes).T
        start, end = self.points[self._start], self.points[self._end]
        # searoute counts the approaches to a passage as part of it, but ports lie on them.
        within = np.flatnonzero(self._passage & _bits(PASSAGES))
        self._passage[within] *= crosses_divide(start[within], end[within])
        self._km = np.maximum(km_between(start, end), _SHORTEST_KM)
        self._numbers = self._graph(np.arange(len(lanes)) + 1)
        _, part = sparse.csgraph.connected_components(self._numbers, directed=False)
        self._ocean = np.flatnonzero(part == np.bincount(part).argmax())
        self._tree = scipy.spatial.KDTree(self.points[self._ocean])

    def nearest(self, points: Floats) -> Ints:
        """The nodes for ports at (lon, lat): the nearest in degrees that are on the same side of every passage."""
        points = np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]])
        near = self._ocean[self._tree.query(points, _CANDIDATES)[1]]
        beyond = crosses_divide(points[:, None], self.points[near])
        return near[np.arange(len(near)), beyond.argmin(axis=1)]

    def voyages(
        self, ports: Ints, closed: Collection[str] = (), tolls: Mapping[str, float] | None = None
    ) -> Voyages:
        """The cheapest ways between nodes. A toll makes a passage count for that many km more in the choice."""
        cost = self._km.copy()
        for name, toll in (tolls or {}).items():
            within = self._passage == _BITS[name]
            cost[within] += 2 * toll * self._km[within] / self._km[within].sum()
        cost[self._passage & _bits(closed) > 0] = np.inf
        nodes, node_of = np.unique(ports, return_inverse=True)
        costs, previous = sparse.csgraph.dijkstra(self._graph(cost), indices=nodes, return_predecessors=True)

        # Walk all voyages back from their ends at once.
        km = np.where(np.isinf(costs[:, nodes]), np.inf, 0.0)
        passages = np.zeros(km.shape, int)
        origin, destination = np.nonzero(previous[:, nodes] >= 0)
        at = nodes[destination]
        while len(at):
            before = previous[origin, at]
            lane = self._numbers[before, at] - 1
            km[origin, destination] += self._km[lane]
            passages[origin, destination] |= self._passage[lane]
            going = before != nodes[origin]
            origin, destination, at = origin[going], destination[going], before[going]
        pairs = np.ix_(node_of, node_of)
        return Voyages(km[pairs], passages[pairs])

    def _graph(self, weights: Floats) -> sparse.csr_array:
        usable = np.isfinite(weights)
        ends = self._start[usable].astype(np.int32), self._end[usable].astype(np.int32)
        return sparse.csr_array((weights[usable], ends), shape=(len(self.points),) * 2)


@cache
def lanes() -> Lanes:
    """The network, built once."""
    return Lanes()
