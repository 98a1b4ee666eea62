"""Levelling marginal costs: the cheapest orders z_i that add up to a total, where each cost C_i is convex.

At the optimum, every order that is not at a bound or a kink has the same marginal cost C_i'(z_i) = mu, the
Lagrange multiplier of the total. So each order is a rising function z_i(mu), and mu is the root of

    residual(mu) = total - sum of z_i(mu).

It is found by Newton's method within a bracket. Each marginal cost is cut at its kinks into smooth *segments*.
"""

import math

import numpy as np

from knockon.models.acclimate.market.supply_curve import Curves, marginal_outlay
from knockon.models.acclimate.rounding import NOISE
from knockon.models.compiled import kernel
from knockon.models.records import Records

SEGMENTS_PER_SUPPLIER = 3  # between two kinks: the baseline and the knee
CLOSE_ENOUGH = 1e-7  # of the total: one last Newton step, taken on the orders, closes the rest
MOST_STEPS = 200


class Segment:
    """A supplier's orders from `start` to `end`, over which the marginal cost is about

    C'(start + x) = start_cost + slope x + curvature x^2.

    That is exact at both ends, and throughout below the knee, where the curvature is 0.
    """

    supplier: int
    start: float
    end: float
    start_cost: float  # C'(start)
    end_cost: float  # C'(end)
    slope: float  # C''(start)
    curvature: float
    order: float  # z(mu)
    response: float  # dz / dmu = 1 / C''(z); 0 if mu is not among the segment's marginal costs


@kernel
def add_segments(
    segments: Records[Segment], found: int, curves: Curves, i: int, low: float, high: float
) -> int:
    """Append supplier i's orders from `low` to `high`, all on one side of the baseline, cut at the knee."""
    start = low
    while start < high:
        extended, above_baseline = start >= curves.knee[i], start >= curves.baseline[i]
        end = high if extended else min(curves.knee[i], high)
        segment = segments[found]
        segment.supplier, segment.start, segment.end = i, start, end
        segment.order, segment.response = start if above_baseline else end, 0.0
        segment.start_cost, segment.slope = marginal_outlay(curves, i, start, extended, above_baseline)
        segment.end_cost, _ = marginal_outlay(curves, i, end, extended, above_baseline)
        rise, length = segment.end_cost - segment.start_cost, end - start
        segment.curvature = max(rise - segment.slope * length, 0.0) / (length * length) if extended else 0.0
        start, found = end, found + 1
    return found


@kernel
def find_multiplier(
    curves: Curves, segments: Records[Segment], lower: float, upper: float, residual: float, total: float
) -> float:
    """Move the orders along the segments until they add up to `total`, of which they now lack `residual`.

    The multiplier lies in the bracket from `lower` to `upper`, and the segments must have the room.
    Newton's step is mu + residual / response, where the response is the sum of dz_i / dmu.
    """
    lowest, highest = np.inf, -np.inf
    for segment in segments:
        lowest, highest = min(lowest, segment.start_cost), max(highest, segment.end_cost)
    lower, upper = max(lower, lowest), min(upper, highest)
    multiplier = lower if residual > 0 else upper
    response = 0.0
    for _ in range(MOST_STEPS):
        response = 0.0
        for segment in segments:
            residual -= _fill(segment, curves, multiplier)
            response += segment.response
        if abs(residual) <= (CLOSE_ENOUGH if response > 0 else NOISE) * total:
            break
        lower, upper = (multiplier, upper) if residual > 0 else (lower, multiplier)
        segments = segments[: _drop_outside(curves, segments, lower, upper)]
        step = _safeguard(segments, multiplier + residual / response, residual, lower, upper)
        if step == multiplier:
            break
        multiplier = step

    for segment in segments:
        _commit(segment, curves)
    step = residual / response if response > 0 else 0.0
    for segment in segments:
        residual -= _shift(curves, segment.supplier, step * segment.response)
    for segment in segments:
        if abs(residual) <= NOISE * total:
            break
        residual -= _shift(curves, segment.supplier, residual)
    return multiplier


@kernel
def _fill(segment: Segment, curves: Curves, multiplier: float) -> float:
    """Solve C'(z) = mu for z within a segment, and return by how much its order grew.

    Beyond the knee, the root of the segment's quadratic starts Newton's method: z + (mu - C'(z)) / C''(z).
    """
    i, before, rise = segment.supplier, segment.order, multiplier - segment.start_cost
    order, response = segment.start, 0.0
    if rise >= 0 and multiplier <= segment.end_cost:
        if segment.curvature == 0:
            response = 1 / segment.slope
            order += rise * response
        else:
            order += 2 * rise / (segment.slope + math.sqrt(segment.slope**2 + 4 * segment.curvature * rise))
            for _ in range(MOST_STEPS):
                cost, slope = marginal_outlay(curves, i, order, True, segment.start >= curves.baseline[i])
                response = 1 / slope
                step = (multiplier - cost) * response
                order = max(order + step, segment.start)
                if abs(step) <= 1e-4 * (order - segment.start) or abs(multiplier - cost) <= 1e-15 * abs(
                    multiplier
                ):
                    break
    segment.order = min(order, segment.end) if multiplier < segment.end_cost else segment.end
    segment.response = response
    return segment.order - before


@kernel
def _drop_outside(curves: Curves, segments: Records[Segment], lower: float, upper: float) -> int:
    """Commit the segments that are full or empty throughout the bracket. Move the rest up, and count them."""
    left = len(segments)
    for k in range(left - 1, -1, -1):
        segment = segments[k]
        if (segment.end_cost < lower) | (segment.start_cost > upper):
            _commit(segment, curves)
            left -= 1
            segments[k] = segments[left]
    return left


@kernel
def _safeguard(
    segments: Records[Segment], newton: float, residual: float, lower: float, upper: float
) -> float:
    """Newton's multiplier, but no further than C'(z + residual) of any segment that does not yet respond.

    There that segment alone would close the residual. The limit lands on the nearly flat costs of large
    suppliers, which Newton's method would jump over. In place of a step that leaves the bracket comes a
    bisection, at the mean of the kinks in it.
    """
    side = 1.0 if residual > 0 else -1.0
    reach = side * newton
    for segment in segments:
        filled = segment.order + residual - segment.start
        alone = segment.start_cost + filled * (segment.slope + filled * segment.curvature)
        fits = (filled >= 0) & (filled <= segment.end - segment.start) & (segment.response == 0)
        reach = min(reach, side * alone if fits else np.inf)
    step = side * reach
    if lower < step < upper or step == (lower if residual > 0 else upper):
        return step

    kinks, count = 0.0, 0
    for segment in segments:
        for cost in (segment.start_cost, segment.end_cost):
            inside = (lower < cost) & (cost < upper)
            kinks, count = kinks + cost * inside, count + inside
    return kinks / count if count else 0.5 * (lower + upper)


@kernel
def _commit(segment: Segment, curves: Curves) -> None:
    """A supplier's order is that of its segment which has moved furthest from the baseline."""
    i = segment.supplier
    if segment.start >= curves.baseline[i]:
        curves.order[i] = max(curves.order[i], segment.order if segment.order > segment.start else 0.0)
    else:
        curves.order[i] = min(curves.order[i], segment.order if segment.order < segment.end else np.inf)


@kernel
def _shift(curves: Curves, i: int, change: float) -> float:
    """Change an order as far as its piece allows, and return by how much."""
    before = curves.order[i]
    curves.order[i] = min(max(before + change, curves.low[i]), curves.high[i])
    return curves.order[i] - before
