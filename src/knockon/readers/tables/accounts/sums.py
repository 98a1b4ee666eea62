"""Finding which vectors are sums of others."""

import numpy as np

from knockon.readers.tables.accounts.thresholds import DISCREPANCY, EXACT, FEW, MAJORITY, MANY, MOST, ROUNDING
from knockon.support.arrays import Bools, Floats, Ints

_MOST_EQUATIONS = 200  # more industries than this add nothing to a search
_MOST_CELLS = 10  # of a line, that are compared one by one; chance cannot match so many
_RIDGE = 1e-3  # small enough to leave the fit alone
_PER_LINE = 1e-7  # of two subsets that fit equally well, this makes the shorter one win
_DECIMALS = 6  # no office prints more
_BEAMS = 64, 1024  # subsets kept at each step: with plenty of industries to tell them apart, and without
_FLOOR = 0.05  # of the mean industry, added to each one's size so that rounding in tiny ones weighs little
_HOPELESS = 0.2  # a subset that misses most industries by more is not spoilt by a few wrong cells
_RUN_TOLERANCE = 0.015  # rounding adds up over a subtotal's many parts
_CELL_TOLERANCE = 0.003  # the same for single cells, where chance agreement is likelier


def last_digit(values: Floats) -> float:
    """The step to which the values were rounded: 1, 0.1 and so on, or 0."""
    for step in 10.0 ** -np.arange(_DECIMALS + 1):
        if np.allclose(values / step, np.rint(values / step), rtol=0, atol=ROUNDING):
            return float(step)
    return 0.0


def best_subset(target: Floats, vectors: Floats) -> Bools:
    """Which of the `vectors` add up most nearly to `target`. A few wrong cells do not lead it astray."""
    if not len(vectors):
        return np.zeros(0, bool)
    size = np.abs(target) + (_FLOOR * np.abs(target).mean() or 1)
    target, vectors = target / size, vectors / size
    if len(target) > _MOST_EQUATIONS:  # a sample, with the industries in which each vector shows most
        telling = np.argpartition(-np.abs(vectors), FEW, axis=1)[:, :FEW]
        sample = np.union1d(telling, np.arange(0, len(target), len(target) // _MOST_EQUATIONS + 1))
        target, vectors = target[sample], vectors[:, sample]
    chosen = _search(target, vectors)
    gaps = np.abs(chosen @ vectors - target)
    if len(target) > MANY and gaps.max() > DISCREPANCY and np.median(gaps) < _HOPELESS:
        kept = np.argsort(gaps, kind="stable")[: int(MOST * len(target))]
        again = _search(target[kept], vectors[:, kept])
        chosen = min(chosen, again, key=lambda one: float(_misfit(one @ vectors - target)))
    return chosen


def _search(target: Floats, vectors: Floats) -> Bools:
    """Least squares with weights of 0 or 1, by a beam search on the triangular factor (a K-best sphere decoder).

    The ridge around 1/2 costs every subset the same. It only gives the factor full rank.
    """
    count = len(vectors)
    order = np.argsort(np.abs(vectors).sum(axis=1), kind="stable")  # the largest is decided first
    q, r = np.linalg.qr(np.vstack([vectors[order].T, _RIDGE * np.eye(count)]))
    rest, cost = (q.T @ np.r_[target, np.full(count, _RIDGE / 2)])[None], np.zeros(1)
    chosen, width = np.zeros((1, count), bool), _BEAMS[len(target) <= 2 * count]
    for level in reversed(range(count)):
        cost = np.r_[cost + rest[:, level] ** 2, cost + (rest[:, level] - r[level, level]) ** 2]
        best = np.argsort(cost, kind="stable")[:width]
        taken, parent = np.divmod(best, len(chosen))
        chosen, rest, cost = chosen[parent], rest[parent, :level], cost[best]
        chosen[:, order[level]] = taken
        rest[taken == 1] -= r[:level, level]
    return chosen[np.argmin(_misfit(chosen @ vectors - target) + _PER_LINE * chosen.sum(axis=1))]


def _misfit(gaps: Floats) -> Floats:
    return np.log1p(np.abs(gaps) / _RIDGE).sum(axis=-1)


def probes(counted: Bools) -> Floats:
    """Weights that turn a long line into seven numbers: its sum, and six on which different lines differ."""
    weights = np.random.default_rng(0).standard_normal((len(counted), 7))
    weights[:, 0] = 1
    return weights * counted[:, None]


def run_lengths(prints: Floats, members: Bools, candidates: Bools) -> Ints:
    """For each candidate that is the sum of the members next to it, their number. Zero for the other lines.

    `prints` is lines x axes x `probes`. Inner subtotals are found first, and then count no more as members.
    """
    lengths, heading = np.zeros(len(prints), int), None
    filled = np.abs(prints).sum(axis=(1, 2)) > 0
    while True:
        left, open_ = members & filled & (lengths == 0), candidates & filled & (lengths == 0)
        below, above = (_runs(prints[::d], left[::d], open_[::d])[::d] for d in (1, -1))
        found = np.maximum(below, above) * (np.maximum(below, above) > 1)
        if found.any():
            heading = (above > 1).sum() > (below > 1).sum() if heading is None else heading
        elif heading is not None:  # beside other subtotals, a line that repeats its neighbour is one too
            found = above if heading else below
        if not found.any():
            return lengths
        lengths += found


def _runs(prints: Floats, members: Bools, candidates: Bools) -> Ints:
    """As `run_lengths`, for the sums of the members just before a line, and for one level."""
    parts = prints[members]
    sums = np.concatenate([np.zeros((1, *prints.shape[1:])), parts.cumsum(axis=0)])
    sizes, ends = np.maximum.accumulate(sums[:, :, 0].sum(axis=1)), members.cumsum() - members
    nearest = np.searchsorted(sizes, sizes[ends] - prints[:, :, 0].sum(axis=1))
    lengths, least = np.zeros(len(prints), int), np.full(len(prints), _RUN_TOLERANCE)
    for starts in (np.minimum(nearest, ends), np.clip(nearest - 1, 0, ends)):
        gaps = np.linalg.norm((sums[ends] - sums[starts] - prints)[:, :, 1:], axis=2)
        misfit = (gaps / (np.linalg.norm(prints[:, :, 1:], axis=2) + 1e-100)).max(axis=1)
        better = candidates & (starts < ends) & (misfit < least)
        lengths[better], least[better] = (ends - starts)[better], misfit[better]
    for line in np.flatnonzero(lengths > 1):
        if proportional(parts[ends[line] - lengths[line] : ends[line]].reshape(lengths[line], -1)):
            lengths[line] = 0
    return lengths


def broken_run(flows: Floats) -> tuple[int, list[int]] | None:
    """An industry whose row and column are the sums of its neighbours' in most cells, and those neighbours."""
    count, agreeing = len(flows), []
    for values in (flows, flows.T):
        cells = values[:, np.argsort(-np.count_nonzero(values, axis=0), kind="stable")[:_MOST_CELLS]]
        sums = np.vstack([np.zeros(cells.shape[1]), cells.cumsum(axis=0)])
        # From each line to each border between lines, the sum of those that lie between.
        before = (np.arange(count + 1) <= np.arange(count)[:, None])[:, :, None]
        runs = np.where(before, sums[:-1, None] - sums, sums - sums[1:, None])
        equal = np.isclose(runs, cells[:, None], _CELL_TOLERANCE, 0) & (cells[:, None] != 0)
        agreeing.append(equal.sum(axis=2) >= np.maximum(FEW, MAJORITY * (cells != 0).sum(axis=1))[:, None])
    for line, border in np.argwhere(agreeing[0] & agreeing[1]).tolist():
        members = [n for n in (*range(border, line), *range(line + 1, border)) if flows[n].any()]
        if len(members) > 1 and not proportional(flows[members]):
            return line, members
    return None


def proportional(vectors: Floats) -> bool:
    """Among multiples of one vector, such as fixed shares of a total, a sum proves nothing."""
    directions = vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-300)
    return bool((np.abs(directions @ directions[0]) > 1 - EXACT).all())
