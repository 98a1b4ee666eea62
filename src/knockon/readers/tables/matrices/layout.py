"""Finding where a matrix's numbers begin: below titles and headers, and to the right of the labels."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, pairwise

from knockon.readers.cells.grid import Grid, Row
from knockon.readers.cells.numerals import is_number
from knockon.readers.tables.accounts.thresholds import FEW, MANY
from knockon.readers.tables.matrices.body import SEEN, WITHHELD, ZEROS, read_matrix
from knockon.readers.tables.matrices.matrix import Label, Layout, Matrix
from knockon.support.lookalikes import folded

MOST_LEVELS = 6  # of labels, on either side: codes and names of region, sector and kind
_SEEN, _LAST = 40, 4  # cells of a row that are looked at: its first, and its last, where final demand is
SAMPLE = 9  # cells that show what a whole row or column is like
_LONGEST_CODE = 8  # characters; a longer number is a figure
_CODE = re.compile(r"[0-9]+([.-][0-9]+)*")


def find_layout(head: Sequence[Row]) -> Layout | None:
    """The layout of the first matrix in these rows. None if no rows of numbers follow a header."""
    rows = [Row(line, cells[:_SEEN] + [*filter(None, cells[_SEEN:])][-_LAST:]) for line, cells in head]
    starts = (n for n in range(1, len(rows)) if _holds_numbers(rows[n]) and not _holds_codes(rows, n))
    for start in starts:
        body = _until_header(rows[start:])
        first = _first_value_column(body, rows[:start])
        start = first_row(rows, start, first)
        header = header_above(head[:start], first)
        labels = tuple(n for n in range(first) if any(_cell(row, n) for row in body))
        if header and labels:
            return layout_of(header, head[start : start + len(body)], first, labels)
    return None


def first_row(rows: Sequence[Row], known: int, first_column: int) -> int:
    """The first row of numbers, which may lie above one that is `known` to be such."""
    while known > 1 and _is_sparse_row(rows, known - 1, first_column):
        known -= 1
    return known


def header_above(rows: Sequence[Row], first_column: int) -> list[Row]:
    """The last few rows that have something above the numbers."""
    found = [row for row in rows if any(row.cells[first_column:])]
    labelled = (n for n, row in enumerate(found) if _holds_numbers(row) and any(row.cells[:first_column]))
    figures = [n for n in labelled if not _may_be_codes(found[n].cells[first_column:])]
    found = found[figures[-1] + 1 :] if figures and figures[-1] + 1 < len(found) else found
    wide = [n for n, row in enumerate(found) if sum(map(bool, row.cells[first_column:])) > 1]
    return found[max(wide[0], len(found) - MOST_LEVELS) :] if wide else []


def layout_of(header: Sequence[Row], body: Sequence[Row], first: int, labels: tuple[int, ...]) -> Layout:
    longer = [len(row.cells) == len(header[0].cells) + 1 for row in body]
    if len(header) == 1 and header[0].cells[0] and all(longer[:2]) and body[0].cells[-1]:
        header = [Row(header[0].line, ["", *header[0].cells])]  # R leaves out the corner
    usual = sorted(row.extent for row in body)[len(body) // 2]
    places = range(first, max(usual, *(row.extent for row in header)))
    return Layout(headers(header, places), body[0].line, first, labels, repeated_labels(body, labels, places))


def headers(header: Sequence[Row], places: range) -> list[Label]:
    return [tuple(_cell(row, n) for row in header) for n in places]


def repeated_labels(body: Sequence[Row], labels: tuple[int, ...], places: range) -> list[int]:
    """The columns of a wide sheet in which each row's label is printed once more. They count from the first."""
    start = [row for row in body if row.extent > places.start][:FEW]

    def repeats(at: int, label: int) -> bool:
        return len(start) == FEW and all(_cell(row, at) == _cell(row, label) != "" for row in start)

    return [at - places.start for at in places if any(repeats(at, label) for label in labels)]


def header_test(layout: Layout, from_line: int = 0) -> Callable[[Row], bool]:
    """Whether a row, of which the first cells are given, begins another table."""
    first, levels = layout.first_column, list(zip(*layout.columns[:SEEN], strict=True))

    def is_header(row: Row) -> bool:
        cells = row.cells[first:]
        if row.line <= max(from_line, layout.first_line):
            return False
        if any(tuple(cells[: len(level)]) == level and sum(map(bool, level)) >= FEW for level in levels):
            return True
        return sum(map(_is_text, cells)) > max(1, sum(map(_is_value, cells)))

    return is_header


def one_header_layout(header: Row, labels: int) -> Layout:
    return Layout(headers([header], range(labels, header.extent)), header.line + 1, labels, (*range(labels),))


def two_level_layout(rows: list[Row]) -> Layout:
    """Two header rows and two label columns, as pandas writes them, perhaps with a row of level names."""
    header, below = rows[:2], rows[2:]
    columns = headers(header, range(2, max(row.extent for row in header)))
    named = below and not any(below[0].cells[2:]) and tuple(below[0].cells[:2]) not in columns
    return Layout(columns, (below[0] if named else header[-1]).line + 1, 2, (0, 1))


def read_labelled(grid: Grid, layout: Layout) -> Matrix:
    """A matrix whose regions may stand only once, as in merged cells."""
    matrix = read_matrix(grid, layout)
    return replace(matrix, rows=fill_regions(matrix.rows), columns=fill_regions(matrix.columns))


def fill_regions(labels: list[Label]) -> list[Label]:
    if not labels or len(labels[0]) != 2:
        return labels
    regions = carried_on([label[0] for label in labels])
    return [(region, label[1]) if label[1] else label for region, label in zip(regions, labels, strict=True)]


def carried_on(level: Sequence[str]) -> list[str]:
    """Each empty cell takes the label before it, unless the level shows that it is written out in full."""
    if any(one and one == other for one, other in pairwise(level)):
        return list(level)
    return list(accumulate(level, lambda last, label: label or last, initial=""))[1:]


def is_counter(cells: Sequence[str]) -> bool:
    """Whether these are running numbers. That of a total may show its sum, as in 4=1+2+3."""
    cells = [re.sub(r"^\((\d+)\)|^(\d+) ?[=(].*", r"\1\2", cell) for cell in cells]
    return all(cell.isdecimal() for cell in cells) and all(int(b) - int(a) == 1 for a, b in pairwise(cells))


def _holds_numbers(row: Row) -> bool:
    values, texts = sum(map(_is_value, row.cells[1:])), sum(map(_is_text, row.cells))
    return values > 1 and texts <= max(values, 2) + 1 and any(map(is_number, row.cells[1:]))


def _holds_codes(rows: Sequence[Row], at: int) -> bool:
    """Whether a row's numbers are labels: running numbers, or codes that also stand beside the rows below."""
    row, below = rows[at], rows[at + 1 :]
    above = {folded(cell) for other in rows[:at] for cell in other.cells[1:]} - {""}
    start = next(n for n, cell in enumerate(row.cells) if n and _is_value(cell))
    indent = _indent(row) - min(map(_indent, filter(_holds_numbers, below)), default=len(row.cells))
    if indent > 1 or (indent > 0 and not any(row.cells[:start])):
        return True  # it has no label
    codes = [cell for cell in row.cells[start:] if _is_value(cell)][: _SEEN // 2]
    if not all(map(_CODE.fullmatch, codes)):
        return False
    counting = len(codes) > MANY and is_counter(codes)
    if row.cells[0] and above & {folded(x) for x in row.cells[:start] if _is_text(x) or not counting}:
        return False  # its label heads a column
    beside = ({folded(_cell(other, n)) for other in below} for n in range(min(start, MOST_LEVELS)))
    first = {*map(folded, list(dict.fromkeys(codes))[: FEW + 1])}
    return counting or any(len(first & labels) >= min(FEW, len(first)) for labels in beside)


def _indent(row: Row) -> int:
    return next((n for n, cell in enumerate(row.cells) if cell), 0)


def _may_be_codes(cells: Sequence[str]) -> bool:
    codes = [cell for cell in cells[:_SEEN] if _is_value(cell)]
    worded = sum(map(_is_text, cells[:_SEEN])) > 1
    short = all(len(code) <= _LONGEST_CODE and _CODE.fullmatch(code) for code in codes)
    return worded or (short and len(set(codes)) == len(codes))


def _until_header(rows: Sequence[Row]) -> list[Row]:
    end = (n for n, (_, x) in enumerate(rows) if sum(map(_is_text, x)) >= sum(map(_is_value, x)) + MANY)
    return [row for row in rows[: next(end, None) or len(rows)] if any(map(_is_value, row.cells[1:]))]


def _first_value_column(body: Sequence[Row], above: Sequence[Row]) -> int:
    """Labels are text, and numbers that stand before it or are years, running numbers or the header's codes."""
    width = max(row.extent for row in body)
    columns = [[cell for row in body if (cell := _cell(row, n))] for n in range(min(width, 3 * MOST_LEVELS))]
    heads = {folded(cell) for row in above for cell in row.cells}
    first = next(n for n, cells in enumerate(columns) if cells) + 1
    corner = min(map(_indent, header_above(above, first)), default=0)
    first = corner if first < corner <= MOST_LEVELS else first
    for n in range(first, min(len(columns), first + MOST_LEVELS, width - 2)):
        cells, own = columns[n], {folded(_cell(row, n)) for row in above} - {""}
        if own & {folded(cell) for labels in columns[:first] for cell in labels} and not _is_labels(cells):
            break  # it is headed by a row's label
        headed = any(map(_is_text, cells)) and 2 * sum(folded(cell) in heads for cell in cells) > len(cells)
        if (headed or _is_labels(cells)) and (n < first + FEW or all(map(_are_codes, columns[first:n]))):
            first = n + 1
        elif n == first and cells and _are_codes(cells):
            year = len(cells) > 1 and len(set(cells)) == 1 and re.fullmatch(r"(19|20)\d\d", cells[0])
            counting = is_counter(cells[:SAMPLE]) and len(cells) >= (MANY if own else 2)
            coded = len(set(cells[: FEW + 1])) >= FEW and {*map(folded, cells[: FEW + 1])} <= heads
            first += bool(year or counting or coded or any(re.match("0[0-9]", cell) for cell in cells))
        elif n == first and not cells and not own:
            first += 1
    return first


def _is_sparse_row(rows: Sequence[Row], at: int, first: int) -> bool:
    """Whether a row above the first full one is an industry's with hardly any numbers."""
    row, heads = rows[at], {folded(cell) for other in rows[:at] for cell in other.cells[first:]} - {""}
    headed = any(folded(cell) in heads for cell in row.cells[:first])
    filled = [cell for cell in row.cells[first:] if cell]
    if not any(row.cells[:first]) or any(map(_is_text, filled)) or not (headed or filled):
        return False
    return bool(header_above(rows[:at], first)) and not (_holds_numbers(row) and _holds_codes(rows, at))


def _is_labels(cells: Sequence[str]) -> bool:
    return 2 * sum(map(_is_text, cells)) > len(cells)


def _are_codes(cells: Sequence[str]) -> bool:
    return all(_CODE.fullmatch(cell) for cell in cells[:SAMPLE])


@lru_cache(1 << 14)
def _is_value(cell: str) -> bool:
    return bool(cell) and (is_number(cell) or cell in ZEROS)


def _is_text(cell: str) -> bool:
    return bool(cell) and not _is_value(cell) and (cell not in WITHHELD or cell.isalpha())


def _cell(row: Row, place: int) -> str:
    return row.cells[place] if place < len(row.cells) else ""
