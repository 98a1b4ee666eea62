"""The shared rules for missing inputs on a day that has no past: nobody holds stocks."""

import numpy as np

from knockon.economy.table import Economy
from knockon.models.mria.model import Mria
from knockon.models.rules.needs import Inputs, needs_of
from knockon.models.rules.supply import Supply
from knockon.support.arrays import Floats

TIERS = 4  # of customers that a loss is passed on to; the missing share shrinks at each


class Chains:
    def __init__(self, model: Mria, economy: Economy) -> None:
        flows, sectors = economy.intermediate.tocoo(), len(economy.sectors)
        key = flows.col.astype(np.int64) * sectors + flows.row % sectors
        links = np.flatnonzero(flows.data > 0)
        links = links[np.argsort(key[links], kind="stable")]
        stores, first_link, store = np.unique(key[links], return_index=True, return_inverse=True)
        self._inputs = Inputs(
            cell=np.arange(flows.shape[0]),
            owner=(stores // sectors).astype(np.uint32),
            good=(stores % sectors).astype(np.uint32),
            use=np.bincount(store, flows.data[links]).astype(float),
            first_link=np.append(first_link, len(links)).astype(np.uint32),
            seller=flows.row[links].astype(np.uint32),
            flow=flows.data[links].astype(float),
            transit=np.empty(0, np.uint16),
        )
        needs = needs_of(model, economy, self._inputs, np.zeros(len(stores)))
        self._needs = needs._replace(switching=0 * needs.switching)

    def left(self, remaining: Floats) -> Floats:
        """By industry: the share of its capacity that shocks and missing inputs leave."""
        supply = Supply(self._inputs, self._needs, np.zeros(len(remaining)), spare_when_hit=False)
        supply.state.remaining[:] = remaining
        for tier in range(TIERS + 1):
            supply.limit(tier)
        return supply.state.left
