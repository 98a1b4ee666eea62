"""Arrays of records, declared as classes. Kernels read a record's fields as attributes, and Python whole columns."""

import math
from collections.abc import Iterator, Sequence
from typing import Protocol, Self, TypeVar, cast, overload

import numpy as np
from numpy.typing import DTypeLike

from knockon.support.arrays import Floats

Record = TypeVar("Record", covariant=True)
CACHE_LINE = 64  # bytes
COLUMN = 1000  # a column's length is a multiple of this, as each length is compiled anew


class Records(Protocol[Record]):
    """A structured array, as the type checker is to see it."""

    @overload
    def __getitem__(self, index: int, /) -> Record: ...
    @overload
    def __getitem__(self, field: str, /) -> Floats: ...
    @overload
    def __getitem__(self, rows: slice | Floats, /) -> Self: ...
    @overload
    def __setitem__(self, index: int, record: object, /) -> None: ...
    @overload
    def __setitem__(self, field: str, values: Floats | float, /) -> None: ...
    def __iter__(self) -> Iterator[Record]: ...
    def __len__(self) -> int: ...
    def copy(self) -> Self: ...


Rows = Sequence[Records[Record]]  # a structured array with two axes


def records(kind: type[Record], **columns: Floats | float) -> Records[Record]:
    """Rows with the columns given, the first of which sets their number. The other fields are 0."""
    rows = blank_records(kind, np.size(next(iter(columns.values()))))
    for name, values in columns.items():
        rows[name] = values
    return rows


def blank_records(kind: type[Record], count: int) -> Records[Record]:
    fields = [field for base in kind.__mro__[-2::-1] for field in base.__annotations__.items()]
    return cast(Records[Record], aligned_zeros(count, np.dtype(fields, align=True)))


def blank_rows(kind: type[Record], rows: int, columns: int) -> Rows[Record]:
    return cast(Rows[Record], np.reshape(cast(Floats, blank_records(kind, rows * int(columns))), (rows, -1)))


def blank_columns(kind: type[Record], length: int, **kinds: DTypeLike) -> Record:
    """One record whose fields are columns of at least this length. They hold floats, unless `kinds` names them.

    The compiler thus knows that they do not overlap, and finds them all from one address.
    """
    shape = (math.ceil(max(length, 1) / COLUMN) * COLUMN,)
    fields = [(name, kinds.get(name, float), shape) for name in kind.__annotations__]
    return cast(Record, aligned_zeros(1, np.dtype(fields))[0])


def aligned_zeros(count: int, dtype: DTypeLike = float) -> Floats:
    """They start with a line of the processor's cache, so that a record of that size takes one line, not two."""
    size = count * np.dtype(dtype).itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    return memory[-memory.ctypes.data % CACHE_LINE :][:size].view(dtype)


def aligned(values: Floats) -> Floats:
    copy = aligned_zeros(len(values))
    copy[:] = values
    return copy
