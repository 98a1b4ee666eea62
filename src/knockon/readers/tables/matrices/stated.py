"""Reading a matrix whose parts the user has given as ranges of cells."""

from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import Literal

import numpy as np
from scipy import sparse

from knockon.readers.cells.grid import HEAD_ROWS, Grid, Row
from knockon.readers.cells.numerals import is_number
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.matrices.body import read_body, without_spacers
from knockon.readers.tables.matrices.layout import (
    SAMPLE,
    first_row,
    header_above,
    header_test,
    headers,
    repeated_labels,
)
from knockon.readers.tables.matrices.matrix import Layout, Matrix, spell
from knockon.readers.tables.matrices.pairing import by_labels, by_place, common, unpaired
from knockon.readers.tables.matrices.partition import Given, placed
from knockon.readers.tables.matrices.ranges import SIDES, Range, Ranges, letters, parse, write
from knockon.readers.tables.matrices.refusals import SQUARE
from knockon.support.errors import InputError
from knockon.support.lookalikes import folded

# What is read beyond the stated cells: all up to the next table, only rows of costs with known names, or nothing.
Reach = Literal["table", "named rows", "stated"]
Sheets = Callable[[str], Grid]  # finds the sheet that a range names


def read_stated(sheets: Sheets, ranges: Ranges, reach: Reach = "table") -> tuple[Matrix, Ranges]:
    """The matrix, with the parts that lie elsewhere attached to it, and the ranges that they all have there."""
    (flows,) = parse(ranges.intermediate or "")
    left = max((one.places[-1] for one in parse(ranges.row_labels or "")), default=0)
    beside: dict[str, list[Range]] = {key: [] for key in ranges.parts}
    apart = []
    for key, cells in ((key, one) for key, text in ranges.parts.items() for one in parse(text)):
        aligned = cells.sheet in ("", flows.sheet) and cells.places[0] > left and _side(key, cells, flows)
        beside[key] += [cells] if aligned else []
        apart += [] if aligned else [(key, cells)]
    own = [flows, *(one for found in beside.values() for one in found)]
    matrix = _read_around(sheets(flows.sheet), own, ranges, reach)
    for key, cells in apart:
        block = _read_around(sheets(cells.sheet or flows.sheet), [cells], Ranges(), "block")
        matrix, cells = _attached(matrix, block, key, cells, flows)
        beside[key].append(cells)
    moved = {key: ", ".join(write(*one[:2]) for one in found) for key, found in beside.items()}
    return replace(matrix, stated=flows.places), ranges._replace(**moved)


def _read_around(grid: Grid, cells: list[Range], ranges: Ranges, reach: str) -> Matrix:
    """These cells of one sheet with their labels. Columns beyond them count until `final_demand` is given."""
    top, bottom = min(one.lines[0] for one in cells), max(one.lines[-1] for one in cells)
    first = max(min(one.places[0] for one in cells) - 1 - grid.left, 0)
    rows = list(takewhile(lambda row: row.line <= top + SAMPLE, grid.rows(max(top - HEAD_ROWS, 1))))
    if first and not ranges.column_labels and (known := sum(row.line < top for row in rows)) < len(rows):
        top = min(top, rows[first_row(rows, known, first)].line)
    header = header_above([row for row in rows if row.line < top], first)
    body = [row for row in rows if row.line >= top]
    if ranges.column_labels:
        lines = [line for one in parse(ranges.column_labels) for line in one.lines]
        above = takewhile(lambda row: row.line <= max(lines), grid.rows(min(lines))) if lines else ()
        header = [row for row in above if row.line in lines]
    labels = _label_columns(body, header, first)
    if ranges.row_labels:
        labels = tuple(place - 1 - grid.left for one in parse(ranges.row_labels) for place in one.places)
        if not all(0 <= n < first for n in labels):
            raise InputError(f"{grid.where}: `row_labels` should be filled columns left of the numbers.")
    width = max((row.extent for row in rows + header), default=0)
    if not body or cells[0].places[-1] - grid.left > width:
        raise InputError(f"{grid.where}: `layout` has {write(*cells[0][:2])}, but the cells end before that.")
    header = header or [Row(0, [letters(grid.left + n + 1) for n in range(width)])]
    places = range(first, width)
    repeated = repeated_labels(body, labels, places)
    layout = Layout(headers(header, places), top, first, labels or (first,), repeated)
    if reach != "table":
        wanted = {n for one in cells for n in one.lines}
        wanted |= _named_rows(grid, layout, bottom) if reach == "named rows" else set()
        others = [n - first for n in places if not any(grid.left + n + 1 in one.places for one in cells)]
        closed = ranges.final_demand or reach == "block"
        layout = layout._replace(lines=wanted, skipped=others if closed else layout.skipped)
    matrix = read_body(grid, layout, header_test(layout, bottom), ragged=True)
    if not matrix.lines or (matrix.lines[-1] < bottom and not any(grid.rows(bottom))):
        raise InputError(f"{grid.where}: `layout` reaches to line {bottom}, but the cells end before that.")
    return matrix if reach == "block" else without_spacers(matrix)


def _named_rows(grid: Grid, layout: Layout, bottom: int) -> set[int]:
    is_header, costs = header_test(layout, bottom), (terms.IMPORTS, terms.TAXES, terms.LABOUR, terms.CAPITAL)
    rows = takewhile(lambda row: not is_header(row), grid.rows(layout.first_line))
    return {n for n, cells in rows for x in cells[: layout.first_column] if terms.meaning(x, "rows") in costs}


def _attached(matrix: Matrix, block: Matrix, key: str, cells: Range, flows: Range) -> tuple[Matrix, Range]:
    """The matrix with a block added as its last rows or columns, and the block's range there."""
    fits = {"rows": len(cells.places) == len(flows.places), "columns": len(cells.lines) == len(flows.lines)}
    sides = SIDES.get(key, ["rows"])
    if not (side := next((side for side in sides if fits[side]), None)):
        ends = {"rows": f"column {letters(flows.places[0])} to {letters(flows.places[-1])}"}
        ends["columns"] = f"line {flows.lines[0]} to {flows.lines[-1]}"
        wanted = " or ".join(f"{side} from {ends[side]}" for side in sides)
        raise InputError(f"{matrix.where}: `{key}` should be {wanted}, or a block as long as that elsewhere.")
    for fault in block.faults:
        raise InputError(fault.message)
    across = side == "rows"
    own, other = (m.transposed() if across else m for m in (matrix, block))  # so that columns are added
    number = {int(n): at for at, n in enumerate(own.lines)}
    shift = flows.places[0] - cells.places[0] if across else flows.lines[0] - cells.lines[0]
    count, end = len(other.columns), flows.lines[-1] if across else flows.places[-1]
    rows = np.array([number.get(n + shift, -1) for n in other.lines])
    moved = placed(other.values, rows, np.arange(count), (len(own.rows), count))
    values = sparse.hstack([own.values, moved], "csr")
    levels, start = len(own.columns[0]), max(*own.places, end) + 1
    labels = [x if len(x) == levels else (spell(x) or key, *[""] * (levels - 1)) for x in other.columns]
    added = range(start, start + count)
    own = replace(own, columns=own.columns + labels, values=values, places=[*own.places, *added])
    own = replace(own.transposed() if across else own, rearranged=True, faults=matrix.faults)
    return own, Range(added, flows.places) if across else Range(flows.lines, added)


def _label_columns(body: list[Row], header: list[Row], first: int) -> tuple[int, ...]:
    """The columns before the `first`, but for figures: numbers after the words that head no column."""
    heads = {folded(cell) for row in header for cell in row.cells}
    columns = [[row.cells[n] for row in body if any(row.cells[n : n + 1])] for n in range(first)]
    worded = next((n for n, cells in enumerate(columns) if not all(map(is_number, cells))), first)
    figures = [all(map(is_number, cells)) and not heads & {*map(folded, cells)} for cells in columns]
    return tuple(n for n in range(first) if n <= worded or not figures[n])


def paired_as_stated(matrix: Matrix, ranges: Ranges) -> Matrix:
    """Within `intermediate`, rows and columns that no label pairs go by their places. Outside it, none is paired."""
    matrix = by_labels(matrix)
    flows, taken = parse(ranges.intermediate or "")[0], given_lines(matrix, ranges)
    rows, columns = (_within(matrix, side, flows).difference(*taken[side].values()) for side in taken)
    matrix = unpaired(matrix, [(r, c) for r, c in common(matrix) if r not in rows or c not in columns])
    pairs = common(matrix)
    filled = np.diff(matrix.values.indptr) > 0
    lonely = [sorted(side - {pair[n] for pair in pairs}) for n, side in enumerate((rows, columns))]
    if len(lonely[0]) != len(lonely[1]):
        lonely[0] = [row for row in lonely[0] if filled[row]]
    if len(lonely[0]) == len(lonely[1]):
        return by_place(matrix, list(zip(*lonely, strict=True)))
    if 2 * len(pairs) < len(columns) or not pairs:
        found = f"{len(rows)} rows and {len(columns)} columns, with {len(pairs) or 'no'} labels in common"
        raise InputError(f"{matrix.where}: `intermediate` has {found}. {SQUARE}")
    return matrix


def _within(matrix: Matrix, side: str, cells: Range) -> set[int]:
    numbers, wanted = (matrix.lines, cells.lines) if side == "rows" else (matrix.places, cells.places)
    return {n for n, at in enumerate(numbers) if at in wanted}


def given_lines(matrix: Matrix, ranges: Ranges) -> Given:
    given: dict[str, dict[str, set[int]]] = {"rows": {}, "columns": {}}
    for key, text in ranges.parts.items():
        if not parse(text):
            for side in ["rows"] if key in (terms.OUTPUT, terms.IMPORTS) else SIDES.get(key, ["rows"]):
                given[side][key] = set()
        for one in parse(text):
            side = _side(key, one, parse(ranges.intermediate or "")[0])
            kind = terms.PRODUCT_IMPORTS if key == terms.IMPORTS and side == "columns" else key
            given[side].setdefault(kind, set()).update(_within(matrix, side, one))
    return given


def _side(key: str, cells: Range, flows: Range) -> str:
    """Whether the cells are `rows` or `columns` that run along the flows. Empty if they are neither."""
    along = [wanted[0] in own and wanted[-1] in own for own, wanted in zip(cells[:2], flows[:2], strict=True)]
    side = "" if along[0] == along[1] else "columns" if along[0] else "rows"
    return side if side in SIDES.get(key, ["rows"]) else ""
