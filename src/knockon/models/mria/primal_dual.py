"""Linear programmes too large for the simplex method, solved in rounds of gradient steps.

The steps use a pooled matrix, but each round starts from the losses and shortfalls of the whole one. Pooling
thus leaves no error: the answer is an optimum of the whole matrix, and is checked against it.
"""

import numpy as np
from scipy import sparse

from knockon.models.mria.optimum import Bounds, Solution, Unsolved
from knockon.models.mria.pooling import Pooled, pooled
from knockon.models.mria.rounds import Round
from knockon.support.arrays import Bools, Floats, Ints, share_of

TOLERANCE = 1e-5  # on shortfalls as a share of the shock, and on the duality gap as a share of the objective
SMALLEST_SHOCK = 1e-7  # as a share of the table: below it, the tolerance would be lost in rounding
MOST_STEPS = 100_000
LONGEST_ROUND = 1000  # steps
USUAL_PRICE = 3.0  # lower prices take steps as long as this one's
DEAR, MOST_APART = 100.0, 40  # above this price a row's small coefficients matter; so many leave their pools
HELD = 0.03  # the step of a column that its bound holds, so that the others can take longer ones
CLEAR = 0.2  # a route whose profit or loss is safely above this share of its cost sits out a round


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
        search = _Search(self, cost, bounds, before)
        while not (error := search.error()) <= TOLERANCE:
            if search.steps >= MOST_STEPS or not np.isfinite(error):
                raise Unsolved(f"after {search.steps:,} steps the error is still {error:.1g} of the shock")
            search.advance()
        return search.solution()


class _Search:
    """Quantities `z` and `prices` on their way to an optimum."""

    def __init__(
        self, programme: LargeProgramme, cost: Floats, bounds: Bounds, before: Solution | None
    ) -> None:
        self.programme, self.cost, columns = programme, cost, len(cost)
        self.lower, self.upper = (side[:columns] for side in bounds)
        self.limited = np.isfinite(bounds.lower[columns:])
        self.demand = np.where(self.limited, bounds.lower[columns:], 0.0)
        forced, asked = abs(np.clip(0.0, self.lower, self.upper)), abs(self.demand)
        self.shock = max(forced.sum() + asked.sum(), SMALLEST_SHOCK * programme.row_sizes.sum())
        depth = max(share_of(forced, programme.sizes).max(), share_of(asked, programme.row_sizes).max())
        self.pace = 1.0 if before else 0.1 * float(np.clip(depth, 1e-6, 1))  # of quantities against prices

        self.z = np.clip(before.values[:columns] if before else 0.0, self.lower, self.upper)
        self.prices = before.duals[columns:] if before else programme.prices * self.limited
        self.levels = np.maximum(self.prices, USUAL_PRICE) * self.limited
        self.pooled, self.apart = programme.pooled, np.zeros(0, int)
        self.steps, self.swing = 0, np.zeros(columns)
        self._assess()

    def error(self) -> float:
        gap = self.forgone + (self.prices * np.maximum(self.surplus, 0.0)).sum()
        return max(gap / max(self.shock, abs((self.cost * self.z).sum())), self.short / self.shock)

    def solution(self) -> Solution:
        """A good that has a price is not wasted."""
        rows = self.demand + np.maximum(self.surplus, 0.0) * (self.prices == 0)
        return Solution(
            (self.cost * self.z).sum(), np.append(self.z, rows), np.append(self.loss, self.prices), None
        )

    def advance(self) -> None:
        """Run one round."""
        unsettled = (self.room > 0) | (abs(self.loss) < CLEAR * self.cost + 2 * self.swing)
        moving = np.flatnonzero((self.upper > self.lower) & (unsettled | ~self.programme.routes))
        this, loss = self._round(moving), self.loss
        change, rise, done = this.run(min(self.steps // 2, LONGEST_ROUND))
        ends = [self.lower[moving], self.upper[moving]]
        self.z[moving] = np.select(
            [change <= this.lower, change >= this.upper], ends, self.z[moving] + change
        )
        self.prices = np.where(rise > this.lowest_price, self.prices + rise, 0.0)
        self.steps += done
        self._assess()
        self.swing = np.maximum(abs(self.loss - loss), self.swing / 2)

        # Towards the pace at which quantities and prices move equally far, and are equally wrong.
        of_z, of_prices = this.distances(change, rise)
        moves = of_z / of_prices if of_z and of_prices else 1.0
        errors = (self.forgone + 1e-9 * self.shock) / (10 * self.short + 1e-9 * self.shock)
        self.pace *= float(np.clip((moves * errors) ** 0.125, 0.25, 4))

    def _assess(self) -> None:
        """On the whole matrix: each column's loss and its room to avoid it, and each row's surplus."""
        matrix, z = self.programme.matrix, self.z
        self.loss = self.cost - self.prices @ matrix
        self.room = np.where(
            self.loss > 0, z - self.lower, np.minimum(self.upper - z, self.programme.sizes + abs(z))
        )
        self.surplus = (matrix @ z - self.demand) * self.limited
        self.forgone, self.short = (abs(self.loss) * self.room).sum(), np.maximum(-self.surplus, 0.0).sum()

    def _round(self, moving: Ints) -> Round:
        """Steps go by each column's size and each row's price, so that all converge alike (Pock and Chambolle)."""
        matrix, z = self._pooled_now().only(moving), self.z[moving]
        self.levels = np.sqrt(self.levels * np.maximum(self.prices, USUAL_PRICE))
        sizes, absolute = (
            self.programme.sizes[moving] * np.where(self.room[moving] > 0, 1.0, HELD),
            matrix.absolute(),
        )
        arrays = {
            "loss": self.loss[moving],
            "lower": self.lower[moving] - z,
            "upper": self.upper[moving] - z,
            "column_step": self.pace * share_of(sizes, absolute.transposed().times(self.levels)),
            "shortfall": -self.surplus,
            "lowest_price": -self.prices,
            "row_step": share_of(self.levels, absolute.times(sizes)) / self.pace,
        }
        single: dict[str, Floats] = {name: array.astype(np.float32) for name, array in arrays.items()}
        return Round(matrix, **single)

    def _pooled_now(self) -> Pooled:
        dearest = np.argsort(self.prices)[-MOST_APART:]
        if not np.isin(dearest[self.prices[dearest] > DEAR][-MOST_APART // 2 :], self.apart).all():
            self.pooled, self.apart = self.programme.pooled.apart(dearest, self.programme.matrix), dearest
        return self.pooled
