"""The inputs that firms can go without."""

import numpy as np

from knockon.economy.table import Economy
from knockon.models.mria.model import Mria
from knockon.models.mria.technology import Technology
from knockon.models.parameters import per_store
from knockon.models.rules.needs import MAIN_MATERIAL
from knockon.models.rules.stores import essential, input_shares, storable
from knockon.support.arrays import Floats


def inessential_use(model: Mria, economy: Economy, technology: Technology) -> Floats:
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
