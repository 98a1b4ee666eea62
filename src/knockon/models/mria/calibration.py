"""The least costs at which step 2 leaves an economy with no shock at its baseline.

By duality the baseline is optimal if there are prices of at least 0 for the goods at which each firm's net
supply is worth 1, the cost of its output, and no route gains more than `trade_cost`.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from knockon.models.length import warn_if_long
from knockon.models.mria.optimum import Bounds, one_thread
from knockon.models.mria.solver import Programme
from knockon.models.mria.technology import Technology
from knockon.support.arrays import Bools, Floats

LARGE = 2000  # firms
STEPS = 10_000  # costs are rounded up to four decimals, so that the baseline is the only optimum


class Costs(NamedTuple):
    """Step 2's weights, against 1 for a unit of production."""

    trade: float  # alpha
    idling: float  # of a unit of output below baseline; 0 unless the baseline is wasteful even without trade
    prices: Floats  # per good: those at which the baseline is optimal
    rationing: float = math.inf  # rho; the paper avoids rationing at any cost

    def with_rationing(self, asked: float, rationed: Bools) -> "Costs":
        """Rationing must cost more than making any good that can be `rationed`, and bringing it."""
        least = self.prices[rationed].max(initial=0.0) + self.trade
        return self._replace(rationing=_just_above(max(asked, least)))  # a tie goes against rationing


def calibrate(technology: Technology) -> Costs:
    prices = _only_prices(technology)
    if prices is None:
        warn_if_long(
            0.5 * (len(technology.firms) / 570) ** 3,
            "The table has no single set of prices, so calibrating mria is slow. Aggregate it, or use an "
            "input-output table.",
        )
        return _over_all_prices(technology)
    gains = prices[technology.destination] - prices[technology.origin]
    return Costs(trade=_just_above(gains.max(initial=0.0)), idling=0.0, prices=prices)


def _only_prices(technology: Technology) -> Floats | None:
    """With as many goods as firms, N' prices = 1 settles the prices. A good that nobody makes or uses has none.

    One that is used but not made could have any. A large table is spared the search, and takes the mean price.
    """
    net_supply = technology.net_supply
    in_use = np.flatnonzero(np.bincount(net_supply.indices))
    goods = technology.made() if len(technology.firms) > LARGE else in_use
    if len(goods) != len(technology.firms):
        return None
    from_outside = -net_supply[np.setdiff1d(in_use, goods)].sum(axis=0)
    try:
        with one_thread():
            sides = np.column_stack([np.ones(len(goods)), from_outside])
            of_output, of_outside = np.linalg.solve(net_supply[goods].toarray().T, sides).T
    except np.linalg.LinAlgError:
        return None
    prices = np.zeros(len(technology.final_demand))
    prices[in_use] = of_output.mean()
    prices[goods] = of_output + of_output.mean() * of_outside
    return prices if 0 <= prices.min() <= prices.max() < 1e6 else None


def _over_all_prices(technology: Technology) -> Costs:
    """First the least by which a firm's net supply must fall short of 1, then the least gain on the routes."""
    (goods, firms), routes = technology.net_supply.shape, len(technology.origin)
    each_firm = sparse.eye_array(firms)
    programme = Programme(  # columns: prices, shortfalls, the idling cost, the trade cost
        sparse.block_array(
            [
                [technology.net_supply.T, each_firm, None, None],
                [None, each_firm, -np.ones((firms, 1)), None],
                [technology.net_imports().T, None, None, -np.ones((routes, 1))],
            ]
        )
    )
    idling, trade = goods + firms, goods + firms + 1
    column = np.arange(programme.columns)
    bounds = Bounds(
        np.concatenate([np.zeros(programme.columns), np.ones(firms), np.full(firms + routes, -np.inf)]),
        np.concatenate([np.full(programme.columns, np.inf), np.ones(firms), np.zeros(firms + routes)]),
    )
    least = programme.solve(1.0 * (column == idling), bounds).objective
    bounds.upper[idling] = idling_cost = _just_above(least) if least > 1e-9 else 0.0
    best = programme.improve(1.0 * (column == trade), bounds)
    # Prices that use up the whole idling cost would tie with the baseline, so it rises by one more step.
    return Costs(_just_above(best.objective), idling_cost and _just_above(idling_cost), best.values[:goods])


def _just_above(value: float) -> float:
    return math.floor(value * STEPS + 1.01) / STEPS
