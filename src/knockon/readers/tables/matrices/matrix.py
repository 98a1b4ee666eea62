"""A matrix of numbers with its labels, and where in its file they are."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from knockon.support.arrays import Bools
from knockon.support.errors import InputError

Label = tuple[str, ...]  # in the end a region, which may be empty, and a sector or other name


class Fault(NamedTuple):
    """Text in a cell, or a row that ends too soon. Whether it matters is known only when the industries are."""

    line: int
    place: int | None  # of the column
    text: str
    message: str


@dataclass(frozen=True)
class Matrix:
    where: str
    rows: list[Label]
    columns: list[Label]
    values: sparse.csr_array
    lines: Sequence[int] = ()  # of the rows, if they come from one file
    notes: tuple[str, ...] = ()
    left_out: frozenset[Label] = frozenset()  # rows and columns to pass over, with no copy of the rest
    places: Sequence[int] = ()  # of the columns, from 1
    faults: Sequence[Fault] = ()
    rearranged: bool = False  # mirrored, or put together from several blocks, so that `places` name no cells
    stated: Sequence[int] = ()  # the places of the flows, if `layout` gives them
    followed: bool = False  # by another header
    names: Mapping[str, str] = field(default_factory=dict)  # of the sectors
    wordings: Mapping[tuple[str, str], str] = field(default_factory=dict)  # a side's whole label for a code

    @property
    def has_cells(self) -> bool:
        """Whether all of it is from one grid."""
        return (len(self.lines), len(self.places)) == self.values.shape and not self.rearranged

    def filled(self) -> "Matrix":
        if not self.rows or not self.columns:
            raise InputError(f"{self.where}: has no rows of numbers below its header.")
        return self

    def place(self, row: int) -> str:
        return f"{self.where}, line {self.lines[row]}" if self.lines else self.where

    def keep(self, rows: Bools | None = None, columns: Bools | None = None) -> "Matrix":
        rows = np.ones(len(self.rows), bool) if rows is None else rows
        columns = np.ones(len(self.columns), bool) if columns is None else columns
        values = self.values if rows.all() else self.values[np.flatnonzero(rows)]
        return replace(
            self,
            rows=list(compress(self.rows, rows)),
            columns=list(compress(self.columns, columns)),
            values=values if columns.all() else values[:, np.flatnonzero(columns)],
            lines=list(compress(self.lines, rows)),
            places=list(compress(self.places, columns)),
        )

    def transposed(self) -> "Matrix":
        values = self.values.T.tocsr()
        return Matrix(self.where, self.columns, self.rows, values, self.places, self.notes, places=self.lines)


class Layout(NamedTuple):
    """Where a matrix lies in its grid."""

    columns: list[Label]  # the labels above the numbers
    first_line: int  # of the numbers
    first_column: int
    label_columns: tuple[int, ...]
    skipped: Sequence[int] = ()  # columns, counted from the first, whose cells are passed over
    lines: Container[int] | None = None  # the only lines to read


def marks(labels: Sequence[Label], among: Container[Label]) -> Bools:
    return np.array([label in among for label in labels], bool)


def spell(label: Label) -> str:
    return " ".join(filter(None, label))
