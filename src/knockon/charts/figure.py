"""Drawing charts with Matplotlib, and the one picture that every result has."""

import io
import math
import re
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from knockon.charts.bars import Bars
from knockon.charts.chart import BLACK, BLUE, RED, Chart, loss_chart, shock_spans


class Plot(Figure):
    """A figure that pyplot does not keep, and that Jupyter shows all the same."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def new_figure(width: float = 8.0, height: float = 4.2) -> Plot:
    return Plot(figsize=(width, height), dpi=130, layout="constrained")


def literal(text: object, most: int = 120) -> str:
    """Text that Matplotlib shows as it is: not as maths, nor left out of a legend for its underscore."""
    shown = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(text))
    shown = shown if len(shown) <= most else f"{shown[: most - 1]}…"
    return " " * shown.startswith("_") + shown.replace("$", r"\$")


def numbers(factor: float = 1.0) -> FuncFormatter:
    """Tick labels written out in full, with no offset or exponent in a corner."""
    return FuncFormatter(lambda value, _: f"{round(value * factor, 12) + 0.0:,.10g}")


def dress(axes: Axes, title: str = "", x_label: str = "", y_label: str = "") -> None:
    axes.set_title(literal(title), loc="left", fontsize=11)
    axes.set_xlabel(literal(x_label))
    axes.set_ylabel(literal(y_label))
    axes.spines[["top", "right"]].set_visible(False)


def draw(axes: Axes, chart: Chart, legend: bool = True) -> None:
    """Put a chart on some axes."""
    x = np.asarray(chart.x)
    if x.dtype.kind in "UO":
        axes.set_xticks(np.arange(len(x)), [literal(text, 24) for text in x], rotation=30 * (len(x) > 5))
        x = np.arange(len(x))
    elif chart.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if x[-1] < 2000 * x[0] else (1,)))
        axes.xaxis.set_major_formatter(numbers())
        axes.xaxis.set_minor_formatter(NullFormatter())
    elif x.dtype.kind == "i":
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    for number, (first, last) in enumerate(chart.shaded):
        axes.axvspan(first, last, color="0.92", linewidth=0, zorder=0, label=None if number else "Shock")
    if chart.level is not None:
        axes.axhline(chart.level, color="0.5", linewidth=0.6)
    for place, name in chart.marks:
        axes.axvline(place, color="0.4", linewidth=0.8, linestyle=":")
        at_top = axes.get_xaxis_transform()
        axes.text(place, 1, literal(name), transform=at_top, rotation=90, ha="right", va="top", size=8)
    steps = chart.style == "steps"
    for line in chart.lines:
        if line.band:
            axes.fill_between(
                x, *line.band, color=line.colour, alpha=0.2, lw=0, step="mid" if steps else None
            )
        axes.plot(
            x,
            line.y,
            color=line.colour,
            linestyle="--" if line.dashed else "-",
            marker="o" if len(x) == 1 or (chart.style == "dots" and len(x) <= 50) else "",
            markersize=4,
            drawstyle="steps-mid" if steps else "default",
            label=literal(line.name, 48),
        )
    axes.yaxis.set_major_formatter(numbers(chart.factor))
    dress(axes, chart.title, chart.x_label, chart.unit)
    if legend and len(chart.lines) > 1:
        axes.legend(frameon=False, fontsize=9, ncols=1 + len(chart.lines) // 9)


def bars_figure(ranking: Bars) -> Plot:
    """Each bar between its label and its amount."""
    figure = new_figure(9, 0.9 + 0.3 * len(ranking.bars))
    axes = figure.subplots()
    for place, bar in enumerate(ranking.bars):
        axes.barh(place, bar.width, left=bar.left, color=BLUE if bar.gain else RED)
        if bar.band:
            axes.plot(np.cumsum(bar.band), [place, place], color=BLACK, linewidth=1.2, marker="|")
        axes.text(102, place, literal(bar.text), va="center", size=9)
    axes.set_yticks(range(len(ranking.bars)), [literal(bar.label, 60) for bar in ranking.bars], size=9)
    axes.set(xticks=[], xlim=(0, 101), ylim=(max(len(ranking.bars), 1) - 0.4, -0.6))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    figure.suptitle(literal(ranking.title), x=0.01, ha="left", fontsize=11)
    return figure


def figure_of(charts: Sequence[Chart], title: str = "", columns: int = 2) -> Plot:
    """A panel for each chart. Panels with the same lines share one legend."""
    columns = min(columns, len(charts))
    rows = math.ceil(len(charts) / columns)
    figure = new_figure() if len(charts) == 1 else new_figure(3 + 4 * columns, 0.8 + 2.9 * rows)
    shared = len(charts) > 1 and len({tuple(line.name for line in chart.lines) for chart in charts}) == 1
    for number, chart in enumerate(charts, 1):
        draw(figure.add_subplot(rows, columns, number), chart, legend=not shared)
    if shared:
        handles, names = figure.axes[0].get_legend_handles_labels()
        figure.legend(handles, names, loc="outside lower center", ncols=4, frameon=False)
    if title:
        figure.suptitle(literal(title), x=0.01, ha="left", fontweight="bold")
    return figure


def daily_losses(data: xr.Dataset) -> Plot:
    """Daily direct and indirect loss, with the days of the shock shaded (Otto et al., Fig. 6a)."""
    losses = data["direct_loss"], data["indirect_loss"]
    return figure_of([loss_chart("Production lost each day", *losses, data.attrs["unit"], shock_spans(data))])
