"""A day's plan as the variables of a result."""

from typing import Any

import numpy as np

from knockon.economy.table import Economy
from knockon.models.mria.planners import Answer
from knockon.models.mria.technology import Technology
from knockon.results.observer import BaseObserver
from knockon.results.recorder import Recorder
from knockon.results.variables import FIRM_DAILY, FLOW, RATIO, Variable
from knockon.support.arrays import Floats

GOOD_DAILY = ("day", "region", "product")
ROUTE_DAILY = ("day", "from_region", "to_region", "product")
VARIABLES = {
    "rationing": Variable(GOOD_DAILY, FLOW, "final demand and exports of the region's product that go unmet"),
    "inputs_forgone": Variable(
        GOOD_DAILY, FLOW, "inessential use of the region's product that industries go without"
    ),
    "waste": Variable(GOOD_DAILY, FLOW, "supply of the region's product that nobody uses"),
    "trade": Variable(ROUTE_DAILY, FLOW, "disaster trade, on top of the usual deliveries"),
    "rationing_equivalent": Variable(FIRM_DAILY, FLOW, "production needed to supply what is rationed"),
    "output_change": Variable(("day", "region"), FLOW, "the region's production less its baseline"),
    "efficient_production": Variable(("day",), FLOW, "all production less waste"),
    "cost": Variable(("day",), FLOW, "economic cost: the sum of its three parts"),
    "cost_of_supply": Variable(("day",), FLOW, "part of the cost: production lost, less rationing"),
    "cost_of_waste": Variable(("day",), FLOW, "part of the cost: products that nobody uses"),
    "cost_of_rationing": Variable(("day",), FLOW, "part of the cost: production equivalent of rationing"),
    "capacity_shadow_price": Variable(FIRM_DAILY, RATIO, "rationing avoided by a unit more of capacity"),
    "trade_shadow_price": Variable(ROUTE_DAILY, RATIO, "rationing avoided by a unit more on the trade limit"),
    "baseline_final_demand": Variable(
        ("region", "product"), FLOW, "final demand and exports of the region's product with no shock"
    ),
    "trade_cost": Variable((), RATIO, "weight of disaster trade against production"),
}


class Observer(BaseObserver):
    """Puts the solver's vectors on the table's axes, in its unit per day."""

    def __init__(self, economy: Economy, technology: Technology, recorder: Recorder) -> None:
        super().__init__(economy, recorder, technology.firms)
        self.technology = technology

    def baseline(self) -> dict[str, Floats]:
        technology = self.technology
        return {
            "baseline_production": self.by_industry(technology.output * technology.per_day),
            "baseline_final_demand": self._by_good(technology.final_demand * technology.per_day),
        }

    def day(self, answer: Answer) -> dict[str, Any]:
        technology = self.technology
        change, trade, rationing, forgone, waste, equivalent = (
            part * technology.per_day for part in answer.plan
        )
        production = technology.output * technology.per_day + change
        parts = {
            "cost_of_supply": 0.0 - change.sum() - rationing.sum() - forgone.sum(),
            "cost_of_waste": waste.sum(),
            "cost_of_rationing": equivalent.sum(),
        }
        return parts | {
            "cost": sum(parts.values()),  # Vanniya Perumal et al., Eq. 4
            "efficient_production": production.sum() - waste.sum(),  # Eq. 2
            "production": self.by_industry(production),
            "output_change": np.nansum(self.by_industry(change), axis=1),
            "rationing": self._by_good(rationing),
            "inputs_forgone": self._by_good(forgone),
            "waste": self._by_good(waste),
            "trade": self._by_route(trade),
            "rationing_equivalent": self.by_industry(equivalent),
            "capacity_shadow_price": self.by_industry(_positive(answer.capacity_price)),
            "trade_shadow_price": self._by_route(_positive(answer.route_price)),
        }

    def _by_good(self, values: Floats) -> Floats:
        return values.reshape(len(self.economy.regions), -1)

    def _by_route(self, values: Floats) -> Floats:
        regions = len(self.economy.regions)
        placed = np.zeros((regions, regions, len(self.economy.products)))
        placed[self.technology.routes] = values
        return placed


def _positive(prices: Floats) -> Floats:
    """A limit that does not bind has no price."""
    return np.where(prices > 1e-9, prices, 0.0)
