"""The static Leontief and Ghosh answers, day by day, to set beside the models.

In both, a firm under shock loses at least its lost capacity, so their direct loss compares with the models'.
"""

from typing import ClassVar

import numpy as np
from scipy import sparse

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.base import Model, Simulator
from knockon.models.rebuilding import Rebuilding
from knockon.results.recorder import Recorder
from knockon.shocks.forcing import FIRM_KINDS, Forcing
from knockon.support.arrays import Floats
from knockon.support.errors import KnockonError

MOST_ROUNDS = 20_000


class Leontief(Model):
    """Losses travel upstream: x = min(capacity, A x + f)."""

    name: ClassVar = "leontief"
    _shock_kinds: ClassVar = (*FIRM_KINDS, "consumption", "demand")

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        return _Static(self, economy, economy.intermediate)


class Ghosh(Model):
    """Losses travel downstream: x = min(capacity, B' x + v)."""

    name: ClassVar = "ghosh"
    _shock_kinds: ClassVar = FIRM_KINDS

    def _simulator(self, economy: Economy, transit: Transit) -> Simulator:
        return _Static(self, economy, economy.intermediate.T)


class _Static(Simulator):
    def __init__(self, model: Model, economy: Economy, flows: sparse.sparray) -> None:
        """`flows[i, j]` is what industry i loses when industry j stops."""
        super().__init__(model, economy)
        output = economy.output.ravel()
        self.exists = output > 0
        self.output = np.where(self.exists, output, 0.0) / economy.days_per_period
        per_unit = np.divide(1.0, output, out=np.zeros(len(output)), where=self.exists)
        self.passed_on = sparse.csr_array(
            sparse.diags_array(self.exists * 1.0) @ flows @ sparse.diags_array(per_unit)
        )

    def simulate(self, forcing: Forcing, recorder: Recorder, threads: int) -> None:
        economy = self.economy
        baseline = np.where(self.exists, self.output, np.nan).reshape(economy.shape)
        recorder.add(baseline_production=baseline)
        lost, filled = np.zeros(len(self.output)), np.ones(len(self.output))
        rebuilding = Rebuilding(forcing) if forcing.rebuilding else None
        for day in recorder.days():
            if forcing.demand_changes(day) or any(forcing.changes(kind, day) for kind in forcing.kinds):
                demand_lost = self._demand_lost(forcing, day)
                if forcing.schedule:
                    demand_lost -= forcing.schedule.extra(day).sum(axis=1)
                lost = self._lost(forcing.firm_loss(day).ravel(), demand_lost)
                asked = self.output - self.passed_on @ lost - demand_lost
                filled = np.divide(self.output - lost, asked, out=np.ones(len(lost)), where=asked > 0)
            arrays = {"production": baseline - lost.reshape(economy.shape)}
            recorder.record(day, **(rebuilding.deliver(day, filled, arrays) if rebuilding else arrays))

    def _lost(self, share: Floats, demand_lost: Floats) -> Floats:
        """Add round after round of knock-on losses until they change no more."""
        least = np.where(share > 0, share * self.output, -np.inf)
        lost = np.zeros(len(share))
        for _ in range(MOST_ROUNDS):
            lost, before = np.maximum(least, self.passed_on @ lost + demand_lost), lost
            if np.abs(lost - before).max() <= 1e-14 * np.abs(lost).max():
                return lost
            if np.abs(lost).max() > 1e6 * self.output.sum():
                break
        raise KnockonError("The rounds of losses do not die out: some industries buy more than they sell.")

    def _demand_lost(self, forcing: Forcing, day: int) -> Floats:
        """The fall in each industry's sales to final demand and exports."""
        economy = self.economy
        regions, tables = len(economy.regions), economy.supply_use
        bought = np.tile(forcing.remaining("consumption", day).T, (regions, 1))  # firm x buying region
        exports = 0.0 if economy.exports is None else economy.exports
        before = economy.final_demand.sum(axis=1) + exports
        after = (economy.final_demand * bought).sum(axis=1) + exports
        cut = 1 - forcing.remaining("demand", day).ravel()
        if tables:  # a cut in the demand for a product falls on its makers in proportion to their supply
            made, demand = tables.supply.sum(axis=0), tables.final_demand.sum(axis=1) + tables.exports
            lost = tables.supply @ np.divide(cut * demand, made, out=np.zeros(len(made)), where=made != 0)
            cut = np.divide(lost, before, out=np.zeros(len(before)), where=before != 0)
        return np.where(self.exists, before - after * (1 - cut), 0.0) / economy.days_per_period
