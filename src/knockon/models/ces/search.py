"""Finding where a rising function of one variable crosses zero. The caller evaluates the function:

search = between(low, high)
while not search.done:
    search = narrowed(search, function(search.at))

It ends at the point evaluated last, which is `low` or `high` if there is no crossing between them.
"""

from typing import NamedTuple

from knockon.models.compiled import kernel

PRECISION = 1e-13  # the functions are scaled to be of order 1
MOST_STEPS = 120


class Point(NamedTuple):
    at: float
    value: float


class Search(NamedTuple):
    at: float
    last: Point  # the crossing lies between these two
    other: Point
    steps: int
    done: bool


@kernel
def between(low: float, high: float) -> Search:
    return Search(high, Point(low, 0.0), Point(low, 0.0), 0, False)


@kernel
def narrowed(search: Search, value: float) -> Search:
    """The next point: the two ends, the secant between them, and then Chandrupatla's method."""
    new, steps = Point(search.at, value), search.steps + 1
    if steps == 1:
        done = value <= PRECISION or search.other.at >= new.at
        return Search(new.at if done else search.other.at, new, new, steps, done)
    same_side = (value > 0) == (search.last.value > 0)
    other, dropped = (search.other, search.last) if same_side else (search.last, search.other)
    least = PRECISION * abs(new.at) / abs(other.at - new.at) / 4
    if abs(value) <= PRECISION or (steps == 2 and same_side) or not least < 0.5 or steps == MOST_STEPS:
        return Search(new.at, new, other, steps, True)
    part = value / (value - other.value) if steps == 2 else _inverse_quadratic(new, other, dropped)
    part = min(max(part, least), 1 - least) if 0 < part < 1 else 0.5
    return Search(new.at + part * (other.at - new.at), new, other, steps, False)


@kernel
def _inverse_quadratic(a: Point, b: Point, c: Point) -> float:
    """How far from `a` to `b` the parabola through the points crosses zero; half, if it is not monotonic."""
    place, height = (a.at - b.at) / (c.at - b.at), (a.value - b.value) / (c.value - b.value)
    if not (height**2 < place and (1 - height) ** 2 < 1 - place):
        return 0.5
    of_b = a.value / (b.value - a.value) * c.value / (b.value - c.value)
    of_c = a.value / (c.value - a.value) * b.value / (c.value - b.value)
    return of_b + of_c * (c.at - a.at) / (b.at - a.at)
