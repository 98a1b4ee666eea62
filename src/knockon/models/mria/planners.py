"""Three ways to a day's plan. Within a run, a planner starts each day from the last one's solutions."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from knockon.models.mria.optimum import Bounds, Solution
from knockon.models.mria.primal_dual import LargeProgramme
from knockon.models.mria.steps import NONE, Day, Plan, Steps
from knockon.models.mria.ties import TieBreaker
from knockon.support.arrays import Floats

MOST_FOR_SIMPLEX = 1000  # firms
STEEP = 100  # units of step 2's objective for the last unit of rationing avoided


class Answer(NamedTuple):
    """A day's plan, and the rationing that a unit more of each limit would avoid."""

    plan: Plan
    capacity_price: Floats  # per firm
    route_price: Floats  # per route
    fragile: bool = False


class InTurn:
    """The paper's rule: the least rationing at any cost, and only then the least output and trade."""

    advice = "`preset: recommended` is much faster on a large table. Else aggregate it, or give shocks fewer steps."

    def __init__(self, steps: Steps) -> None:
        self.steps, self.ties = steps, TieBreaker(steps)
        self.restart()

    def seconds(self) -> float:
        """About how long a day takes."""
        return 0.3 * (len(self.steps.technology.firms) / 570) ** 3.3

    def restart(self) -> None:
        """Forget the last day, so that earlier runs do not change the next by a single bit."""
        self.first: Solution | None = None
        self.second: Solution | None = None
        self.third: Solution | None = None

    def rationing(self, day: Day) -> float:
        if (day.headroom >= 0).all() and (day.extra_demand <= 0).all():
            return 0.0  # baseline output meets the demand
        if self.steps.inessential.any():  # step 1 leaves open how much of it is final demand
            return float(self.answer(day).plan.rationing.sum())
        self.first = self.steps.least_rationing(day, self.first)
        return self.first.objective

    def answer(self, day: Day) -> Answer:
        steps = self.steps
        self.first = first = steps.least_rationing(day, self.first)
        self.second = second = steps.least_production(day, first, self.second)
        self.third = steps.production_equivalent(second.values[steps.rationing], self.third)
        plan = self.ties.choose(day, steps.bounds(day, first.objective), second, self.third)
        capacity, routes = steps.gains(first.duals[steps.balance] * (first.objective > 0))
        steep = first.objective > 0 and -second.duals[steps.total].item() > STEEP
        return Answer(plan, capacity, routes, fragile=steep and bool(plan.trade.any()))


class Weighed(InTurn):
    """Steps 1 and 2 as one programme, in which rationing has a cost."""

    advice = (
        "Each day with a new shock is solved anew. Give a recovery as a few steps, or aggregate the table."
    )

    def rationing(self, day: Day) -> float:
        rationed = np.minimum(
            self._least_cost(day).values[self.steps.rationing], self.steps.wanted(day)
        ).sum()
        return float(rationed) if rationed > NONE else 0.0

    def answer(self, day: Day) -> Answer:
        costs, best = self.steps.costs, self._least_cost(day)
        plan = self._plan(day, best)
        capacity, routes = self.steps.gains(best.duals[self.steps.balance])
        as_rationing = (best.values[self.steps.rationing].sum() > NONE) / costs.rationing
        return Answer(plan, (capacity - 1) * as_rationing, (routes - costs.trade) * as_rationing)

    def _least_cost(self, day: Day) -> Solution:
        self.second = self.steps.least_cost(day, self.second)
        return self.second

    def _plan(self, day: Day, best: Solution) -> Plan:
        self.third = self.steps.production_equivalent(best.values[self.steps.rationing], self.third)
        return self.ties.choose(day, self.steps.bounds(day), best, self.third)


class WeighedLarge(Weighed):
    """The same for a large table. Ties are not broken by rule."""

    def seconds(self) -> float:
        return len(self.steps.technology.firms) / 3000

    def _least_cost(self, day: Day) -> Solution:
        self.second = self._programme.solve(self.steps.all_costs(), self.steps.bounds(day), self.second)
        return self.second

    def _plan(self, day: Day, best: Solution) -> Plan:
        steps, columns = self.steps, self.steps.columns
        rationing, equivalent = best.values[steps.rationing], np.zeros(len(day.headroom))
        if rationing.any():
            self.third = self._programme.solve(steps.weights(output=1), self._step_3(rationing), self.third)
            equivalent = self.third.values
        return steps.plan(day, best.values, best.values[columns:], equivalent)

    def _step_3(self, rationing: Floats) -> Bounds:
        """Step 3 on the matrix of step 2, which spares a copy: output has no limit, and nothing else is used."""
        steps = self.steps
        lower, upper = np.zeros((2, steps.columns + steps.rows))
        upper[steps.output], lower[steps.columns :] = np.inf, -np.inf
        lower[steps.balance][steps.made] = rationing[steps.made]
        return Bounds(lower, upper)

    @cached_property
    def _programme(self) -> LargeProgramme:
        steps, technology = self.steps, self.steps.technology
        limits, demand = (
            steps.trade_limit[steps.open],
            np.maximum(technology.final_demand, 0.0) + steps.inessential,
        )
        sizes = np.concatenate([technology.output, limits, demand, technology.output[: steps.idlers]])
        others = (0, 1 + steps.idlers)  # the rows after the balances
        products, prices = np.pad(technology.products, others), np.pad(steps.costs.prices, others)
        return LargeProgramme(steps.matrix, sizes, products, prices, routes=steps.weights(trade=1) > 0)


def planner_for(steps: Steps) -> InTurn:
    if np.isinf(steps.costs.rationing):
        return InTurn(steps)
    return WeighedLarge(steps) if len(steps.technology.firms) > MOST_FOR_SIMPLEX else Weighed(steps)
