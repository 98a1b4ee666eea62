"""Recovery curves: the share of a shock's loss that is left t days after recovery begins."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from knockon.arrays import Floats
from knockon.errors import InputError, suggest

NAMES = ("at once", "linear", "exponential")
NEGLIGIBLE = 1e-6  # an exponential recovery ends when this share of the loss is left

Curve = Literal["linear", "exponential"] | tuple[float, ...] | Callable[[int], float]


def _validate(given: Any) -> Any:
    if isinstance(given, str):
        name = given.strip().lower().replace("_", " ").replace("-", " ")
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
    lasts = recovery_days if recovery == "linear" else -math.log(NEGLIGIBLE) * recovery_days
    elapsed = np.arange(math.ceil(min(most, lasts))) / recovery_days
    return 1 - elapsed if recovery == "linear" else np.exp(-elapsed)
