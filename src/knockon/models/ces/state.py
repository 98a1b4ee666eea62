"""What the kernels read and write. Unless it says money, a quantity or price is a multiple of its baseline.

An *agent* is a firm or a household. It buys *goods*, and each good through one *link* per origin.
"""

from typing import Any, NamedTuple

import numpy as np

from knockon.arrays import Floats, Ints

Record = Any  # one row of an array below
Records = Any


def _layout(whole_numbers: list[str], numbers: list[str]) -> np.dtype:
    return np.dtype([(name, "i8") for name in whole_numbers] + [(name, "f8") for name in numbers])


LINK = _layout(
    ["sale"],  # its place in the order book
    [
        "flow",  # money a day at the baseline
        "share",  # of the good's baseline cost
        "stock",  # QINV, in days of baseline use
        "price",  # PINV, the stock's average cost; for a household, the price that it expects
        "bent_price",
        "appeal",  # price ** -elasticity, to which unconstrained use is proportional
        "use",  # QFAS
        "refill",  # what tomorrow's order adds to close the gap in the stock
    ],
)
GOOD = _layout(
    ["first_link", "stop_link", "sector"],
    [
        "share",  # of the baseline cost of all the agent's goods
        "elasticity",  # between origins
        "essential",
        "price",  # PFA while no stock binds
        "appeal",
        "ample",  # the largest amount at which no stock binds
        "ample_draw",  # `draw` per unit up to there
        "most",  # what all the stocks make together
        "amount",  # QFA in the plan costed last
        "draw",  # in that plan each link gives `min(stock, draw * appeal)`
    ],
)
BUYER = [
    "good_substitution",
    "goods_price",  # PM while no stock binds
    "ample_draw",  # a unit of QM takes `ample_draw * appeal` of each good, while none does
]
FIRM = _layout(
    [
        "first_good",
        "stop_good",
        "first_sale",
        "stop_sale",
        "binding_sale",
        "lost_sale",
        "foresees",
        "serves_below_cost",
    ],
    [
        *BUYER,
        "ample_goods",  # the largest QM at which no stock binds
        "most_goods",  # and the largest of all
        "baseline",  # output in money a day
        "factor_share",  # of unit cost: value added, goods, and what is paid per unit whatever happens
        "goods_share",
        "fixed_share",
        "labour_share",  # of value added
        "input_substitution",
        "factor_substitution",
        "labour_elasticity",  # tau_L
        "capital_elasticity",
        "labour_stretch",  # alpha_L
        "capital_stretch",
        "shortage_cushion",
        "rationing_band",
        "stock_priority",
        "labour_left",  # QL_SW
        "capital_left",
        "labour",  # QFE_L today
        "capital",
        "production",
        "expected_production",
        "demand",  # today's orders, revenue and closing stock in money
        "revenue",
        "stock",
    ],
)
HOUSEHOLD = _layout(
    ["first_good", "stop_good", "region"],
    [
        *BUYER,
        "saving_substitution",
        "smoothing",
        "baseline",  # consumption, and so income; this and the rest in money
        "baseline_savings",
        "income",
        "savings",
    ],
)
CURVE_POINTS = 17
NONE = -1


class Stores(NamedTuple):
    """The two lowest nests of all agents."""

    goods: Records
    links: Records
    target: Floats  # by good: days of stock wanted
    refill_days: Floats
    largest_order: float
    order_within_capacity: bool


class Book(NamedTuple):
    """The orders, by seller. Arrays with a row a day keep the last few days, in a ring."""

    orders: Floats  # day x sale: money at baseline prices, to be delivered on that day
    totals: Floats  # day x firm
    curves: Floats  # day x firm x (output, unit cost) x point: the cost curve at the end of that day
    bid: Floats  # by sale
    shipped: Floats
    need: Floats  # the share of its target stock that the buyer lacks
    flow: Floats  # the baseline order
    seller: Ints
    lag: Ints  # the age in days of what the buyer knows, or FULL or FORESIGHT
