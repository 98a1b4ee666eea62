"""Recovery curves: the share of a shock's loss that is left t days after recovery begins."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from knockon.support.arrays import Floats
from knockon.support.errors import InputError, suggest

NAMES = ("at once", "linear", "exponential", "s-shaped", "geometric", "geometric-fast", "rebuild")
SHORTEST = {"s-shaped": 2, "geometric": 1, "geometric-fast": 1}  # recovery_days must be above this
NEGLIGIBLE = 1e-6  # an endless recovery ends when this share of the loss is left

Curve = str | tuple[float, ...] | Callable[[int], float]


def _validate(given: Any) -> Any:
    if isinstance(given, str):
        name = re.sub(r"[\s_-]+", "-", given.strip().lower()).replace("at-once", "at once")
        if name not in NAMES:
            raise ValueError(f"no recovery is called {given!r}. {suggest(name, NAMES)}")
        return None if name == "at once" else name
    if callable(given):
        return given
    if not isinstance(given, Iterable) or isinstance(given, Mapping) or not (values := list(given)):
        raise ValueError(f"should be {', '.join(NAMES)}, a list of daily values or a function")
    return tuple(_share(value, f"value {number}") for number, value in enumerate(values, 1))


def _share(value: Any, what: str) -> float:
    try:
        share = float(value)
    except (TypeError, ValueError):
        share = math.nan
    if not 0 <= share <= 1:
        raise InputError(f"{what} should be the share of the loss that is left, 0 to 1, not {value!r:.40}")
    return share


def _dump(recovery: Curve) -> Any:
    if callable(recovery):
        return getattr(recovery, "__name__", "function")
    return recovery if isinstance(recovery, str) else list(recovery)


Recovery = Annotated[Curve, PlainValidator(_validate), PlainSerializer(_dump, when_used="json")]


def tabulate(function: Callable[[int], float], days: int) -> tuple[float, ...]:
    """A function's values for t = 0 to `days` - 1, without the zeros at the end."""
    values = [_share(function(t), f"recovery({t})") for t in range(days)]
    return tuple(np.trim_zeros(values, "b")) or (0.0,)


def curve(recovery: Curve | None, recovery_days: float | None, most: int) -> Floats:
    """The shares left for t = 0, 1, ... until the loss is gone, or for `most` days."""
    if recovery is None or most <= 0:
        return np.zeros(0)
    if not isinstance(recovery, str):
        return np.array(tabulate(recovery, most) if callable(recovery) else recovery[:most])
    assert recovery_days is not None
    return _named(recovery, recovery_days, most)


def _named(name: str, days: float, most: int) -> Floats:
    def elapsed(scale: float, lasts: float) -> Floats:
        """Time in units of `scale`, for `lasts` of them."""
        return np.arange(math.ceil(min(most, lasts * scale))) / scale

    if name == "linear":
        return 1 - elapsed(days, 1)
    if name == "s-shaped":  # half is left at half time, and next to nothing is won back on the first day
        steepness = math.log(days / NEGLIGIBLE) / math.log(days / 2)
        return 1 / (1 + elapsed(days / 2, NEGLIGIBLE ** (-1 / steepness)) ** steepness)
    if name == "rebuild" and days == 1:
        return np.ones(1)
    if name != "exponential":  # 1 / days of what is left goes each day, or does so four times
        days = -1 / math.log(1 - 1 / days) / (4 if name == "geometric-fast" else 1)
    return np.exp(-elapsed(days, -math.log(NEGLIGIBLE)))
