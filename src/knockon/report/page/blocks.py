"""What a page is made of. blocks.html has a macro for each class, under the class's name."""

import json
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from knockon.charts.chart import Chart, scaled

MAX_POINTS = 750  # a longer time course is shown as means of several days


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


@dataclass(frozen=True)
class Page:
    kind: str
    headline: str
    answer: Sequence[Text]
    figures: Mapping[str, str]
    sections: Sequence[Section]
    regions: Mapping[str, str] = field(default_factory=dict)  # those that can be picked, with their titles
    start_date: str = ""  # of day 0
    doubts: Sequence[str] = ()  # shown above the headline


def figure_parts(text: str) -> list[str]:
    """A key figure, and the remark that follows it."""
    return re.split(r", |: | (?=at |a year|of )", text, maxsplit=1)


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


class Bar(NamedTuple):
    label: str
    text: str
    left: float  # in percent of the width
    width: float
    gain: bool
    pick: str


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
) -> Bars:
    """Bars from a common zero, gains to its left."""
    low, high = min(amounts.min(), 0.0), max(amounts.max(), 0.0)
    per_unit = 100 / ((high - low) or 1.0)
    drawn = [
        Bar(
            label(key),
            text(value),
            (min(value, 0) - low) * per_unit,
            abs(value) * per_unit,
            value < 0,
            pick(key),
        )
        for key, value in amounts.items()
    ]
    return Bars(title, drawn, note)


def chart_json(chart: Chart) -> str:
    """A chart as charts.js reads it."""
    x = np.asarray(chart.x)
    size = math.ceil(len(x) / MAX_POINTS) if chart.x_label == "Day" else 1
    firsts = np.arange(0, len(x), size)

    def values(series: Any) -> list[float | None]:
        series = np.asarray(series, float) * chart.factor
        means = np.add.reduceat(series, firsts) / np.diff(firsts, append=len(series))
        rounded = [float(f"{mean:.5g}") if math.isfinite(mean) else None for mean in means.tolist()]
        return [int(value) if value is not None and value.is_integer() else value for value in rounded]

    described = {
        "x": None if np.array_equal(x, np.arange(len(x))) else x[firsts].tolist(),
        "days": size,
        "lines": [
            {"name": line.name, "y": values(line.y), "colour": line.colour, "dashed": line.dashed}
            | ({"band": [values(edge) for edge in line.band]} if line.band else {})
            for line in chart.lines
        ],
        "level": None if chart.level is None else chart.level * chart.factor,
        **{key: getattr(chart, key) for key in ("unit", "x_label", "style", "shaded", "marks", "log_x")},
    }
    return json.dumps(described, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
