"""Giving each industry's row and column one label: by their words, and where those differ by their figures."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from knockon.economy.labels import ONE_REGION
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.thresholds import FEW, LEAST_ADDED, TOLERANCE
from knockon.readers.tables.matrices.alignment import align
from knockon.readers.tables.matrices.layout import is_counter
from knockon.readers.tables.matrices.matrix import Matrix, spell
from knockon.support.arrays import Floats
from knockon.support.errors import some

_MOST_LINES = 2000  # larger tables have regions, and labels that match
_OUTER = 40  # the last rows and columns, among which output is looked for
_TRIED = 10  # pairs of those; a table states its output only a few times


def paired(matrix: Matrix) -> Matrix:
    matrix = by_labels(matrix)
    pairs = common(matrix)
    if {matrix.rows[row][0] for row, _ in pairs} - {ONE_REGION} or max(matrix.values.shape) > _MOST_LINES:
        return matrix
    if len(pairs) > FEW and is_counter([matrix.rows[row][1] for row, _ in pairs]):
        return _without_running_on(matrix, pairs)
    between = _between(matrix, pairs)
    return by_place(matrix, between + _beyond(matrix, sorted(pairs + between)))


def by_labels(matrix: Matrix) -> Matrix:
    found = align(matrix.rows, matrix.columns)
    matrix = replace(matrix, rows=found.first, columns=found.second, notes=matrix.notes + found.notes)
    return replace(matrix, names=found.names, wordings=found.wordings)


def common(matrix: Matrix) -> list[tuple[int, int]]:
    """The numbers of the rows and columns that have one label."""
    columns = {label: n for n, label in reversed(list(enumerate(matrix.columns))) if label[0]}
    return [(n, columns[label]) for n, label in enumerate(matrix.rows) if label in columns]


def by_place(matrix: Matrix, pairs: list[tuple[int, int]]) -> Matrix:
    """Take these rows and columns for the same industries. The shorter label is the code."""
    if not pairs:
        return matrix
    rows, columns, names = list(matrix.rows), list(matrix.columns), dict(matrix.names)
    sides = [[side[pair[n]] for pair in pairs] for n, side in enumerate((rows, columns))]
    sides.sort(key=lambda own: (len({*map(spell, own)} - {""}) < len(own), len("".join(map(spell, own)))))
    for (row, column), label, other in zip(pairs, *sides, strict=True):
        code = label[1] or other[1] or str(row + 1)
        rows[row] = columns[column] = (label[0] or ONE_REGION, code)
        if len(other[1]) > len(code):
            names[code] = other[1]
    shown = some((f"{spell(matrix.rows[r])!r:.40} and {spell(matrix.columns[c])!r:.40}" for r, c in pairs), 2)
    note = f"Rows and columns with different labels are taken for one industry, by their places: {shown}."
    return replace(matrix, rows=rows, columns=columns, names=names, notes=(*matrix.notes, note))


def _without_running_on(matrix: Matrix, pairs: list[tuple[int, int]]) -> Matrix:
    """Running numbers may go on through final demand and value added. The figures show where the industries end."""
    values = matrix.values[pairs[0][0] :, pairs[0][1] :].toarray()
    totalled, agreeing = _up_to_totals(values, 2), _up_to_outputs(values)
    count = totalled if totalled and 0 < agreeing <= totalled + 1 else agreeing
    return unpaired(matrix, pairs[count:]) if 2 * count > len(pairs) or totalled == count > 0 else matrix


def unpaired(matrix: Matrix, pairs: list[tuple[int, int]]) -> Matrix:
    """Take these rows and columns for no industries, though they share a code."""
    rows, columns = list(matrix.rows), list(matrix.columns)
    for row, column in pairs:
        code = rows[row][1]
        rows[row] = "", matrix.wordings.get(("rows", code), code)
        columns[column] = "", matrix.wordings.get(("columns", code), code)
    return replace(matrix, rows=rows, columns=columns)


def _is_unnamed(matrix: Matrix, row: int, column: int) -> bool:
    sides = ((matrix.rows[row][1], "rows"), (matrix.columns[column][1], "columns"))
    return not any(terms.meaning(*side) or terms.sounds_total(side[0]) for side in sides)


def _between(matrix: Matrix, pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Between two industries, as many rows as columns: they are industries too if the rows sell to others."""
    others = np.ones(len(matrix.columns))
    others[[column for _, column in pairs]] = 0
    sells = abs(matrix.values) @ others > 0
    ends = [(-1, -1), *pairs] if len(pairs) > 1 else []
    gaps = [(a, b) for a, b in pairwise(ends) if b[0] - a[0] == b[1] - a[1] > 1]
    found = [(a[0] + n, a[1] + n) for a, b in gaps for n in range(1, b[0] - a[0])]
    return [(r, c) for r, c in found if sells[r] and not matrix.rows[r][0] and not matrix.columns[c][0]]


def _beyond(matrix: Matrix, pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The industries go on as far as a total of the rows and one of the columns, or as their outputs agree."""
    row, column = pairs[0] if pairs else (0, 0)
    values, known = matrix.values[row:, column:].toarray(), 0
    while known < len(pairs) and pairs[known] == (row + known, column + known):
        known += 1
    if known >= min(values.shape) - (values.shape[1] <= values.shape[0]):
        return []
    if known and known == len(pairs) and not _is_unnamed(matrix, row + known, column + known):
        return []
    count = _up_to_totals(values, max(known, 2)) or _up_to_outputs(values)
    found = [(row + n, column + n) for n in range(known, count)]
    return [(r, c) for r, c in found if not matrix.rows[r][0] and not matrix.columns[c][0]]


def _up_to_totals(values: Floats, least: int) -> int:
    down, across = values.cumsum(axis=0), values.cumsum(axis=1)
    for n in range(least, min(values.shape)):
        sides = (values[n, :n], down[n - 1, :n]), (values[:n, n], across[:n, n - 1])
        if all(np.abs(stated - summed).sum() < TOLERANCE * stated.sum() for stated, summed in sides):
            return n
    return 0


def _up_to_outputs(values: Floats) -> int:
    """The most industries for which a row and a column, or the sums of all, give the same positive figures."""
    size = min(values.shape[0], values.shape[1] - 1)
    bought, sold = values.sum(axis=0), values.sum(axis=1)
    rows = np.vstack([values[-_OUTER:], bought, bought / 2])[:, :size]
    columns = np.vstack([values.T[-_OUTER:], sold, sold / 2])[:, :size]
    agree = np.abs(rows[:, None] - columns) <= TOLERANCE * np.abs(columns)
    lengths = np.cumprod(agree, axis=2).sum(axis=2)
    for at in np.argsort(-lengths, axis=None, kind="stable")[:_TRIED]:
        count, output = int(lengths.flat[at]), rows[at // len(columns)]
        while count > 1 and not _has_accounts(values, output, count):
            count -= 1
        if count > 1 and output[:count].sum() > (1 + LEAST_ADDED) * values[:count, :count].sum():
            return count
    return 0


def _has_accounts(values: Floats, output: Floats, count: int) -> bool:
    """Value added and final demand have one total too, but the one sells and the other buys only from the rest."""
    last = count - 1
    inner = values[last, :last].sum(), values[:last, last].sum()
    return bool(output[last] > 0 and min(inner) < (1 - TOLERANCE) * output[last])
