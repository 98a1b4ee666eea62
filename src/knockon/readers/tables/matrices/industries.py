"""Which of the labels that two sides share are industries, and which are sums of them."""

from collections.abc import Sequence

import numpy as np

from knockon.arrays import Floats
from knockon.economy.labels import natural_order
from knockon.readers.cells.words import is_all_regions, is_total
from knockon.readers.tables.accounts.sums import probes, run_lengths
from knockon.readers.tables.accounts.vocabulary import meaning, sounds_total
from knockon.readers.tables.matrices.matrix import Label, Matrix


def find_industries(matrix: Matrix, in_order: bool = True) -> tuple[set[Label], set[Label]]:
    """The industries, and the subtotals of some of them. A total of all of them is neither.

    `in_order` says that the rows and columns stand as an office printed them.
    """
    both = shared_labels(matrix.rows, matrix.columns) - matrix.left_out
    marks = [np.array([label in both for label in side], bool) for side in (matrix.rows, matrix.columns)]
    prints = matrix.values @ probes(marks[1]), matrix.values.T @ probes(marks[0])
    at = [{label: n for n, label in enumerate(side)} for side in (matrix.rows, matrix.columns)]
    labels = [label for label in at[0] if label in both]
    joint = np.stack([prints[n][[at[n][label] for label in labels]] for n in (0, 1)], axis=1)
    industries, subtotals = without_sums(labels, joint)
    if not in_order or not industries:
        return industries, subtotals
    if len({region for region, _ in industries}) == 1:
        industries -= _stragglers(matrix, industries, subtotals, at, len(industries | subtotals) < len(both))
    for side, labels, own in zip(("rows", "columns"), (matrix.rows, matrix.columns), prints, strict=True):
        members = np.array([label in industries for label in labels])
        candidates = np.array([label not in both and not meaning(label[1], side) for label in labels])
        if len(industries) > 3 and candidates.any():
            lengths = run_lengths(own[:, None], members, candidates)
            whole = np.count_nonzero(np.abs(own[members]).sum(axis=1))
            subtotals |= {labels[n] for n in np.flatnonzero((lengths > 0) & (lengths < 0.9 * whole))}
    return industries, subtotals


def shared_labels(first: Sequence[Label], second: Sequence[Label]) -> set[Label]:
    shared = (label for label in set(first) & set(second) if all(label))
    return {label for label in shared if not is_all_regions(label[0]) and not is_total(label[1], trades=True)}


def without_sums(labels: list[Label], prints: Floats) -> tuple[set[Label], set[Label]]:
    """A sum stands next to its parts: in the file, among the regions of its sector, or in the order of the codes."""
    lengths = np.zeros(len(labels), int)
    regions, sectors = (
        {x: n for n, x in enumerate(dict.fromkeys(label[k] for label in labels))} for k in (0, 1)
    )
    codes = {sector: n for n, sector in enumerate(natural_order(sectors))}
    places = np.array([(regions[r], sectors[s], codes[s]) for r, s in labels], int).reshape(-1, 3).T
    orders = [np.arange(len(labels)), np.lexsort(places[[0, 1]]), np.lexsort(places[[2, 0]])]
    for order in {order.tobytes(): order for order in orders}.values():
        left = lengths[order] == 0
        lengths[order] += run_lengths(prints[order], left, left)
    whole = np.count_nonzero(np.abs(prints[lengths == 0]).sum(axis=(1, 2)))
    return (
        {label for label, length in zip(labels, lengths, strict=True) if not length},
        {label for label, length in zip(labels, lengths, strict=True) if 0 < length < 0.9 * whole},
    )


def _stragglers(
    matrix: Matrix, industries: set[Label], subtotals: set[Label], at: list[dict[Label, int]], totalled: bool
) -> set[Label]:
    """The last few, if other rows and other columns lie between them and the rest: codes that recur by chance."""
    labels = [label for label in at[0] if label in industries]
    others = [
        np.cumsum([label not in industries and label not in subtotals for label in side])
        for side in (matrix.rows, matrix.columns)
    ]
    for count in range(2, len(labels)):
        gaps = [others[n][at[n][labels[count]]] > others[n][at[n][labels[count - 1]]] for n in (0, 1)]
        parted = all(gaps) or (any(gaps) and sounds_total(labels[count][1]))
        if parted and len(labels) - count <= max(
            6 if totalled or sounds_total(labels[count][1]) else 1, count // 5
        ):
            return set(labels[count:])
    return set()
