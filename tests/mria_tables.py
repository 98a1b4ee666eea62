"""Small supply and use tables, and MRIA written out plainly to check the model against."""

from functools import cache
from types import SimpleNamespace

import numpy as np
from helpers import shared
from scipy import sparse
from scipy.optimize import linprog

import knockon as ko
from knockon.economy.supply_use import SupplyUse
from knockon.economy.units import Unit

TOTALS = (
    *("rationing", "trade", "waste", "cost", "cost_of_supply", "cost_of_rationing"),
    *("direct_loss", "total_loss", "gross_loss"),
)


@cache
def finland():
    return ko.read_table(shared("tables/finland-2014"), unit="million EUR")


@cache
def toy():
    return ko.read_table(builtin="toy-coast")


def totals(result):
    return {name: float(result.data[name].sum()) for name in TOTALS}


def economy_of(supply, use, labels=None):
    """A daily table from supply[region, sector, product] and use[from, product, to, sector]. The rest is exported."""
    supply, use = np.array(supply, float), np.array(use, float)
    labels = labels or [
        [f"{letter}{n}" for n in range(size)] for letter, size in zip("RSP", supply.shape, strict=True)
    ]
    regions, sectors, products = map(tuple, labels)
    goods = len(regions) * len(products)
    tables = SupplyUse(
        products=products,
        supply=sparse.csr_array(sparse.block_diag(list(supply))),
        use=sparse.csr_array(use.reshape(goods, -1)),
        final_demand=np.zeros((goods, len(regions))),
        exports=(supply.sum(axis=1) - use.sum(axis=(2, 3))).ravel(),
    )
    return ko.Economy(
        regions=regions, sectors=sectors, unit=Unit.parse("EUR"), period="day", **tables.as_flows()
    )


def random_tables(seed):
    """Supply and use of any shape, with by-products and empty sectors; for even seeds, with round numbers that tie."""
    rng = np.random.default_rng(seed)
    regions, sectors, products = rng.integers(1, 5), rng.integers(1, 5), rng.integers(1, 5)

    def draw(density, *shape):
        sizes = 10 ** rng.uniform(-2, 0.3, shape) if seed % 2 else 1.0 * rng.integers(1, 3, shape)
        return sizes * (rng.random(shape) < density)

    supply = 10.0 * draw(0.25, regions, sectors, products)
    for number in range(max(sectors, products)):
        supply[:, number % sectors, number % products] += 40 * draw(1, regions)
    supply[1:] *= rng.random((regions - 1, sectors, 1)) < 0.85
    use = draw(0.6, regions, products, regions, sectors) * (supply.sum(axis=2) > 0)
    use = use * (supply.sum(axis=1) > 0)[:, :, None, None]
    while (too_much := use.sum(axis=(0, 1)) > 0.8 * supply.sum(axis=2)).any():
        use[:, :, too_much] /= 2
    while (too_much := use.sum(axis=(2, 3)) > supply.sum(axis=1)).any():
        use[too_much] /= 2
    return supply, use


def plain_mria(supply, use, capacity, flexibility, trade_cost, demand=1.0):
    """Table 1 with dense matrices and whole outputs. `capacity` and `demand` are factors on the baseline."""
    regions, _, products = supply.shape
    x0 = supply.sum(axis=2).ravel()
    flows = sparse.block_diag(list(supply)).toarray().T - use.reshape(regions * products, -1)
    net = flows / np.where(x0 > 0, x0, 1)
    y = flows.sum(axis=1) * np.ravel(demand)
    routes = [(q, r, p) for q in range(regions) for r in range(regions) for p in range(products) if q != r]
    trade = np.zeros((len(y), len(routes)))
    for column, (q, r, p) in enumerate(routes):
        trade[r * products + p, column], trade[q * products + p, column] = 1, -1
    upper = [*x0 * capacity.ravel(), *(flexibility * use[q, p, r].sum() for q, r, p in routes), *y.clip(0)]
    bounds, balance = [(0, most) for most in upper], -np.hstack([net, trade, np.eye(len(y))])
    sizes = [len(x0), len(routes), len(y)]
    rationed = np.repeat([0, 0, 1], sizes)
    z1 = linprog(rationed, balance, -y, bounds=bounds).fun
    capped = np.vstack([balance, rationed]), [*-y, z1 * (1 + 1e-9) + 1e-10]
    z2 = linprog(np.repeat([1, trade_cost, 0], sizes), *capped, bounds=bounds).fun
    return SimpleNamespace(z1=z1, z2=z2, net=net, y=y, z3=lambda v: linprog(np.ones(len(x0)), -net, -v).fun)
