"""A run's rebuilding, and the variables by which a result tells that work apart from all other output."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from knockon.economy.table import Economy
from knockon.results.variables import AMOUNT, FIRM_DAILY, FLOW, Variable
from knockon.shocks.forcing import Forcing
from knockon.shocks.rebuilding.reconstruction import Reconstruction
from knockon.support.arrays import Floats

VARIABLES = {
    "rebuilding": Variable(FIRM_DAILY, FLOW, "what the industry delivers for rebuilding"),
    "rebuilding_output": Variable(FIRM_DAILY, FLOW, "output that serves rebuilding, directly or as inputs"),
    "rebuilt": Variable(
        ("day", "region"), AMOUNT, "deliveries for the region's rebuilding up to the day's end"
    ),
    "rebuilding_left": Variable(("day", "region"), AMOUNT, "what the region has still to buy for rebuilding"),
}


class Suppliers:
    """The output that deliveries take, with all tiers of their inputs: the Leontief inverse times the deliveries.

    From day to day the deliveries shrink much more than their mix changes, so one solution serves many days.
    """

    SAME_MIX, SOLVED, MOST_TIERS = 0.05, 0.005, 200  # the first two as shares of the deliveries

    def __init__(self, economy: Economy) -> None:
        flows = sparse.csr_array(economy.intermediate.maximum(0))
        costs = np.maximum(economy.output.ravel(), flows.sum(axis=0))
        self._flows, self._per_cost = flows, np.divide(1, costs, out=np.zeros(len(costs)), where=costs > 0)
        self._kept = 1 - flows.sum(axis=0) * self._per_cost  # value added and imports, for a unit of output
        self._mix = self._inputs = np.zeros(len(costs))  # for a unit delivered

    def output_for(self, delivered: Floats) -> Floats:
        if (total := delivered.sum()) > 0 and np.abs(delivered / total - self._mix).sum() > self.SAME_MIX:
            self._mix = delivered / total
            self._solve()
        # Whatever the error by industry, all tiers together must add just the value that is delivered.
        added = self._kept @ self._inputs
        return delivered + self._inputs * ((total - self._kept @ delivered) / added if added > 0 else 0.0)

    def _solve(self) -> None:
        for _ in range(self.MOST_TIERS):
            before, self._inputs = self._inputs, self._flows @ ((self._mix + self._inputs) * self._per_cost)
            if np.abs(self._inputs - before).sum() < self.SOLVED:
                return


class Rebuilding:
    """A simulator makes one for each run with rebuilding, and ends each day with one of its two methods.

    Both take the day's `arrays` and return them with the `VARIABLES` added.
    """

    def __init__(self, forcing: Forcing) -> None:
        assert forcing.rebuilding
        self.state = Reconstruction(forcing.rebuilding, scheduled=forcing.schedule is not None)
        self._forcing, self._suppliers = forcing, Suppliers(forcing.economy)

    def deliver(self, day: int, filled: Floats, arrays: Mapping[str, Any]) -> dict[str, Any]:
        """Each industry has `filled` a share of its orders for rebuilding."""
        delivered, production = self.state.deliver(day, filled), arrays["production"]
        serving = self._suppliers.output_for(delivered)
        return {
            **arrays,
            "rebuilding": np.where(np.isnan(production), np.nan, delivered.reshape(production.shape)),
            "rebuilding_output": np.minimum(serving.reshape(production.shape), production),
            "rebuilt": self.state.rebuilt(),
            "rebuilding_left": self.state.left(day),
        }

    def deliver_from_consumption(self, day: int, arrays: Mapping[str, Any]) -> dict[str, Any]:
        """For a model whose consumers place the orders: rebuilding gets its share of their purchases."""
        assert self._forcing.schedule
        wanted = self._forcing.demand_left(day).final
        filled, consumption = self._forcing.schedule.served(day, arrays["consumption"], wanted)
        return self.deliver(day, filled, {**arrays, "consumption": consumption})
