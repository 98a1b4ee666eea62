"""Reading a matrix's numbers row by row, so that only those other than zero are held."""

from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from knockon.readers.cells.grid import Grid, Row
from knockon.readers.cells.limits import MAX_COLUMNS, check_size
from knockon.readers.cells.numerals import Numerals, Place, not_a_number
from knockon.readers.cells.words import is_remark, role_of
from knockon.readers.cells.workbook import as_text
from knockon.readers.tables.matrices.matrix import Fault, Label, Layout, Matrix, spell
from knockon.support.arrays import Bools, Floats, Ints
from knockon.support.errors import InputError, some

ZEROS = ["", "-", "--", "\u2013", "\u2014", "\u2212", "\uff0d", ".", "..", "...", "....", "\u2026", "\u00b7"]
_BLANKS = pa.array(ZEROS)
WITHHELD = (":", "x", "X", "[x]", "c", "[c]", "*", "NA", "N/A", "n/a", "n.a.", "NaN", "nan", "[z]", "#N/A")
_NO_NUMBER = r"^[^0-9]*$|[^\P{L}eE]|^[^0-9]*[eE]|[eE][^0-9]*$"
SEEN = 8  # cells that show whether a row is a header


def read_matrix(grid: Grid, layout: Layout) -> Matrix:
    """Empty cells are zeros. A row that is shorter than the header is an error, unless it is no industry's."""
    matrix = read_body(grid, layout)
    for fault in matrix.faults:
        label = matrix.rows[matrix.lines.index(fault.line)]
        if fault.place or not role_of(label[-1]) or label in layout.columns:
            raise InputError(fault.message)
    return replace(matrix, faults=())


def read_body(
    grid: Grid, layout: Layout, is_header: Callable[[Row], bool] | None = None, ragged: bool = False
) -> Matrix:
    """The rows below a header, with their `faults`. They end at a row whose first cells are a header's.

    If the rows may be `ragged`, cells beyond the header are passed over.
    """
    width, first = len(layout.columns), grid.left + layout.first_column + 1
    labels, lines, faults, blanks, followed = [], [], [], 0, False
    numerals = grid.numerals()
    corner = layout.columns[0] if layout.columns else ()  # how a repeated header's numbers may begin
    numbered = {float(cell or 0) for cell in corner if not cell or (cell.isascii() and cell.isdecimal())}

    def rows() -> Iterator[tuple[pa.Array, Place, Floats | None]]:
        nonlocal blanks, followed
        for row, given in grid.split_rows(layout.first_line, layout.first_column):
            if layout.lines is not None and row.line not in layout.lines:
                continue
            if layout.skipped:
                nothing = pa.scalar("" if pa.types.is_string(given.type) else 0, given.type)
                given = pc.if_else(np.isin(np.arange(len(given)), layout.skipped), nothing, given)
            label = tuple(row.cells[n] if n < len(row.cells) else "" for n in layout.label_columns)
            cells, blank = _blanks_as_zeros(given)
            empty = np.count_nonzero(blank)
            if empty == len(cells) and not any(label):
                continue
            if len(cells) < width and is_remark(next(filter(None, row.cells), "")):
                continue
            place = _place(grid, row, layout.columns)
            values, texts = _read_row(numerals, cells, place)
            doubtful = values is None or (len(values) > 0 and values[0] in numbered)
            if is_header and doubtful and is_header(Row(row.line, row.cells + _shown(given))):
                followed = True
                return
            if len(texts):
                for at in texts.tolist():
                    error = not_a_number(cells, at, place)
                    faults.append(Fault(row.line, first + at, cells[at].as_py(), str(error)))
                blank[texts] = True
                cells = pc.if_else(blank, "0", cells)
            cut_off = len(cells) < width and grid.open_end and not blank.all()
            if cut_off or not (ragged or blank[width:].all()):
                raise _wrong_length(grid, row, len(cells), width)
            if len(cells) < width and not ragged:
                faults.append(Fault(row.line, None, "", str(_wrong_length(grid, row, len(cells), width))))
            labels.append(label)
            lines.append(row.line)
            blanks += int(blank[:width].sum()) - len(texts) if 0 < empty < len(cells) else 0
            yield cells[:width], place, None if values is None else values[:width]

    values = _compress(_numbers(rows(), numerals), width, grid.where)
    notes = (f"{blanks:,} cells that are empty or hold a mark such as - were taken as 0.",) * (blanks > 0)
    places = range(first, first + width)
    matrix = Matrix(grid.where, labels, layout.columns, values, lines, notes, places=places, faults=faults)
    return replace(matrix, followed=followed).keep(columns=~np.isin(np.arange(width), layout.skipped))


def without_spacers(matrix: Matrix) -> Matrix:
    """Without the columns that have no numbers, and either no label or only remarks."""
    faults = [fault for fault in matrix.faults if fault.place and fault.text not in WITHHELD]
    figures = Counter(x.place for x in faults if x.text.lstrip("-$€£¥ ")[:1].isdigit())  # such as `5 bn`
    texts = {at for at, count in Counter(fault.place for fault in faults).items() if 2 * figures[at] < count}
    spacers = np.array([not any(a) or b in texts for a, b in zip(matrix.columns, matrix.places, strict=True)])
    if not spacers.any():
        return matrix
    spacers &= np.bincount(matrix.values.indices, minlength=len(spacers)) == 0
    remarks = [matrix.columns[n] for n in np.flatnonzero(spacers).tolist() if matrix.places[n] in texts]
    named = some(spell(label) or "one without a label" for label in remarks)
    notes = (f"Columns of text, which are left out: {named}.",) * bool(remarks)
    return replace(matrix.keep(columns=~spacers), notes=matrix.notes + notes)


def _shown(cells: pa.Array) -> list[str]:
    return [as_text(cell) for cell in cells[:SEEN].to_pylist()]


def _read_row(numerals: Numerals, cells: pa.Array, place: Place) -> tuple[Floats | None, Ints]:
    """The numbers if their decimal mark is known, and the places of the cells that hold text."""
    try:
        return numerals.read(cells, place), np.zeros(0, int)
    except InputError:
        if not pa.types.is_string(cells.type):
            raise
        texts = pc.match_substring_regex(cells, _NO_NUMBER).to_numpy(zero_copy_only=False)
        return None, np.flatnonzero(texts)


def read_numbers(grid: Grid, width: int) -> sparse.csr_array:
    """A matrix without labels, with `width` numbers in every row."""

    def rows() -> Iterator[tuple[pa.Array, Place, None]]:
        for row, cells in grid.split_rows(1, 0):
            blank = _blanks_as_zeros(cells)[1]
            if blank.all():
                continue
            if len(cells) < width or not blank[width:].all():
                raise _wrong_length(grid, row, len(cells), width)
            yield cells[:width], _place(grid, row, []), None

    return _compress(_numbers(rows(), grid.numerals()), width, grid.where)


def _place(grid: Grid, row: Row, columns: list[Label]) -> Place:
    start = f"{grid.where}, line {row.line}: column"
    return lambda at: f"{start} {spell(columns[at])!r}" if at < len(columns) else f"{start} {at + 1}"


def _wrong_length(grid: Grid, row: Row, count: int, width: int) -> InputError:
    mend = "The file may be cut off: complete the line" if count < width else "Give each column a label"
    return InputError(f"{grid.where}, line {row.line}: has {count:,} values for {width:,} columns. {mend}.")


def _blanks_as_zeros(cells: pa.Array) -> tuple[pa.Array, Bools]:
    if not pa.types.is_string(cells.type):
        return cells, np.zeros(len(cells), bool)
    _, bounds, content = cells.buffers()
    ends = np.frombuffer(bounds or b"", np.int32)[: len(cells) + 1]
    filled = len(cells) and (ends[1:] > ends[:-1]).all()
    if filled and (np.frombuffer(content, np.uint8).take(ends[1:] - 1) - np.uint8(ord("0")) < 10).all():
        return cells, np.zeros(len(cells), bool)  # the usual case: every cell ends in a digit
    cells = pc.ascii_trim_whitespace(cells)
    blank = pc.is_in(cells, _BLANKS)
    return pc.if_else(blank, "0", cells), blank.to_numpy(zero_copy_only=False)


def _numbers(rows: Iterable[tuple[pa.Array, Place, Floats | None]], numerals: Numerals) -> Iterator[Floats]:
    """Rows wait until one of them has shown which the decimal mark is."""
    waiting: list[tuple[pa.Array, Place]] = []
    for cells, place, known in rows:
        values = numerals.read(cells, place) if known is None else known
        if values is None or (waiting and numerals.decimal is None):
            waiting.append((cells, place))
            continue
        while waiting:
            yield numerals.settle(*waiting.pop(0))
        yield values
    for cells, place in waiting:
        yield numerals.settle(cells, place)


def _compress(rows: Iterable[Floats], width: int, where: str) -> sparse.csr_array:
    data, indices, ends = bytearray(), bytearray(), array("i", [0])
    for values in rows:
        filled = (values != 0).nonzero()[0]  # several times faster than on the numbers themselves
        data += values.take(filled).astype(float, copy=False).data
        indices += filled.astype(np.int32).data
        ends.append(len(indices) // 4)
        check_size(where, links=ends[-1])
        if len(ends) > MAX_COLUMNS:
            raise InputError(f"{where}: has more than the limit of {MAX_COLUMNS:,} rows. Aggregate it.")
    arrays = np.frombuffer(data), np.frombuffer(indices, np.int32), np.frombuffer(ends, np.int32)
    return sparse.csr_array(arrays, (len(ends) - 1, width))


def compress_blocks(blocks: Iterable[Floats], width: int, where: str) -> sparse.csr_array:
    """A sparse matrix from dense blocks of its rows."""
    return _compress((row for block in blocks for row in block), width, where)
