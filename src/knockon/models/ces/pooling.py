"""Fewer links for a very large table: its small flows are pooled, and dealt out again in fewer, larger lots.

There is one pool for each good and buying region. So every firm keeps its sales to each region, and its
purchases of each good. What changes is which of a region's firms buys from which minor origin.
"""

import numpy as np
from scipy import sparse

from knockon.economy.table import Economy
from knockon.support.arrays import Floats, Ints

NEVER_POOLED = 0.05  # from this `_importance` on: pooling such flows can double a loss
ROUNDING = 1e-13  # of a pool: a smaller lot is none


def pool_small_flows(economy: Economy, exact: int | None, notes: list[str]) -> sparse.csr_array:
    """The flows between firms, of which at least the `exact` that matter most are as in the table."""
    flows, (regions, sectors) = economy.intermediate, economy.shape
    if exact is None or flows.nnz <= exact:
        return flows
    output = economy.output
    importance = np.concatenate(
        [_importance(flows[g::sectors].tocoo(), output[:, g]) for g in range(sectors)]
    )
    importance.partition(flows.nnz - exact)
    least = min(importance[flows.nnz - exact], NEVER_POOLED)
    del importance

    by_good, pooled, total = [], 0.0, 0.0
    for good in range(sectors):
        sales = flows[good::sectors].tocoo()  # origin x buying firm
        small = (sales.data > 0) & (_importance(sales, output[:, good]) < least)
        (origin, buyer), values = sales.coords, sales.data
        large = sparse.csr_array((values[~small], (origin[~small], buyer[~small])), sales.shape)
        by_good.append(large + _dealt_out(origin[small], buyer[small], values[small], economy.shape, good))
        pooled, total = pooled + values[small].sum(), total + values[values > 0].sum()
    fewer = sparse.vstack(by_good, format="csr")[np.arange(sectors * regions).reshape(sectors, -1).T.ravel()]
    if fewer.nnz >= flows.nnz:
        return flows
    notes.append(
        f"Small flows, {100 * pooled / total:.2g} % of the trade between industries, are pooled: {fewer.nnz:,} links "
        f"stand for {flows.nnz:,} (exact_flows). Each industry keeps its sales to each region and its purchases of "
        "each good."
    )
    return fewer


def _importance(sales: sparse.coo_array, output: Floats) -> Floats:
    """Each flow's share of its seller's output, or of what its buyer takes of the good, whichever is larger."""
    (origin, buyer), size = sales.coords, np.abs(sales.data)
    whole = np.minimum(output[origin], np.bincount(buyer, size)[buyer])
    return np.divide(size, whole, out=np.ones(len(size)), where=whole > 0).astype(np.float32)


def _dealt_out(
    origin: Ints, buyer: Ints, values: Floats, shape: tuple[int, int], good: int
) -> sparse.csr_array:
    """Flows of one good with the same sums by pool and origin, and by buyer, by the north-west corner rule.

    A pool's origins are laid end to end, and its buyers beside them. Where two overlap, there is a flow.
    Each pool starts at another origin, so that no origin always meets the same sector.
    """
    regions, sectors = shape
    pool = buyer // sectors
    turn = (origin - pool - good) % regions
    sold = np.bincount(pool * regions + turn, values, regions * regions).reshape(regions, regions)
    bought = np.bincount(buyer, values, regions * sectors).reshape(shape)
    ends = np.hstack([sold.cumsum(axis=1), bought.cumsum(axis=1)])
    order = ends.argsort(axis=1, kind="stable")
    lots = np.diff(np.take_along_axis(ends, order, axis=1), prepend=0.0)
    turn, sector = (ended.cumsum(axis=1) - ended for ended in (order < regions, order >= regions))
    real = (turn < regions) & (sector < sectors) & (lots > ROUNDING * ends[:, -1:])
    pool = np.nonzero(real)[0]
    cells = (turn[real] + pool + good) % regions, pool * sectors + sector[real]
    return sparse.csr_array((lots[real], cells), (regions, regions * sectors))
