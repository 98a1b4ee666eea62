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
CLEAR = 0.2  # a route whose profit or loss is this share of its cost stays at its bound for a round


class Round(NamedTuple):
    """The programme between two restarts: min `cost @ z` with `matrix @ z >= demand`, for the moving columns."""

    matrix: Pooled
    cost: Floats
    lower: Floats
    upper: Floats
    demand: Floats
    column_step: Floats
    row_step: Floats

    def run(self, start: Floats, start_prices: Floats, longest: int) -> tuple[Floats, Floats, int]:
        """Step until the steps have shrunk enough, or begin to grow."""
        matrix, cost, lower, upper, demand, column_step, row_step = self
        transposed, z, prices, first, last = matrix.transposed(), start, start_prices, 0.0, np.inf
        for done in count(1):
            next_z = np.clip(z + column_step * (transposed.times(prices) - cost), lower, upper)
            reflected = 2 * next_z - z
            next_prices = np.maximum(prices + row_step * (demand - matrix.times(reflected)), 0.0)
            if done == 1:
                first = self._length(next_z - z, next_prices - prices)
            elif done % CHECK_EVERY == 0:
                length = self._length(next_z - z, next_prices - prices)
                if length <= 0.2 * first or last < length < 0.8 * first or done >= longest:
                    break
                last = length
            z = reflected + (start - reflected) / (done + 1)
            prices = (done * (2 * next_prices - prices) + start_prices) / (done + 1)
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
        self.absolute = self.pooled.absolute()

    def solve(self, cost: Floats, bounds: Bounds, before: Solution | None = None) -> Solution:
        """The optimum, searched for from that of a like day or else from the baseline."""
        columns = self.matrix.shape[1]
        lower, upper, demand = bounds.lower[:columns], bounds.upper[:columns], bounds.lower[columns:]
        limited = np.isfinite(demand)
        z = np.clip(0.0, lower, upper)
        asked = np.abs(np.where(limited, demand, 0.0))
        shock = max(np.abs(z).sum() + asked.sum(), SMALLEST_SHOCK * self.row_sizes.sum())
        pace = 0.1 * max(_over(np.abs(z), self.sizes).max(), _over(asked, self.row_sizes).max(), 1e-6)
        prices = before.duals[columns:] if before else self.prices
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
            worth = self.absolute.transposed().times(levels)
            moving = np.flatnonzero(~self.routes | (room > 0) | (np.abs(loss) < CLEAR * cost))
            matrix, sizes = self.pooled.only(moving), self.sizes[moving]
            this = Round(
                matrix,
                cost=loss[moving] + matrix.transposed().times(prices),
                lower=lower[moving],
                upper=upper[moving],
                demand=matrix.times(z[moving]) - surplus,
                column_step=pace * _over(sizes, worth[moving]),
                row_step=_over(levels, matrix.absolute().times(sizes)) / pace,
            )
            moved, next_prices, done = this.run(z[moving], prices, min(max(steps // 2, 1), LONGEST_ROUND))
            of_z, of_prices = this.distances(moved - z[moving], next_prices - prices)
            moves = of_z / of_prices if of_z and of_prices else 1
            z[moving], prices, steps = moved, next_prices, steps + done


def _over(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros(len(above)), where=below > 0)
