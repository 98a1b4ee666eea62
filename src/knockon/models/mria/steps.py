"""The three linear programmes of a day (Vanniya Perumal et al., Table 1).

Output enters as its change from the baseline, where every balance is then exactly 0.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from highspy import HighsBasis
from scipy import sparse

from knockon.models.mria.calibration import Costs
from knockon.models.mria.optimum import Bounds, Solution
from knockon.models.mria.solver import AT_LOWER, AT_UPPER, BASIC, PRIMAL, Programme, basis_of
from knockon.models.mria.technology import Technology
from knockon.support.arrays import Bools, Floats, Ints

LEEWAY = 1e-9  # step 2 may ration this share more than step 1, which keeps it feasible despite rounding
FEW = 20
NONE = 1e-7  # less rationing than this is the solver's rounding


class Day(NamedTuple):
    """What the shocks make of a day, in the solver's unit."""

    hit: Bools  # per firm
    headroom: Floats  # per firm: capacity less baseline output, (delta - 1) x0
    extra_demand: Floats  # per good: n

    def is_usual(self) -> bool:
        """Whether baseline output is possible, and demand is as it was."""
        return not ((self.headroom < 0).any() or self.extra_demand.any())


class Plan(NamedTuple):
    """What the economy does on a day, in the solver's unit."""

    output_change: Floats  # per firm: x - x0
    trade: Floats  # per route: t
    rationing: Floats  # per good: v, up to final demand
    forgone: Floats  # per good: the rest of v, which firms go without
    waste: Floats  # per good: k
    equivalent: Floats  # per firm: x'


class Steps:
    """The programmes for one table.

    Steps 1 and 2 share their columns (output change, trade, rationing, and idled output if that has a cost)
    and their rows (each good's balance, total rationing, and the definition of idled output).
    """

    def __init__(
        self, technology: Technology, trade_limit: Floats, costs: Costs, inessential: Floats
    ) -> None:
        self.technology, self.trade_limit, self.costs = technology, trade_limit, costs
        goods, firms = technology.net_supply.shape
        self.inessential = inessential  # per good: it is rationed too, once all final demand is
        self.idlers = firms if costs.idling else 0
        self.open = np.flatnonzero(trade_limit > 0)
        ends = np.cumsum([0, firms, len(self.open), goods, self.idlers, goods, 1]).tolist()
        self.output, self.trade, self.rationing, self.idled, self.balance, self.total = map(
            slice, ends, ends[1:]
        )
        self.columns, self.rows = self.idled.stop, goods + 1 + self.idlers
        self.made = technology.made()  # step 3 leaves out the other goods

    @cached_property
    def matrix(self) -> sparse.csc_array:
        technology, eye = self.technology, sparse.eye_array
        goods = len(technology.final_demand)
        balances = [technology.net_supply, technology.net_imports()[:, self.open], eye(goods, format="csc")]
        balances.append(sparse.csc_array((goods, self.idlers)))
        idled = eye(self.idlers, self.columns) + eye(self.idlers, self.columns, k=self.idled.start)
        others = [sparse.csc_array(rows) for rows in (self.weights(rationing=1)[None], idled)]
        return sparse.vstack([sparse.hstack(balances), *others], format="csc")

    @cached_property
    def programme(self) -> Programme:
        return Programme(self.matrix)

    def bounds(self, day: Day, most_rationing: float = np.inf) -> Bounds:
        """The model constraints of steps 1 and 2."""
        technology, size = self.technology, self.columns + self.rows
        lower, upper = np.zeros(size), np.full(size, np.inf)
        lower[self.output], upper[self.output] = -technology.output, day.headroom
        upper[self.trade] = self.trade_limit[self.open]
        upper[self.rationing] = (self.wanted(day) + self.inessential) * (most_rationing > 0)
        lower[self.balance] = day.extra_demand  # supply >= demand
        lower[self.total], upper[self.total] = -np.inf, most_rationing * (1 + LEEWAY)
        return Bounds(lower, upper)

    def wanted(self, day: Day) -> Floats:
        """Per good: the final demand that can be rationed."""
        return np.maximum(self.technology.final_demand + day.extra_demand, 0.0)

    def weights(
        self, output: Floats | float = 0, trade: float = 0, rationing: float = 0, idled: float = 0
    ) -> Floats:
        """An objective over the columns."""
        cost = np.zeros(self.columns)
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
        if before and before.objective:
            solution = self.programme.solve(cost, bounds, before.basis)
        else:
            solution = self.programme.from_afar(cost, bounds, self._at_capacity, self._scarce(day))
        return solution if solution.objective > NONE else solution._replace(objective=0.0)

    def least_production(self, day: Day, first: Solution, before: Solution | None = None) -> Solution:
        """Step 2: z2 = min sum x + alpha sum t, rationing no more in all than step 1."""
        cost = self.weights(output=1, trade=self.costs.trade, idled=self.costs.idling)
        bounds = self.bounds(day, first.objective)
        if first.objective:
            return self.programme.solve(cost, bounds, first.basis, PRIMAL)
        return self.programme.solve(cost, bounds, before.basis if before else None)

    def least_cost(self, day: Day, before: Solution | None = None) -> Solution:
        """Steps 1 and 2 at once: min sum x + alpha sum t + rho sum v."""
        if before:
            return self.programme.solve(self.all_costs(), self.bounds(day), before.basis)
        return self.programme.from_afar(self.all_costs(), self.bounds(day), scarce=self._scarce(day))

    def all_costs(self) -> Floats:
        return self.weights(1, self.costs.trade, self.costs.rationing, self.costs.idling)

    def production_equivalent(self, rationing: Floats, before: Solution | None = None) -> Solution:
        """Step 3: z3 = min sum x', where x' would supply what was rationed, with no limits and no trade."""
        start = before.basis if before and before.objective and rationing.any() else None
        lower = np.concatenate([np.zeros(self.output.stop), rationing[self.made]])
        bounds = Bounds(lower, np.full(len(lower), np.inf))
        return self._equivalent.solve(np.ones(self.output.stop), bounds, start)

    def plan(self, day: Day, columns: Floats, rows: Floats, equivalent: Floats) -> Plan:
        """From values that begin with step 2's columns, its rows, and step 3's columns."""
        trade = np.zeros(len(self.trade_limit))
        trade[self.open] = columns[self.trade]
        rationing = np.minimum(columns[self.rationing], self.wanted(day))
        return Plan(
            output_change=columns[self.output],
            trade=trade,
            rationing=rationing,
            forgone=columns[self.rationing] - rationing,
            waste=rows[: len(day.extra_demand)] - day.extra_demand,
            equivalent=equivalent[self.output],
        )

    def gains(self, prices: Floats) -> tuple[Floats, Floats]:
        """What a unit of each firm's output, and of each route's trade, is worth at these prices of the goods."""
        technology = self.technology
        return prices @ technology.net_supply, prices[technology.destination] - prices[technology.origin]

    def _scarce(self, day: Day) -> Ints:
        """The main products of the firms hit, if they are few."""
        hit = np.flatnonzero(day.hit)
        return np.unique(
            self.technology.net_supply[:, hit[: FEW * (len(hit) <= FEW)]].toarray().argmax(axis=0)
        )

    @cached_property
    def _equivalent(self) -> Programme:
        return Programme(self.technology.net_supply[self.made])

    @cached_property
    def _at_capacity(self) -> HighsBasis:
        columns = [AT_LOWER] * self.columns
        columns[self.output] = [AT_UPPER] * len(self.technology.firms)
        return basis_of(columns, [BASIC] * self.rows)
