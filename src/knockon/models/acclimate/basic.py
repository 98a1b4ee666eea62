"""The decisions of `acclimate-basic` (Bierkandt et al. 2014, Eq. 1-14): produce what can be, up to the usual."""

from functools import cached_property
from itertools import cycle
from typing import NamedTuple

import numpy as np

from knockon.models.acclimate.core import (
    Core,
    consume,
    productive_capacity,
    receive,
    settle_production,
    ship,
    sum_transit,
)
from knockon.models.acclimate.network import Network
from knockon.models.acclimate.rounding import settled
from knockon.models.acclimate.simulator import AcclimateSimulator, Decisions
from knockon.models.acclimate.transport import book_transit
from knockon.models.compiled import Workers, entry_point, kernel, signed
from knockon.support.arrays import Floats, Ints


class Losses(NamedTuple):
    """Transport as departures from the baseline, so that a firm that works as usual costs nothing."""

    missing: Floats  # (day modulo the longest transit, store): what will fail to arrive the day after
    store: Ints  # per sale
    transit: Ints  # per sale


class BasicSimulator(AcclimateSimulator):
    def keeps_shipments(self, disrupted: bool) -> bool:
        return disrupted or self.model.record_links

    def start(self, core: Core, workers: Workers) -> Decisions:
        if self.keeps_shipments(disrupted=len(core.routes.passage) > 0):
            return self._start_by_link(core, workers)
        network, activity = core.network, np.ones(core.network.firms)
        longest = int(network.transit.max())
        losses = Losses(np.zeros((longest, len(network.use))), *self._by_sale)
        rows = cycle(range(longest))

        def step() -> None:
            workers.run(produce, core, activity)
            core.routes.idle_days[:] += 1 - activity
            workers.run(pass_on_losses, core, activity, losses, next(rows))

        return Decisions(step, {}, {})

    @cached_property
    def _by_sale(self) -> tuple[Ints, Ints]:
        """Each sale's store and transit time."""
        link = np.empty_like(self.network.sale)
        link[self.network.sale] = np.arange(len(link))
        return self.network.store[link], self.network.transit[link]

    def _start_by_link(self, core: Core, workers: Workers) -> Decisions:
        """Queues and link records need each shipment on its own, which takes longer."""
        activity, shipments = np.ones(core.network.firms), core.network.flow.copy()

        def step() -> None:
            workers.run(produce, core, activity)
            workers.run(deliver, core, activity, shipments)

        return Decisions(step, {}, {"link_shipment": shipments})


@entry_point
def produce(core: Core, activity: Floats, first: int, stop: int) -> None:
    """Each firm produces at capacity, which here is at most its baseline output."""
    for agent in range(first, stop):
        cover, scarcest = receive(core, agent)
        if agent < core.network.firms:
            capacity = productive_capacity(core, agent, cover)
            settle_production(core, agent, capacity, capacity, scarcest)
            activity[agent] = capacity / core.network.output[agent]
        else:
            consume(core, agent)


@entry_point
def deliver(core: Core, activity: Floats, shipments: Floats, first: int, stop: int) -> None:
    """Every buyer gets its usual share of what was produced."""
    network = core.network
    for agent in range(first, stop):
        for store in range(network.first_store[agent], network.first_store[agent + 1]):
            shipped = due = 0.0
            for link in range(network.first_link[store], network.first_link[store + 1]):
                shipments[link] = quantity = activity[network.seller[link]] * network.flow[link]
                shipped += quantity
                due += ship(core, link, quantity)
            book_transit(core.pipeline, store, shipped, due)
        sum_transit(core, agent)


@entry_point
def pass_on_losses(core: Core, activity: Floats, losses: Losses, today: int, first: int, stop: int) -> None:
    """The same as `deliver`, visiting only the sales of the firms that fall short."""
    network, pipeline = core.network, core.pipeline
    for firm in range(network.firms):
        if activity[firm] == 1:
            continue
        for sale in range(_first_sale_to(network, firm, first), _first_sale_to(network, firm, stop)):
            lost, store = (1 - activity[firm]) * network.sale_flow[sale], losses.store[sale]
            row = today + losses.transit[sale] - 1
            losses.missing[row - len(losses.missing) if row >= len(losses.missing) else row, store] += lost
            pipeline.surplus[store] -= lost
    for store in range(network.first_store[first], network.first_store[stop]):
        use = network.use[store]
        pipeline.surplus[store] += use - pipeline.due[store]
        pipeline.due[store] = settled(use - losses.missing[today, store], use)
        losses.missing[today, store] = 0.0
    for agent in range(first, stop):
        sum_transit(core, agent)


@kernel
def _first_sale_to(network: Network, firm: int, agent: int) -> int:
    """A firm's first sale to `agent` or a later one, by bisection."""
    low, high = signed(network.first_sale[firm]), signed(network.first_sale[firm + 1])
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if network.sale_buyer[middle] < agent else (low, middle)
    return low
