"""Choosing among step 2's optima, so that no reported total depends on the solver's path."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from knockon.arrays import Floats
from knockon.models.mria.solver import AT_LOWER, BASIC, PRIMAL, Bounds, Programme, Solution, basis_of
from knockon.models.mria.steps import Day, Steps


class Plan(NamedTuple):
    """What the economy does on a day, in the solver's unit."""

    output_change: Floats  # per firm: x - x0
    trade: Floats  # per route: t
    rationing: Floats  # per good: v
    waste: Floats  # per good: k
    equivalent: Floats  # per firm: x'


class TieBreaker:
    """Steps 2 and 3 as one programme, with two more columns for each firm: x', and its loss of output."""

    def __init__(self, steps: Steps) -> None:
        self.steps, self.firms = steps, len(steps.technology.firms)
        column = sparse.eye_array(steps.programme.columns, format="csr")
        matrix = [
            [steps.programme.matrix, None, None],
            [
                -column[steps.rationing][steps.made],
                steps.technology.net_supply[steps.made],
                None,
            ],  # N x' >= v
            [column[steps.output], None, sparse.eye_array(self.firms)],  # loss >= x0 - x
        ]
        self.programme = Programme(sparse.block_array(matrix))

    def goals(self, day: Day) -> list[Floats]:
        """What is minimised, in turn, each among the optima of all before it."""
        weights, no, each = self.steps.weights, np.zeros(self.firms), np.ones(self.firms)
        net_supply = self.steps.technology.net_supply.sum(axis=0)
        goals = {
            "trade": (weights(trade=1), no, no),
            "output": (weights(output=1), no, no),
            "waste": (weights(output=net_supply, rationing=1), no, no),
            "production equivalent": (weights(), each, no),
            "direct loss": (weights(output=-1.0 * day.hit), no, no),
            "gross loss": (weights(), no, each),
        }
        return [np.concatenate(parts) for parts in goals.values()]

    def choose(self, day: Day, first: Solution, second: Solution, third: Solution) -> Plan:
        """The plan that does best on `goals`, found from the three steps' solutions."""
        steps, columns = self.steps, self.steps.programme.columns
        lower, upper = second.ties(steps.bounds(day, first.objective))
        added = np.repeat([columns, len(lower)], [2 * self.firms, len(steps.made) + self.firms])
        bounds = Bounds(np.insert(lower, added, 0.0), np.insert(upper, added, np.inf))
        loses = second.values[steps.output] < 0
        start = basis_of(
            second.basis.col_status + third.basis.col_status + [BASIC if it else AT_LOWER for it in loses],
            second.basis.row_status + third.basis.row_status + [AT_LOWER if it else BASIC for it in loses],
        )
        foremost, *others = self.goals(day)
        best = self.programme.solve(foremost, bounds, start, PRIMAL)
        for goal in others:
            bounds = best.ties(bounds)
            best = self.programme.improve(goal, bounds)

        trade = np.zeros(len(steps.trade_limit))
        trade[steps.open] = best.values[steps.trade]
        balance = best.values[self.programme.columns :][: len(day.extra_demand)]
        return Plan(
            output_change=best.values[steps.output],
            trade=trade,
            rationing=best.values[steps.rationing],
            waste=balance - day.extra_demand,
            equivalent=best.values[columns : columns + self.firms],
        )
