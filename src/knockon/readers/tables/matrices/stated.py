"""Reading a matrix whose parts the user has given as ranges of cells."""

from dataclasses import replace
from itertools import takewhile

import numpy as np

from knockon.readers.cells.grid import Grid, Row
from knockon.readers.cells.numerals import is_number
from knockon.readers.tables.accounts import terms
from knockon.readers.tables.matrices.body import read_body, without_spacers
from knockon.readers.tables.matrices.layout import first_row, header_above, header_test
from knockon.readers.tables.matrices.matrix import Layout, Matrix
from knockon.readers.tables.matrices.pairing import by_labels, by_place, common
from knockon.readers.tables.matrices.partition import Given
from knockon.readers.tables.matrices.ranges import Range, Ranges, letters, parse
from knockon.support.errors import InputError
from knockon.support.lookalikes import folded


def read_stated(grid: Grid, ranges: Ranges) -> Matrix:
    """All the cells that the ranges reach, and what follows them up to the next table."""
    flows, parts = parse(ranges.intermediate or "")[0], _parts(ranges)
    cells = [flows, *(one for found in parts.values() for one in found)]
    top, bottom = min(one.lines[0] for one in cells), max(one.lines[-1] for one in cells)
    first = max(min(one.places[0] for one in cells) - 1 - grid.left, 0)
    rows = list(takewhile(lambda row: row.line < top + 9, grid.rows(max(top - 30, 1))))
    if first and not ranges.column_labels and (known := sum(row.line < top for row in rows)) < len(rows):
        top = min(top, rows[first_row(rows, known, first)].line)
    header = header_above([row for row in rows if row.line < top], first)
    if ranges.column_labels:
        lines = [line for one in parse(ranges.column_labels) for line in one.lines]
        above = takewhile(lambda row: row.line <= max(lines), grid.rows(min(lines))) if lines else ()
        header = [row for row in above if row.line in lines]
    labels = _label_columns([row for row in rows if row.line >= top], header, first)
    if ranges.row_labels:
        labels = tuple(place - 1 - grid.left for one in parse(ranges.row_labels) for place in one.places)
        if not all(0 <= n < first for n in labels):
            raise InputError(
                f"{grid.where}: `row_labels` should be filled columns to the left of the numbers."
            )
    width = max((row.extent for row in rows + header), default=0)
    if not any(row.line >= top for row in rows) or flows.places[-1] - grid.left > width:
        raise InputError(
            f"{grid.where}: `intermediate` is {ranges.intermediate}, but the cells end before that."
        )
    header = header or [Row(0, [letters(grid.left + n + 1) for n in range(width)])]
    columns = list(zip(*((row.cells + [""] * width)[first:width] for row in header), strict=True))
    layout = Layout(columns, top, first, labels or (first,))
    matrix = read_body(grid, layout, header_test(layout, bottom), ragged=True)
    if not matrix.lines or matrix.lines[-1] < bottom:
        raise InputError(f"{grid.where}: `layout` reaches to line {bottom}, but the cells end before that.")
    return without_spacers(matrix)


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
    rows, columns = inside(matrix, ranges)
    pairs = common(matrix)
    labels = [list(matrix.rows), list(matrix.columns)]
    for row, column in pairs:
        if row not in rows or column not in columns:
            code = matrix.rows[row][1]
            labels[0][row], labels[1][column] = (
                ("", matrix.wordings.get((side, code), code)) for side in ("rows", "columns")
            )
    matrix = replace(matrix, rows=labels[0], columns=labels[1])
    pairs = common(matrix)
    filled = np.diff(matrix.values.indptr) > 0
    lonely = [sorted(side - {pair[n] for pair in pairs}) for n, side in enumerate((rows, columns))]
    if len(lonely[0]) != len(lonely[1]):
        lonely[0] = [row for row in lonely[0] if filled[row]]
    if len(lonely[0]) == len(lonely[1]):
        return by_place(matrix, list(zip(*lonely, strict=True)))
    if not pairs:
        raise InputError(
            f"{matrix.where}: `intermediate` has {len(rows)} rows and {len(columns)} columns, with no label in "
            "common. Correct it or, for a use table, give its `supply` too."
        )
    return matrix


def inside(matrix: Matrix, ranges: Ranges) -> tuple[set[int], set[int]]:
    """The numbers of the rows and columns in `intermediate` that no other key has."""
    flows, taken = parse(ranges.intermediate or "")[0], given_lines(matrix, ranges)
    return (
        {n for n, line in enumerate(matrix.lines) if line in flows.lines}.difference(*taken["rows"].values()),
        {n for n, at in enumerate(matrix.places) if at in flows.places}.difference(
            *taken["columns"].values()
        ),
    )


def given_lines(matrix: Matrix, ranges: Ranges) -> Given:
    given: dict[str, dict[str, set[int]]] = {"rows": {}, "columns": {}}
    flows = parse(ranges.intermediate)[0] if ranges.intermediate else None
    for key, found in _parts(ranges).items() if flows else ():
        if not found:
            for side in {
                terms.FINAL: ["columns"],
                terms.EXPORTS: ["columns"],
                terms.PRODUCT_IMPORTS: [*given],
            }.get(key, ["rows"]):
                given[side][key] = set()
        for one in found:
            side = _side(key, one, flows, matrix.where)  # type: ignore[arg-type]
            numbers, within = (matrix.lines, one.lines) if side == "rows" else (matrix.places, one.places)
            kind = terms.PRODUCT_IMPORTS if key == terms.IMPORTS and side == "columns" else key
            given[side].setdefault(kind, set()).update(n for n, at in enumerate(numbers) if at in within)
    return given


def _side(key: str, cells: Range, flows: Range, where: str) -> str:
    def spans(own: range, wanted: range) -> bool:
        return own[0] <= wanted[0] and wanted[-1] <= own[-1]

    sides = ["columns"] if key in (terms.FINAL, terms.EXPORTS) else ["rows"]
    sides += ["columns"] if key in (terms.OUTPUT, terms.IMPORTS, terms.PRODUCT_IMPORTS) else []
    fits = {"rows": spans(cells.places, flows.places), "columns": spans(cells.lines, flows.lines)}
    if all(fits.values()) or not any(fits[side] for side in sides):
        wanted = {
            "rows": f"rows from column {letters(flows.places[0])} to {letters(flows.places[-1])}",
            "columns": f"columns from line {flows.lines[0]} to {flows.lines[-1]}",
        }
        raise InputError(
            f"{where}: `{key}` should be {' or '.join(map(wanted.__getitem__, sides))}, beside `intermediate`."
        )
    return next(side for side in sides if fits[side])


def _parts(ranges: Ranges) -> dict[str, list[Range]]:
    return {key: parse(text) for key, text in ranges.parts.items()}
