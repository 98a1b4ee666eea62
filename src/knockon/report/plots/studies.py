"""Studies as curves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure

from knockon.charts.figure import draw, figure_of, new_figure
from knockon.report.opening import Source, as_study
from knockon.report.plots.grids import draw_bars
from knockon.studies.display import charts as study_charts
from knockon.studies.display.wording import LEAD
from knockon.studies.risk import chart as risk_chart
from knockon.support.errors import InputError, suggest


def sweep(
    study: Source,
    measure: str | Sequence[str] = "total_loss",
    *,
    x: str | None = None,
    at: Mapping[str, Any] | None = None,
    region: str | None = None,
) -> Figure:
    """Draw a measure along one axis of a sweep, with a line for each setting of the other axes.

    Args:
        study: a sweep, or its file.
        measure: a variable of the study, or a list of them, which gives one panel for each.
        x: the axis to draw along. Left out: the longest one of numbers.
        at: values to hold axes at, such as `{"stock_days": 15}`.
        region: show the direct, indirect or total loss of this region alone.

    Returns:
        A Matplotlib figure.

    Example:
        >>> flood = {"region": "Harbour", "sector": "refining", "loss": 0.6, "days": 4}
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 6, "shocks": [flood]}
        >>> study = ko.sweep(scenario, {"shocks.loss": [0.2, 0.8]}, workers=1)
        >>> figure = ko.plots.sweep(study, "hit_value_added_loss")
    """
    runs = study_charts.narrowed(as_study(study, "sweep"), at)
    measures = [measure] if isinstance(measure, str) else list(measure)
    if not measures:
        raise InputError(f"measure: name at least one of {', '.join(study_charts.measures_of(runs))}.")
    return figure_of([study_charts.sweep(runs, name, x, region) for name in measures])


def loss_curves(study: Source, *, relative: bool = False, at: Mapping[str, Any] | None = None) -> Figure:
    """Draw the daily total loss of each run.

    Args:
        study: a sweep or a comparison, or its file.
        relative: divide the loss by the mean direct loss, and the days by the shock's length (Otto et al., Fig. 7).
        at: values to hold axes at, such as `{"stock_days": 15}`.

    Returns:
        A Matplotlib figure.

    Example:
        >>> flood = {"region": "Harbour", "sector": "refining", "loss": 0.6, "days": 4}
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 6, "shocks": [flood]}
        >>> study = ko.sweep(scenario, {"shocks.loss": [0.2, 0.8]}, workers=1)
        >>> figure = ko.plots.loss_curves(study)
    """
    runs = study_charts.narrowed(as_study(study, "sweep", "compare"), at)
    return figure_of([(study_charts.relative_loss_curves if relative else study_charts.loss_curves)(runs)])


def spread(study: Source) -> Figure:
    """Draw the median of a run's members, in their band from 5 to 95 %.

    Args:
        study: a study with `members`, or its file.

    Returns:
        A Matplotlib figure.

    Example:
        >>> flood = {"region": "Harbour", "sector": "refining", "loss": 0.6, "days": 4}
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 6, "shocks": [flood]}
        >>> study = ko.sweep(scenario, members=3, ranges={"shocks.loss": [0.2, 0.8]}, workers=1)
        >>> figure = ko.plots.spread(study)
    """
    return figure_of(study_charts.spread(as_study(study, "spread")))


def comparison(study: Source, measure: str | None = None) -> Figure:
    """Draw each model's loss, beside the production that it loses day by day.

    Args:
        study: a comparison, or its file.
        measure: any amount of loss. Left out: the value added lost in the regions hit, or `total_loss` in a
            study of format 1, which lacks that.

    Returns:
        A Matplotlib figure.

    Example:
        >>> flood = {"region": "Harbour", "sector": "refining", "loss": 0.6, "days": 4}
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 6, "shocks": [flood]}
        >>> study = ko.compare(scenario, ["mria", "ario"], workers=1)
        >>> figure = ko.plots.comparison(study)
    """
    models = as_study(study, "compare")
    amounts = [name for name in study_charts.measures_of(models) if models.data[name].units == models.unit]
    measure = measure or (LEAD if LEAD in amounts else "total_loss")
    if measure not in amounts:
        raise InputError(f"The study has no amount called {measure!r}. {suggest(measure, amounts)}")
    figure = new_figure(11, 4.2)
    left, right = figure.subplots(1, 2, width_ratios=(2, 3))
    totals = models.data[measure].to_series()
    draw_bars(left, study_charts.heading(measure), totals, list(totals.index), models.unit)
    daily = study_charts.loss_curves(models)
    draw(right, replace(daily, title=daily.title.replace("Total loss", "World production lost")))
    return figure


def exceedance(study: Source, region: str | None = None) -> Figure:
    """Draw the direct, indirect and total loss against the return period, in years.

    Args:
        study: a study of risk, or its file.
        region: one region. Left out: all together.

    Returns:
        A Matplotlib figure.

    Example:
        >>> import pandas as pd
        >>> events = pd.DataFrame({"event": ["storm", "flood"], "frequency": [0.1, 0.02], "loss": [0.1, 0.5]})
        >>> scenario = {"table": {"builtin": "toy-coast"}, "model": "mria", "days": 6}
        >>> study = ko.risk(scenario, events, shock={"region": "Harbour", "days": 3}, workers=1)
        >>> figure = ko.plots.exceedance(study)
    """
    return figure_of([risk_chart.exceedance(as_study(study, "risk"), region)])
