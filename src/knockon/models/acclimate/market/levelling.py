"""Levelling marginal costs: the cheapest orders z_i that add up to a total, where each cost C_i is convex.

At the optimum, every order that is not at a bound or a kink has the same marginal cost C_i'(z_i) = mu, the
Lagrange multiplier of the total. So each order is a rising function z_i(mu), and mu is the root of

    residual(mu) = total - sum of z_i(mu).

It is found by Newton's method within a bracket. Each marginal cost is cut at its kinks into smooth *segments*.
"""

import numpy as np

from knockon.models.acclimate.market.supply_curve import Curves, marginal_outlay
from knockon.models.acclimate.rounding import NOISE
from knockon.models.compiled import kernel
from knockon.models.lanes import (
    Index,
    Lanes,
    add_in_turn,
    anywhere,
    largest,
    maximum,
    minimum,
    present,
    smallest,
    spans,
    sqrt,
    where,
)
from knockon.support.arrays import Floats, Ints

SEGMENTS_PER_SUPPLIER = 3  # between two kinks: the baseline and the knee
CLOSE_ENOUGH = 1e-7  # of the total: one last Newton step, taken on the orders, closes the rest
MOST_STEPS = 200


class Segments:
    """Columns, in which an entry is a supplier's orders from `start` to `end`. Over them the marginal cost is about

    C'(start + x) = start_cost + slope x + curvature x^2.

    That is exact at both ends, and throughout below the knee, where the curvature is 0.
    """

    start: Floats
    end: Floats
    start_cost: Floats  # C'(start)
    end_cost: Floats  # C'(end)
    slope: Floats  # C''(start)
    curvature: Floats
    order: Floats  # z(mu)
    response: Floats  # dz / dmu = 1 / C''(z); 0 if mu is not among the segment's marginal costs
    supplier: Ints


@kernel
def add_segments(segments: Segments, found: int, curves: Curves, i: int, low: float, high: float) -> int:
    """Append supplier i's orders from `low` to `high`, all on one side of the baseline, cut at the knee."""
    start = low
    while start < high:
        end = high if start >= curves.knee[i] else min(curves.knee[i], high)
        segments.supplier[found], segments.start[found], segments.end[found] = i, start, end
        start, found = end, found + 1
    return found


@kernel
def find_multiplier(
    curves: Curves, segments: Segments, count: int, lower: float, upper: float, residual: float, total: float
) -> float:
    """Move the orders along `count` segments until they add up to `total`, of which they now lack `residual`.

    The multiplier lies in the bracket from `lower` to `upper`, and the segments must have the room.
    Newton's step is mu + residual / response, where the response is the sum of dz_i / dmu.
    """
    lowest, highest = _price(curves, segments, count)
    lower, upper = max(lower, lowest), min(upper, highest)
    multiplier = lower if residual > 0 else upper
    response = 0.0
    for _ in range(MOST_STEPS):
        response = 0.0
        for at in spans(0, count):
            less, responses = _fill(curves, segments, at, multiplier)
            residual, response = add_in_turn(residual, less), add_in_turn(response, responses)
        if abs(residual) <= (CLOSE_ENOUGH if response > 0 else NOISE) * total:
            break
        lower, upper = (multiplier, upper) if residual > 0 else (lower, multiplier)
        count = _drop_outside(curves, segments, count, lower, upper)
        step = _safeguard(segments, count, multiplier + residual / response, residual, lower, upper)
        if step == multiplier:
            break
        multiplier = step

    for k in range(count):
        _commit(curves, segments, k)
    step = residual / response if response > 0 else 0.0
    for k in range(count):
        residual -= _shift(curves, segments.supplier[k], step * segments.response[k])
    for k in range(count):
        if abs(residual) <= NOISE * total:
            break
        residual -= _shift(curves, segments.supplier[k], residual)
    return multiplier


@kernel
def _price(curves: Curves, segments: Segments, count: int) -> tuple[float, float]:
    """Work out the segments' marginal costs, and return the lowest and the highest."""
    lowest, highest = np.inf, -np.inf
    for at in spans(0, count):
        i, start, end = segments.supplier[at], segments.start[at], segments.end[at]
        extended, above_baseline = start >= curves.knee[i], start >= curves.baseline[i]
        start_cost, slope = marginal_outlay(curves, i, start, extended, above_baseline)
        end_cost, length = marginal_outlay(curves, i, end, extended, above_baseline)[0], end - start
        curvature = maximum(end_cost - start_cost - slope * length, 0.0) / (length * length)
        segments.start_cost[at], segments.end_cost[at], segments.slope[at] = start_cost, end_cost, slope
        segments.curvature[at], segments.order[at] = (
            where(extended, curvature, 0.0),
            where(above_baseline, start, end),
        )
        lowest = min(lowest, smallest(where(present(at), start_cost, np.inf)))
        highest = max(highest, largest(where(present(at), end_cost, -np.inf)))
    return lowest, highest


@kernel
def _fill(curves: Curves, segments: Segments, at: Index, multiplier: float) -> tuple[Lanes, Lanes]:
    """Solve C'(z) = mu for z within each segment. Returns by how much the orders fell, and their response.

    Beyond the knee, the root of the segment's quadratic starts Newton's method: z + (mu - C'(z)) / C''(z).
    """
    start, end, slope, curvature = (
        segments.start[at],
        segments.end[at],
        segments.slope[at],
        segments.curvature[at],
    )
    rise = multiplier - segments.start_cost[at]
    inside = present(at) & (rise >= 0) & (multiplier <= segments.end_cost[at])
    response = where(inside, 1 / slope, 0.0)
    order, unsolved = where(inside, start + rise * response, start), inside & (curvature > 0)
    if anywhere(unsolved):
        i, root = segments.supplier[at], sqrt(slope * slope + 4 * curvature * maximum(rise, 0.0))
        order = where(unsolved, start + 2 * rise / (slope + root), order)
        for _ in range(MOST_STEPS):
            cost, slope = marginal_outlay(curves, i, order, True, start >= curves.baseline[i])
            response = where(unsolved, 1 / slope, response)
            step = (multiplier - cost) * response
            order = where(unsolved, maximum(order + step, start), order)
            moves = (abs(step) > 1e-4 * (order - start)) & (abs(multiplier - cost) > 1e-15 * abs(multiplier))
            if not anywhere(unsolved := unsolved & moves):
                break
    before, order = segments.order[at], where(multiplier < segments.end_cost[at], minimum(order, end), end)
    segments.order[at], segments.response[at] = order, response
    return before - order, response


@kernel
def _drop_outside(curves: Curves, segments: Segments, count: int, lower: float, upper: float) -> int:
    """Commit the segments that are full or empty throughout the bracket. Move the rest up, and count them."""
    for k in range(count - 1, -1, -1):
        if (segments.end_cost[k] < lower) | (segments.start_cost[k] > upper):
            _commit(curves, segments, k)
            count -= 1
            segments.supplier[k] = segments.supplier[count]
            for column in (segments.start, segments.end, segments.order, segments.response):
                column[k] = column[count]
            for column in (segments.start_cost, segments.end_cost, segments.slope, segments.curvature):
                column[k] = column[count]
    return count


@kernel
def _safeguard(
    segments: Segments, count: int, newton: float, residual: float, lower: float, upper: float
) -> float:
    """Newton's multiplier, but no further than C'(z + residual) of any segment that does not yet respond.

    There that segment alone would close the residual. The limit lands on the nearly flat costs of large
    suppliers, which Newton's method would jump over. In place of a step that leaves the bracket comes a
    bisection, at the mean of the kinks in it.
    """
    side = 1.0 if residual > 0 else -1.0
    reach = side * newton
    for at in spans(0, count):
        filled = segments.order[at] + residual - segments.start[at]
        alone = segments.start_cost[at] + filled * (segments.slope[at] + filled * segments.curvature[at])
        fits = (
            (filled >= 0) & (filled <= segments.end[at] - segments.start[at]) & (segments.response[at] == 0)
        )
        reach = min(reach, smallest(where(present(at) & fits, side * alone, np.inf)))
    step = side * reach
    if lower < step < upper or step == (lower if residual > 0 else upper):
        return step

    kinks, found = 0.0, 0
    for k in range(count):
        for cost in (segments.start_cost[k], segments.end_cost[k]):
            inside = (lower < cost) & (cost < upper)
            kinks, found = kinks + cost * inside, found + inside
    return kinks / found if found else 0.5 * (lower + upper)


@kernel
def _commit(curves: Curves, segments: Segments, k: int) -> None:
    """A supplier's order is that of its segment which has moved furthest from the baseline."""
    i, order, start = segments.supplier[k], segments.order[k], segments.start[k]
    raised = max(curves.order[i], where(order > start, order, 0.0))
    cut = min(curves.order[i], where(order < segments.end[k], order, np.inf))
    curves.order[i] = where(start >= curves.baseline[i], raised, cut)


@kernel
def _shift(curves: Curves, i: int, change: float) -> float:
    """Change an order as far as its piece allows, and return by how much."""
    before = curves.order[i]
    curves.order[i] = min(max(before + change, curves.low[i]), curves.high[i])
    return curves.order[i] - before
