"""Eight numbers at a time, for kernels whose loops the compiler would not put into vector instructions.

`span` makes an index for several items, and an array indexed with it gives *lanes*: a number for each item.
Arithmetic and comparisons go lane by lane, and `where` stands for `if`. A kernel that is written in this way serves
one item and a span alike, with the same result to the last bit.

In plain Python, spans and lanes are NumPy's arrays. Compiled, they are LLVM's vectors (see `lowering`).
"""

from collections.abc import Sized
from typing import Any, TypeAlias

import numpy as np

WIDTH = 8

Index: TypeAlias = Any  # of one item, or a span
Lanes: TypeAlias = Any  # a number for each item of an index


def span(start: int, stop: int) -> Index:
    """The first `WIDTH` items from `start` on that lie before `stop`."""
    return np.arange(start, min(start + WIDTH, stop))


def block(number: int) -> Index:
    """A span in an array that is made of whole ones."""
    return span(number * WIDTH, (number + 1) * WIDTH)


def present(at: Index) -> Any:
    """True in each lane, and false beyond the span's end."""
    return np.ones(len(at), bool)


def prefetch(array: Sized, index: Index) -> None:
    """Start to load `array[index]` into the cache. It changes no result, and any index is safe.

    Worth it where a loop jumps between more places than the processor follows by itself.
    """


def where(condition: Any, chosen: Lanes, other: Lanes) -> Lanes:
    return np.where(condition, chosen, other)[()]


def minimum(one: Lanes, other: Lanes) -> Lanes:
    return where(other < one, other, one)


def maximum(one: Lanes, other: Lanes) -> Lanes:
    return where(other > one, other, one)


def sqrt(lanes: Lanes) -> Lanes:
    return np.sqrt(lanes)


def total(lanes: Lanes) -> float:
    """The lanes beyond a span's end are loaded as 0, and must still be 0."""
    return np.sum(lanes)


def add_in_turn(start: float, lanes: Lanes) -> float:
    """Slower than `total`, but rounded as a plain loop would."""
    return np.cumsum([start, *lanes])[-1]


def smallest(lanes: Lanes) -> float:
    return np.min(lanes)


def largest(lanes: Lanes) -> float:
    return np.max(lanes)


def first_lane(condition: Any) -> int:
    """`WIDTH` if it holds in none."""
    return int(np.argmax(condition)) if np.any(condition) else WIDTH


def how_many(condition: Any) -> int:
    return int(np.count_nonzero(condition))


def anywhere(condition: Any) -> bool:
    """The condition must fail beyond a span's end."""
    return bool(np.any(condition))
