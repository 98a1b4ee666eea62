"""A loss as a path through points, joined by straight lines."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field, PlainSerializer, PlainValidator, TypeAdapter, ValidationError

from knockon.shocks.dates import to_moment
from knockon.support.arrays import Floats
from knockon.support.settings import SettingsError, explain

_SHARE: TypeAdapter[float] = TypeAdapter(Annotated[float, Field(le=1, allow_inf_nan=False)])


@dataclass(frozen=True)
class LossPath:
    """Nothing is lost before the first point, and the last one holds to the end of the run."""

    moments: tuple[Any, ...]  # rising: dates, or days from the shock's start
    shares: tuple[float, ...]

    @property
    def first_date(self) -> date | None:
        return self.moments[0] if isinstance(self.moments[0], date) else None

    @property
    def peak(self) -> float:
        return max(self.shares, key=abs)

    def undated(self) -> "LossPath":
        """With days from the first date, if it has dates."""
        first = self.first_date
        return LossPath(tuple((at - first).days for at in self.moments), self.shares) if first else self

    def daily(self, most: int) -> Floats:
        """The shares on days 0, 1, ... until the loss is gone, or for `most` days."""
        days = min(most, math.inf if self.shares[-1] else max(self.moments[-1], 1))
        return np.interp(np.arange(days), self.moments, self.shares, left=0.0)

    def __mul__(self, factor: float) -> "LossPath":
        return LossPath(self.moments, tuple(share * factor for share in self.shares))


def _validate(given: Any) -> float | LossPath:
    try:
        if isinstance(given, LossPath):
            given = dict(zip(given.moments, given.shares, strict=True))
        if not isinstance(given, Mapping | pd.Series):
            return _SHARE.validate_python(given)
        points = {to_moment(at): _SHARE.validate_python(share) for at, share in given.items()}
    except ValidationError as error:
        raise SettingsError(explain(error, {})) from None
    if len(points) < len(given):
        raise ValueError("the path has two points on one day. Remove one")
    if len({type(at) for at in points}) != 1:
        raise ValueError(
            "a path has points such as {2017-08-24: 0, 2017-08-31: 0.27}: all dates, or all days"
        )
    return LossPath(*zip(*sorted(points.items()), strict=True))


def _dump(loss: float | LossPath) -> Any:
    return dict(zip(map(str, loss.moments), loss.shares, strict=True)) if isinstance(loss, LossPath) else loss


Loss = Annotated[float | LossPath, PlainValidator(_validate), PlainSerializer(_dump)]
