"""The state that the price model adds to the core."""

from typing import Any, NamedTuple

import numpy as np

from knockon.arrays import Floats
from knockon.models.acclimate.transport import Pipeline

Record = Any  # one element of a structured array; kernels read its fields as attributes


def record_type(*names: str) -> np.dtype:
    return np.dtype([(name, np.float64) for name in names])


# What a firm's buyers know of it (Otto et al., Appendix A.2.3).
OFFER = record_type(
    "normal_output",  # L = lambda X*
    "extension_cost",  # c
    "marginal_cost",  # at today's production
    "base_price",  # the offer price without the extension cost that it includes
    "trend",  # expected over today's production; 0 if there was none
    "slack",  # normal output less expected production (less nothing if there was none today)
    "room",  # the same for today's capacity
    "inverse_normal",  # 1 / L
    "remaining",  # lambda
)
# A firm's orders in sum, and who gets how much (see `rationing`).
SALES = record_type("total", "worth", "lowest_bid", "highest_bid", "band_top", "band_bottom", "share", "tilt")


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
    refill_days: Floats
    withdraw_days: Floats
    linear_penalty: Floats
    quadratic_penalty: Floats
    elasticity: Floats
    rolling_stock: Floats  # what is in transit with no shock


class Market(NamedTuple):
    technology: Technology
    habits: Habits
    values: Pipeline  # the worth of the goods in transit
    # Per firm
    offers: Record
    sales: Record
    unit_cost: Floats  # today's (Eq. A.29)
    next_unit_cost: Floats  # tomorrow's; NaN if the firm expects to stand still
    price: Floats
    expected_production: Floats
    offer_price: Floats
    # Per store
    stock_price: Floats  # Eq. A.13; an empty store keeps its last
    wish: Floats  # expected use
    # Per link
    order: Floats
    bid: Floats
    shipment: Floats
    # Per sale
    sale_order: Floats
    sale_bid: Floats
