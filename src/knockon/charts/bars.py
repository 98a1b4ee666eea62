"""A ranking as plain data, for Matplotlib or the report's page to draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd


class Bar(NamedTuple):
    label: str
    text: str
    left: float  # in percent of the width
    width: float
    gain: bool
    pick: str
    band: tuple[float, float] | None = None  # the left end and the width of its range


@dataclass(frozen=True)
class Bars:
    title: str
    bars: Sequence[Bar]
    note: str = ""


def bars(
    title: str,
    amounts: pd.Series,
    label: Callable[[Any], str],
    text: Callable[[float], str],
    note: str = "",
    pick: Callable[[Any], str] = lambda _: "",
    *,
    band: pd.DataFrame | None = None,
    benefits: bool = False,
) -> Bars:
    """Bars from a common zero, with negative amounts to its left.

    band: the low and the high end of each amount, as two columns.
    benefits: positive amounts are gains, not losses.
    """
    reach = amounts if band is None else pd.concat([amounts, band.iloc[:, 0], band.iloc[:, 1]])
    low, high = min(reach.min(), 0.0), max(reach.max(), 0.0)
    per_unit = 100 / ((high - low) or 1.0)

    def span(first: float, last: float) -> tuple[float, float]:
        return (min(first, last) - low) * per_unit, abs(last - first) * per_unit

    drawn = [
        Bar(
            label(key),
            text(value),
            *span(0.0, value),
            (value < 0) != benefits,
            pick(key),
            None if band is None else span(*band.iloc[place]),
        )
        for place, (key, value) in enumerate(amounts.items())
    ]
    return Bars(title, drawn, note)
