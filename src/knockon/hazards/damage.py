"""Each firm's share lost: the sum of exposure times damage, over its whole exposure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from knockon.hazards.curves import DamageCurve
from knockon.hazards.exposure import Assets, Zones
from knockon.hazards.raster import Raster
from knockon.support.arrays import Floats, Ints


class Holding(NamedTuple):
    """That a part of an owner's exposure is a firm's, and the curve for it."""

    owner: int
    firm: int
    part: float
    curve: DamageCurve


class Damage:
    """What the events of a map do. `scale` turns the map's unit into the curves'."""

    def __init__(
        self,
        hazard: Raster,
        exposure: Assets | Zones,
        holdings: Sequence[Holding],
        firms: int,
        scale: float = 1.0,
    ) -> None:
        owners = len(exposure.totals)
        # Sectors of one owner that share a curve share an account.
        accounts = {key: n for n, key in enumerate(dict.fromkeys((h.curve, h.owner) for h in holdings))}
        self._accounts: dict[DamageCurve, Ints] = {curve: np.full(owners, -1) for curve, _ in accounts}
        for (curve, holder), number in accounts.items():
            self._accounts[curve][holder] = number
        self._lost = np.zeros((len(hazard.events), len(accounts)))

        self.on_map, self.blank = np.zeros(
            (2, owners)
        )  # exposure by owner; without data, as a mean over events
        self.lowest = self.highest = 0.0  # of the intensities where there is exposure, in the map's unit
        for sites in exposure.on(hazard):
            for chosen, events, values in hazard.at(sites.row, sites.column):
                owner, weight, blank = sites.owner[chosen], sites.weight[chosen], np.isnan(values)
                self.on_map += np.bincount(owner, weight, owners) * (events.start == 0)
                self.blank += np.bincount(owner, weight * blank.sum(axis=0), owners) / len(hazard.events)
                values[blank] = 0.0
                self.lowest, self.highest = min(self.lowest, values.min()), max(self.highest, values.max())
                self._add(events, owner, weight, values * scale)

        self.whole = np.maximum(exposure.totals, self.on_map)  # by owner; sums over cells may round above it
        self._firm = np.array([holding.firm for holding in holdings])
        self._part = np.array([holding.part for holding in holdings])
        self._account = np.array([accounts[holding.curve, holding.owner] for holding in holdings])
        self.exposure = np.bincount(
            self._firm, self._part * self.whole[[holding.owner for holding in holdings]], firms
        )

        ever_lost = self._lost.any(axis=0)[self._account]
        self.struck = np.bincount(self._firm, ever_lost, firms) > 0  # by firm: whether any event damages it

    def shares(self, event: int) -> Floats:
        """By firm."""
        lost = np.bincount(self._firm, self._part * self._lost[event, self._account], len(self.exposure))
        return np.minimum(
            np.divide(lost, self.exposure, out=np.zeros(len(lost)), where=self.exposure > 0), 1.0
        )

    def _add(self, events: slice, owner: Ints, weight: Floats, intensity: Floats) -> None:
        struck = intensity.any(axis=0)
        for curve, account_of in self._accounts.items():
            if len(own := np.flatnonzero(struck & (account_of[owner] >= 0))):
                into = (weight[own], account_of[owner[own]], np.arange(len(own) + 1))
                self._lost[events] += curve(intensity[:, own]) @ sparse.csr_array(
                    into, (len(own), self._lost.shape[1])
                )
