"""Linear programmes too large for the simplex method, by the primal-dual hybrid gradient method.

Quantities move towards a profit, and prices towards a balance (Chambolle and Pock), with the restarts and the
Halpern averaging of Lu and Yang. The steps use a pooled matrix, and each restart corrects for what pooling
leaves out. The answer is thus an optimum of the whole matrix, and is checked against it.
"""

from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import sparse

from knockon.arrays import Bools, Floats, Ints
from knockon.models.mria.pooling import Pooled, pooled
from knockon.models.mria.solver import Bounds, Solution, Unsolved

TOLERANCE = 1e-5  # on shortfalls and on the duality gap, as a share of the shock
SMALLEST_SHOCK = 1e-6  # as a share of the table: below it, the tolerance would be lost in rounding
MOST_STEPS = 200_000
CHECK_EVERY = 100  # steps
LONGEST_ROUND = 1000  # steps
HELD = 0.1  # the step of a column that its bound holds, so that the others can take longer ones
CLEAR = 0.2  # a route whose profit or loss is this share of its cost stays at its bound for a round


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
        return (z * _over(z, self.column_step)).sum(), (prices * _over(prices, self.row_step)).sum()

    def _length(self, z: Floats, prices: Floats) -> float:
        return abs(sum(self.distances(z, prices)) + 2 * (prices * self.matrix.times(z)).sum()) ** 0.5


class LargeProgramme:
    """Minimises `cost @ z` with bounds on `z` and lower bounds on `matrix @ z`.

    sizes: each column's usual magnitude. products: each row's. prices: the rows' duals with no shock.
    routes: which columns are so many, and so often at a bound, that a round leaves most of them out.
    """

    def __init__(
        self, matrix: sparse.csc_array, sizes: Floats, products: Ints, prices: Floats, routes: Bools
    ) -> None:
        self.matrix, self.sizes, self.prices, self.routes = matrix, sizes, prices, routes
        made = sparse.csc_array((matrix.data > 0, matrix.indices, matrix.indptr), matrix.shape)
        self.row_sizes = made @ (sizes * ~routes)
        self.pooled = pooled(matrix, sizes, self.row_sizes, products)

    def solve(self, cost: Floats, bounds: Bounds, before: Solution | None = None) -> Solution:
        """The optimum, searched for from that of a like day or else from the baseline."""
        columns = self.matrix.shape[1]
        lower, upper, demand = bounds.lower[:columns], bounds.upper[:columns], bounds.lower[columns:]
        limited = np.isfinite(demand)
        z = np.clip(0.0, lower, upper)
        asked = np.abs(np.where(limited, demand, 0.0))
        shock = max(np.abs(z).sum() + asked.sum(), SMALLEST_SHOCK * self.row_sizes.sum())
        pace = 0.1 * max(_over(np.abs(z), self.sizes).max(), _over(asked, self.row_sizes).max(), 1e-6)
        prices = before.duals[columns:] if before else self.prices * limited
        z = np.clip(before.values[:columns], lower, upper) if before else z
        levels, moves, steps = np.maximum(prices, 3.0) * limited, 1.0, 0
        while True:
            supply, loss = self.matrix @ z, cost - prices @ self.matrix
            surplus = np.where(limited, supply - demand, 0.0)
            room = np.where(loss > 0, z - lower, np.minimum(upper - z, self.sizes + np.abs(z)))
            forgone, short = (np.abs(loss) * room).sum(), np.maximum(-surplus, 0.0).sum()
            gap = forgone + (prices * np.maximum(surplus, 0.0)).sum()
            error = max(gap, short) / shock
            if (
                steps
            ):  # towards the pace at which quantities and prices move equally far, and err equally much
                errors = (forgone + 1e-9 * shock) / (10 * short + 1e-9 * shock)
                pace *= np.clip((moves * errors) ** 0.125, 0.25, 4)
            if error <= TOLERANCE:
                balance = np.where(prices > 0, demand, np.maximum(supply, demand))
                return Solution((cost * z).sum(), np.append(z, balance), np.append(loss, prices), None)
            if steps >= MOST_STEPS or not np.isfinite(error):
                raise Unsolved(f"after {steps:,} steps the error is still {error:.1g} of the shock")

            # Steps go by each column's size and each row's price, so all converge alike (Pock and Chambolle).
            levels = np.sqrt(levels * np.maximum(prices, 3.0))
            moving = np.flatnonzero((upper > lower) & (~self.routes | (room > 0) | (abs(loss) < CLEAR * cost)))
            matrix, old, low, high = self.pooled.only(moving), z[moving], lower[moving], upper[moving]
            sizes, absolute = self.sizes[moving] * np.where(room[moving] > 0, 1.0, HELD), matrix.absolute()
            column_step = pace * _over(sizes, absolute.transposed().times(levels))
            row_step = _over(levels, absolute.times(sizes)) / pace
            arrays = loss[moving], low - old, high - old, column_step, -surplus, -prices, row_step
            this = Round(matrix, *(array.astype(np.float32) for array in arrays))
            change, rise, done = this.run(min(steps // 2, LONGEST_ROUND))
            z[moving] = np.select([change <= this.lower, change >= this.upper], [low, high], old + change)
            prices = np.where(rise > this.lowest_price, prices + rise, 0.0)
            of_z, of_prices = this.distances(change, rise)
            moves, steps = of_z / of_prices if of_z and of_prices else 1.0, steps + done


def _over(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros(len(above)), where=below > 0)
