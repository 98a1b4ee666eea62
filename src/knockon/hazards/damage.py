"""Each industry's share lost: the sum of exposure times damage, over its whole exposure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from knockon.hazards.curves import DamageCurve
from knockon.hazards.exposure import Pieces
from knockon.hazards.intensity import Intensity
from knockon.hazards.maps import Reading
from knockon.support.arrays import Floats, Ints


class Holding(NamedTuple):
    """That a part of an owner's exposure is an industry's, and the curve for it."""

    owner: int
    industry: int
    part: float
    curve: DamageCurve


class Damage:
    """What the events of a map do to an exposure. Arrays by industry have the table's `shape`."""

    def __init__(
        self, intensity: Intensity, pieces: Pieces, holdings: Sequence[Holding], shape: tuple[int, int]
    ) -> None:
        owners, events = len(pieces.totals), len(intensity.events)
        # Sectors of one owner that share a curve share an account.
        accounts = {key: n for n, key in enumerate(dict.fromkeys((h.curve, h.owner) for h in holdings))}
        self._accounts: dict[DamageCurve, Ints] = {curve: np.full(owners, -1) for curve, _ in accounts}
        for (curve, holder), number in accounts.items():
            self._accounts[curve][holder] = number
        self._lost = np.zeros((events, len(accounts)))

        self.on_map = np.zeros(owners)  # exposure by owner
        self.blank = np.zeros(owners)  # the part of it in cells with no data, as a mean over the events
        for sites in pieces.on(intensity.map):
            for reading in intensity.at(sites.cell):
                owner, weight = sites.owner[reading.chosen], sites.weight[reading.chosen]
                self.on_map += np.bincount(owner, weight, owners) * (reading.events.start == 0)
                self.blank += (
                    np.bincount(owner, weight * np.isnan(reading.values).sum(axis=0), owners) / events
                )
                self._add(reading, owner, weight)
        self.whole = np.maximum(pieces.totals, self.on_map)  # by owner; sums over cells may round above it

        self._shape = shape
        self._industry = np.array([holding.industry for holding in holdings])
        self._part = np.array([holding.part for holding in holdings])
        self._account = np.array([accounts[holding.curve, holding.owner] for holding in holdings])
        self.exposure = self._by_industry(self.whole[[holding.owner for holding in holdings]])
        self.struck = self._by_industry(self._lost.max(axis=0)[self._account]) > 0  # by any event

    def shares(self, event: int) -> Floats:
        """The share of each industry's exposure that an event destroys."""
        lost = self._by_industry(self._lost[event, self._account])
        return np.minimum(lost / np.where(self.exposure > 0, self.exposure, np.inf), 1.0)

    def _by_industry(self, of_holdings: Floats) -> Floats:
        sums = np.bincount(self._industry, self._part * of_holdings, self._shape[0] * self._shape[1])
        return sums.reshape(self._shape)

    def _add(self, reading: Reading, owner: Ints, weight: Floats) -> None:
        values = np.nan_to_num(reading.values)
        struck = values.any(axis=0)
        for curve, account_of in self._accounts.items():
            if len(own := np.flatnonzero(struck & (account_of[owner] >= 0))):
                lost = curve(values[:, own]) * (1.0 if reading.fraction is None else reading.fraction[:, own])
                into = (weight[own], account_of[owner[own]], np.arange(len(own) + 1))
                self._lost[reading.events] += lost @ sparse.csr_array(into, (len(own), self._lost.shape[1]))
