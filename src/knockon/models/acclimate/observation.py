"""Turning the network's flat arrays into the labelled variables of a result."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from knockon.economy.table import Economy
from knockon.models.acclimate.core import Core
from knockon.models.acclimate.network import Places
from knockon.results.observer import BaseObserver, positions
from knockon.results.recorder import Recorder
from knockon.results.variables import AMOUNT, CAUSES, COMMON, FIRM_DAILY, FLOW, LINKS, RATIO, Variable
from knockon.shocks.demand import DemandLeft
from knockon.support.arrays import Floats, Ints

REGION_DAILY = ("day", "region")
VARIABLES = {
    **CAUSES,
    **LINKS,
    "offer_price": Variable(FIRM_DAILY, RATIO, "price that the industry offers for the next day"),
    "consumer_stock": Variable(REGION_DAILY, AMOUNT, "the consumer's closing stock of all goods"),
    "in_transit": Variable(REGION_DAILY, AMOUNT, "goods on their way to the region at the day's end"),
    "arrivals": Variable(REGION_DAILY, FLOW, "goods that reach the region's industries and consumer"),
    "input_use": Variable(REGION_DAILY, FLOW, "inputs used by the region's industries"),
    "discarded": Variable(REGION_DAILY, FLOW, "goods lost because stores were full or damaged"),
}


def _final_uses(economy: Economy, left: DemandLeft | None = None) -> dict[str, Floats]:
    """By region and good, a day's final demand and exports. Empty for a table with no exports."""
    if economy.exports is None or not economy.exports.any():
        return {}
    final, exports = np.maximum(economy.final_demand, 0.0), np.maximum(economy.exports, 0.0)
    if left:
        final, exports = final * left.final, exports * left.exports
    bought = final.reshape(*economy.shape, -1).sum(axis=0).T
    uses = {"consumption": bought, "exports": exports.reshape(economy.shape)}
    return {use: amounts / economy.days_per_period for use, amounts in uses.items()}


class Observer(BaseObserver):
    """Puts a run's state on the table's axes, in its unit."""

    def __init__(self, economy: Economy, core: Core, places: Places, recorder: Recorder) -> None:
        network, firms, sectors = core.network, core.network.firms, len(economy.sectors)
        cells = places.region * sectors + places.sector
        super().__init__(economy, recorder, cells[:firms], places.region[firms:])
        self.core, self.places, self.firms, self.scale = core, places, firms, economy.unit.scale
        self.household_stores = slice(network.first_store[firms], None)
        self.household_cells = (places.region[places.owner] * sectors + places.good)[self.household_stores]
        self.good_of = positions(places.good)
        self.usual_use = self._by_good(network.use)
        self.usual_transit = np.bincount(places.owner, network.rolling_stock)
        self.final_uses = self.wanted = _final_uses(economy)
        recorder.add(
            baseline_production=self.by_industry(network.output / self.scale),
            **{f"baseline_{use}": amounts for use, amounts in self._split(self.usual_use).items()},
        )

    def day(self, firm_series: Mapping[str, Floats], link_series: Mapping[str, Floats]) -> dict[str, Any]:
        return dict(
            production=self.by_industry(self.core.firms.production / self.scale),
            **self._split(self._by_good(self.core.stores.used)),
            **(self._details(firm_series, link_series) if self.recorder.detailed else {}),
        )

    def _details(
        self, firm_series: Mapping[str, Floats], link_series: Mapping[str, Floats]
    ) -> dict[str, Any]:
        firms, totals = self.core.firms, self.core.totals
        of_firms, of_consumers = slice(self.firms), slice(self.firms, None)
        series = {
            "capacity": firms.capacity,
            "incoming_demand": firms.demand,
            "stock": totals.stock[of_firms],
            **firm_series,
        }
        return dict(
            **{name: self.by_industry(self._in_unit(name, values)) for name, values in series.items()},
            **{name: self._in_unit(name, values) for name, values in link_series.items()},
            **self.causes(self.good_of[firms.binding_store], firms.binding_supplier, firms.lost_buyer),
            consumer_stock=self._by_region(totals.stock, of_consumers),
            in_transit=self._by_region(self.usual_transit + totals.transit_surplus),
            arrivals=self._by_region(totals.arrivals),
            input_use=self._by_region(totals.used, of_firms),
            discarded=self._by_region(totals.discarded),
        )

    def finish(self, transit_days: Ints) -> None:
        if not self.recorder.detailed:
            return
        network, routes = self.core.network, self.core.routes
        buyer = np.repeat(self.places.owner.astype(np.int32), np.diff(network.first_link))
        self.add_links(network.seller, buyer, network.flow / self.scale)
        shortfall = routes.shortfall[routes.slot] if len(routes.slot) else routes.shortfall
        self.recorder.add(
            transit_days=transit_days,
            link_loss=(shortfall + routes.idle_days[network.seller] * network.flow) / self.scale,
        )

    def _split(self, used: Floats) -> dict[str, Floats]:
        """A consumer also buys its region's exports. They and the table's final demand are met in like shares."""
        if not self.final_uses:
            return {"consumption": used}
        usual, wanted = sum(self.final_uses.values()), sum(self.wanted.values())
        scale = np.divide(usual, wanted, out=np.ones(self.shape), where=wanted > 0)
        met = np.where(self.usual_use > 0, used / self.usual_use * scale, 1.0)
        return {
            use: np.where(self.final_uses[use] > 0, part * met, np.nan) for use, part in self.wanted.items()
        }

    def follow(self, left: DemandLeft) -> None:
        """A `demand` shock changes how much of a consumer's purchases is exports."""
        self.wanted = _final_uses(self.economy, left)

    def _in_unit(self, name: str, values: Floats) -> Floats:
        return values if (VARIABLES.get(name) or COMMON[name]).units == RATIO else values / self.scale

    def _by_good(self, per_store: Floats) -> Floats:
        grid = np.full(self.shape, np.nan)
        grid.ravel()[self.household_cells] = per_store[self.household_stores] / self.scale
        return grid

    def _by_region(self, per_agent: Floats, agents: slice = slice(None)) -> Floats:
        return np.bincount(self.places.region[agents], per_agent[agents], self.shape[0]) / self.scale
