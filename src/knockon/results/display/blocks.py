"""What the sections of findings are made of. The page has a macro for each class, under the class's name."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from knockon.charts.chart import scaled


@dataclass(frozen=True)
class Text:
    text: str
    style: str = ""  # "aside" for small print, "warning", or "picked" for what is said of a region


@dataclass(frozen=True)
class Listing:
    title: str
    items: Sequence[str]
    style: str = ""


@dataclass(frozen=True)
class Row:
    """Blocks side by side, where the screen is wide enough."""

    blocks: Sequence[Any]


@dataclass(frozen=True)
class ByRegion:
    """Blocks for all regions together, and those that take their place when a region is picked."""

    overall: Sequence[Any]
    regions: Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Any]


class Cell(NamedTuple):
    text: str
    value: str = ""  # a number to sort by; a cell without one is text
    colour: str = ""  # a class of the style sheet


@dataclass(frozen=True)
class Table:
    """Rows that can be sorted. A click on one that has an entry in `picks` picks that region."""

    title: str
    columns: Mapping[str, Sequence[Cell]]
    note: str = ""
    picks: Sequence[str] = ()
    style: str = ""

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*self.columns.values(), strict=True))


def texts(values: Any) -> list[Cell]:
    return [Cell(str(value)) for value in values]


def numbers(values: Any, digits: int = 0, factor: float = 1.0, suffix: str = "") -> list[Cell]:
    return [
        Cell(f"{round(value, digits) + 0.0:,.{digits}f}{suffix}", f"{value:.6g}")
        if math.isfinite(value)
        else Cell("", "NaN")
        for value in (np.asarray(values, float) * factor).tolist()
    ]


def percents(shares: Any, digits: int = 2) -> list[Cell]:
    return numbers(shares, digits, 100, "%")


def money(unit: str, amounts: Mapping[str, Any]) -> tuple[dict[str, list[Cell]], str]:
    """Columns of amounts at one scale, at which the largest has four digits or more, and that scale's unit."""
    largest = max(
        np.abs(np.nan_to_num(np.asarray(values, float))).max(initial=0) for values in amounts.values()
    )
    factor, unit = scaled(unit, largest / 10)  # up to 9,999
    digits = min(8, max(2, 3 - math.floor(math.log10(largest * factor)))) if largest else 0
    return {name: numbers(values, digits, factor) for name, values in amounts.items()}, unit
