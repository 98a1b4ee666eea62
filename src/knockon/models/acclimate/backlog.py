"""Consumers who keep no stock wait for late goods, and use them when they come.

With no stock to fall, goods that are overdue would pass for a surplus in transit. The consumer would cancel as
much again, and a mere delay would turn into lost sales.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from knockon.models.acclimate.core import Core
from knockon.models.acclimate.network import Places
from knockon.support.arrays import Floats


class Backlog:
    def __init__(self, core: Core, places: Places) -> None:
        self._core = core
        self._stores = np.flatnonzero((core.stores.target == 0) & (places.owner >= core.network.firms))
        self._owner = places.owner[self._stores]
        self._overdue = np.zeros(len(self._stores))

    @contextmanager
    def day(self, change: Floats) -> Iterator[None]:
        """Around a day's step. `change` is by store: the goods that come late, less those that fail to come."""
        stores, totals, own = self._core.stores, self._core.totals, self._stores
        come, target = np.maximum(change[own], 0.0), stores.target[own]
        self._overdue -= np.minimum(change[own], 0.0)
        stores.target[own] += self._overdue
        # What is only late is not put off as well.
        stores.pent_up[own] += stores.made_up[own] * np.minimum(change[own], 0.0)
        yield
        stores.target[own] = target
        self._overdue -= come
        used = np.minimum(stores.stock[own], come)
        stores.stock[own] -= used
        stores.used[own] += used
        np.subtract.at(totals.stock, self._owner, used)
        np.add.at(totals.used, self._owner, used)
