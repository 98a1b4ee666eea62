"""The supply network as flat arrays (Otto et al., Eq. A.1-A.3 and A.9). Flows are in currency per day."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from knockon.economy.cleanup import Links
from knockon.models.tiles import Inputs
from knockon.support.arrays import Floats, Ints


class Network(NamedTuple):
    """Agents are the firms, then the consumers. Each has one store per input good, fed by links.

    Stores are sorted by agent and links by store. A *sale* is a link in its seller's order, so that sellers
    and buyers both walk through consecutive memory.
    """

    firms: int
    output: Floats  # per firm: X*
    first_sale: Ints  # per firm, and one beyond
    first_store: Ints  # per agent, and one beyond
    use: Floats  # per store: U*
    rolling_stock: Floats  # per store: what is in transit with no shock
    first_link: Ints  # per store, and one beyond
    store: Ints  # per link
    seller: Ints  # per link
    flow: Floats  # per link: Z*
    transit: Ints  # per link: days
    lane: Ints  # per link: its place among the links with that transit time
    sale: Ints  # per link: its place among the sales
    sale_flow: Floats  # per sale: Z*
    sale_buyer: Ints  # per sale


class Places(NamedTuple):
    """Where the network's parts lie in the table. A consumer's sector is one past the last."""

    region: Ints  # per agent
    sector: Ints  # per agent
    owner: Ints  # per store: its agent
    good: Ints  # per store: the sector that makes it
    store: Ints  # per link


def build_network(links: Links, shape: tuple[int, int], transit_days: Ints) -> tuple[Network, Places]:
    """Index the links that survived clean-up."""
    regions, sectors = shape
    cells = np.flatnonzero(np.bincount(links.buyer))  # every agent buys something
    firms = int((cells < regions * sectors).sum())
    region = np.concatenate([cells[:firms] // sectors, cells[firms:] - regions * sectors])
    sector = np.concatenate([cells[:firms] % sectors, np.full(len(cells) - firms, sectors)])
    agent_of_cell = np.zeros(cells[-1] + 1, np.int32)
    agent_of_cell[cells] = np.arange(len(cells))

    # Transposing a sparse matrix sorts its cells in one pass. Its rows are the sellers, sorted by good.
    by_good = np.argsort(sector[:firms], kind="stable").astype(np.int32)
    row_of_cell = np.zeros_like(agent_of_cell)
    row_of_cell[cells[by_good]] = np.arange(firms)
    ends = row_of_cell[links.seller], agent_of_cell[links.buyer]
    bought = sparse.csr_array((links.flow, ends), (firms, len(cells))).tocsc()
    seller, flow, purchases = by_good[bought.indices], bought.data, np.diff(bought.indptr)
    numbers = np.arange(len(flow), dtype=np.uint32)
    sold = sparse.csc_array((numbers, seller, bought.indptr), bought.shape).tocsr()

    link_good = sector.astype(np.int32)[seller]
    opens_store = np.append(True, link_good[1:] != link_good[:-1])
    opens_store[bought.indptr[:-1]] = True
    first_link = np.append(np.flatnonzero(opens_store), len(flow))
    store = np.repeat(numbers[: len(first_link) - 1], np.diff(first_link))
    owner, good = (
        np.searchsorted(bought.indptr, first_link[:-1], "right") - 1,
        sector[seller[first_link[:-1]]],
    )

    home = region.astype(np.int32)
    transit = transit_days.astype(np.uint16)[home[seller], np.repeat(home, purchases)]
    network = Network(
        firms=firms,
        output=np.bincount(seller, flow),
        first_sale=sold.indptr.astype(np.uint32),
        first_store=_starts(owner),
        use=np.bincount(store, flow),
        rolling_stock=np.bincount(store, flow * transit),
        first_link=first_link.astype(np.uint32),
        store=store,
        seller=seller.astype(np.uint32),
        flow=flow,
        transit=transit,
        lane=_ranks(np.argsort(transit, kind="stable")) - _starts(transit)[transit],
        sale=_ranks(sold.data),
        sale_flow=flow[sold.data],
        sale_buyer=sold.indices.astype(np.uint32),
    )
    return network, Places(region, sector, owner, good, network.store)


def inputs_of(network: Network, places: Places, sectors: int, agents: int) -> Inputs:
    """The stores of the first `agents`, as the rules that all models share take them."""
    stores = slice(network.first_store[agents])
    return Inputs(
        cell=(places.region * sectors + places.sector)[: network.firms],
        owner=places.owner[stores].astype(np.uint32),
        good=places.good[stores].astype(np.uint32),
        use=network.use[stores],
        first_link=network.first_link,
        seller=network.seller,
        flow=network.flow,
        transit=network.transit,
    )


def _starts(group: Ints) -> Ints:
    """Where each group begins once the items are sorted by group."""
    return np.concatenate([[0], np.cumsum(np.bincount(group))]).astype(np.uint32)


def _ranks(order: Ints) -> Ints:
    """Each item's place in `order`."""
    ranks = np.empty(len(order), dtype=np.uint32)
    ranks[order] = np.arange(len(order), dtype=np.uint32)
    return ranks
