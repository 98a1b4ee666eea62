"""Finding the marginal cost at which convex orders add up to a total.

A *segment* is a stretch of one supplier's curve with no kink. At a given level each is empty, full, or filled
to where its marginal cost meets the level. Newton's method finds the level; where costs are flat and it would
stall or overshoot, the search goes to the segments' ends instead.
"""

import math

import numpy as np

from knockon.models.acclimate.market import Record, record_type
from knockon.models.acclimate.rounding import NOISE
from knockon.models.acclimate.supply_curve import marginal_outlay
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
        segment.first, segment.slope = marginal_outlay(curve, start, extended, above_baseline)
        segment.last, _ = marginal_outlay(curve, end, extended, above_baseline)
        rise, length = segment.last - segment.first, end - start
        segment.bend = max(rise - segment.slope * length, 0.0) / (length * length) if extended else 0.0
        start, found = end, found + 1
    return found


@kernel
def find_level(
    curves: Record,
    count: int,
    total: float,
    segments: Record,
    found: int,
    floor: float,
    ceiling: float,
    missing: float,
) -> float:
    """Move the orders along the segments until they add up. They lack `missing` where they stand."""
    needed, length, lowest, highest = missing, 0.0, np.inf, -np.inf
    for segment in segments[:found]:
        length += segment.end - segment.start
        if segment.end <= curves[segment.supplier].order:
            needed += segment.end - segment.start
        lowest, highest = min(lowest, segment.first), max(highest, segment.last)
    if needed < -NOISE * total or needed > length + NOISE * total:
        for i in range(count):
            curves[i].order = curves[i].high if needed > 0 else curves[i].low
        return np.inf if needed > 0 else -np.inf

    floor, ceiling = max(floor, lowest), min(ceiling, highest)
    level = floor if missing > 0 else ceiling
    for _ in range(MOST_STEPS):
        lacking, give = needed, 0.0
        for segment in segments[:found]:
            _fill(segment, curves[segment.supplier], level)
            lacking -= segment.order - segment.start
            give += segment.give
        if abs(lacking) <= (CLOSE_ENOUGH if give > 0 else NOISE) * total:
            break
        if lacking > 0:
            floor = level
        else:
            ceiling = level
        step = level + lacking / give
        if step == level:
            break
        if not floor < step < ceiling:
            step = _next_end(segments, found, floor, ceiling, lacking > 0)
            if step == level:
                break
        level = step
    _place_orders(curves, count, total, segments, found)
    return level


@kernel
def _fill(segment: Record, curve: Record, level: float) -> None:
    if level < segment.first or level > segment.last:
        segment.order, segment.give = segment.start if level < segment.first else segment.end, 0.0
        return
    rise = level - segment.first
    if segment.bend == 0:
        segment.give = 1 / segment.slope
        order = segment.start + rise * segment.give
    else:
        slope = math.sqrt(segment.slope * segment.slope + 4 * segment.bend * rise)
        order = segment.start + 2 * rise / (segment.slope + slope)
        for _ in range(MOST_STEPS):
            cost, slope = marginal_outlay(curve, order, True, segment.start >= curve.baseline)
            segment.give = 1 / slope
            step = (level - cost) * segment.give
            order = max(order + step, segment.start)
            if abs(step) <= 1e-4 * (order - segment.start) or abs(level - cost) <= 1e-15 * abs(level):
                break
    segment.order = min(order, segment.end) if level < segment.last else segment.end


@kernel
def _next_end(segments: Record, found: int, floor: float, ceiling: float, upward: bool) -> float:
    """The nearest end of a segment strictly inside the bracket, or else the bracket's middle."""
    lowest, highest = ceiling, floor
    for segment in segments[:found]:
        for end in (segment.first, segment.last):
            if floor < end < ceiling:
                lowest, highest = min(lowest, end), max(highest, end)
    if lowest == ceiling:
        return 0.5 * (floor + ceiling)
    return lowest if upward else highest


@kernel
def _place_orders(curves: Record, count: int, total: float, segments: Record, found: int) -> None:
    """Carry the segments' fills over to the orders, and make these add up to the total."""
    give = 0.0
    for segment in segments[:found]:
        curve = curves[segment.supplier]
        give += segment.give
        if segment.start >= curve.baseline:
            if segment.order > segment.start:
                curve.order = max(curve.order, segment.order)
        elif segment.order < segment.end:
            curve.order = min(curve.order, segment.order)
    lacking = total
    for i in range(count):
        lacking -= curves[i].order
    step = lacking / give if give > 0 else 0.0
    for segment in segments[:found]:
        lacking -= _nudge(curves[segment.supplier], step * segment.give)
    for segment in segments[:found]:
        if abs(lacking) > NOISE * total:
            lacking -= _nudge(curves[segment.supplier], lacking)


@kernel
def _nudge(curve: Record, change: float) -> float:
    """Change an order as far as its piece allows, and return by how much."""
    before = curve.order
    curve.order = min(max(before + change, curve.low), curve.high)
    return curve.order - before
