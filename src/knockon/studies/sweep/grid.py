"""The axes of a sweep."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

import numpy as np

from knockon.studies.engine.case import Case, Key, parse_key
from knockon.studies.engine.measures import MEASURES
from knockon.studies.engine.plan import at
from knockon.support.errors import InputError

MAX_VALUES = 100_000
_LABEL_FIELDS = ("region", "sector", "good", "to_region")
_TAKEN = {*MEASURES, "day", "region", "sector", "region_name", "sector_name", "member", "quantile", "failure"}
_TAKEN |= {"zone", "rationing_threshold", "cascade_threshold", "value_of_information", "assumption"}


class Axis(NamedTuple):
    name: str
    key: str  # as the user wrote it
    labels: list[Any]  # all numbers or all text
    changes: list[dict[Key, Any]]  # one for each label

    @property
    def keys(self) -> set[Key]:
        return {key for change in self.changes for key in change}

    def varies(self, keys: Iterable[Key]) -> bool:
        return any(own.overlaps(key) for key in keys for own in self.keys)


def read_axes(grid: Any, case: Case) -> list[Axis]:
    """An axis for each entry of `sweep`: a list of values, `from`, `to` and `step`, or named cases."""
    if not isinstance(grid, Mapping):
        raise InputError("sweep: should be lines such as `stock_days: [5, 10]` or `shocks.loss: [0.1, 0.5]`.")
    axes: list[Axis] = []
    for key, given in grid.items():
        with at(f"sweep.{key}"):
            axis = _axis(str(key), given, case)
            if axis.name in _TAKEN or not re.fullmatch(r"[^\W\d]\w*", axis.name):
                raise InputError(f"an axis cannot be called {axis.name!r}. Choose another single word.")
            if len(set(axis.labels)) < len(axis.labels):
                twice = next(label for label in axis.labels if axis.labels.count(label) > 1)
                raise InputError(f"{twice} is given twice. Remove one, or use named cases.")
            for other in axes:
                if other.name == axis.name or other.varies(axis.keys):
                    raise InputError(f"{other.key} varies the same setting. Remove one.")
        axes.append(axis)
    return axes


def _axis(text: str, given: Any, case: Case) -> Axis:
    if isinstance(given, Mapping) and given and all(isinstance(one, Mapping) for one in given.values()):
        prefix = "model." if text == "model" else ""
        changes = [{parse_key(prefix + key, case): v for key, v in one.items()} for one in given.values()]
        return Axis(text, text, [str(label) for label in given], changes)
    key = parse_key(text, case)
    if isinstance(given, Mapping):
        values = _steps(given)
    else:
        values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    values = [value.item() if isinstance(value, np.generic) else value for value in values]
    if not values or values == [""]:
        raise InputError("has no values. Give a list such as [1, 2, 5].")
    numbers = [_number(value) for value in values]
    numeric = None not in numbers and key.field not in _LABEL_FIELDS
    labels = numbers if numeric else [_label(value) for value in values]
    return Axis(key.name, text, labels, [{key: value} for value in values])


def _steps(given: Mapping[str, Any]) -> list[Any]:
    """From `from` to `to`, both included, in decimal arithmetic so that three steps of 0.1 make 0.3."""
    try:
        first, last, step = (Decimal(str(one)) for one in (given["from"], given["to"], given.get("step", 1)))
        count = int((last - first) // step) + 1
        if set(given) <= {"from", "to", "step"} and (last - first) / step >= 0 and count <= MAX_VALUES:
            return [_number(first + number * step) for number in range(count)]
    except (KeyError, InvalidOperation, ArithmeticError, ValueError):
        pass
    raise InputError(
        f"should be a list, a range such as {{from: 1, to: 30, step: 1}} of at most {MAX_VALUES:,} values, "
        "or named cases such as {low: {stock_days: 5}, high: {stock_days: 30}}."
    )


def _number(value: Any) -> int | float | None:
    try:
        number = float(str(value))
    except ValueError:
        return None
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _label(value: Any) -> str:
    if isinstance(value, Mapping):
        return " ".join(str(v) if key == "name" else f"{key}={_label(v)}" for key, v in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_label, value))
    return str(getattr(value, "name", None) or getattr(value, "__name__", value))
