"""Rebuilding as it goes on."""

import numpy as np

from knockon.shocks.rebuilding.orders import Orders
from knockon.shocks.recovery import NEGLIGIBLE
from knockon.support.arrays import Floats


class Reconstruction:
    """How far the rebuilding of one run has got.

    Each day a share `pace` of what is left is ordered, and the model says how much of that it can `deliver`.
    If it is `scheduled`, the orders take no account of what was delivered.
    """

    def __init__(self, orders: Orders, scheduled: bool) -> None:
        self._scheduled = scheduled
        self._orders, self._owed = orders, orders.owed.sum(axis=1)
        self._by_region, self._by_victim = orders.owed.T.tocsr(), orders.restores.T.tocsr()
        self._left = np.ones(len(orders.builder))  # by entry, as a share of what was owed

    def demand(self, day: int) -> Floats:
        """By industry: the day's orders."""
        return np.bincount(self._orders.builder, self._due(day) * self._owed, self._by_victim.shape[0])

    def missing(self, day: int) -> Floats:
        """By industry: the share of its capacity that is not yet rebuilt."""
        return self._by_victim @ (self._left * (day >= self._orders.start))

    def deliver(self, day: int, filled: Floats) -> Floats:
        """End a day on which each industry `filled` a share of its orders. Returns what each delivered."""
        delivered = self.demand(day) * filled
        self._left -= self._due(day) * np.where(self._owed > 0, filled[self._orders.builder], 1.0)
        self._left[self._left < NEGLIGIBLE] = 0.0
        return delivered

    def left(self, day: int) -> Floats:
        """By the victims' region: what is still to be bought, for the damage done so far."""
        return self._by_region @ (self._left * (day >= self._orders.start))

    def rebuilt(self) -> Floats:
        """By the victims' region: what has been delivered."""
        return self._by_region @ (1 - self._left)

    def _due(self, day: int) -> Floats:
        if self._scheduled:
            return self._orders.on_schedule(day)
        return self._left * self._orders.pace * (day >= self._orders.opens)
