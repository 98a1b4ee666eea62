"""A run: each day, bring in the shocks, produce and ration, restock, and rebuild."""

from typing import ClassVar

import numpy as np

from knockon.economy.table import Economy
from knockon.models import recommended
from knockon.models.ario.damage import Damage
from knockon.models.ario.model import Ario
from knockon.models.ario.network import build_network
from knockon.models.ario.observation import VARIABLES, Observer
from knockon.models.ario.production import produce
from knockon.models.ario.restocking import restock
from knockon.models.ario.state import at_baseline, lay_out
from knockon.models.base import Simulator
from knockon.results.recorder import Recorder
from knockon.shocks.forcing import Forcing
from knockon.support.arrays import Floats


class ArioSimulator(Simulator):
    variables: ClassVar = VARIABLES
    model: Ario

    def __init__(self, model: Ario, economy: Economy) -> None:
        super().__init__(model, economy)
        self.network, self.absent, self.notes = build_network(economy)
        self.rules = lay_out(model, economy, self.network)
        self.notes += recommended.section_notes(model, economy)

    def simulate(self, forcing: Forcing, recorder: Recorder, threads: int) -> None:
        """A day is too short to be worth sharing between threads."""
        network, rules = self.network, self.rules
        firms, stores = at_baseline(network, rules)
        observer = Observer(self.economy, network, recorder, self.model.record_links)
        damage, reconstruction = Damage(forcing), forcing.reconstruction
        shocks = [shock for shock in forcing.shocks if shock.damage is None]
        shares = Forcing(self.economy, shocks, forcing.days, self.absent)  # all but the damage
        capacity = np.ones(len(network.output))
        for day in recorder.days():
            if shares.firms_change(day):
                capacity = shares.capacity(day).ravel()
            if shares.changes("demand", day) or shares.changes("consumption", day):
                final = self._final_demand(shares, day)
                firms.final[:] = final.sum(axis=1)
                observer.want(final)
            firms.remaining[:] = capacity * damage.remaining(day)
            if not self.model.spare_when_hit:
                firms.spare_left[:] = recommended.spare_left(firms.remaining)
            if reconstruction:
                firms.rebuilding[:] = reconstruction.demand(day)
            produce(network, rules, firms, stores)
            restock(network, rules, firms, stores)
            if reconstruction:
                reconstruction.deliver(day, firms.filled)
            observer.record(day, firms, stores)

    def _final_demand(self, forcing: Forcing, day: int) -> Floats:
        final = self.network.final.copy()
        if "demand" in forcing.kinds:
            final *= np.column_stack(forcing.demand_left(day))
        if "consumption" in forcing.kinds:
            final[:, :-1] *= np.tile(forcing.remaining("consumption", day).T, (len(self.economy.regions), 1))
        return final
