"""Choosing among step 2's optima, so that no reported total depends on the solver's path."""

from functools import cached_property

import numpy as np
from scipy import sparse

from knockon.models.mria.optimum import Bounds, Solution
from knockon.models.mria.solver import AT_LOWER, BASIC, PRIMAL, Programme, basis_of
from knockon.models.mria.steps import NONE, Day, Plan, Steps
from knockon.support.arrays import Floats


class TieBreaker:
    """Minimises each of `goals` in turn, among the optima of step 2 and of the goals before it."""

    def __init__(self, steps: Steps) -> None:
        self.steps, self.firms, self.columns = steps, len(steps.technology.firms), steps.columns

    def goals(self, day: Day) -> list[Floats]:
        """Objectives over the columns of `joint`."""
        weights, no, each = self.steps.weights, np.zeros(self.firms), np.ones(self.firms)
        net_supply = self.steps.technology.net_supply.sum(axis=0)
        goals = {
            "trade": (weights(trade=1), no, no),
            "output": (weights(output=1), no, no),
            "waste": (weights(output=net_supply, rationing=1), no, no),
            "production equivalent": (weights(), each, no),
            "loss of the industries hit": (weights(output=-1.0 * day.hit), no, no),
            "gross loss": (weights(), no, each),
        }
        return [np.concatenate(parts) for parts in goals.values()]

    @cached_property
    def joint(self) -> Programme:
        """Steps 2 and 3 as one programme, with two more columns for each firm: x', and its loss of output."""
        steps, column = self.steps, sparse.eye_array(self.columns, format="csr")
        matrix = [
            [steps.matrix, None, None],
            [
                -column[steps.rationing][steps.made],
                steps.technology.net_supply[steps.made],
                None,
            ],  # N x' >= v
            [column[steps.output], None, sparse.eye_array(self.firms)],  # loss >= x0 - x
        ]
        return Programme(sparse.block_array(matrix))

    def choose(self, day: Day, limits: Bounds, second: Solution, third: Solution) -> Plan:
        """The day's plan, from step 2's bounds and the solutions of steps 2 and 3."""
        optima = second.ties(limits)
        if not self._differ(optima):
            return self.steps.plan(day, second.values, second.values[self.columns :], third.values)

        added = np.repeat(
            [self.columns, len(optima.lower)], [2 * self.firms, len(self.steps.made) + self.firms]
        )
        bounds = Bounds(np.insert(optima.lower, added, 0.0), np.insert(optima.upper, added, np.inf))
        loses = second.values[self.steps.output] < 0
        start = basis_of(
            second.basis.col_status + third.basis.col_status + [BASIC if it else AT_LOWER for it in loses],
            second.basis.row_status + third.basis.row_status + [AT_LOWER if it else BASIC for it in loses],
        )
        foremost, *others = self.goals(day)
        best = self.joint.solve(foremost, bounds, start, PRIMAL)
        for goal in others:
            bounds = best.ties(bounds)
            best = self.joint.improve(goal, bounds)
        return self.steps.plan(
            day, best.values, best.values[self.joint.columns :], best.values[self.columns :]
        )

    def _differ(self, optima: Bounds) -> bool:
        """Whether the optima differ in more than their routes. If so, they do along an arbitrary direction."""
        direction = np.random.default_rng(0).uniform(1, 2, self.columns)
        direction[self.steps.trade], direction[self.steps.idled] = 1.0, 0.0
        least, most = (self.steps.programme.improve(sign * direction, optima).objective for sign in (1, -1))
        return -most - least > NONE
