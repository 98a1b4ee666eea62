"""The table as stores and the links that feed them. Flows are in the table's unit per day."""

from typing import NamedTuple

import numpy as np

from knockon.economy.cleanup import positive_flows, remove_failing
from knockon.economy.table import Economy
from knockon.support.arrays import Floats, Ints
from knockon.support.errors import InputError, some


class Network(NamedTuple):
    """A firm has one store per good, whatever the origin. Links are sorted by store.

    Stores are sorted by their number of links and then by good, so that the processor can foresee the branches.
    Firms are all the table's (region, sector) pairs; those with no output have no stores and no buyers.
    """

    output: Floats  # per firm: x0
    sales: Floats  # per firm: the part of it that other firms buy
    final: Floats  # firm x buying region, then exports: y
    owner: Ints  # per store
    good: Ints  # per store: the sector that makes it
    use: Floats  # per store: a x0
    first_link: Ints  # per store, and one beyond
    seller: Ints  # per link
    flow: Floats  # per link: z


def build_network(economy: Economy) -> tuple[Network, dict[int, str], list[str]]:
    """The network, the firms that it leaves out with the reason, and notes on what was dropped."""
    sectors, per_day = len(economy.sectors), 1 / economy.days_per_period
    links, output = economy.intermediate.tocoo(), economy.output.ravel()
    exports = np.zeros(len(output)) if economy.exports is None else economy.exports
    final = np.column_stack([economy.final_demand, exports])
    final = np.maximum(final, 0.0) * per_day

    notes: list[str] = []
    seller, buyer, _ = positive_flows(economy, notes)
    working = output > 0
    counts = working[seller] & ~np.isin(buyer, np.flatnonzero(~working))
    removed = remove_failing(seller[counts], buyer[counts], np.flatnonzero(working))[0]
    working[list(removed)] = False
    if not working.any():
        raise InputError("No industry of the table has any sales, so there is nothing to simulate.")
    kept = (links.data > 0) & working[links.row] & working[links.col]
    seller, key = links.row[kept], links.col[kept].astype(np.int64) * sectors + links.row[kept] % sectors
    by_store = np.lexsort((seller, key, key % sectors, np.bincount(key)[key]))
    seller, key, flow = seller[by_store], key[by_store], links.data[kept][by_store] * per_day
    opens_store = np.diff(key, prepend=-1) != 0
    owner, good = np.divmod(key[opens_store], sectors)
    final[~working] = 0.0
    # `bincount` adds in the order of the kernels' loops, so a run with no shock stays put to the last bit.
    sales = np.bincount(seller, flow, len(output)).astype(float)
    network = Network(
        output=sales + final.sum(axis=1),
        sales=sales,
        final=final,
        owner=owner.astype(np.uint32),
        good=good,
        use=np.bincount(np.cumsum(opens_store) - 1, flow).astype(float),
        first_link=np.append(np.flatnonzero(opens_store), len(key)).astype(np.uint32),
        seller=seller.astype(np.promote_types(np.uint16, np.min_scalar_type(len(output)))),
        flow=flow,
    )

    buys = np.bincount(links.col, np.abs(links.data), len(output)) > 0
    if len(idle := np.flatnonzero(~working & (buys | (output != 0)))):
        listed = some(map(economy._firm_label, idle.tolist()))
        notes.append(
            f"Industries with no positive sales count as empty, and their flows are dropped: {listed}."
        )
    return network, dict(sorted(removed.items())), notes
