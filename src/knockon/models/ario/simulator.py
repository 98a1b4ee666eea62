"""A run: each day, bring in the shocks, produce and ration, restock, and rebuild."""

from typing import ClassVar

import numpy as np

from knockon.economy.table import Economy
from knockon.models.ario.capacity import Capacity
from knockon.models.ario.chains import Chains
from knockon.models.ario.network import build_network
from knockon.models.ario.observation import VARIABLES, Observer
from knockon.models.ario.parameters import ArioParameters
from knockon.models.ario.production import produce
from knockon.models.ario.restocking import restock
from knockon.models.ario.state import at_baseline, lay_out
from knockon.models.base import Simulator
from knockon.models.rebuilding import Rebuilding
from knockon.models.rules.spare import spare_left
from knockon.models.rules.stores import section_notes
from knockon.results.recorder import Recorder
from knockon.shocks.forcing import Forcing


class ArioSimulator(Simulator):
    variables: ClassVar = VARIABLES
    model: ArioParameters

    def __init__(self, model: ArioParameters, economy: Economy) -> None:
        super().__init__(model, economy)
        self.network, self.absent, self.notes = build_network(economy)
        self.rules = lay_out(model, economy, self.network)
        self.notes += section_notes(model, economy)
        self.chains = Chains(model, economy, self.network, self.rules) if model.traits else None

    def simulate(self, forcing: Forcing, recorder: Recorder, threads: int) -> None:
        """A day is too short to be worth sharing between threads."""
        network, rules = self.network, self.rules
        firms, stores = at_baseline(network, rules)
        observer = Observer(self.economy, network, recorder, self.model.record_links)
        rebuilding = Rebuilding(forcing) if forcing.rebuilding else None
        capacity, final = Capacity(forcing, rebuilding.state if rebuilding else None), firms.final.copy()
        chains = self.chains and self.chains.start()
        for day in recorder.days():
            if forcing.changes("demand", day) or forcing.changes("consumption", day):
                by_buyer = network.final * np.column_stack(forcing.final_left(day))
                firms.final[:] = final = by_buyer.sum(axis=1)
                observer.want(by_buyer)
            firms.remaining[:] = remaining = capacity.remaining(day)
            if chains:
                chains.begin_day(day, firms, stores)
                firms.final[:] = final * chains.demand_multiplier
            elif not self.model.spare_when_hit:
                firms.spare_left[:] = spare_left(firms.remaining)
            if rebuilding:
                firms.rebuilding[:] = rebuilding.state.demand(day)
            produce(network, rules, firms, stores)
            restock(network, rules, firms, stores)
            if chains:
                chains.end_day(firms, with_causes=recorder.detailed)
            arrays = observer.day(firms, stores, 1 - remaining, chains.demand_multiplier if chains else 1.0)
            recorder.record(day, **(rebuilding.deliver(day, firms.filled, arrays) if rebuilding else arrays))
