"""Who buys from whom at the baseline, as far as a result records it."""

import numpy as np
import xarray as xr
from scipy import sparse

from knockon.support.arrays import Floats, Ints


def cost_shares(data: xr.Dataset) -> sparse.csr_array:
    """Buying firm x selling firm: the share in the buyer's input costs. Empty for a result with no links."""
    sectors = data.sizes["sector"]
    firms = data.sizes["region"] * sectors
    if "link_baseline" not in data:
        return sparse.csr_array((firms, firms))
    between_firms = data["link_to_sector"].to_numpy() >= 0
    buyer, seller = (
        (data[f"link_{end}_region"].values.astype(int) * sectors + data[f"link_{end}_sector"].values)[
            between_firms
        ]
        for end in ("to", "from")
    )
    flow = data["link_baseline"].to_numpy()[between_firms]
    return sparse.csr_array((flow / np.bincount(buyer, flow)[buyer], (buyer, seller)), (firms, firms))


def input_shares(
    shares: sparse.csr_array, sectors: int, buyer: Ints, supplier: Ints
) -> tuple[Floats, Floats]:
    """The share of the supplier's good in the buyer's input costs, and the supplier's share of that good."""
    if not shares.nnz or not len(buyer):
        return np.full(len(buyer), np.nan), np.full(len(buyer), np.nan)
    sellers = np.arange(shares.shape[1])
    by_good = shares @ sparse.csr_array((np.ones(len(sellers)), (sellers, sellers % sectors)))
    good = by_good.toarray()[buyer, supplier % sectors]
    return good, shares[buyer, supplier] / np.where(good > 0, good, np.nan)
