"""Eight numbers at a time, for kernels whose loops the compiler would not put into vector instructions.

A *span* is an index for up to eight items, and an array indexed with it gives *lanes*: a number for each item.
Arithmetic and comparisons go lane by lane, and `where` stands for `if`. A kernel that is written in this way serves
one item and a span alike, with the same result to the last bit.

As in NumPy, an array of uint32 indexed with a span is an index in turn. It also picks rows from an array of records,
if they are made of eight floats.

In plain Python, spans and lanes are NumPy's arrays. Compiled, they are LLVM's vectors (see `lowering`). There a short
span has lanes to spare, which are loaded as 0 and never stored. Where 0 would spoil a sum or a test, ask `present`.
"""

from collections.abc import Iterator, Sized
from typing import Any, TypeAlias

import numpy as np

WIDTH = 8
AHEAD = 256  # items: each load and store of a span starts to fetch those that lie this far on

Index: TypeAlias = Any  # of one item, or a span
Lanes: TypeAlias = Any  # a number for each item of an index
Flags: TypeAlias = Any  # a truth value for each


def spans(start: int, stop: int) -> Iterator[Index]:
    """`range(start, stop)` in spans. Adding a number to one shifts it."""
    return (np.arange(item, min(item + WIDTH, int(stop))) for item in range(start, stop, WIDTH))


def block(number: int) -> Index:
    """A span in an array that is made of whole ones."""
    return int(number) * WIDTH + np.arange(WIDTH)


def start_of(at: Index) -> int:
    return int(at[0])


def items_of(at: Index) -> range:
    return range(at[0], at[-1] + 1)


def present(at: Index) -> Flags:
    """True for each item, and false in the lanes to spare."""
    return np.ones(len(at), bool)


def prefetch(array: Sized, index: Index) -> None:
    """Start to load `array[index]` into the cache. It changes no result, and any index is safe.

    Worth it where a loop jumps between more places than the processor follows by itself.
    """


def where(condition: Flags, chosen: Lanes, other: Lanes) -> Lanes:
    return np.asarray(np.where(condition, chosen, other))[()]


def minimum(one: Lanes, other: Lanes) -> Lanes:
    return where(other < one, other, one)


def maximum(one: Lanes, other: Lanes) -> Lanes:
    return where(other > one, other, one)


def sqrt(lanes: Lanes) -> Lanes:
    return np.sqrt(lanes)


def total(lanes: Lanes) -> float:
    """Adds half to half, in the same order on every processor."""
    sums = np.pad(lanes, (0, WIDTH - len(lanes)))
    while half := len(sums) // 2:
        sums = sums[:half] + sums[half:]
    return sums[0]


def add_in_turn(start: float, lanes: Lanes) -> float:
    """Slower than `total`, but rounded as a plain loop would."""
    return np.cumsum([start, *lanes])[-1]


def smallest(lanes: Lanes) -> float:
    return np.min(lanes)


def largest(lanes: Lanes) -> float:
    return np.max(lanes)


def anywhere(condition: Flags) -> bool:
    return bool(np.any(condition))


def how_many(condition: Flags) -> int:
    return int(np.count_nonzero(condition))


def first_where(at: Index, condition: Flags) -> int:
    """The first item for which a condition holds. There must be one."""
    return int(at[np.argmax(condition)])
