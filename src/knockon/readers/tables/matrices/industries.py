"""Which of the labels that two sides share are industries, and which are sums of them."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from knockon.economy.labels import natural_order
from knockon.readers.cells.words import is_grand_total, is_total
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.checks import Contradiction
from knockon.readers.tables.accounts.sums import broken_run, probes, run_lengths
from knockon.readers.tables.accounts.thresholds import FEW, MANY, NEARLY_ALL, TOLERANCE
from knockon.readers.tables.matrices.matrix import Label, Matrix, marks
from knockon.readers.tables.matrices.ranges import letters
from knockon.support.arrays import Floats
from knockon.support.errors import some

_MOST_COMPARED = 300  # in tables up to this size, a subtotal is known even if some of its cells are wrong
MOST_STRAY = 6  # totals and adjustments below the industries that share a label with a column


def find_industries(matrix: Matrix, in_order: bool = True) -> tuple[set[Label], set[Label]]:
    """The industries, and the subtotals of some of them. A total of all of them is neither.

    `in_order` says that the rows and columns stand as an office printed them.
    """
    both = shared_labels(matrix.rows, matrix.columns) - matrix.left_out
    shared = marks(matrix.rows, both), marks(matrix.columns, both)
    prints = matrix.values @ probes(shared[1]), matrix.values.T @ probes(shared[0])
    at = [{label: n for n, label in enumerate(side)} for side in (matrix.rows, matrix.columns)]
    labels = [label for label in at[0] if label in both]
    joint = np.stack([prints[n][[at[n][label] for label in labels]] for n in (0, 1)], axis=1)
    industries, subtotals = without_sums(labels, joint)
    if MANY <= len(industries) <= _MOST_COMPARED:
        labels = [label for label in labels if label in industries]
        flows = matrix.values[[at[0][x] for x in labels]][:, [at[1][x] for x in labels]].toarray()
        if (run := broken_run(flows)) and len(run[1]) < NEARLY_ALL * (len(labels) - 1):
            _refuse_broken_subtotal(matrix, flows, labels, *run)
            industries, subtotals = industries - {labels[run[0]]}, subtotals | {labels[run[0]]}
    if not in_order or not industries:
        return industries, subtotals
    if len({region for region, _ in industries}) == 1 and not matrix.stated:
        industries -= _stragglers(matrix, industries, subtotals, at, len(industries | subtotals) < len(both))
    for side, labels, own in zip(("rows", "columns"), (matrix.rows, matrix.columns), prints, strict=True):
        members = marks(labels, industries)
        candidates = np.array([label not in both and not terms.meaning(label[1], side) for label in labels])
        if len(industries) > FEW and candidates.any():
            lengths = run_lengths(own[:, None], members, candidates)
            whole = np.count_nonzero(np.abs(own[members]).sum(axis=1))
            subtotals |= {labels[n] for n in np.flatnonzero((lengths > 0) & (lengths < NEARLY_ALL * whole))}
    return industries, subtotals


def shared_labels(first: Sequence[Label], second: Sequence[Label]) -> set[Label]:
    shared = (label for label in set(first) & set(second) if all(label))
    return {label for label in shared if not is_grand_total(label[0]) and not is_total(label[1], trades=True)}


def without_sums(labels: list[Label], prints: Floats) -> tuple[set[Label], set[Label]]:
    """A sum stands next to its parts: in the file, among the regions of its sector, or in the order of the codes."""
    lengths = np.zeros(len(labels), int)
    regions, sectors = ({x: n for n, x in enumerate(dict.fromkeys(x[k] for x in labels))} for k in (0, 1))
    codes = {sector: n for n, sector in enumerate(natural_order(sectors))}
    places = np.array([(regions[r], sectors[s], codes[s]) for r, s in labels], int).reshape(-1, 3).T
    orders = [np.arange(len(labels)), np.lexsort(places[[0, 1]]), np.lexsort(places[[2, 0]])]
    for order in {order.tobytes(): order for order in orders}.values():
        left = lengths[order] == 0
        lengths[order] += run_lengths(prints[order], left, left)
    whole = np.count_nonzero(np.abs(prints[lengths == 0]).sum(axis=(1, 2)))
    partial = (lengths > 0) & (lengths < NEARLY_ALL * whole)
    return set(compress(labels, lengths == 0)), set(compress(labels, partial))


def _refuse_broken_subtotal(
    matrix: Matrix, flows: Floats, labels: list[Label], line: int, members: list[int]
) -> None:
    gaps = np.array([values[line] - values[members].sum(axis=0) for values in (flows, flows.T)])
    if np.abs(gaps).max() <= TOLERANCE * np.abs(flows).sum():
        return
    axis, other = np.unravel_index(np.abs(gaps).argmax(), gaps.shape)
    row, column = (line, int(other))[:: 1 - 2 * int(axis)]
    cell = ""
    if matrix.has_cells:
        place = matrix.places[matrix.columns.index(labels[column])]
        cell = f" in {letters(place)}{matrix.lines[matrix.rows.index(labels[row])]}"
    raise Contradiction(
        f"{matrix.where}: contradicts its own totals. {labels[line][1]!r} is the subtotal of "
        f"{some(labels[n][1] for n in members)}, but differs from their sum by more than the tolerance of "
        f"{100 * TOLERANCE:g} % of all flows.\n  {labels[other][1]}: {flows[row, column]:,.8g}{cell} against "
        f"{flows[row, column] - gaps[axis, other]:,.8g}\nCheck that cell and those of its parts."
    )


def _stragglers(
    matrix: Matrix, industries: set[Label], subtotals: set[Label], at: list[dict[Label, int]], totalled: bool
) -> set[Label]:
    """The last few, if other rows and other columns lie between them and the rest: codes that recur by chance."""
    labels = [label for label in at[0] if label in industries]
    others = [np.cumsum(~marks(side, industries | subtotals)) for side in (matrix.rows, matrix.columns)]
    for count in range(2, len(labels)):
        gaps = [others[n][at[n][labels[count]]] > others[n][at[n][labels[count - 1]]] for n in (0, 1)]
        total = terms.sounds_total(labels[count][1])
        most = max(MOST_STRAY if totalled or total else 1, count // MANY)
        if (all(gaps) or (any(gaps) and total)) and len(labels) - count <= most:
            return set(labels[count:])
    return set()
