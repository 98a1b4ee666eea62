"""The primal-dual hybrid gradient method (Chambolle and Pock), with the Halpern averaging of Lu and Yang.

In each step, quantities move towards a profit and prices towards a balance.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from knockon.models.mria.pooling import Pooled
from knockon.support.arrays import Floats, share_of

CHECK_EVERY = 100  # steps


class Round(NamedTuple):
    """The programme between two restarts, in changes from where it starts: single precision is thus enough.

    It is min `loss @ z`, with z between `lower` and `upper` and `matrix @ z >= shortfall`.
    """

    matrix: Pooled
    loss: Floats
    lower: Floats
    upper: Floats
    column_step: Floats
    shortfall: Floats
    lowest_price: Floats
    row_step: Floats

    def run(self, longest: int) -> tuple[Floats, Floats, int]:
        """The changes of quantities and prices, once the steps have shrunk enough or begin to grow."""
        matrix, loss, lower, upper, column_step, shortfall, lowest_price, row_step = self
        transposed, z, prices = matrix.transposed(), np.zeros_like(loss), np.zeros_like(shortfall)
        first, last = 0.0, np.inf
        for done in count(1):
            next_z = np.minimum(np.maximum(z + column_step * (transposed.times(prices) - loss), lower), upper)
            reflected = 2 * next_z - z
            next_prices = np.maximum(prices + row_step * (shortfall - matrix.times(reflected)), lowest_price)
            if done == 1:
                first = self._length(next_z, next_prices)
            elif done % CHECK_EVERY == 0:
                length = self._length(next_z - z, next_prices - prices)
                if length <= 0.2 * first or last < length < 0.8 * first or done >= longest:
                    break
                last = length
            kept = done / (done + 1)  # Halpern's pull towards the start
            z, prices = kept * reflected, kept * (2 * next_prices - prices)
        return next_z, next_prices, done

    def distances(self, z: Floats, prices: Floats) -> tuple[float, float]:
        """The squared lengths of a move of quantities and of prices, in steps."""
        return (z * share_of(z, self.column_step)).sum(), (prices * share_of(prices, self.row_step)).sum()

    def _length(self, z: Floats, prices: Floats) -> float:
        return abs(sum(self.distances(z, prices)) + 2 * (prices * self.matrix.times(z)).sum()) ** 0.5
