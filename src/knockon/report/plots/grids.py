"""Heat maps and rankings: who loses how much."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize, SymLogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import SymmetricalLogLocator

from knockon.charts.chart import BLUE, RED, scaled
from knockon.charts.figure import dress, literal, new_figure, numbers
from knockon.report.opening import Source, as_run, as_study, count
from knockon.results.display.labelled import ROUNDING, Labelled, extremes, hardest_hit
from knockon.results.headline import ranked
from knockon.results.losses import grouping
from knockon.support.errors import InputError, suggest

_GAIN_TO_LOSS = LinearSegmentedColormap.from_list(
    "gain_to_loss", ["#08508a", "#4a9bcf", "#c4def0", "#ffffff", "#fbd5a8", "#e27a2b", "#963a03"]
).with_extremes(bad="0.85")
_MEASURES = {
    "share": "Share of output lost",
    "production": "Production lost",
    "direct": "Direct loss",
    "indirect": "Indirect loss",
    "value_added": "Value added lost",
    "consumption": "Consumption lost",
    "exports": "Exports lost",
}


def heat_map(result: Source, measure: str = "share", *, regions: int = 30, sectors: int = 40) -> Figure:
    """Draw the losses by region and sector, on a logarithmic scale. Grey cells have no industry.

    Args:
        result: a result, or its file.
        measure: `share`, `production`, `direct`, `indirect`, `value_added`, `consumption` or `exports`.
            A result of `mria` also has `rationing`, by product.
        regions: how many regions to show, of those that change most.
        sectors: the same for sectors.

    Returns:
        A Matplotlib figure.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.Mria().run(economy, flood, days=10)
        >>> figure = ko.plots.heat_map(result, "value_added")
    """
    run = as_run(result)
    if measure == "rationing" and "rationing" in run.data:
        values, title = run.summed("rationing").to_series(), "Final demand that goes unmet"
    else:
        values, title = _measure(run.firms, measure), _MEASURES[measure]
    by = run.firms["production"] if measure == "share" else None
    grid = hardest_hit(values, count("regions", regions), count("sectors", sectors), by)
    factor, unit = (100.0, "%") if measure == "share" else scaled(run.unit, grid)
    grid = grid.mask(grid.abs() < ROUNDING, 0.0) * factor
    figure = new_figure(max(7.0, 4.5 + 0.24 * grid.shape[1]), max(3.6, 2.4 + 0.22 * len(grid)))
    _draw_grid(figure.subplots(), run, title + _of(run, grid), grid, unit, logarithmic=True)
    return figure


def ranking(result: Source, by: str = "region", measure: str = "production", *, top: int = 20) -> Figure:
    """Draw the largest losses and gains as bars. Among regions, those hit come first.

    Args:
        result: a result, or its file.
        by: what the bars are: `region`, `sector`, or `industry` (also `firm`) for each sector of each region.
        measure: `share`, `production`, `direct`, `indirect`, `value_added`, `consumption` or `exports`.
        top: how many bars to show.

    Returns:
        A Matplotlib figure.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.Mria().run(economy, flood, days=10)
        >>> figure = ko.plots.ranking(result, by="industry", top=5)
    """
    run, by = as_run(result), grouping(by)
    everyone = _measure(run.losses(by), measure)
    top = count("top", top)
    shown = everyone[ranked(everyone, run.hit, top)] if by == "region" else extremes(everyone, top)
    labels = [run.firm(*key) if by == "industry" else run.title(by, key) for key in shown.index]
    title = f"{_MEASURES[measure]}, by {by}" + f" ({top} of {len(everyone):,})" * (
        len(shown) == top < len(everyone)
    )
    figure = new_figure(8, 1.6 + 0.26 * max(len(shown), 3))
    draw_bars(figure.subplots(), title, shown, labels, "%" if measure == "share" else run.unit)
    return figure


def disaster_trade(result: Source, product: str | None = None, *, regions: int = 20) -> Figure:
    """Draw who sends extra goods to whom, and which goods.

    Args:
        result: a result of `mria`, or its file.
        product: one product. Left out: all.
        regions: how many regions to show, of those that trade most.

    Returns:
        A Matplotlib figure.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.Mria().run(economy, flood, days=10)
        >>> figure = ko.plots.disaster_trade(result)
    """
    run = as_run(result)
    run.need("trade", "Only the mria model has disaster trade.")
    trade = run.summed("trade")
    trade = trade if product is None else trade.isel(product=[run.position("product", product)])
    routes = trade.sum("product").to_pandas()
    busiest = (routes.sum(axis=0) + routes.sum(axis=1)).nlargest(count("regions", regions)).index
    factor, unit = scaled(run.unit, routes)
    figure = new_figure(13, max(4.2, 2.4 + 0.22 * len(busiest)))
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    grid = (factor * routes.loc[busiest, busiest]).rename_axis(index="region", columns="region")
    _draw_grid(left, run, f"Disaster trade{_of(run, grid)}", grid, unit, logarithmic=False)
    left.set(xlabel="To", ylabel="From")
    goods = extremes(trade.sum(["from_region", "to_region"]).to_series(), 15)
    draw_bars(
        right, "The products traded most", goods, [run.title("product", p) for p in goods.index], run.unit
    )
    return figure


def criticality(study: Source, *, regions: int = 20, sectors: int = 40) -> Figure:
    """Draw each industry's criticality score, its share of output and its location quotient (MRIA, Fig. 3).

    Args:
        study: a criticality study, or its file.
        regions: how many regions to show, of those with the highest scores.
        sectors: the same for sectors.

    Returns:
        A Matplotlib figure.

    Example:
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 1, "shocks": [{"loss": 0.3}]}
        >>> study = ko.criticality(scenario, workers=1)
        >>> figure = ko.plots.criticality(study)
    """
    firms = as_study(study, "criticality")
    score = firms.data["score"].to_series()
    shown = hardest_hit(score.dropna(), count("regions", regions), count("sectors", sectors))
    figure = new_figure(max(7.0, 4.5 + 0.22 * shown.shape[1]), 2.6 + 3 * max(1.2, 0.17 * len(shown) + 0.3))
    panels = {
        "score": (f"Criticality score{_of(firms, shown)}", 100, "% of all impacts"),
        "output_share": ("Output", 100, "% of all output"),
        "location_quotient": ("Location quotient", 1, "1 is the average"),
    }
    for axes, (name, (title, factor, unit)) in zip(figure.subplots(3), panels.items(), strict=True):
        grid = factor * firms.data[name].to_pandas().loc[shown.index, shown.columns]
        _draw_grid(axes, firms, title, grid, unit, logarithmic=False)
        axes.tick_params(labelbottom=name == "location_quotient")
    return figure


def _measure(losses: pd.DataFrame, measure: str) -> pd.Series:
    known = [name for name in _MEASURES if name in losses]
    if measure not in known:
        raise InputError(f"This result has no measure {measure!r}. {suggest(measure, known)}")
    return losses[measure]


def _of(source: Labelled, grid: pd.DataFrame) -> str:
    """What a grid leaves out."""
    shown = {axis.name: len(axis) for axis in grid.axes}
    cuts = [
        f"{size} of {source.data.sizes[dim]} {dim}s"
        for dim, size in shown.items()
        if size < source.data.sizes[dim]
    ]
    return f" ({', '.join(cuts)})" * bool(cuts)


def draw_bars(axes: Axes, title: str, amounts: pd.Series, labels: Sequence[str], unit: str) -> None:
    factor, unit = (100.0, unit) if unit == "%" else scaled(unit, amounts)
    places = np.arange(len(amounts))
    axes.barh(places, amounts, color=[BLUE if amount < 0 else RED for amount in amounts])
    axes.set_yticks(places, [literal(label, 40) for label in labels], size=9)
    axes.set_ylim(max(len(places), 1) - 0.4, -0.6)
    axes.axvline(0, color="0.5", linewidth=0.6)
    axes.xaxis.set_major_formatter(numbers(factor))
    dress(axes, title, unit + " (below 0: gain)" * bool((amounts < 0).any()))


def _draw_grid(
    axes: Axes, source: Labelled, title: str, grid: pd.DataFrame, unit: str, logarithmic: bool
) -> None:
    values = grid.to_numpy(float)
    top = np.abs(np.nan_to_num(values)).max(initial=0) or 1.0
    least = 10 ** np.ceil(np.log10(top) - 3.5)
    norm: Any = SymLogNorm(least, 0.5, -top, top) if logarithmic else Normalize(-top, top)
    image = axes.imshow(values, _GAIN_TO_LOSS, norm, aspect="auto", interpolation="nearest")
    rows, columns = ([literal(source.title(str(axis.name), key), 26) for key in axis] for axis in grid.axes)
    axes.set_yticks(range(len(rows)), rows, size=8)
    axes.set_xticks(range(len(columns)), columns, size=8, rotation=90)
    axes.set_title(literal(title), loc="left", fontsize=11)
    gains = bool((values < -least).any())
    bar = axes.figure.colorbar(
        image, ax=axes, label=literal(unit) + "\n(below 0: gain)" * gains, format=numbers()
    )
    if logarithmic:
        bar.set_ticks(SymmetricalLogLocator(linthresh=least, base=10), minor=False)
        bar.formatter = numbers()
    bar.ax.set_ylim(-top if gains else 0, top)
