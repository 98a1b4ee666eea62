"""Blocks in the form that the page's template and script read."""

import json
import math
import re
from typing import Any

import numpy as np

from knockon.charts.chart import Chart
from knockon.results.display.blocks import Cell, Listing, Table, texts
from knockon.results.findings import Brief

MAX_POINTS = 750  # a longer time series is shown as means of several days


def figure_parts(text: str) -> list[str]:
    """A key figure, and the remark that follows it."""
    return re.split(r", |: | (?=at |a year|of |\(likely)", text, maxsplit=1)


def brief_blocks(brief: Brief) -> list[Any]:
    """Its figures as a list, and its table with cells that sort by the number they begin with."""

    def cell(text: str) -> Cell:
        number = re.match(r"-?[0-9][0-9,]*(\.[0-9]+)?", text)
        return Cell(text, number[0].replace(",", "") if number else "" if text else "NaN")

    blocks: list[Any] = [
        Listing(brief.title, [f"{name.strip()}: {text}" for name, text in brief.facts.items()])
    ]
    if (table := brief.table) is not None:
        columns = {str(name): [cell(str(text)) for text in cells] for name, cells in table.items()}
        blocks.append(Table(brief.title, {str(table.index.name or ""): texts(table.index)} | columns))
    return blocks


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
