"""The matrices on a sheet, which may hold several, one below the other, or run from right to left."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice, takewhile
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pyarrow as pa
from scipy import sparse

from knockon.readers.cells.grid import HEAD_ROWS, Grid, Row
from knockon.readers.cells.numerals import is_number
from knockon.readers.cells.words import is_outside
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.accounts.thresholds import FEW
from knockon.readers.tables.matrices.body import SEEN, read_body, without_spacers
from knockon.readers.tables.matrices.layout import MOST_LEVELS, carried_on, find_layout, header_test
from knockon.readers.tables.matrices.matrix import Matrix, spell
from knockon.support.errors import InputError

MOST_TABLES = 200  # on a sheet; enough for every year and valuation


class Found(NamedTuple):
    matrix: Matrix  # with all the levels of its labels
    title: str


_read = WeakKeyDictionary[Grid, list[Found]]()  # each sheet may be asked for again as a supply table


def matrices_in(grid: Grid) -> list[Found]:
    if grid not in _read:
        mirrored = runs_leftwards(grid)
        found = _search(Mirrored(grid) if mirrored else grid)
        _read[grid] = [Found(replace(one.matrix, rearranged=mirrored), one.title) for one in found]
    return _read[grid]


def _search(grid: Grid) -> list[Found]:
    found: list[Found] = []
    head = grid.head
    while (layout := find_layout(head)) and len(found) < MOST_TABLES:
        try:
            matrix = without_spacers(read_body(grid, layout, header_test(layout)))
        except InputError:
            if not found:
                raise
            break  # what follows the tables need not be one
        if not matrix.rows or not matrix.columns:
            break
        filled = np.flatnonzero(np.diff(matrix.values.indptr))
        if matrix.followed and len(filled):  # the next table's title is no row of this one
            matrix = matrix.keep(np.arange(len(matrix.rows)) <= filled[-1])
        one = Found(matrix, _title(list(takewhile(lambda row: row.line < layout.first_line, head))))
        if found and _continues(found[-1], one):
            found[-1] = Found(_stacked(found[-1].matrix, one), found[-1].title)
        else:
            found.append(one)
        after = max([layout.first_line, *matrix.lines]) + 1
        head = list(islice(grid.rows(after), HEAD_ROWS)) if matrix.followed else []
    return [part for one in found for part in _repetitions(one)]


def _title(above: list[Row]) -> str:
    """The words in the corner of the header and above it."""
    firsts = (next(filter(None, row.cells[:FEW]), "") for row in above[-MOST_LEVELS:])
    return " ".join(max(firsts, key=len, default="").split())[:100]


def _continues(upper: Found, lower: Found) -> bool:
    """Whether a header was only repeated: above further rows, or above the imports of a table not yet at its end."""
    if len(upper.matrix.rows[0]) != len(lower.matrix.rows[0]):
        return False
    again = set(upper.matrix.rows) & set(lower.matrix.rows)
    if upper.matrix.columns != lower.matrix.columns:  # value added may stand below the industries alone
        above, below = ([*zip(m.places, (x[-1] for x in m.columns), strict=True)] for m, _ in (upper, lower))
        added = [
            any(terms.meaning(spell(x), "rows") == terms.ADDED for x in m.rows) for m, _ in (upper, lower)
        ]
        return above[: len(below)] == below and added == [False, True] and len(again) < FEW
    if 2 * len(again) < len(upper.matrix.rows) and upper.matrix.rows[0] not in again:
        return True
    own = [label for label in upper.matrix.rows if label not in again]
    longer = len(lower.matrix.rows) > len(again)
    return terms.meaning(lower.title, "rows") == terms.IMPORTS and len(own) < FEW and longer


def _stacked(upper: Matrix, lower: Found) -> Matrix:
    heading = (lower.title, *[""] * (len(upper.rows[0]) - 1))
    gap = sparse.csr_array((1, len(upper.columns)))
    below = lower.matrix.values.copy()
    below.resize(len(lower.matrix.rows), len(upper.columns))
    return replace(
        upper,
        rows=[*upper.rows, heading, *lower.matrix.rows],
        values=sparse.vstack([upper.values, gap, below], format="csr"),
        lines=[*upper.lines, lower.matrix.lines[0] - 1, *lower.matrix.lines],
        faults=[*upper.faults, *lower.matrix.faults],
    )


def _repetitions(found: Found) -> Iterator[Found]:
    """One table for each year or valuation, where a level of the rows runs through them under one header."""
    matrix = found.matrix
    heads = " ".join(map(spell, matrix.columns)).casefold()
    for n in range(len(matrix.rows[0]) - 1) if matrix.rows else ():
        level = np.array(carried_on([label[n] for label in matrix.rows]))
        names = [name for name, _ in groupby(level.tolist())]
        if not 1 < len(names) == len(set(names)) <= len(level) / FEW:
            continue
        if any(name.casefold() in heads or is_outside(name) or terms.meaning(name, "rows") for name in names):
            continue
        parts = [matrix.keep(level == name) for name in names]
        if len({tuple(label[n + 1 :] for label in part.rows) for part in parts}) == 1:
            yield from map(Found, parts, names)
            return
    yield found


class Mirrored(Grid):
    def __init__(self, grid: Grid) -> None:
        self._grid, self._width = grid, max(row.extent for row in grid.head)
        self.where, self.separator = grid.where, grid.separator

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        for line, cells in self._grid.rows(first_line):
            yield Row(line, (cells + [""] * self._width)[: self._width][::-1])

    def split_rows(self, first_line: int, labels: int) -> Iterator[tuple[Row, pa.Array]]:
        for line, cells in self.rows(first_line):
            yield Row(line, cells[:labels]), pa.array(cells[labels:], pa.string())


def runs_leftwards(grid: Grid) -> bool:
    """Whether the words that also head columns stand at the ends of the rows of numbers, not at their starts."""
    width = max(row.extent for row in grid.head)
    rows = [row.cells[:width] for row in grid.head]
    full = [cells for cells in rows if sum(map(is_number, cells[:SEEN] + cells[SEEN:][-SEEN:])) > 1]
    heads = {x for cells in rows[:SEEN] if cells not in full for x in cells if any(map(str.isalpha, x))}
    left, right = (sum(bool(heads & {*cells[::way][:FEW]}) for cells in full) for way in (1, -1))
    if any(char.isalpha() for cells in full for char in cells[0]):
        return False
    return right > 1 and (right > 2 * left or width < 2 * FEW) and not is_number(full[0][-1])
