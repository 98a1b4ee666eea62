"""Finding where a rising function of one variable crosses zero. The caller evaluates the function:

search = between(low, high)
while not search.done:
    search = narrowed(search, function(search.at))

It ends at the point evaluated last, which is `low` or `high` if there is no crossing between them.
"""

import math
from typing import NamedTuple

from knockon.models.compiled import kernel

PRECISION = 1e-13  # the functions are scaled to be of order 1
MOST_STEPS = 200


class Search(NamedTuple):
    at: float
    last: float  # the crossing lies between `last` and `other`
    last_value: float
    other: float
    other_value: float
    steps: int
    done: bool


@kernel
def between(low: float, high: float) -> Search:
    return Search(high, low, 0.0, low, 0.0, 0, False)


@kernel
def narrowed(search: Search, value: float) -> Search:
    """The next point, by false position with Anderson and Bjorck's weights, or by halving where that stalls."""
    at, last, last_value, other, other_value, steps, _ = search
    if steps == 0:
        done = value <= PRECISION or other >= at
        return Search(at if done else other, at, value, at, value, 1, done)
    if steps > 1 and (value > 0) == (last_value > 0):
        weight = 1 - value / last_value
        other_value *= weight if weight > 0 else 0.5
    else:
        other, other_value = last, last_value
    done = abs(value) <= PRECISION or (steps == 1 and value > 0) or steps == MOST_STEPS
    done = done or abs(other - at) <= 1e-15 * abs(at)
    part = value / (value - other_value)
    if not 0 < part < 1 or math.isinf(other_value) or (steps > 6 and steps % 2 == 1):
        part = 0.5
    return Search(at if done else at + part * (other - at), at, value, other, other_value, steps + 1, done)
