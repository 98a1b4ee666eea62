"""Rows of cells, from delimited text or from a sheet, before anything is known about their meaning."""

import csv
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, groupby, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from knockon.readers.cells.decoding import Lines
from knockon.readers.cells.limits import MAX_COLUMNS
from knockon.readers.cells.numerals import Numerals
from knockon.readers.cells.spelling import stated_decimal
from knockon.support.errors import InputError

HEAD_ROWS = 40  # a header is looked for among these
_SEPARATORS = "\t;,|"  # of two that fit alike, the first wins: a comma may be a decimal mark


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def extent(self) -> int:
        """The number of cells up to the last that is filled."""
        return next((n for n in range(len(self.cells), 0, -1) if self.cells[n - 1]), 0)


class Grid(ABC):
    """A file or sheet. `where` names it in messages."""

    where: str
    separator = ""
    left = 0  # the empty columns before the first cell of every row
    open_end = False  # whether the last line that was read has no line end

    @abstractmethod
    def rows(self, first_line: int = 1) -> Iterator[Row]:
        """The rows that are not empty, as trimmed text."""

    @abstractmethod
    def split_rows(self, first_line: int, labels: int) -> Iterator[tuple[Row, pa.Array]]:
        """Each row as its first `labels` cells, and the rest in an array of text or numbers."""

    @cached_property
    def head(self) -> list[Row]:
        rows = list(islice(self.rows(), HEAD_ROWS))
        if not rows:
            raise InputError(f"{self.where}: is empty.")
        if (widest := max(len(row.cells) for row in rows)) > MAX_COLUMNS:
            raise InputError(
                f"{self.where}: has {widest:,} columns, beyond the limit of {MAX_COLUMNS:,}. Aggregate the table."
            )
        return rows

    def numerals(self) -> Numerals:
        return Numerals(stated_decimal.get(), point_is_usual=self.separator != ";")


class TextGrid(Grid):
    """A file whose cells are separated by commas, semicolons, tabs or bars."""

    def __init__(self, path: Path) -> None:
        self.path, self.where, self.lines = path, str(path), Lines(path)
        start = list(islice((line for line in self.lines if line.strip()), HEAD_ROWS))
        declared = re.fullmatch(r'"?sep=([\t -~])"?\s*', start[0], re.IGNORECASE) if start else None
        self._declaration = start[0] if declared else None
        self.separator = declared[1] if declared else max(_SEPARATORS, key=lambda mark: _run(start, mark))

    def rows(self, first_line: int = 1) -> Iterator[Row]:
        for line, record in self._records(first_line):
            cells = record.split(self.separator) if isinstance(record, str) else record
            if any(cells := [cell.strip() for cell in cells]):
                yield Row(line, cells)

    def split_rows(self, first_line: int, labels: int) -> Iterator[tuple[Row, pa.Array]]:
        for line, record in self._records(first_line):
            cells = record.split(self.separator, labels) if isinstance(record, str) else record
            whole = isinstance(record, str) and len(cells) > labels
            rest = _split(cells[labels], self.separator) if whole else pa.array(cells[labels:], pa.string())
            yield Row(line, [cell.strip() for cell in cells[:labels]]), rest

    def _records(self, first_line: int) -> Iterator[tuple[int, str | list[str]]]:
        """Each row's line with its text or, if it has quotes, with its cells."""
        lines = enumerate(self.lines, 1)
        for number, line in lines:
            self.open_end = not line.endswith("\n")
            if line == self._declaration or line == "\x1a":
                continue
            record = self._unquoted(number, line, lines) if '"' in line else line.removesuffix("\n")
            if number >= first_line and record:
                yield number, record

    def _unquoted(self, number: int, line: str, later: Iterator[tuple[int, str]]) -> list[str]:
        def more() -> Iterator[str]:
            for _, text in later:
                yield text
            raise csv.Error

        try:
            cells = next(csv.reader(chain([line], more()), delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            raise InputError(
                f"{self.where}, line {number}: a quotation mark is never closed. Close it, or check whether "
                "the file is cut off."
            ) from None
        return [cell[2:-1] if cell.startswith('="') else cell for cell in cells] if '="' in line else cells


def _split(text: str, separator: str) -> pa.Array:
    """`text.split(separator)` with no Python object for each of a matrix's millions of cells.

    Arrow's `split_pattern` takes twice as long.
    """
    content = text.encode()
    ends = np.flatnonzero(np.frombuffer(content, np.uint8) == ord(separator))
    offsets = np.concatenate([[0], ends - np.arange(len(ends)), [len(content) - len(ends)]], dtype=np.int32)
    cells = content.translate(None, separator.encode())
    return pa.StringArray.from_buffers(len(ends) + 1, pa.py_buffer(offsets), pa.py_buffer(cells))


def _run(lines: list[str], separator: str) -> int:
    """The most lines in a row that `separator` divides. A file with one column counts as comma-separated."""
    divided = (separator in re.sub(r'"[^"]*"', "text", line).strip(" \n") for line in lines)
    longest = max((len(list(run)) for found, run in groupby(divided) if found), default=0)
    return 2 * longest or int(separator == ",")
