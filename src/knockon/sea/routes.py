"""The voyages behind the trade of each pair of regions, with all passages open and with some closed."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from knockon.economy.transit import SEA_SPEED_KMH
from knockon.sea.network import lanes
from knockon.sea.places import Place
from knockon.support.arrays import Floats, Ints
from knockon.support.errors import InputError
from knockon.support.sphere import km_between

# Dues and scarce slots, as the detour that ships accept to avoid them. Without, Asia's ships for Europe would
# take Panama when Suez is closed; in 2024 they took the Cape.
CANAL_KM = {"suez": 1000.0, "panama": 3000.0}
FURTHEST_PORT_KM = 500.0
_NEAR_KM = 300.0  # shorter distances weigh no more


class Diversion(NamedTuple):
    """What closed passages do to the goods that could go by sea, as shares with the axes of `Routes.through`."""

    days: Ints  # the delays that occur
    late: Floats  # for each delay
    blocked: Floats


class Routes:
    """Shares each pair of regions' trade over pairs of ports.

    Between regions of many countries, two countries trade in proportion to their sizes over their distance.
    Between two countries, two ports do so in proportion to their shares over the square of the voyage.
    """

    def __init__(self, places: Mapping[str, Sequence[Place]]) -> None:
        listed = [place for own in places.values() for place in own]
        region = np.repeat(np.arange(len(places)), [len(own) for own in places.values()])
        place = np.repeat(np.arange(len(listed)), [len(one.ports) for one in listed])
        self._ports = np.concatenate([_nodes(one) for one in listed])
        self._region, self._regions = region[place], len(places)
        self._usual = lanes().voyages(self._ports, tolls=CANAL_KM)
        self._diversions: dict[frozenset[str], Diversion] = {}

        centre, buys = np.array([one.centre for one in listed]), np.array([one.trade for one in listed])
        sells = np.array([(one.trade, one.minerals) for one in listed])
        apart = np.maximum(km_between(centre[:, None], centre), _NEAR_KM)
        overland = np.array([[one.trades_overland_with(other) for other in listed] for one in listed])
        trade = _shares(sells[:, None] * (buys / apart)[..., None], region)
        trade[overland | (region[:, None] == region)] = 0.0
        share = np.array([port.share for one in listed for port in one.ports])
        pull = np.outer(share, share) / np.maximum(self._usual.km, _NEAR_KM) ** 2
        self._weight = trade[np.ix_(place, place)] * _shares(pull, place)[..., None]

    def through(self, passages: Collection[str]) -> Floats:
        """The share of trade whose way by sea takes any of `passages`.

        The axes are the selling region, the buying region and the cargo: 0 is general, and 1 minerals.
        """
        return _sums(self._weight * self._usual.through(passages)[..., None], self._region)

    def by_sea(self) -> Floats:
        """The share of trade that is not between neighbours, with the same axes."""
        return _sums(self._weight, self._region)

    def without(self, closed: frozenset[str]) -> Diversion:
        """Where the trade goes while these passages are closed."""
        if closed not in self._diversions:
            self._diversions[closed] = self._divert(closed)
        return self._diversions[closed]

    def _divert(self, closed: frozenset[str]) -> Diversion:
        hit = self._weight * self._usual.through(closed)[..., None]
        extra_km = lanes().voyages(self._ports, closed, CANAL_KM).km - self._usual.km
        origin, destination = np.nonzero(hit.any(axis=-1) & np.isfinite(extra_km))
        delays = np.maximum(1, np.rint(extra_km[origin, destination] / SEA_SPEED_KMH / 24)).astype(int)
        days, row = np.unique(delays, return_inverse=True)
        late = np.zeros((len(days), self._regions, self._regions, hit.shape[-1]))
        np.add.at(late, (row, self._region[origin], self._region[destination]), hit[origin, destination])
        return Diversion(days, late, _sums(hit * np.isinf(extra_km)[..., None], self._region))


def _nodes(place: Place) -> Ints:
    points = np.array([(port.lon, port.lat) for port in place.ports])
    nodes = lanes().nearest(points)
    for port, km in zip(place.ports, km_between(points, lanes().points[nodes]), strict=True):
        if km > FURTHEST_PORT_KM:
            raise InputError(
                f"ports: {place.name}'s port at lat {port.lat:g}, lon {port.lon:g} is {km:,.0f} km from the nearest "
                "shipping lane. Give a place on the coast, and check that lat and lon are not swapped."
            )
    return nodes


def _sums(weights: Floats, group: Ints) -> Floats:
    """For each pair of groups. `group` rises from 0 without gaps."""
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    return np.add.reduceat(np.add.reduceat(weights, starts, axis=0), starts, axis=1)


def _shares(weights: Floats, group: Ints) -> Floats:
    """Scaled to sum to 1 in each pair of groups."""
    return weights / _sums(weights, group)[np.ix_(group, group)]
