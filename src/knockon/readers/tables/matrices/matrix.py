"""A matrix of numbers with its labels, read row by row so that only its values other than zero are held."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from knockon.arrays import Bools, Floats
from knockon.errors import InputError
from knockon.readers.cells.grid import Grid, Row
from knockon.readers.cells.limits import MAX_COLUMNS, check_size
from knockon.readers.cells.numerals import Numerals, Place
from knockon.readers.cells.words import is_remark, role_of

Label = tuple[str, ...]  # in the end a region, which may be empty, and a sector or other name
_BLANKS = pa.array(["", "-", "\u2013"])  # accounting formats show 0 as a dash


@dataclass(frozen=True)
class Matrix:
    where: str
    rows: list[Label]
    columns: list[Label]
    values: sparse.csr_array
    lines: Sequence[int] = ()  # of the rows, if they come from one file
    notes: tuple[str, ...] = ()
    left_out: frozenset[Label] = frozenset()  # rows and columns to pass over, with no copy of the rest

    def place(self, row: int) -> str:
        return f"{self.where}, line {self.lines[row]}" if self.lines else self.where

    def keep(self, rows: Bools, columns: Bools) -> "Matrix":
        values = self.values if rows.all() else self.values[np.flatnonzero(rows)]
        return replace(
            self,
            rows=[label for label, kept in zip(self.rows, rows, strict=True) if kept],
            columns=[label for label, kept in zip(self.columns, columns, strict=True) if kept],
            values=values if columns.all() else values[:, np.flatnonzero(columns)],
            lines=[line for line, kept in zip(self.lines, rows, strict=False) if kept],
        )


class Layout(NamedTuple):
    """Where a matrix lies in its grid."""

    columns: list[Label]  # the labels above the numbers
    first_line: int  # of the numbers
    first_column: int
    label_columns: tuple[int, ...]


def spell(label: Label) -> str:
    return " ".join(filter(None, label))


def read_matrix(grid: Grid, layout: Layout) -> Matrix:
    """Empty cells are zeros. A row that is shorter than the header is an error, unless it is no industry's."""
    width, labels, lines, blanks = len(layout.columns), [], [], 0

    def rows() -> Iterator[tuple[pa.Array, Place]]:
        nonlocal blanks
        for row, cells in grid.split_rows(layout.first_line, layout.first_column):
            label = tuple(row.cells[n] if n < len(row.cells) else "" for n in layout.label_columns)
            cells, blank = _blanks_as_zeros(cells)
            if blank.all() and (not any(label) or len(cells) == 0):
                continue
            if len(cells) < width and is_remark(row.cells[0]):
                continue
            if (
                len(cells) < width
                and not grid.open_end
                and role_of(label[-1])
                and label not in layout.columns
            ):
                missing = width - len(cells)  # value added often stops where final demand begins
                cells, blank = (
                    pa.concat_arrays([cells, pa.array(["0"] * missing)]),
                    np.pad(blank, (0, missing)),
                )
            if len(cells) < width or not blank[width:].all():
                raise _wrong_length(grid, row, len(cells), width)
            labels.append(label)
            lines.append(row.line)
            blanks += int(blank[:width].sum())
            yield cells[:width], _place(grid, row, lambda at: repr(spell(layout.columns[at])))

    values = _compress(_numbers(rows(), grid.numerals()), width, grid.where)
    notes = (f"{blanks:,} empty cells were taken as 0.",) if blanks else ()
    return Matrix(grid.where, labels, layout.columns, values, lines, notes)


def read_numbers(grid: Grid, width: int) -> sparse.csr_array:
    """A matrix without labels, with `width` numbers in every row."""

    def rows() -> Iterator[tuple[pa.Array, Place]]:
        for row, cells in grid.split_rows(1, 0):
            blank = _blanks_as_zeros(cells)[1]
            if blank.all():
                continue
            if len(cells) < width or not blank[width:].all():
                raise _wrong_length(grid, row, len(cells), width)
            yield cells[:width], _place(grid, row, lambda at: str(at + 1))

    return _compress(_numbers(rows(), grid.numerals()), width, grid.where)


def _place(grid: Grid, row: Row, column: Callable[[int], str]) -> Place:
    return lambda at: f"{grid.where}, line {row.line}: column {column(at)}"


def _wrong_length(grid: Grid, row: Row, count: int, width: int) -> InputError:
    mend = "The file may be cut off: complete the line" if count < width else "Remove the extra cells"
    return InputError(f"{grid.where}, line {row.line}: has {count:,} values for {width:,} columns. {mend}.")


def _blanks_as_zeros(cells: pa.Array) -> tuple[pa.Array, Bools]:
    if not pa.types.is_string(cells.type):
        return cells, np.zeros(len(cells), bool)
    offsets, content = (
        np.frombuffer(b or b"", t) for b, t in zip(cells.buffers()[1:], (np.int32, np.uint8), strict=True)
    )
    if (
        len(cells)
        and np.diff(offsets := offsets[: len(cells) + 1]).all()
        and (content[offsets[1:] - 1] - np.uint8(ord("0")) < 10).all()
    ):
        return cells, np.zeros(len(cells), bool)  # the usual case: every cell ends in a digit
    cells = pc.ascii_trim_whitespace(cells)
    blank = pc.is_in(cells, _BLANKS)
    return pc.if_else(blank, "0", cells), blank.to_numpy(zero_copy_only=False)


def _numbers(rows: Iterable[tuple[pa.Array, Place]], numerals: Numerals) -> Iterator[Floats]:
    """Rows wait until one of them has shown which the decimal mark is."""
    waiting: list[tuple[pa.Array, Place]] = []
    for cells, place in rows:
        values = numerals.read(cells, place)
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
        filled = np.flatnonzero(values)
        data += values[filled].astype(float, copy=False).data
        indices += filled.astype(np.int32).data
        ends.append(len(indices) // 4)
        check_size(where, links=ends[-1])
        if len(ends) > MAX_COLUMNS:
            raise InputError(
                f"{where}: has more than the limit of {MAX_COLUMNS:,} rows. Aggregate the table."
            )
    arrays = np.frombuffer(data), np.frombuffer(indices, np.int32), np.frombuffer(ends, np.int32)
    return sparse.csr_array(arrays, (len(ends) - 1, width))


def compress_blocks(blocks: Iterable[Floats], width: int, where: str) -> sparse.csr_array:
    """A sparse matrix from dense blocks of its rows."""
    return _compress((row for block in blocks for row in block), width, where)
