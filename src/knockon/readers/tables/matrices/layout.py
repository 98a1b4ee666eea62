"""Finding a matrix in a grid: below any title, where the labels of the columns meet those of the rows."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, pairwise

from knockon.readers.cells.grid import Grid, Row
from knockon.readers.cells.numerals import is_number
from knockon.readers.cells.words import folded
from knockon.readers.tables.matrices.matrix import Label, Layout, Matrix, read_matrix


def find_layout(grid: Grid) -> Layout | None:
    """The first layout in which most of the first rows' labels also head a column."""
    head = grid.head
    left = min(next(n for n, cell in enumerate(row.cells) if cell) for row in head[len(head) // 2 :])
    for top in range(len(head) - 1):
        for layout in _candidates(head[top:], left):
            rows = [row for row in head if row.line >= layout.first_line][:8]
            labels = fill_regions([_cells(row, layout.label_columns) for row in rows])
            columns = {_joined(label) for label in fill_regions(layout.columns)} - {""}
            found = [_joined(label) in columns for label in labels]
            if len(columns) > 1 and any(found) and (found[0] or 2 * sum(found) > len(found)):
                return layout
    return None


def two_level_layout(rows: list[Row], left: int = 0) -> Layout:
    """Two header rows and two label columns, as pandas writes them, perhaps with a row of level names."""
    return _layout(rows[:2], rows[2:], left + 2, (left, left + 1))


def read_labelled(grid: Grid, layout: Layout) -> Matrix:
    """A matrix whose regions may stand only once, as in merged cells."""
    matrix = read_matrix(grid, layout)
    return replace(matrix, rows=fill_regions(matrix.rows), columns=fill_regions(matrix.columns))


def fill_regions(labels: list[Label]) -> list[Label]:
    """Carry each region on, unless the labels show that regions are written out in full."""
    if not labels or len(labels[0]) != 2 or any(a[0] and a[0] == b[0] for a, b in pairwise(labels)):
        return labels
    regions = accumulate([label[0] for label in labels], _or_last)
    return [(region, label[1]) if label[1] else label for region, label in zip(regions, labels, strict=True)]


def _or_last(last: str, region: str) -> str:
    return region or last


def _candidates(rows: list[Row], left: int) -> Iterator[Layout]:
    header, below = rows[0], rows[1]
    second = _cells(below, (left + 1,))[0]
    if len(rows) > 2 and not is_number(second):
        yield two_level_layout(rows, left)
    if (
        len(below.cells) == len(header.cells) + 1 and header.cells[0] == below.cells[0]
    ):  # R leaves out the corner
        yield _layout([Row(header.line, ["", *header.cells])], rows[1:], 1, (0,))
    yield _layout([header], rows[1:], left + 2, (left, left + 1))
    named = all(_is_text(_cells(row, (left + 1,))[0]) for row in rows[2:5] or [below])  # a column of names
    layout = _layout([header], rows[1:], left + 1 + named, (left,))
    # Regions that head several columns each are the first of two header rows.
    if len(set(layout.columns[:4])) > len(layout.columns[:4]) / 2:
        yield layout


def _layout(header: list[Row], below: list[Row], first_column: int, label_columns: tuple[int, ...]) -> Layout:
    width = max(row.extent for row in header)
    columns = list(zip(*(_cells(row, range(first_column, width)) for row in header), strict=True))
    first_line = header[-1].line + 1
    if below and _is_caption(below[0], first_column, columns):
        first_line = below[0].line + 1
    return Layout(columns, first_line, first_column, label_columns)


def _is_caption(row: Row, first_column: int, columns: list[Label]) -> bool:
    """Whether a row below the header holds the names of the label columns, or longer names for the columns."""
    values = [cell for cell in row.cells[first_column : first_column + 50] if cell]
    own = _joined(tuple(row.cells[:first_column]))
    return all(map(_is_text, values)) and own not in {_joined(label) for label in columns[:50]}


def _is_text(cell: str) -> bool:
    return cell not in ("", "-") and not is_number(cell)


def _cells(row: Row, places: range | tuple[int, ...]) -> Label:
    return tuple(row.cells[n] if n < len(row.cells) else "" for n in places)


def _joined(label: Label) -> str:
    return re.sub(r"[:.|/]", "", "".join(map(folded, label)))
