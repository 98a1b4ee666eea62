"""Goods on their way (Otto et al., Eq. A.6-A.8).

Only departures from the baseline are kept, and per store rather than per link: an undisturbed link costs
nothing, and an undisturbed store receives exactly its baseline.
"""

from typing import NamedTuple

import numpy as np

from knockon.arrays import Floats
from knockon.models.acclimate.network import Network
from knockon.models.compiled import kernel

OPEN = 1.0


class Pipeline(NamedTuple):
    """Quantities in transit, or their values."""

    due: Floats  # (day modulo the longest transit, store): arrivals beyond the baseline
    surplus: Floats  # per store: all that is in transit beyond the baseline, queues included
    queue: Floats  # per link: waiting for a closed route; empty if the run has no transport shock


class Routes(NamedTuple):
    passage: Floats  # per link: the share of its baseline flow that may pass; empty like `queue`
    shortfall: Floats  # per link: baseline less actual departures, summed over the run


def new_pipeline(network: Network, disrupted: bool) -> Pipeline:
    stores, links = len(network.use), len(network.flow)
    return Pipeline(
        np.zeros((int(network.transit.max()), stores)), np.zeros(stores), np.zeros(links * disrupted)
    )


def new_routes(network: Network, disrupted: bool) -> Routes:
    return Routes(np.full(len(network.flow) * disrupted, OPEN), np.zeros(len(network.flow)))


@kernel
def slot_after(pipeline: Pipeline, today: int, days: int) -> int:
    """The row of `due` for `days` after today's."""
    slot, slots = today + days, len(pipeline.due)
    return slot - slots if slot >= slots else slot


@kernel
def arrive(pipeline: Pipeline, today: int, store: int) -> float:
    """Take today's arrivals beyond the baseline off the road (Eq. A.8)."""
    extra = pipeline.due[today, store]
    if extra != 0.0:
        pipeline.due[today, store] = 0.0
        pipeline.surplus[store] -= extra
    return extra


@kernel
def passing_share(network: Network, routes: Routes, quantities: Pipeline, link: int, shipped: float) -> float:
    """The share of a link's queue and new shipment that gets through today."""
    if len(routes.passage) == 0 or routes.passage[link] == OPEN:
        return 1.0
    allowed, waiting = routes.passage[link] * network.flow[link], quantities.queue[link] + shipped
    return allowed / waiting if waiting > allowed else 1.0


@kernel
def send(
    network: Network, pipeline: Pipeline, today: int, store: int, link: int, shipped: float, passing: float
) -> float:
    """Put a shipment on the road (Eq. A.6), and return how much more than the baseline sets off."""
    extra = shipped - network.flow[link]
    pipeline.surplus[store] += extra
    if len(pipeline.queue) > 0:
        waiting = pipeline.queue[link] + shipped
        pipeline.queue[link] = waiting * (1 - passing)
        extra = waiting * passing - network.flow[link]
    if extra != 0.0:
        pipeline.due[slot_after(pipeline, today, network.transit[link]), store] += extra
    return extra
