"""Splitting one total among suppliers at the least cost (Otto et al., Eq. A.57).

Each supplier is held to the convex piece of its curve on which the search starts. That problem is solved by
finding the *level*, the common marginal cost at which the orders add up. Suppliers that end at their knee and
would do better beyond it change piece, and the search repeats. No round raises the cost, and the last one
ends in a local optimum.
"""

import numpy as np

from knockon.models.acclimate.market.levelling import add_segments, find_level
from knockon.models.acclimate.market.state import Record
from knockon.models.acclimate.market.supply_curve import cost_of_less, cost_of_more
from knockon.models.acclimate.rounding import NOISE
from knockon.models.compiled import kernel, signed

SPARE_ROUNDS = 4  # beyond one per supplier; only ties between pieces could use them up


@kernel
def allocate(curves: Record, count: int, total: float, segments: Record) -> None:
    """Set the `order` of the first `count` curves. `total` is at most the sum of their limits."""
    if count == 1 or total <= 0:
        for i in range(count):
            curves[i].order = total
        return
    _choose_pieces(curves, count, total)
    for _ in range(count + SPARE_ROUNDS):
        level = _solve_on_pieces(curves, count, total, segments)
        if not _change_pieces(curves, count, level):
            break


@kernel
def _choose_pieces(curves: Record, count: int, total: float) -> None:
    """Start from today's shares. A supplier right at its knee starts on the side that the total leans to."""
    usual = 0.0
    for i in range(count):
        usual += min(curves[i].usual, curves[i].limit)
    for i in range(count):
        curve = curves[i]
        beyond = (curve.usual > curve.knee) | ((curve.usual == curve.knee) & (total > usual))
        curve.low = curve.knee if (curve.drop > 0) & beyond else 0.0
        curve.high = curve.knee if (curve.drop > 0) & (not beyond) else curve.limit


@kernel
def _change_pieces(curves: Record, count: int, level: float) -> bool:
    changed = False
    for i in range(count):
        curve = curves[i]
        if (curve.drop > 0) & (curve.order == curve.knee):
            if curve.low == 0 and cost_of_more(curve, curve.knee) < level:
                curve.low, curve.high, changed = curve.knee, curve.limit, True
            elif curve.low > 0 and cost_of_less(curve, curve.knee) > level:
                curve.low, curve.high, changed = 0.0, curve.knee, True
    return changed


@kernel
def _solve_on_pieces(curves: Record, count: int, total: float, segments: Record) -> float:
    """Solve the convex problem and return its level: infinite if the pieces cannot make up the total.

    The penalty's kink holds most orders at their baseline, so the search starts there and looks only at the
    suppliers that could be worth moving.
    """
    missing, cheapest, dearest, best_to_raise, best_to_cut = total, np.inf, -np.inf, 0, 0
    for i in range(count):
        curve = curves[i]
        curve.order = order = min(max(curve.baseline, curve.low), curve.high)
        missing -= order
        more, less = cost_of_more(curve, order), cost_of_less(curve, order)
        curve.more = more = more if order < curve.high else np.inf
        curve.less = less = less if order > curve.low else -np.inf
        best_to_raise, cheapest = i if more < cheapest else best_to_raise, min(cheapest, more)
        best_to_cut, dearest = i if less > dearest else best_to_cut, max(dearest, less)
    if abs(missing) <= NOISE * total and dearest <= cheapest + NOISE:
        return dearest if dearest > -np.inf else cheapest

    # Letting the best supplier make up the whole difference bounds the level.
    best = curves[best_to_raise if missing > 0 else best_to_cut]
    alone = best.order + missing
    if missing > 0:
        floor = cheapest
        ceiling = max(dearest, cost_of_less(best, alone) if alone <= best.high else np.inf)
    else:
        floor = min(cheapest, cost_of_more(best, alone) if alone >= best.low else -np.inf)
        ceiling = dearest
    movable = 0
    for i in range(count):
        movable += (curves[i].more <= ceiling) | (curves[i].less >= floor)
    if movable == 1 and best.low <= alone <= best.high:
        best.order = alone
        return ceiling if missing > 0 else floor

    return _solve_for_several(curves, count, total, segments, floor, ceiling, missing)


@kernel
def _solve_for_several(
    curves: Record, count: int, total: float, segments: Record, floor: float, ceiling: float, missing: float
) -> float:
    least = most = 0.0
    for i in range(count):
        least += curves[i].low
        most += curves[i].high
    if not least - NOISE * total <= total <= most + NOISE * total:
        for i in range(count):
            curves[i].order = curves[i].high if total > most else curves[i].low
        return np.inf if total > most else -np.inf

    found = signed(0)
    for i in range(count):
        curve = curves[i]
        if curve.less >= floor:
            found = add_segments(segments, found, curves, i, curve.low, curve.order)
        if curve.more <= ceiling:
            found = add_segments(segments, found, curves, i, curve.order, min(curve.high, total))
    return find_level(curves, segments, found, floor, ceiling, missing, total)
