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
    """A measure along one axis of a sweep, with a line for each setting of the others. Many measures give panels.

    x: the axis to draw along; left out, the longest one of numbers.
    at: values to hold other axes at, such as `{"stock_days": 15}`.
    region: show that region's direct, indirect or total loss.
    """
    runs = study_charts.narrowed(as_study(study, "sweep"), at)
    measures = [measure] if isinstance(measure, str) else list(measure)
    if not measures:
        raise InputError(f"measure: name at least one of {', '.join(study_charts.measures_of(runs))}.")
    return figure_of([study_charts.sweep(runs, name, x, region) for name in measures])


def loss_curves(study: Source, *, relative: bool = False, at: Mapping[str, Any] | None = None) -> Figure:
    """The daily total loss of each run of a sweep or comparison.

    relative: over the mean direct loss, and against time in lengths of the shock (Otto et al., Fig. 7).
    """
    runs = study_charts.narrowed(as_study(study, "sweep", "compare"), at)
    return figure_of([(study_charts.relative_loss_curves if relative else study_charts.loss_curves)(runs)])


def spread(study: Source) -> Figure:
    """The median of a run's members, in their band from 5 to 95 %."""
    return figure_of(study_charts.spread(as_study(study, "spread")))


def comparison(study: Source, measure: str | None = None) -> Figure:
    """Each model's loss, beside the production that it loses day by day.

    measure: any amount of loss. Left out: the value added lost in the regions hit, or in a study of format 1,
    which lacks it, `total_loss`.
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
    """Direct, indirect and total loss against the return period, for all regions or one."""
    return figure_of([risk_chart.exceedance(as_study(study, "risk"), region)])
