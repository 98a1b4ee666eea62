"""What the kernels read and write. Unless it says money, a quantity or price is a multiple of its baseline.

An *agent* is a firm or a household. It buys *goods*, and each good through one *link* per origin. Its seller
knows a link as a *sale*. Names in capitals are the report's; sigma is a nest's elasticity of substitution.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from knockon.models.compiled import kernel
from knockon.models.lanes import prefetch
from knockon.models.records import Records
from knockon.support.arrays import Floats, Ints

CURVE_POINTS = 17
AT_ORDERS = CURVE_POINTS // 2  # the point of a cost curve at the orders that the firm has
NONE = -1
LINKS_AHEAD = 16  # whose entries in the book are loaded in advance

if TYPE_CHECKING:
    Index = int
else:
    Index = np.uint32  # with which a link fills one line of the cache


class Link:
    """What one agent buys of one good from one region."""

    sale: Index  # its place in the order book
    seller: Index
    flow: float  # money a day at the baseline
    share: float  # of the good's baseline cost
    stock: float  # QINV, in days of baseline use
    price: float  # PINV, the stock's average cost; for a household, the price that it expects
    price_term: float  # its term in the good's price index: box_cox(price, 1 - sigma)
    unit_demand: float  # QFAS / QFA while no stock binds: (the good's price index / price) ** sigma
    refill: float  # what tomorrow's order adds to close the gap in the stock


class Good:
    """The nest over the origins of one good that an agent buys (Eq. 12)."""

    first_link: int
    stop_link: int
    sector: int
    share: float  # of the baseline cost of all the agent's goods
    elasticity: float  # sigma between origins
    essential: float  # see `output_allowed`
    price_index: float  # PFA while no stock binds: the dual of Eq. 12
    unit_demand: float  # QFA / QM while no stock binds: (the agent's price index / this one) ** sigma
    slack_amount: float  # the largest QFA at which no stock binds
    max_amount: float  # the QFA that all the stocks make together; see also `Firm.enough`
    amount: float  # QFA in the plan
    notional: float  # amount * (shadow price / price index) ** sigma; see `link_use`


class Agent:
    """The nest over the goods that a firm or a household buys (Eq. 11)."""

    first_good: int
    stop_good: int
    good_substitution: float  # sigma between goods
    price_index: float  # PM while no stock binds: the dual of Eq. 11


class Firm(Agent):
    first_sale: int
    stop_sale: int
    baseline: float  # output in money a day
    factor_share: float  # of unit cost: value added,
    goods_share: float  # goods,
    fixed_share: float  # and what is paid per unit whatever happens
    labour_share: float  # of value added

    input_substitution: float  # sigma between value added and goods (Eq. 9)
    factor_substitution: float  # sigma between labour and capital (Eq. 10)
    labour_elasticity: float  # tau_L
    capital_elasticity: float  # tau_K
    labour_ceiling: float  # alpha_L
    capital_ceiling: float  # alpha_K
    enough: float  # a QFA that no plan reaches; infinite if goods can stand in for other inputs
    shortage_cushion: float  # see `output_allowed`
    rationing_band: float  # this and the next: see `ration`
    stock_priority: float
    serves_below_cost: bool
    foresees: bool
    curve_is_read: bool  # some buyer bids by its cost curve, not knowing the others' new orders

    labour_left: float  # QL_SW
    capital_left: float  # QK_SW
    max_value_added: float  # the QV that they make at their limits
    unit_labour: float  # QFE_L and QFE_K for a QV of 1, if neither is at its limit
    unit_capital: float
    slack_bundle: float  # the largest QM at which no stock binds
    max_bundle: float  # the QM that all the stocks make together

    production: float  # Q today
    expected_production: float  # and tomorrow
    labour: float  # QFE_L
    capital: float  # QFE_K
    demand: float  # today's orders, revenue and closing stock in money
    revenue: float
    stock: float
    binding_sale: int  # the input that holds output below the orders, or NONE
    lost_sale: int  # with orders below the baseline, the one that was cut most; else NONE


class Household(Agent):
    region: int
    lag: int  # as in `Book`
    saving_substitution: float  # sigma between consumption and savings (Eq. 4)
    smoothing: float  # the share of its baseline consumption that it keeps, whatever its means
    baseline: float  # consumption, and so income; this and the rest in money
    baseline_savings: float
    income: float  # inc
    savings: float  # sav


Links = Records[Link]
Goods = Records[Good]
Firms = Records[Firm]
Households = Records[Household]


class Stores(NamedTuple):
    """The two lowest nests of all agents, and the rules by which firms restock."""

    goods: Goods
    links: Links
    target: Floats  # by good: days of stock wanted
    refill_days: Floats  # by good
    largest_order: float
    order_within_capacity: bool


class Book(NamedTuple):
    """The orders, by seller. Arrays with a row a day keep the last few days, in a ring."""

    orders: Floats  # day x sale: money at baseline prices, to be delivered on that day
    totals: Floats  # day x firm
    curves: Floats  # day x firm x (output, unit cost) x point: the cost curve at the end of that day
    bid: Floats  # by sale: the reservation price
    shipped: Floats  # QODF, in money at baseline prices
    need: Floats  # the share of its target stock that the buyer lacks; empty if no seller asks
    flow: Floats  # the baseline order
    seller: Ints
    lag: Ints  # the age in days of what the buyer knows, or FULL or FORESIGHT


@kernel
def known_day(book: Book, lag: int, today: int) -> int:
    """The row of the latest day of which a buyer with this lag has news."""
    day = today - max(lag, 0)
    return day if day >= 0 else day + len(book.orders)


@kernel
def prefetch_sale(links: Links, number: int, book: Book, tomorrow: Floats) -> None:
    """Start to load the entries of a link that comes soon after this one, as they lie far apart in memory."""
    sale = links[min(number + LINKS_AHEAD, len(links) - 1)].sale
    prefetch(book.shipped, sale)
    prefetch(book.bid, sale)
    prefetch(tomorrow, sale)
    if len(book.need):
        prefetch(book.need, sale)
