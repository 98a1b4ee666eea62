"""A shorter way to the cheapest orders, for costs that `origin_substitution` makes strictly convex.

Marginal costs are then nearly straight on each side of the order at which the search starts. With tangents in
their place, the Lagrange multiplier mu is the root of a piecewise linear function. The tangents are moved to the
orders that it gives, and so on until they fit: sequential quadratic programming. Nothing safeguards the steps.
Where they fail, `levelling` takes over.
"""

import math

from knockon.models.acclimate.market.supply_curve import Curves, marginal_outlay
from knockon.models.acclimate.rounding import NOISE
from knockon.models.compiled import kernel
from knockon.models.records import Records

GOOD_FIT = 1e-4  # Newton's step as a share of an order's change; taking it leaves the square of this
MOST_STEPS = 8


class Tangents:
    """Two lines that stand for a supplier's marginal cost. Within its piece, its order is

    z(mu) = start + more_response max(mu - more, 0) - less_response max(less - mu, 0).
    """

    start: float
    low: float
    high: float
    more: float  # where the line for larger orders meets the start
    less: float
    more_response: float  # 1 / its slope
    less_response: float
    touch: float  # how far from the start one of the lines touches the marginal cost
    order: float  # z(mu)


@kernel
def solve_on_tangents(
    curves: Curves, suppliers: range, tangents: Records[Tangents], total: float, residual: float
) -> float:
    """Set the orders and return the multiplier. On failure it is NaN, and the orders are as they were."""
    tangents = tangents[: len(suppliers)]
    for k, i in enumerate(suppliers):
        if _bends_down(curves, i):
            return math.nan
        _lay_at_start(tangents[k], curves, i)
    multiplier, fitted = _if_all_moved(tangents, residual), False
    for _ in range(MOST_STEPS):
        multiplier = _root(tangents, total, multiplier)
        if math.isnan(multiplier):
            break
        if fitted:
            return multiplier if _accept(curves, suppliers, tangents) else math.nan
        fitted = True
        for k, i in enumerate(suppliers):
            fitted &= _lay_at_order(tangents[k], curves, i, multiplier)
    return math.nan


@kernel
def _bends_down(curves: Curves, i: int) -> bool:
    """A piece is not convex where `claim_usual_share` takes it past a knee that lies beyond the capacity."""
    knee = curves.knee[i]
    return (curves.price_slope[i] > 0) & (curves.room[i] <= knee) & (knee < curves.high[i])


@kernel
def _lay_at_start(lines: Tangents, curves: Curves, i: int) -> None:
    start, knee, baseline = curves.order[i], curves.knee[i], curves.baseline[i]
    lines.start, lines.low, lines.high, lines.touch = start, curves.low[i], curves.high[i], 0.0
    lines.more, lines.less = curves.more[i], curves.less[i]
    lines.more_response = 1 / marginal_outlay(curves, i, start, start >= knee, start >= baseline)[1]
    lines.less_response = 1 / marginal_outlay(curves, i, start, start > knee, start > baseline)[1]


@kernel
def _if_all_moved(tangents: Records[Tangents], residual: float) -> float:
    """A first multiplier: (residual + sum of response times marginal cost) / sum of response."""
    weighted, weight = residual, 0.0
    for lines in tangents:
        cost, response = (
            (lines.more, lines.more_response) if residual > 0 else (lines.less, lines.less_response)
        )
        free = abs(cost) < math.inf
        weighted += response * (cost if free else 0.0)
        weight += response * free
    return weighted / weight


@kernel
def _root(tangents: Records[Tangents], total: float, multiplier: float) -> float:
    """Solve sum of z(mu) = total by Newton's method, which is exact once the right suppliers move."""
    for _ in range(MOST_STEPS):
        residual, response = total, 0.0
        for lines in tangents:
            gain, saving = max(multiplier - lines.more, 0.0), max(lines.less - multiplier, 0.0)
            more, less = lines.more_response, lines.less_response
            unbounded = lines.start + more * gain - less * saving
            lines.order = order = min(max(unbounded, lines.low), lines.high)
            residual -= order
            slope = (more if gain > 0 else 0.0) + (less if saving > 0 else 0.0)
            response += slope if order == unbounded else 0.0
        if abs(residual) <= NOISE * total:
            return multiplier
        if not response > 0:
            break
        multiplier += residual / response
    return math.nan


@kernel
def _lay_at_order(lines: Tangents, curves: Curves, i: int, multiplier: float) -> bool:
    """Move a tangent to the order z. It meets the start at C'(z) - C''(z) (z - start).

    Returns whether z was nearly right, by the size of Newton's step (mu - C'(z)) / C''(z).
    """
    order, change = lines.order, lines.order - lines.start
    if (lines.touch != 0) & (lines.touch * change <= 0):  # the order has left the side of its tangent
        _lay_at_start(lines, curves, i)
        return False
    if change == 0:
        return True
    cost, slope = marginal_outlay(curves, i, order, order - 0.5 * change > curves.knee[i], change > 0)
    lines.touch, response = change, 1 / slope
    if change > 0:
        lines.more, lines.more_response = cost - slope * change, response
    else:
        lines.less, lines.less_response = cost - slope * change, response
    step = min(max(order + (multiplier - cost) * response, lines.low), lines.high) - order
    return abs(step) <= GOOD_FIT * abs(change) + NOISE * curves.baseline[i]


@kernel
def _accept(curves: Curves, suppliers: range, tangents: Records[Tangents]) -> bool:
    """Take the orders over, unless one has passed its knee, of which tangents know nothing."""
    for k, i in enumerate(suppliers):
        if (tangents[k].order - curves.knee[i]) * (tangents[k].start - curves.knee[i]) < 0:
            return False
    for k, i in enumerate(suppliers):
        curves.order[i] = tangents[k].order
    return True
