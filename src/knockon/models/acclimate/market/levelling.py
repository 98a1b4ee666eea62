"""Finding the marginal cost at which convex orders add up to a total.

A *segment* is a stretch of one supplier's curve with no kink. At a given level each is empty, full, or filled
to where its marginal cost meets the level. The search keeps a bracket around the level, takes Newton steps
within it, and retires the segments that fall outside it.
"""

import math

import numpy as np

from knockon.models.acclimate.market.state import Record, record_type
from knockon.models.acclimate.market.supply_curve import marginal_outlay
from knockon.models.acclimate.rounding import NOISE
from knockon.models.compiled import kernel

SEGMENT = np.dtype(
    [
        ("supplier", np.int64),
        *record_type(
            "start",
            "end",
            "first",  # the marginal cost at the start
            "last",  # and at the end
            "slope",  # of the marginal cost at the start
            "bend",  # the quadratic term that takes it on to `last`; 0 below the knee
            "order",  # where the level puts the order
            "give",  # the derivative of that by the level
        ).descr,
    ]
)
SEGMENTS_PER_SUPPLIER = 3
CLOSE_ENOUGH = 1e-7  # of the total: one last Newton step, taken on the orders, closes the rest
MOST_STEPS = 200


@kernel
def add_segments(segments: Record, found: int, curves: Record, supplier: int, low: float, high: float) -> int:
    """Append the orders from `low` to `high`, all on one side of the baseline, cut at the knee."""
    curve = curves[supplier]
    start = low
    while start < high:
        extended, above_baseline = start >= curve.knee, start >= curve.baseline
        end = high if extended else min(curve.knee, high)
        segment = segments[found]
        segment.supplier, segment.start, segment.end = supplier, start, end
        segment.order, segment.give = start if above_baseline else end, 0.0
        segment.first, segment.slope = marginal_outlay(curve, start, extended, above_baseline)
        segment.last, _ = marginal_outlay(curve, end, extended, above_baseline)
        rise, length = segment.last - segment.first, end - start
        segment.bend = max(rise - segment.slope * length, 0.0) / (length * length) if extended else 0.0
        start, found = end, found + 1
    return found


@kernel
def find_level(
    curves: Record, segments: Record, found: int, floor: float, ceiling: float, lacking: float, total: float
) -> float:
    """Move the orders along the segments until they add up to `total`, of which they now lack `lacking`.

    The level lies from `floor` to `ceiling`. The segments must have the room.
    """
    lowest, highest = np.inf, -np.inf
    for segment in segments[:found]:
        lowest, highest = min(lowest, segment.first), max(highest, segment.last)
    floor, ceiling = max(floor, lowest), min(ceiling, highest)
    level = floor if lacking > 0 else ceiling
    give = 0.0
    for _ in range(MOST_STEPS):
        give = 0.0
        for segment in segments[:found]:
            lacking -= _fill(segment, curves[segment.supplier], level)
            give += segment.give
        if abs(lacking) <= (CLOSE_ENOUGH if give > 0 else NOISE) * total:
            break
        floor, ceiling = (level, ceiling) if lacking > 0 else (floor, level)
        found = _retire(curves, segments, found, floor, ceiling)
        step = _next_level(segments, found, level + lacking / give, lacking, floor, ceiling)
        if step == level:
            break
        level = step

    for segment in segments[:found]:
        _commit(segment, curves[segment.supplier])
    step = lacking / give if give > 0 else 0.0
    for segment in segments[:found]:
        lacking -= _nudge(curves[segment.supplier], step * segment.give)
    for segment in segments[:found]:
        if abs(lacking) > NOISE * total:
            lacking -= _nudge(curves[segment.supplier], lacking)
    return level


@kernel
def _fill(segment: Record, curve: Record, level: float) -> float:
    """Fill a segment up to the level, and return by how much its order grew."""
    before, rise = segment.order, level - segment.first
    order, give = segment.start, 0.0
    if rise >= 0 and level <= segment.last:
        if segment.bend == 0:
            give = 1 / segment.slope
            order += rise * give
        else:  # the quadratic's root is a close first guess
            order += 2 * rise / (segment.slope + math.sqrt(segment.slope**2 + 4 * segment.bend * rise))
            for _ in range(MOST_STEPS):
                cost, slope = marginal_outlay(curve, order, True, segment.start >= curve.baseline)
                give = 1 / slope
                step = (level - cost) * give
                order = max(order + step, segment.start)
                if abs(step) <= 1e-4 * (order - segment.start) or abs(level - cost) <= 1e-15 * abs(level):
                    break
    segment.order, segment.give = min(order, segment.end) if level < segment.last else segment.end, give
    return segment.order - before


@kernel
def _retire(curves: Record, segments: Record, found: int, floor: float, ceiling: float) -> int:
    """Settle the segments that are full or empty at every level in the bracket, and count the rest."""
    for i in range(found - 1, -1, -1):
        segment = segments[i]
        if (segment.last < floor) | (segment.first > ceiling):
            _commit(segment, curves[segment.supplier])
            found -= 1
            segments[i] = segments[found]
    return found


@kernel
def _next_level(
    segments: Record, found: int, newton: float, lacking: float, floor: float, ceiling: float
) -> float:
    """Newton's step, but no further than where one segment alone would make up the difference.

    That limit lands on the nearly flat costs of large suppliers, which Newton's method would jump over.
    """
    side = 1.0 if lacking > 0 else -1.0
    reach = side * newton
    for segment in segments[:found]:
        filled = segment.order + lacking - segment.start
        alone = segment.first + filled * (segment.slope + filled * segment.bend)
        fits = (filled >= 0) & (filled <= segment.end - segment.start) & (segment.give == 0)
        reach = min(reach, side * alone if fits else np.inf)
    step = side * reach
    if floor < step < ceiling or step == (floor if lacking > 0 else ceiling):
        return step

    ends, count = 0.0, 0  # out of the bracket: go to the mean of the segments' ends in it
    for segment in segments[:found]:
        for end in (segment.first, segment.last):
            inside = (floor < end) & (end < ceiling)
            ends, count = ends + end * inside, count + inside
    return ends / count if count else 0.5 * (floor + ceiling)


@kernel
def _commit(segment: Record, curve: Record) -> None:
    """Carry a segment's fill over to its supplier's order."""
    if segment.start >= curve.baseline:
        curve.order = max(curve.order, segment.order if segment.order > segment.start else 0.0)
    else:
        curve.order = min(curve.order, segment.order if segment.order < segment.end else np.inf)


@kernel
def _nudge(curve: Record, change: float) -> float:
    """Change an order as far as its piece allows, and return by how much."""
    before = curve.order
    curve.order = min(max(before + change, curve.low), curve.high)
    return curve.order - before
