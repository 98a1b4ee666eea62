"""The run that all three variants share: set up, then force, step and record each day."""

from abc import abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from knockon.economy.cleanup import clean_links
from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.acclimate.chains import Chains, Knowledge
from knockon.models.acclimate.core import NONE, AgentTotals, Core, Firms, Stores
from knockon.models.acclimate.network import build_network
from knockon.models.acclimate.observation import VARIABLES, Observer
from knockon.models.acclimate.parameters import AcclimateCore
from knockon.models.acclimate.passages import PASSAGE_VARIABLES, Passages
from knockon.models.acclimate.transport import Pipeline, Routes, Timetable
from knockon.models.base import Simulator
from knockon.models.compiled import Workers
from knockon.models.length import warn_if_long
from knockon.models.parameters import per_firm, per_store
from knockon.models.rebuilding import Rebuilding
from knockon.models.rules import stores
from knockon.results.recorder import Recorder
from knockon.shocks.demand import DemandLeft
from knockon.shocks.forcing import Forcing
from knockon.support.arrays import Floats

LEAST_DEMAND = 1e-9  # of a link's baseline, which the rules for orders divide by


class Decisions(NamedTuple):
    """A variant, started. The arrays are updated in place by `step`."""

    step: Callable[[], None]
    firm_series: dict[str, Floats]  # to record, in currency unless they are prices
    link_series: dict[str, Floats]
    values: Pipeline | None = None  # of the goods in transit, where they have prices


class AcclimateSimulator(Simulator):
    variables: ClassVar = VARIABLES | PASSAGE_VARIABLES
    seconds_per_link: ClassVar = 1e-8  # a day, roughly
    model: AcclimateCore

    def __init__(self, model: AcclimateCore, economy: Economy, transit: Transit) -> None:
        super().__init__(model, economy)
        links = clean_links(economy, model.flow_threshold, model.self_supply, model.keep_output)
        self.transit = transit
        self.network, self.places = build_network(links, economy.shape, self.transit.days)
        self.timetable = Timetable(self.network)
        self.absent = links.removed
        network, places = self.network, self.places
        self.firm_cells = places.region[: network.firms], places.sector[: network.firms]
        self.store_cells = places.region[places.owner], places.sector[places.owner], places.good
        self.notes += [
            *links.notes,
            f"Network: {network.firms:,} industries, {len(places.region) - network.firms:,} consumers, "
            f"{len(network.flow):,} links.",
            self.transit.note,
        ]

        self.overproduction, self.spare_when_hit = np.ones(network.firms), False
        self.fixed_use = self.made_up = np.zeros(len(network.use))
        of_firms = places.owner < network.firms
        days = stores.stock_days(model, economy)[self.store_cells]
        if model.consumer_stock_days is not None:
            days[~of_firms] = model.consumer_stock_days
        self.target = days * network.use  # Otto et al., Eq. A.10
        # Those who keep no stock still have room for what is on its way to them.
        room = np.maximum(days, self.per_store("stock_days"))
        if model.traits:
            room = np.where(days > 0, days, model._default("stock_days"))
        self.limit = self.per_store("stock_limit") * (room * network.use)  # Eq. A.11
        self.inputs = np.bincount(places.owner, network.use)  # per agent
        cost_share = network.use / self.inputs[places.owner]
        self.essential = stores.essential(model, economy)[self.store_cells] * (
            cost_share >= model.essential_share
        )
        self.notes += stores.section_notes(model, economy)
        self.knowledge = Knowledge.of(model, economy, network, places, days) if model.traits else None
        if not model.traits and (waived := ((self.essential == 0) & of_firms).sum()):
            self.notes.append(
                f"{waived:,} inputs of industries are not essential and do not limit production."
            )

    def per_firm(self, parameter: str) -> Floats:
        return per_firm(self.model, parameter, self.economy)[self.firm_cells]

    def per_store(self, parameter: str) -> Floats:
        return per_store(self.model, parameter, self.economy)[self.store_cells]

    def keeps_shipments(self, disrupted: bool) -> bool:
        """Whether the variant sends each link's shipment through the pipeline's rings."""
        return True

    def new_routes(self, disrupted: bool, detailed: bool) -> Routes:
        return self.timetable.new_routes(disrupted, detailed)

    @abstractmethod
    def start(self, core: Core, workers: Workers) -> Decisions:
        """Put the variant's own state at the baseline."""

    def simulate(self, forcing: Forcing, recorder: Recorder, threads: int) -> None:
        links = len(self.network.flow)
        warn_if_long(
            self.seconds_per_link * links * forcing.days / threads,
            f"It has {links:,} links and up to {forcing.days:,} days. To shorten it, run fewer days, raise "
            "`flow_threshold` (with `keep_output: false`), or aggregate the table.",
        )
        spares_exports = self.model.traits and "consumption" in forcing.kinds
        core = self.baseline_state(
            "transport" in forcing.kinds, forcing.shifts_demand or spares_exports, recorder.detailed
        )
        observer = Observer(self.economy, core, self.places, recorder)
        rebuilding = Rebuilding(forcing) if forcing.rebuilding else None
        links_bought = np.diff(self.network.first_link[self.network.first_store])
        with Workers(threads, links_bought.astype(float)) as workers:
            decisions = self.start(core, workers)
            by_sea = any(shock.passage for shock in forcing.shocks)
            passages = Passages(core, decisions.values, self.places, forcing, recorder) if by_sea else None
            chains = self.knowledge and Chains(self.knowledge, core, passages, self.spare_when_hit)
            for day in recorder.days():
                self.force(core, forcing, day)
                if len(core.stores.link_demand) and (
                    forcing.demand_changes(day) or forcing.changes("consumption", day)
                ):
                    observer.follow(self._shift_demand(core, forcing, day))
                if chains:
                    chains.begin_day(forcing, day)
                if len(core.pipeline.rings):
                    core.routes.row[:] = self.timetable.rows(day)
                if passages:
                    passages.run_day(day, decisions.step)
                else:
                    decisions.step()
                if chains:
                    self.buy_abroad(core)
                    chains.end_day(with_causes=recorder.detailed)
                arrays = observer.day(
                    decisions.firm_series, decisions.link_series if self.model.record_links else {}
                )
                if rebuilding:
                    arrays = rebuilding.deliver_from_consumption(day, arrays)
                recorder.record(day, **arrays)
        if passages:
            passages.finish()
        observer.finish(self.transit.days)
        for text in self.stalls(core):
            recorder.doubt("stalled", text)

    def buy_abroad(self, core: Core) -> None:
        """End a day with what firms get from outside the table, if they can order at all."""

    def stalls(self, core: Core) -> list[str]:
        """What is to be said of the firms that end the run unable to restart."""
        return []

    def baseline_state(self, disrupted: bool, demand_shifts: bool = False, detailed: bool = True) -> Core:
        network = self.network
        firms, agents, count = network.firms, len(self.places.region), len(network.use)
        return Core(
            network=network,
            stores=Stores(
                target=self.target.copy(),
                limit=self.limit.copy(),
                essential=self.essential,
                cushion=self.model.shortage_cushion,
                stock=self.target.copy(),
                demand_multiplier=np.ones(count),
                used=network.use.copy(),
                fixed_use=self.fixed_use,
                made_up=self.made_up,
                pent_up=np.zeros(count),
                link_demand=np.ones(len(network.flow) * demand_shifts),
            ),
            firms=Firms(
                remaining=np.ones(firms),
                overproduction=self.overproduction.copy(),
                capacity=self.overproduction * network.output,
                production=network.output.copy(),
                demand=network.output.copy(),
                arrears=np.zeros(firms),
                orders_for=np.zeros(firms),
                binding_store=np.full(firms, NONE),
                binding_supplier=np.full(firms, NONE),
                lost_buyer=np.full(firms, NONE),
            ),
            totals=AgentTotals(*(np.zeros(agents) for _ in AgentTotals._fields)),
            pipeline=self.timetable.new_pipeline(disrupted, self.keeps_shipments(disrupted)),
            routes=self.new_routes(disrupted, detailed),
        )

    def force(self, core: Core, forcing: Forcing, day: int) -> None:
        """Bring the day's shocks into the state."""
        network, places = self.network, self.places
        if forcing.firms_change(day):
            core.firms.remaining[:] = forcing.capacity(day)[self.firm_cells]
        if forcing.changes("storage", day):
            core.stores.limit[:] = self.limit * forcing.remaining("storage", day)[self.store_cells]
        if forcing.changes("consumption", day):
            household_stores = slice(network.first_store[network.firms], None)
            region, _, good = (index[household_stores] for index in self.store_cells)
            core.stores.demand_multiplier[household_stores] = forcing.remaining("consumption", day)[
                region, good
            ]
        if forcing.changes("transport", day):
            route = (
                places.region[network.seller],
                self.store_cells[0][places.store],
                places.good[places.store],
            )
            core.routes.passage[:] = forcing.remaining("transport", day)[route]

    def _shift_demand(self, core: Core, forcing: Forcing, day: int) -> DemandLeft:
        """Each consumer wants more or less of a good, from the firms whose demand is shocked."""
        network, first_store = self.network, self.network.first_store[self.network.firms]
        household_stores, links = slice(first_store, None), slice(network.first_link[first_store], None)
        final = forcing.final_left(day) if self.model.traits else forcing.demand_left(day)
        core.stores.link_demand[links] = left = self._link_demand(final, links)
        store, change = self.places.store[links] - first_store, (left - 1) * network.flow[links]
        region, _, good = (index[household_stores] for index in self.store_cells)
        wanted = 1 + np.bincount(store, change) / network.use[household_stores]
        if not self.model.traits:  # the papers' consumers cut the exports that they stand in for, too
            wanted *= forcing.remaining("consumption", day)[region, good]
        core.stores.demand_multiplier[household_stores] = wanted
        # A greater flow has more on its way, which must not pass for a surplus.
        rolling = np.bincount(store, np.maximum(change, 0.0) * network.transit[links])
        core.stores.target[household_stores] = self.target[household_stores] + rolling
        return final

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
