"""Splitting one total among suppliers at the least cost (Otto et al., Eq. A.57).

Each supplier is held to the convex piece of its curve on which the search starts. That problem is solved by
finding its Lagrange multiplier, the common marginal cost at which the orders add up. Suppliers that end at their
knee and would do better beyond it change piece, and the search repeats. No round raises the cost, and the last
one ends in a local optimum.
"""

import math
from typing import NamedTuple

import numpy as np

from knockon.models.acclimate.market.levelling import Segments, add_segments, find_multiplier
from knockon.models.acclimate.market.supply_curve import Curves, cost_of_less, cost_of_more
from knockon.models.acclimate.market.tangents import Tangents, solve_on_tangents
from knockon.models.acclimate.rounding import NOISE
from knockon.models.compiled import kernel, signed
from knockon.models.lanes import (
    Flags,
    Index,
    add_in_turn,
    anywhere,
    first_where,
    how_many,
    items_of,
    largest,
    present,
    smallest,
    spans,
    where,
)
from knockon.models.records import Records

SPARE_ROUNDS = 4  # beyond one per supplier; only ties between pieces could use them up


class Desk(NamedTuple):
    """One thread's room for the batch of stores that it is working on."""

    curves: Curves
    segments: Segments
    tangents: Records[Tangents]  # empty unless `origin_substitution` makes costs strictly convex
    tight_limits: bool  # they often add up to just what is wanted, which then needs no search


@kernel
def choose_piece(curves: Curves, i: int, upper_at_knee: bool) -> None:
    """Start on the piece on which today's share puts a supplier. Right at the knee, the flag decides."""
    usual, knee, limit, drops = curves.usual[i], curves.knee[i], curves.limit[i], curves.drop[i] > 0
    beyond = (usual > knee) | ((usual == knee) & upper_at_knee)
    curves.low[i] = knee if drops & beyond else 0.0
    curves.high[i] = knee if drops & (not beyond) else limit
    _start_search(curves, i)


@kernel
def _start_search(curves: Curves, i: int) -> None:
    """Price the order nearest to the baseline, where the penalty's kink holds most orders."""
    low, high = curves.low[i], curves.high[i]
    curves.order[i] = order = min(max(curves.baseline[i], low), high)
    more, less = cost_of_more(curves, i, order), cost_of_less(curves, i, order)
    curves.more[i], curves.less[i] = more if order < high else np.inf, less if order > low else -np.inf


@kernel
def allocate(desk: Desk, suppliers: range, wanted: float) -> None:
    """Order what is wanted, as far as the limits allow. Each supplier comes with its piece chosen."""
    curves = desk.curves
    if len(suppliers) == 1:
        curves.order[suppliers.start] = min(wanted, curves.limit[suppliers.start])
        return
    obtainable, ties = 0.0, False
    for at in spans(suppliers.start, suppliers.stop):
        obtainable = add_in_turn(obtainable, curves.limit[at])
        ties |= anywhere((curves.usual[at] == curves.knee[at]) & (curves.drop[at] > 0))
    total = min(wanted, obtainable)
    if total <= 0 or (desk.tight_limits and wanted >= (1 - NOISE) * obtainable):
        for at in spans(suppliers.start, suppliers.stop):
            curves.order[at] = curves.limit[at] if total > 0 else total
        return
    if ties and total > _usual_total(curves, suppliers):
        for i in suppliers:  # those right at their knee start on the side that the total leans to
            choose_piece(curves, i, True)

    multiplier = 0.0
    for done in range(len(suppliers) + SPARE_ROUNDS):
        if done and not _change_pieces(curves, suppliers, multiplier):
            break
        multiplier = _solve_on_pieces(desk, suppliers, total)


@kernel
def _usual_total(curves: Curves, suppliers: range) -> float:
    usual = 0.0
    for i in suppliers:
        usual += min(curves.usual[i], curves.limit[i])
    return usual


@kernel
def _change_pieces(curves: Curves, suppliers: range, multiplier: float) -> bool:
    """Move those to their other piece who would do better on it. If there are any, the search starts anew."""
    changed = False
    for at in spans(suppliers.start, suppliers.stop):
        if anywhere(_at_drop(curves, at)):
            for i in items_of(at):
                changed |= _at_drop(curves, i) and _change_piece(curves, i, multiplier)
    if changed:
        for i in suppliers:
            _start_search(curves, i)
    return changed


@kernel
def _at_drop(curves: Curves, i: Index) -> Flags:
    return (curves.drop[i] > 0) & (curves.order[i] == curves.knee[i])


@kernel
def _change_piece(curves: Curves, i: int, multiplier: float) -> bool:
    knee = curves.knee[i]
    if curves.low[i] == 0 and cost_of_more(curves, i, knee) < multiplier:
        curves.low[i], curves.high[i] = knee, curves.limit[i]
    elif curves.low[i] > 0 and cost_of_less(curves, i, knee) > multiplier:
        curves.low[i], curves.high[i] = 0.0, knee
    else:
        return False
    return True


@kernel
def _solve_on_pieces(desk: Desk, suppliers: range, total: float) -> float:
    """Solve the convex problem and return its multiplier: infinite if the pieces cannot make up the total.

    The multiplier is bracketed first. Only suppliers with a marginal cost that reaches the bracket can move.
    """
    curves = desk.curves
    residual, cheapest, dearest = total, np.inf, -np.inf
    best_to_raise = best_to_cut = signed(suppliers.start)
    for at in spans(suppliers.start, suppliers.stop):
        residual = add_in_turn(residual, 0 - curves.order[at])
        more, less = where(present(at), curves.more[at], np.inf), where(present(at), curves.less[at], -np.inf)
        least, most = smallest(more), largest(less)
        best_to_raise = first_where(at, more == least) if least < cheapest else best_to_raise
        best_to_cut = first_where(at, less == most) if most > dearest else best_to_cut
        cheapest, dearest = min(cheapest, least), max(dearest, most)
    if abs(residual) <= NOISE * total and dearest <= cheapest + NOISE:
        return dearest if dearest > -np.inf else cheapest

    # Letting the best supplier make up the whole residual bounds the multiplier.
    best = best_to_raise if residual > 0 else best_to_cut
    alone, low, high = curves.order[best] + residual, curves.low[best], curves.high[best]
    if residual > 0:
        lower, upper = cheapest, max(dearest, cost_of_less(curves, best, alone) if alone <= high else np.inf)
    else:
        lower, upper = min(cheapest, cost_of_more(curves, best, alone) if alone >= low else -np.inf), dearest
    movable = 0
    for at in spans(suppliers.start, suppliers.stop):
        movable += how_many(present(at) & ((curves.more[at] <= upper) | (curves.less[at] >= lower)))
    if movable == 1 and low <= alone <= high:
        curves.order[best] = alone
        return upper if residual > 0 else lower
    if len(desk.tangents):
        multiplier = solve_on_tangents(curves, suppliers, desk.tangents, total, residual)
        if not math.isnan(multiplier):
            return multiplier
    return _solve_for_several(desk, suppliers, total, lower, upper, residual)


@kernel
def _solve_for_several(
    desk: Desk, suppliers: range, total: float, lower: float, upper: float, residual: float
) -> float:
    curves, segments = desk.curves, desk.segments
    least = most = 0.0
    for i in suppliers:
        least += curves.low[i]
        most += curves.high[i]
    if not least - NOISE * total <= total <= most + NOISE * total:
        for i in suppliers:
            curves.order[i] = curves.high[i] if total > most else curves.low[i]
        return np.inf if total > most else -np.inf

    found = signed(0)
    for i in suppliers:
        if curves.less[i] >= lower:
            found = add_segments(segments, found, curves, i, curves.low[i], curves.order[i])
        if curves.more[i] <= upper:
            found = add_segments(segments, found, curves, i, curves.order[i], min(curves.high[i], total))
    return find_multiplier(curves, segments, found, lower, upper, residual, total)
