"""The shared rules for missing inputs, on a day with no past and no stocks, and the inputs that firms can forgo."""

import numpy as np

from knockon.economy.table import Economy
from knockon.models.mria.parameters import MriaParameters
from knockon.models.mria.technology import Technology
from knockon.models.parameters import per_store
from knockon.models.rules.needs import MAIN_MATERIAL, needs_of
from knockon.models.rules.stores import essential, input_shares, storable
from knockon.models.rules.supply import Supply
from knockon.models.tiles import Inputs
from knockon.support.arrays import Floats

TIERS = 4  # of customers that a loss is passed on to; the missing share shrinks at each


class Chains:
    def __init__(self, model: MriaParameters, economy: Economy) -> None:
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


def inessential_use(model: MriaParameters, economy: Economy, technology: Technology) -> Floats:
    """Per good, in the solver's unit: the sum over its users of (1 - essential) x their baseline use.

    A grade is that of a product from all origins, so one origin has as much of it as it supplies.
    """
    inessential = np.zeros(len(technology.final_demand))
    if model.essential == 1:
        return inessential
    tables, (regions, sectors) = economy.supply_use, economy.shape
    use, products = economy.intermediate if tables is None else tables.use, len(economy.products)
    shares, graded = essential(model, economy), np.isnan(per_store(model, "essential", economy))
    if model.traits:  # the programme shares out materials, and `Chains` sees to the other inputs
        necessity = model._traits(economy)["necessity"] * storable(model, economy)
        shares = np.where(graded, necessity * np.minimum(input_shares(economy) / MAIN_MATERIAL, 1.0), shares)
    shares, graded = (by_store[:, :-1].reshape(-1, sectors) for by_store in (shares, graded))
    for product in range(products):
        sector = product  # the one that makes the most of it
        if tables is not None:
            sector = tables.supply[:, product::products].sum(axis=1).reshape(regions, -1).sum(axis=0).argmax()
        used = np.maximum(use[product::products].toarray()[:, technology.firms], 0.0)
        of_origin = np.where(
            graded[technology.firms, sector], used / np.maximum(used.sum(axis=0), 1e-300), 1.0
        )
        inessential[product::products] = (used * (1 - shares[technology.firms, sector] * of_origin)).sum(
            axis=1
        )
    return inessential / (technology.per_day * economy.days_per_period)
