"""Supply and use tables, and the input-output flows that follow from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from knockon.support.arrays import Floats

TECHNOLOGY_NOTE = (
    "Models other than mria see flows between sectors, derived from supply and use with a fixed product sales "
    "structure: buyers of a region's product draw on the sectors that make it in proportion to their supply."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class SupplyUse:
    """Who makes and who uses each product. A good has the index `region * len(products) + product`."""

    products: tuple[str, ...]
    supply: sparse.csr_array  # firm x good, within each region
    use: sparse.csr_array  # good x buying firm
    final_demand: Floats  # good x buying region
    exports: Floats  # per good: sales to places outside the table

    def as_flows(self) -> dict[str, Any]:
        """The `Economy` fields of the industry-by-industry table (Eurostat's model D)."""
        shares = market_shares(self.supply)
        return {
            "intermediate": sparse.csr_array(shares @ self.use),
            "final_demand": shares @ self.final_demand,
            "exports": shares @ self.exports,
            "supply_use": self,
        }


def market_shares(supply: sparse.csr_array) -> sparse.csr_array:
    """Firm x good: the share of each good that the firm makes."""
    made = supply.sum(axis=0)
    return supply @ sparse.diags_array(np.divide(1.0, made, out=np.zeros(len(made)), where=made != 0))
