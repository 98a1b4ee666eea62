"""The state that the price model adds to the core."""

from typing import NamedTuple

from knockon.models.acclimate.transport import Pipeline
from knockon.models.records import Records
from knockon.models.rules import orders
from knockon.support.arrays import Floats


class Offer:
    """What a firm's buyers know of it (Otto et al., Appendix A.2.3). It fills one line of the cache."""

    normal_output: float  # L = lambda X*
    extension_cost: float  # c
    marginal_cost: float  # at today's production
    base_price: float  # the offer price without the extension cost that it includes
    trend: float  # expected over today's production; 0 if there was none
    slack: float  # normal output less expected production (less nothing if there was none today)
    room: float  # the same for today's capacity
    steepness: float  # c / 2L


class Sales:
    """A firm's orders in sum, and who gets how much (see `rationing`)."""

    total: float
    worth: float  # at the bids
    lowest_bid: float
    highest_bid: float
    band_top: float  # bids from here up are served in full
    band_bottom: float  # and from here down not at all
    share: float  # of an order that is served just above the bottom
    tilt: float  # the rise of that share with the bid


class Technology(NamedTuple):
    """How firms sell. The arrays have one entry per firm."""

    serve_below_cost: bool
    markup: Floats  # Eq. A.27
    other_cost: Floats  # Eq. A.26
    extension_cost: Floats
    half_band: Floats


class Habits(NamedTuple):
    """How buyers order. The arrays have one entry per store."""

    order_when_idle: bool
    plan_with_arrivals: bool
    claim_usual_share: bool
    most_consumption: float  # as a multiple of the baseline
    largest_order: float  # likewise
    least_stiffness: float  # the rise in marginal cost for each baseline flow more
    shared: orders.Habits
    linear_penalty: Floats
    quadratic_penalty: Floats
    elasticity: Floats


class Claims(NamedTuple):
    """Per store, where buyers are slow to turn to other suppliers."""

    arrears: Floats  # what its suppliers offer
    reach: Floats  # what may be ordered of any supplier, as a multiple of the usual
    standing: Floats  # and what is still ordered of one that is held back


class Market(NamedTuple):
    technology: Technology
    habits: Habits
    values: Pipeline  # the worth of the goods in transit
    # Per firm
    offers: Records[Offer]
    sales: Records[Sales]
    unit_cost: Floats  # today's (Eq. A.29)
    next_unit_cost: Floats  # tomorrow's; NaN if the firm expects to stand still
    price: Floats
    expected_production: Floats
    offer_price: Floats
    # Per store
    stock_price: Floats  # Eq. A.13; an empty store keeps its last
    wish: Floats  # expected use
    wanted: Floats  # and with a part of the gap in stock
    claims: Claims
    # Per link
    order: Floats
    bid: Floats
    shipment: Floats
    # Per sale; they alternate in memory, so that a buyer writes both to one line of the cache
    sale_order: Floats
    sale_bid: Floats
