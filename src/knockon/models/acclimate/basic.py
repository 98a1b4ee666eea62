"""The decisions of `acclimate-basic` (Bierkandt et al. 2014, Eq. 1-14): produce what can be, up to the usual."""

import numpy as np

from knockon.arrays import Floats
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
from knockon.models.compiled import Workers, sweep


class BasicSimulator(AcclimateSimulator):
    def start(self, core: Core, workers: Workers) -> Decisions:
        activity, shipments = np.ones(core.network.firms), core.network.flow.copy()

        def step(today: int) -> None:
            workers.run(produce, core, activity, today)
            workers.run(deliver, core, activity, shipments, today)

        return Decisions(step, {}, {"link_shipment": shipments})


@sweep
def produce(core: Core, activity: Floats, today: int, first: int, stop: int) -> None:
    """Each firm produces at capacity, which here is at most its baseline output."""
    for agent in range(first, stop):
        cover, scarcest = receive(core, today, agent)
        if agent < core.network.firms:
            capacity = productive_capacity(core, agent, cover)
            settle_production(core, agent, capacity, capacity, scarcest)
            activity[agent] = capacity / core.network.output[agent]
        else:
            consume(core, agent)


@sweep
def deliver(core: Core, activity: Floats, shipments: Floats, today: int, first: int, stop: int) -> None:
    """Every buyer gets its usual share of what was produced."""
    network = core.network
    for agent in range(first, stop):
        for store in range(network.first_store[agent], network.first_store[agent + 1]):
            for link in range(network.first_link[store], network.first_link[store + 1]):
                shipments[link] = activity[network.seller[link]] * network.flow[link]
                ship(core, today, store, link, shipments[link])
        tally_transit(core, agent)
