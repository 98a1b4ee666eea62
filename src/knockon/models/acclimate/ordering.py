"""What the variants with orders add to a run: spare capacity, and shocks to final demand."""

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.acclimate.core import Core
from knockon.models.acclimate.simulator import AcclimateSimulator
from knockon.models.acclimate.variants import AcclimateOrdering
from knockon.models.recommended import largest_order, spare_left
from knockon.shocks.demand import DemandLeft
from knockon.shocks.forcing import Forcing
from knockon.support.arrays import Floats

LEAST_DEMAND = 1e-9  # of a link's baseline, which the rules for orders divide by


class OrderingSimulator(AcclimateSimulator):
    model: AcclimateOrdering

    def __init__(self, model: AcclimateOrdering, economy: Economy, transit: Transit) -> None:
        super().__init__(model, economy, transit)
        self.stretch = 1 + self.per_firm("spare_capacity")
        self.largest_order = largest_order(model)

    def force(self, core: Core, forcing: Forcing, day: int) -> None:
        super().force(core, forcing, day)
        if forcing.firms_change(day) and not self.model.spare_when_hit:
            core.firms.stretch[:] = 1 + (self.stretch - 1) * spare_left(core.firms.remaining)
        if forcing.shifts_demand and (forcing.demand_changes(day) or forcing.changes("consumption", day)):
            self._shift_demand(core, forcing, day)

    def _shift_demand(self, core: Core, forcing: Forcing, day: int) -> None:
        """Each consumer wants more or less of a good, from the firms whose demand is shocked."""
        network, first_store = self.network, self.network.first_store[self.network.firms]
        pantries, links = slice(first_store, None), slice(network.first_link[first_store], None)
        core.stores.link_demand[links] = left = self._link_demand(forcing.demand_left(day), links)
        store, change = self.places.store[links] - first_store, (left - 1) * network.flow[links]
        region, _, good = (index[pantries] for index in self.store_cells)
        wanted = 1 + np.bincount(store, change) / network.use[pantries]
        core.stores.appetite[pantries] = wanted * forcing.remaining("consumption", day)[region, good]
        # A greater flow has more on its way, which must not pass for a surplus.
        rolling = np.bincount(store, np.maximum(change, 0.0) * network.transit[links])
        core.stores.target[pantries] = self.target[pantries] + rolling

    def _link_demand(self, left: DemandLeft, links: slice) -> Floats:
        """A link to the seller's own consumer carries its exports too."""
        economy, places, seller = self.economy, self.places, self.network.seller[links]
        firm = places.region[seller] * len(economy.sectors) + places.sector[seller]
        buyer = self.store_cells[0][places.store[links]]
        share = left.final[firm, buyer]
        if economy.exports is not None:
            exports = np.maximum(economy.exports[firm], 0.0) * (buyer == places.region[seller])
            whole = exports + np.maximum(economy.final_demand[firm, buyer], 0.0)
            share += (left.exports[firm] - share) * exports / whole
        return np.maximum(share, LEAST_DEMAND)
