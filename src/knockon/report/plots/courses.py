"""One run over time."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from knockon.charts.figure import figure_of
from knockon.report.opening import Source, as_run, count
from knockon.results.display import run_charts
from knockon.results.observed.score import observed_charts
from knockon.support.errors import InputError


def daily_losses(result: Source, region: str | None = None) -> Figure:
    """Daily direct and indirect loss of all regions or one, with the shock shaded (Otto et al., Fig. 6a)."""
    return figure_of([run_charts.daily_losses(as_run(result), region)])


def cumulative_losses(result: Source, region: str | None = None) -> Figure:
    """The losses up to each day, and the ratio of total to direct loss (Otto et al., Fig. 6b and c)."""
    return figure_of(run_charts.cumulative_losses(as_run(result), region))


def firm(result: Source, region: str, sector: str) -> Figure:
    """One firm's production, demand, prices and stock, as far as the model has them (Otto et al., Fig. 3)."""
    run = as_run(result)
    return figure_of(run_charts.firm(run, region, sector), run.firm(region, sector), columns=1)


def orders(result: Source, region: str, sector: str | None, good: str, *, suppliers: int = 5) -> Figure:
    """What one buyer orders of a good and is sent, by supplier (Otto et al., Fig. 4). Needs `record_links`.

    sector: the buyer's; None for the region's consumer.
    suppliers: how many to name, those whose shipments change most. The others are summed.
    """
    run = as_run(result)
    charts = run_charts.orders(run, region, sector, good, count("suppliers", suppliers))
    buyer = f"The consumer in {run.name('region', region)}" if sector is None else run.firm(region, sector)
    return figure_of(charts, f"{buyer} buys {run.name('sector', good)}", columns=1)


def spillover(result: Source) -> Figure:
    """Production, demand, stock and price of the firms hit, their competitors and the rest (Otto et al., Fig. 5)."""
    return figure_of(run_charts.spillover(as_run(result)))


def stocks_and_flows(result: Source) -> Figure:
    """The world's flows and stocks in an Acclimate run (Bierkandt et al., Fig. 5)."""
    return figure_of(run_charts.stocks_and_flows(as_run(result)))


def observed(result: Source) -> Figure:
    """The observed and the modelled change in output, for a run with `observed`."""
    data = as_run(result).data
    if "observed_change" not in data:
        raise InputError("This run has no observations. Give its scenario `observed`.")
    return figure_of(observed_charts(data), columns=3)


def savings(result: Source, regions: str | Sequence[str] = ()) -> Figure:
    """Households' savings in a `ces` run: of some regions, or the seven that move most (Wang, Fig. 6)."""
    return figure_of(
        [run_charts.savings(as_run(result), [regions] if isinstance(regions, str) else list(regions))]
    )
