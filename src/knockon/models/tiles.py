"""A network's links, laid out for vector instructions.

A *tile* is up to eight stores that keep the same good in the same region, one in each lane. Such stores buy from
much the same sellers, and a seller's goods take equally long to reach them all. A tile has a *row* for each of its
sellers, which holds the flows to its stores, or 0 where there is no link. So a seller is looked up once for a row.
"""

from typing import NamedTuple

import numpy as np

from knockon.models.lanes import WIDTH
from knockon.models.records import aligned_zeros
from knockon.support.arrays import Floats, Ints


class Inputs(NamedTuple):
    """A model's industries, their stores, and the links that feed the stores, in the model's own order."""

    cell: Ints  # per industry: its place in the table
    owner: Ints  # per store: an industry
    good: Ints  # per store: a sector
    use: Floats  # per store: the sum of its links' flows
    first_link: Ints  # per store, and one beyond
    seller: Ints  # per link: an industry
    flow: Floats  # per link
    transit: Ints  # per link: days; empty where all take one


class Tiles(NamedTuple):
    """Tiles are sorted by region and good, and rows by tile and seller. `block` indexes the lanes of one."""

    first_row: Ints  # per tile, and one beyond
    good: Ints  # per tile
    store: Ints  # per lane of a tile; a lane that is left over repeats the first
    place: Ints  # per store that was chosen: its lane among those of all tiles
    seller: Ints  # per row
    transit: Ints  # per row: days
    flow: Floats  # per lane of a row
    slot: Ints  # per link of the chosen stores: its lane among those of all rows


def build_tiles(inputs: Inputs, region: Ints, chosen: Ints) -> Tiles:
    """Lay out the `chosen` stores. `region` is that of each owner and seller."""
    first, size = (
        inputs.first_link[chosen].astype(np.int64),
        np.diff(inputs.first_link)[chosen].astype(np.int64),
    )
    store, place = _fill_lanes(chosen, region[inputs.owner[chosen]], inputs.good[chosen], size)
    links = np.repeat(first - (np.cumsum(size) - size), size) + np.arange(size.sum())

    # A good has one maker in each region, so the rows are the cells that links fill in a table of tiles by regions.
    has_row = np.zeros((len(store) // WIDTH, int(region.max()) + 1), bool)
    cell = np.repeat(place // WIDTH * has_row.shape[1], size) + region[inputs.seller[links]]
    has_row.ravel()[cell] = True
    row = np.cumsum(has_row, dtype=np.uint32)[cell] - np.uint32(1)
    first_row = np.append(0, np.cumsum(has_row.sum(axis=1)))

    seller, transit = np.zeros(first_row[-1], np.uint32), np.ones(first_row[-1], np.uint16)
    seller[row] = inputs.seller[links]
    if len(inputs.transit):
        transit[row] = inputs.transit[links]
    slot = row * np.uint32(WIDTH) + np.repeat((place % WIDTH).astype(np.uint32), size)
    flow = aligned_zeros(len(seller) * WIDTH)
    np.add.at(flow, slot, inputs.flow[links])
    return Tiles(
        first_row=first_row.astype(np.uint32),
        good=inputs.good[store[::WIDTH]].astype(np.uint32),
        store=store.astype(np.uint32),
        place=place.astype(np.uint32),
        seller=seller,
        transit=transit,
        flow=flow,
        slot=slot,
    )


def _fill_lanes(stores: Ints, region: Ints, good: Ints, links: Ints) -> tuple[Ints, Ints]:
    """Each lane's store, and each store's lane. Stores with about as many `links` leave the fewest gaps."""
    kind = region * (int(good.max(initial=0)) + 1) + good
    order = np.lexsort((-links, kind))
    lane = (np.arange(len(order)) - np.searchsorted(kind[order], kind[order])) % WIDTH
    place = np.empty(len(order), np.int64)
    place[order] = (np.cumsum(lane == 0) - 1) * WIDTH + lane
    in_lane = np.repeat(stores[order[lane == 0]], WIDTH)
    in_lane[place] = stores
    return in_lane, place
