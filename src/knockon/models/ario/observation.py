"""Turning the model's arrays into the labelled variables of a result."""

from typing import Any

import numpy as np

from knockon.economy.table import Economy
from knockon.models.ario.network import Network
from knockon.models.ario.production import deliver_to_final_users
from knockon.models.ario.state import NONE, Firms, Stores
from knockon.results.observer import BaseObserver, positions
from knockon.results.recorder import Recorder
from knockon.results.variables import CAUSES, LINKS
from knockon.support.arrays import Floats

VARIABLES = CAUSES | LINKS


class Observer(BaseObserver):
    """Puts a run's state on the table's axes."""

    def __init__(self, economy: Economy, network: Network, recorder: Recorder, with_links: bool) -> None:
        super().__init__(economy, recorder, np.arange(len(network.output)), np.arange(len(economy.regions)))
        self.network, self.with_links, self.good_of = network, with_links, positions(network.good)
        self.output = self.by_industry(np.where(network.output > 0, network.output, np.nan))
        self.want(network.final)
        usual = self._consumed(np.ones(len(network.output)))
        self.bought = np.where(usual > 0, 1.0, np.nan)
        recorder.add(baseline_production=self.output, baseline_consumption=usual * self.bought)
        exports = network.final[:, -1]
        self.exporting = np.where(exports > 0, 1.0, np.nan) if exports.any() else None
        recorder.add(**self._exports("baseline_exports", 1.0))

        self.store = np.repeat(np.arange(len(network.use), dtype=np.int32), np.diff(network.first_link))
        self.final_links = np.nonzero(network.final[:, :-1])
        seller = np.append(network.seller, self.final_links[0])
        buyer = np.append(network.owner[self.store], len(network.output) + self.final_links[1])
        self.add_links(seller, buyer, np.append(network.flow, network.final[self.final_links]))
        self.orders = network.flow  # yesterday's, for `record_links` alone

    def want(self, final: Floats) -> None:
        """Note what final users and exports now ask of each firm."""
        self.final, cuts = final, self.network.final - final
        self.final_cut, self.final_most = cuts.max(axis=1), final.max(axis=1)
        region = np.where(self.final_cut > 0, cuts.argmax(axis=1), final.argmax(axis=1))
        self.final_cutter = np.where(region < self.shape[0], len(cuts) + region, NONE)

    def day(
        self, firms: Firms, stores: Stores, shock: Floats, demand_multiplier: Floats | float
    ) -> dict[str, Any]:
        """`demand_multiplier` is by firm: its final demand over what shocks leave of it."""
        served = firms.filled * demand_multiplier
        by_final = (
            self.final_cut + (1 - demand_multiplier) * self.final_most > firms.weight * firms.deepest_cut
        )
        lost_buyer = np.where(firms.demand < 1, np.where(by_final, self.final_cutter, firms.lost_buyer), NONE)
        levels = {
            "production": firms.production,
            "capacity": np.where(firms.binding_store == NONE, firms.capacity, firms.production),
            "incoming_demand": firms.demand,
        }
        return dict(
            **{name: self.by_industry(level) * self.output for name, level in levels.items()},
            **(self._links(firms, stores, served) if self.with_links else {}),
            **self._exports("exports", served),
            shock=self.by_industry(shock),
            stock=np.where(self.output > 0, self.by_industry(firms.stock), np.nan),
            consumption=self._consumed(served) * self.bought,
            **self.causes(self.good_of[firms.binding_store], firms.binding_supplier, lost_buyer),
        )

    def _consumed(self, filled: Floats) -> Floats:
        """By buying region and good."""
        consumed = np.zeros(self.shape[::-1])
        deliver_to_final_users(self.final, filled, consumed)
        return consumed.T

    def _exports(self, name: str, filled: Floats | float) -> dict[str, Floats]:
        if self.exporting is None:
            return {}
        return {name: self.by_industry(self.final[:, -1] * filled * self.exporting)}

    def _links(self, firms: Firms, stores: Stores, served: Floats) -> dict[str, Floats]:
        seller, final = self.network.seller, self.final[self.final_links]
        shipped = np.append(self.orders * firms.filled[seller], final * served[self.final_links[0]])
        self.orders = self.network.flow * firms.weight[seller] * stores.order[self.store]
        self.orders += self.network.flow * firms.arrears[seller] * stores.claim[self.store]
        return {"link_shipment": shipped, "link_order": np.append(self.orders, final)}
