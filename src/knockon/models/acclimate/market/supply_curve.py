"""What a buyer expects an order to cost (Otto et al., Eq. A.47-A.56, as the authors' program has them).

Up to the *knee* the price is linear in the order. Beyond it the supplier is in extension, and the price is its
base price plus its average extension cost. The cost of an order is convex on each side of the knee, but its
slope may drop at the knee.

Where a formula has cases, all are computed and one is picked. Loops over many curves then run in vector
instructions, and others have no branch to mispredict.
"""

import math

from knockon.models.acclimate.market.state import Offer
from knockon.models.compiled import kernel
from knockon.models.lanes import Flags, Index, Lanes, maximum, where
from knockon.support.arrays import Floats

LEAST_STIFFNESS = 1e-10  # per baseline flow: breaks ties between suppliers whose costs are flat


class Curves:
    """A column for each field, with an entry for each link of a batch."""

    # From the supplier's offer
    baseline: Floats  # Z*
    usual: Floats  # the order that keeps today's share of the supplier's output
    room: Floats  # the order that takes the supplier to its capacity (Eq. A.50)
    headroom: Floats  # and to its normal output (Eq. A.51); may be negative
    first_price: Floats  # of the smallest order
    base_price: Floats
    normal_output: Floats  # L
    extension_cost: Floats  # c
    steepness: Floats  # c / 2L
    # From the buyer's habits
    limit: Floats  # the largest order
    linear_penalty: Floats
    quadratic_penalty: Floats
    # The curve's shape
    stiffness: Floats  # the second derivative of the quadratic penalty
    knee: Floats
    price_slope: Floats  # below the knee
    drop: Floats  # of the marginal cost at the knee; 0 if the cost is convex throughout
    # The search
    low: Floats  # the convex piece that is being searched
    high: Floats
    more: Floats  # the marginal cost of ordering more where the search starts
    less: Floats  # and what ordering less saves
    order: Floats
    bid: Floats


@kernel
def read_offer(curves: Curves, i: Index, offer: Offer, baseline: Lanes, shipped: Lanes) -> Lanes:
    """Note a supplier's offer, as it looks to a buyer who was `shipped` this much today. Returns its `room`."""
    usual = offer.trend * shipped  # Eq. A.47
    curves.baseline[i], curves.usual[i] = baseline, usual
    curves.room[i] = room = maximum(offer.room + usual, 0.0)
    curves.headroom[i] = offer.slack + usual
    curves.first_price[i], curves.base_price[i] = offer.marginal_cost, offer.base_price
    curves.normal_output[i], curves.extension_cost[i] = offer.normal_output, offer.extension_cost
    curves.steepness[i] = offer.steepness
    return room


@kernel
def draw_curve(curves: Curves, i: int, least_stiffness: float) -> None:
    """Work out a curve's shape from the offer and the penalties."""
    baseline, headroom, normal = curves.baseline[i], curves.headroom[i], curves.normal_output[i]
    inverse = 1 / baseline
    curves.stiffness[i] = max(curves.quadratic_penalty[i] * inverse, least_stiffness) * inverse

    # No bid is below today's marginal cost. If the base price is, the curve is flat until extension makes that up.
    rise = curves.base_price[i] - curves.first_price[i]
    reach = max(-rise, 0.0) * normal / curves.extension_cost[i]
    end_of_flat = headroom + reach + math.sqrt(reach * (reach + 2 * normal))
    curves.knee[i] = max(end_of_flat, 0.0)

    sloped = (rise >= 0) & (headroom > 0)  # Eq. A.53
    curves.price_slope[i] = rise / headroom if sloped else 0.0
    covered = (headroom == baseline) & (rise <= 2 * curves.linear_penalty[i] * (1 + 1e-9))  # Eq. A.60
    curves.drop[i] = rise if sloped & (headroom < curves.room[i]) & (not covered) else 0.0


@kernel
def bid_price(curves: Curves, i: int, order: float) -> float:
    """The price to bid for an order (Eq. A.58)."""
    excess = order - curves.headroom[i]
    extended = curves.base_price[i] + curves.steepness[i] * excess * excess / (
        curves.normal_output[i] + excess
    )
    normal = curves.first_price[i] + curves.price_slope[i] * order
    return normal if order < curves.knee[i] else extended


@kernel
def marginal_outlay(
    curves: Curves, i: Index, order: Lanes, extended: Flags, above_baseline: Flags
) -> tuple[Lanes, Lanes]:
    """The first and second derivative of an order's cost with penalties (Eq. A.55, A.56).

    The flags say on which side of the two kinks, the knee and the baseline, they are taken.
    """
    steepness, stiffness, linear = curves.steepness[i], curves.stiffness[i], curves.linear_penalty[i]
    penalty = where(above_baseline, linear, 0 - linear) + stiffness * (order - curves.baseline[i])
    excess = order - curves.headroom[i]
    inverse_output = 1 / (curves.normal_output[i] + excess)
    extension, normal = excess * inverse_output, curves.normal_output[i] * inverse_output  # shares of output
    first = curves.base_price[i] + steepness * extension * (excess + order * (1 + normal))
    second = 2 * steepness * (extension * (1 + normal) + order * inverse_output * normal * normal)
    slope = 2 * curves.price_slope[i]
    below_knee = curves.first_price[i] + slope * order
    return where(extended, first, below_knee) + penalty, where(extended, second, slope) + stiffness


@kernel
def cost_of_more(curves: Curves, i: int, order: float) -> float:
    """The marginal cost just above an order."""
    return marginal_outlay(curves, i, order, order >= curves.knee[i], order >= curves.baseline[i])[0]


@kernel
def cost_of_less(curves: Curves, i: int, order: float) -> float:
    """The marginal cost just below an order."""
    return marginal_outlay(curves, i, order, order > curves.knee[i], order > curves.baseline[i])[0]
