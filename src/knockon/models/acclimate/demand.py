"""`acclimate-demand` (Wenz et al. 2014, as the authors' 2017 program has it): its calibration, and its day."""

from functools import cached_property, partial
from itertools import count

import numpy as np

from knockon.economy.table import Economy
from knockon.economy.transit import Transit
from knockon.models.acclimate.core import Core
from knockon.models.acclimate.network import inputs_of
from knockon.models.acclimate.orderbook.buying import deliver_and_order
from knockon.models.acclimate.orderbook.selling import produce
from knockon.models.acclimate.orderbook.state import Buyers, Incoming, OrderBook, Receipts, Supplier
from knockon.models.acclimate.ordering import OrderingSimulator
from knockon.models.acclimate.parameters import DemandParameters
from knockon.models.acclimate.simulator import Decisions
from knockon.models.acclimate.transport import Routes
from knockon.models.compiled import Bound, Workers
from knockon.models.lanes import WIDTH
from knockon.models.records import aligned, aligned_zeros, blank_rows, records
from knockon.models.tiles import build_tiles
from knockon.support.arrays import Floats, Ints

MOST_GROUPS, LINKS_PER_GROUP = 8, 25_000


class DemandSimulator(OrderingSimulator):
    model: DemandParameters

    def __init__(self, model: DemandParameters, economy: Economy, transit: Transit) -> None:
        super().__init__(model, economy, transit)
        inputs = inputs_of(self.network, self.places, len(economy.sectors), len(self.places.region))
        self.tiles = build_tiles(inputs, self.places.region, np.arange(len(inputs.use)))
        self.history_weight = aligned(self.per_store("history_weight")[self.tiles.store])
        self.buyers = self._buyers()

    def _buyers(self) -> Buyers:
        regions, region = np.arange(len(self.economy.regions) + 1), self.places.region
        agents = np.argsort(region, kind="stable")
        first_tile = np.searchsorted(self.store_cells[0][self.tiles.store[::WIDTH]], regions)
        first_row = self.tiles.first_row[first_tile]
        groups = min(1 + len(self.network.flow) // LINKS_PER_GROUP, MOST_GROUPS)
        return Buyers(
            first_region=np.unique(np.searchsorted(first_row, np.linspace(0, first_row[-1], groups + 1))),
            first_agent=np.searchsorted(region[agents], regions),
            first_tile=first_tile,
            agents=agents,
            place=(self.tiles.place - WIDTH * first_tile[self.store_cells[0]]).astype(np.uint32),
            owner=self.places.owner[self.tiles.store].astype(np.uint32),
        )

    @cached_property
    def _link_of_slot(self) -> Ints:
        link = np.zeros(len(self.tiles.flow), np.uint32)
        link[self.tiles.slot] = np.arange(len(self.tiles.slot))
        return link

    def keeps_shipments(self, disrupted: bool) -> bool:
        return disrupted or self.model.record_links

    def new_routes(self, disrupted: bool, detailed: bool) -> Routes:
        """Where the tiles ship the goods, they also keep the links' shortfall."""
        if self.keeps_shipments(disrupted) or not detailed:
            return super().new_routes(disrupted, detailed)
        routes = super().new_routes(disrupted, detailed=False)
        return routes._replace(shortfall=aligned_zeros(len(self.tiles.flow)), slot=self.tiles.slot)

    def start(self, core: Core, workers: Workers) -> Decisions:
        book = self._baseline_book(core)
        link_order = np.zeros(len(book.shipment))
        lanes, days = WIDTH * np.diff(self.buyers.first_tile).max(), count()
        receipts = [
            Receipts(*(aligned_zeros(lanes) for _ in Receipts._fields)) for _ in range(workers.threads)
        ]
        sell, buy = Bound(produce, core, book), Bound(deliver_and_order, core, book)
        network, left = core.network, core.stores.link_demand
        final = slice(network.first_link[network.first_store[network.firms]], None)  # the consumers' links

        def step() -> None:
            if len(left):
                book.usual[self.tiles.slot[final]] = network.flow[final] * left[final]
            workers.run(sell)
            workers.run_parts(partial(buy, next(days)), len(book.incoming), receipts)
            if len(link_order):
                link_order[:] = book.order[self.tiles.slot]

        return Decisions(step, {}, {"link_shipment": book.shipment, "link_order": link_order})

    def _baseline_book(self, core: Core) -> OrderBook:
        network, tiles = core.network, self.tiles
        by_link = self.keeps_shipments(disrupted=len(core.routes.passage) > 0)
        demand_shifts = len(core.stores.link_demand) > 0
        apart = by_link | (self.history_weight != self.history_weight[0])
        apart |= (self.buyers.owner >= network.firms) & demand_shifts
        plain = ~apart.reshape(-1, WIDTH).any(axis=1)
        rates = bool((self.history_weight < 1).any())

        def per_slot(baseline: Floats | float) -> Floats:
            """Left blank while all tiles are plain, it takes no memory."""
            values = aligned_zeros(len(tiles.flow))
            if not plain.all():
                values[:] = baseline
            return values

        longest = np.maximum.reduceat(tiles.transit, tiles.first_row[:-1].astype(np.intp))
        first_day = np.append(0, np.cumsum(longest, dtype=np.int64)) * (not by_link)
        return OrderBook(
            within_capacity=self.model.order_within_capacity,
            largest_order=self.largest_order,
            habits=self.habits,
            tiles=tiles,
            buyers=self.buyers,
            link=self._link_of_slot if by_link else np.empty(0, np.uint32),
            usual=aligned(tiles.flow) if demand_shifts else tiles.flow,
            rates=rates,
            history_weight=self.history_weight,
            plain=plain,
            suppliers=records(Supplier, reliability=np.ones(network.firms)),
            incoming=blank_rows(Incoming, len(self.buyers.first_region) - 1, network.firms),
            scale=aligned(np.ones(len(tiles.store))),
            claim=aligned_zeros(len(tiles.store)),
            first_day=first_day,
            calendar=aligned_zeros(first_day[-1] * WIDTH),
            reliability=per_slot(1.0) if rates else np.empty(0),
            order=per_slot(tiles.flow),
            shipment=np.zeros(len(network.flow) * self.model.record_links),
        )
