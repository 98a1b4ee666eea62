"""What a buyer expects an order to cost (Otto et al., Eq. A.47-A.56, as the authors' program has them).

Up to the *knee* the price is linear in the order. Beyond it the supplier is in extension, and the price is its
base price plus its average extension cost. The cost of an order is convex on each side of the knee, but its
slope may drop at the knee.
"""

import math

from knockon.models.acclimate.market.state import Record, record_type
from knockon.models.compiled import kernel

CURVE = record_type(
    "baseline",  # Z*
    "usual",  # the order that keeps today's share of the supplier's output
    "limit",  # the largest order (Eq. A.50)
    "headroom",  # the order that takes the supplier to its normal output (Eq. A.51); may be negative
    "knee",
    "first_price",  # of the smallest order
    "price_slope",  # below the knee
    "base_price",
    "normal_output",
    "steepness",  # c / 2L
    "linear_penalty",
    "stiffness",  # the second derivative of the quadratic penalty
    "drop",  # of the marginal cost at the knee; 0 if the cost is convex throughout
    "low",  # the piece of the curve that is being searched
    "high",
    "order",
    "more",  # the marginal cost of ordering more where the search starts
    "less",  # and what ordering less saves
)
LEAST_STIFFNESS = 1e-10  # per baseline flow: breaks ties between suppliers whose costs are flat


@kernel
def draw_curve(
    curve: Record,
    offer: Record,
    baseline: float,
    shipped: float,
    linear: float,
    quadratic: float,
    least: float = LEAST_STIFFNESS,
) -> None:
    """The curve of one supplier, for a buyer who was `shipped` this much today."""
    curve.baseline, curve.linear_penalty = baseline, linear
    inverse = 1 / baseline
    curve.stiffness = max(quadratic * inverse, least) * inverse
    curve.usual = offer.trend * shipped  # Eq. A.47
    curve.limit = max(offer.room + curve.usual, 0.0)
    curve.headroom = headroom = offer.slack + curve.usual
    curve.normal_output, curve.base_price = offer.normal_output, offer.base_price
    curve.steepness = 0.5 * offer.extension_cost * offer.inverse_normal
    curve.first_price = offer.marginal_cost
    curve.knee, curve.price_slope, curve.drop = max(headroom, 0.0), 0.0, 0.0

    rise = offer.base_price - offer.marginal_cost
    if rise < 0:  # no bid is below today's marginal cost: flat until the extension price reaches that
        reach = -rise * offer.normal_output / offer.extension_cost
        curve.knee = max(headroom + reach + math.sqrt(reach * (reach + 2 * offer.normal_output)), 0.0)
    elif headroom > 0:  # Eq. A.53
        curve.price_slope = rise / headroom
        covered = headroom == baseline and rise <= 2 * linear * (1 + 1e-9)  # by the penalty's step (Eq. A.60)
        if headroom < curve.limit and not covered:
            curve.drop = rise


@kernel
def bid_price(curve: Record, order: float) -> float:
    """The price to bid for an order (Eq. A.58)."""
    if order < curve.knee:
        return curve.first_price + curve.price_slope * order
    excess = order - curve.headroom
    return curve.base_price + curve.steepness * excess * excess / (curve.normal_output + excess)


@kernel
def marginal_outlay(curve: Record, order: float, extended: bool, above_baseline: bool) -> tuple[float, float]:
    """The first and second derivative of an order's cost with penalties (Eq. A.55, A.56).

    The flags say on which side of the two kinks, the knee and the baseline, they are taken.
    """
    step = curve.linear_penalty if above_baseline else -curve.linear_penalty
    penalty = step + curve.stiffness * (order - curve.baseline)
    excess = order - curve.headroom
    inverse_output = 1 / (curve.normal_output + excess)
    extension, normal = excess * inverse_output, curve.normal_output * inverse_output  # shares of output
    first = curve.steepness * extension * (excess + order * (1 + normal))
    second = 2 * curve.steepness * (extension * (1 + normal) + order * inverse_output * normal * normal)
    # Both sides are computed and one is picked: that is quicker than a branch that cannot be predicted.
    first = curve.base_price + first if extended else curve.first_price + 2 * curve.price_slope * order
    second = second if extended else 2 * curve.price_slope
    return first + penalty, second + curve.stiffness


@kernel
def cost_of_more(curve: Record, order: float) -> float:
    """The marginal cost just above an order."""
    return marginal_outlay(curve, order, order >= curve.knee, order >= curve.baseline)[0]


@kernel
def cost_of_less(curve: Record, order: float) -> float:
    """The marginal cost just below an order."""
    return marginal_outlay(curve, order, order > curve.knee, order > curve.baseline)[0]
