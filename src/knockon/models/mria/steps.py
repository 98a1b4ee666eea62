"""The three linear programmes of a day (Vanniya Perumal et al., Table 1).

Output enters as its change from the baseline, where every balance is then exactly 0.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from highspy import HighsBasis
from scipy import sparse

from knockon.arrays import Bools, Floats
from knockon.models.mria.calibration import Costs
from knockon.models.mria.solver import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    PRIMAL,
    Bounds,
    Programme,
    Solution,
    basis_of,
)
from knockon.models.mria.technology import Technology

LEEWAY = 1e-9  # step 2 may ration this share more than step 1, which keeps it feasible despite rounding
NONE = 1e-7  # less rationing than this is the solver's rounding


class Day(NamedTuple):
    """What the shocks make of a day, in the solver's unit."""

    hit: Bools  # per firm
    headroom: Floats  # per firm: capacity less baseline output, (delta - 1) x0
    extra_demand: Floats  # per good: n


class Steps:
    """The programmes for one table.

    Steps 1 and 2 share their columns (output change, trade, rationing, and idled output if that has a cost)
    and their rows (each good's balance, total rationing, and the definition of idled output).
    """

    def __init__(self, technology: Technology, trade_limit: Floats, costs: Costs) -> None:
        self.technology, self.trade_limit, self.costs = technology, trade_limit, costs
        goods, firms = technology.net_supply.shape
        self.idlers = firms if costs.idling else 0
        self.open = np.flatnonzero(trade_limit > 0)
        ends = np.cumsum([0, firms, len(self.open), goods, self.idlers, goods, 1]).tolist()
        self.output, self.trade, self.rationing, self.idled, self.balance, self.total = map(
            slice, ends, ends[1:]
        )
        matrix = [
            [technology.net_supply, technology.net_imports()[:, self.open], sparse.eye_array(goods), None],
            [None, None, np.ones((1, goods)), None],
            [sparse.eye_array(firms, format="csr")[: self.idlers], None, None, sparse.eye_array(self.idlers)],
        ]
        self.programme = Programme(sparse.block_array(matrix))
        # Step 3 leaves out the goods that no firm makes more of than it uses: they come from outside the table.
        self.made = np.flatnonzero((technology.net_supply > 0).sum(axis=1))

    def bounds(self, day: Day, most_rationing: float = np.inf) -> Bounds:
        """The model constraints of steps 1 and 2."""
        technology, size = self.technology, self.programme.columns + self.programme.rows
        lower, upper = np.zeros(size), np.full(size, np.inf)
        lower[self.output], upper[self.output] = -technology.output, day.headroom
        upper[self.trade] = self.trade_limit[self.open]
        upper[self.rationing] = np.maximum(technology.final_demand + day.extra_demand, 0.0) * (
            most_rationing > 0
        )
        lower[self.balance] = day.extra_demand  # supply >= demand
        lower[self.total], upper[self.total] = -np.inf, most_rationing * (1 + LEEWAY)
        return Bounds(lower, upper)

    def weights(
        self, output: Floats | float = 0, trade: float = 0, rationing: float = 0, idled: float = 0
    ) -> Floats:
        """An objective over the columns."""
        cost = np.zeros(self.programme.columns)
        cost[self.output], cost[self.trade], cost[self.rationing], cost[self.idled] = (
            output,
            trade,
            rationing,
            idled,
        )
        return cost

    def least_rationing(self, day: Day, before: Solution | None = None) -> Solution:
        """Step 1: z1 = min sum v. `before` is the solution of a like day.

        Otherwise the search starts with every firm at capacity, a few pivots from the answer if that is 0.
        """
        cost, bounds = self.weights(rationing=1), self.bounds(day)
        warm = before.basis if before and before.objective else None
        start = warm or self.programme.guess(cost, bounds, self._at_capacity)
        solution = self.programme.solve(cost, bounds, start)
        return solution if solution.objective > NONE else solution._replace(objective=0.0)

    def least_production(self, day: Day, first: Solution, before: Solution | None = None) -> Solution:
        """Step 2: z2 = min sum x + alpha sum t, rationing no more in all than step 1."""
        cost = self.weights(output=1, trade=self.costs.trade, idled=self.costs.idling)
        bounds = self.bounds(day, first.objective)
        if first.objective:
            return self.programme.solve(cost, bounds, first.basis, PRIMAL)
        return self.programme.solve(cost, bounds, before.basis if before else None)

    def production_equivalent(self, rationing: Floats, before: Solution | None = None) -> Solution:
        """Step 3: z3 = min sum x', where x' would supply what was rationed, with no limits and no trade."""
        firms = len(self.technology.firms)
        lower = np.concatenate([np.zeros(firms), rationing[self.made]])
        bounds = Bounds(lower, np.full(len(lower), np.inf))
        start = before.basis if before and before.objective and rationing.any() else None
        return self._equivalent.solve(np.ones(firms), bounds, start)

    @cached_property
    def _equivalent(self) -> Programme:
        return Programme(self.technology.net_supply[self.made])

    @cached_property
    def _at_capacity(self) -> HighsBasis:
        columns = [AT_LOWER] * self.programme.columns
        columns[self.output] = [AT_UPPER] * len(self.technology.firms)
        return basis_of(columns, [BASIC] * self.programme.rows)
