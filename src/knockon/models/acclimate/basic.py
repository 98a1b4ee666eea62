"""The decisions of `acclimate-basic` (Bierkandt et al. 2014, Eq. 1-14): produce what can be, up to the usual."""

from itertools import cycle
from typing import NamedTuple

import numpy as np

from knockon.arrays import Floats, Ints
from knockon.models.acclimate.core import (
    Core,
    consume,
    productive_capacity,
    receive,
    settle_production,
    ship,
    tally_transit,
)
from knockon.models.acclimate.simulator import AcclimateSimulator, Decisions
from knockon.models.acclimate.transport import book_transit
from knockon.models.compiled import Workers, sweep


class History(NamedTuple):
    """Every buyer gets the same share of a firm's output, so the firms' past says what each link brings."""

    activity: Floats  # production over its baseline: a row of firms per day, the last of them today's
    source: Ints  # per link: the entry of `activity` that arrives tomorrow


class BasicSimulator(AcclimateSimulator):
    def start(self, core: Core, workers: Workers) -> Decisions:
        if self.model.record_links or len(core.routes.passage) > 0:
            return self._start_by_link(core, workers)
        network, firms = core.network, core.network.firms
        longest = int(network.transit.max())
        source = ((longest - network.transit).astype(np.uint32) * firms + network.seller).astype(np.uint32)
        # The window slides over a buffer of twice its length, and is copied back when it reaches the end.
        buffer, days = np.ones((2 * longest, firms)), cycle(range(1, longest + 1))

        def step() -> None:
            first = next(days)
            if first == 1:
                buffer[:longest] = buffer[longest:]
            window = buffer[first : first + longest]
            workers.run(produce, core, window[-1])
            core.routes.idle_days[:] += 1 - window[-1]
            workers.run(deliver_from_history, core, History(window.ravel(), source))

        return Decisions(step, {}, {})

    def _start_by_link(self, core: Core, workers: Workers) -> Decisions:
        """Queues and link records need each shipment on its own, which takes longer."""
        activity, shipments = np.ones(core.network.firms), core.network.flow.copy()

        def step() -> None:
            workers.run(produce, core, activity)
            workers.run(deliver, core, activity, shipments)

        return Decisions(step, {}, {"link_shipment": shipments})


@sweep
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


@sweep
def deliver(core: Core, activity: Floats, shipments: Floats, first: int, stop: int) -> None:
    """Every buyer gets its usual share of what was produced."""
    network = core.network
    for agent in range(first, stop):
        for store in range(network.first_store[agent], network.first_store[agent + 1]):
            shipped = due = 0.0
            for link in range(network.first_link[store], network.first_link[store + 1]):
                shipments[link] = quantity = activity[network.seller[link]] * network.flow[link]
                shipped += quantity
                due += ship(core, link, quantity)[0]
            book_transit(core.pipeline, store, shipped, due)
        tally_transit(core, agent)


@sweep
def deliver_from_history(core: Core, history: History, first: int, stop: int) -> None:
    """The same as `deliver`, with no memory per link."""
    network, today = core.network, history.activity[-core.network.firms :]
    for agent in range(first, stop):
        for store in range(network.first_store[agent], network.first_store[agent + 1]):
            shipped = due = 0.0
            for link in range(network.first_link[store], network.first_link[store + 1]):
                shipped += today[network.seller[link]] * network.flow[link]
                due += history.activity[history.source[link]] * network.flow[link]
            book_transit(core.pipeline, store, shipped, due)
        tally_transit(core, agent)
