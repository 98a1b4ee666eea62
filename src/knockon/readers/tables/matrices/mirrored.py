"""Matrices that run from right to left, with their labels after the numbers."""

from collections.abc import Iterator

import pyarrow as pa

from knockon.readers.cells.grid import Grid, Row
from knockon.readers.cells.numerals import is_number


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
    full = [cells for cells in rows if sum(map(is_number, cells[:8] + cells[8:][-8:])) > 1]
    heads = {cell for cells in rows[:8] if cells not in full for cell in cells if any(map(str.isalpha, cell))}
    left, right = (sum(bool(heads & {*cells[end]}) for cells in full) for end in (slice(3), slice(-3, None)))
    numbered = sum(not any(map(str.isalpha, cells[0])) for cells in full)
    return (
        right > 1 and numbered == len(full) and (right > 2 * left or width < 6) and not is_number(full[0][-1])
    )
