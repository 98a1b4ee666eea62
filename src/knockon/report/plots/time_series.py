"""One run over time."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from knockon.charts.figure import figure_of
from knockon.report.opening import Source, as_run, count
from knockon.results.display import run_charts
from knockon.results.observed.score import observed_charts
from knockon.support.errors import InputError


def daily_losses(result: Source, region: str | None = None) -> Figure:
    """Draw the daily direct and indirect loss, with the shocks shaded (Otto et al., Fig. 6a).

    Args:
        result: a result, or its file.
        region: one region. Left out: all together.

    Returns:
        A Matplotlib figure.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.Mria().run(economy, flood, days=10)
        >>> figure = ko.plots.daily_losses(result, region="Harbour")
    """
    return figure_of([run_charts.daily_losses(as_run(result), region)])


def cumulative_losses(result: Source, region: str | None = None) -> Figure:
    """Draw the losses up to each day, and the ratio of total to direct loss (Otto et al., Fig. 6b and c).

    Args:
        result: a result, or its file.
        region: one region. Left out: all together.

    Returns:
        A Matplotlib figure.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.Mria().run(economy, flood, days=10)
        >>> figure = ko.plots.cumulative_losses(result)
    """
    return figure_of(run_charts.cumulative_losses(as_run(result), region))


def firm(result: Source, region: str, sector: str) -> Figure:
    """Draw one industry's production, demand, prices and stock, where the model has them (Otto et al., Fig. 3).

    Args:
        result: a result, or its file.
        region: the industry's region.
        sector: the industry's sector.

    Returns:
        A Matplotlib figure.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.Mria().run(economy, flood, days=10)
        >>> figure = ko.plots.firm(result, "Harbour", "refining")
    """
    run = as_run(result)
    return figure_of(run_charts.firm(run, region, sector), run.firm(region, sector), columns=1)


def orders(result: Source, region: str, sector: str | None, good: str, *, suppliers: int = 5) -> Figure:
    """Draw what one buyer orders of a good and what it is sent, by supplier (Otto et al., Fig. 4).

    Args:
        result: a result of a run with `record_links`, or its file.
        region: the buyer's region.
        sector: the buyer's sector, or None for the region's consumer.
        good: the sector that makes the good.
        suppliers: how many to name, of those whose shipments change most. The others are summed.

    Returns:
        A Matplotlib figure.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.AcclimateBasic(record_links=True).run(economy, flood, days=10)
        >>> figure = ko.plots.orders(result, "Harbour", None, "refining")
    """
    run = as_run(result)
    charts = run_charts.orders(run, region, sector, good, count("suppliers", suppliers))
    buyer = f"The consumer in {run.name('region', region)}" if sector is None else run.firm(region, sector)
    return figure_of(charts, f"{buyer} buys {run.name('sector', good)}", columns=1)


def spillover(result: Source) -> Figure:
    """Draw the industries hit beside their competitors and all others (Otto et al., Fig. 5).

    Args:
        result: a result, or its file.

    Returns:
        A Matplotlib figure.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.AcclimateBasic().run(economy, flood, days=10)
        >>> figure = ko.plots.spillover(result)
    """
    return figure_of(run_charts.spillover(as_run(result)))


def stocks_and_flows(result: Source) -> Figure:
    """Draw the world's flows and stocks (Bierkandt et al., Fig. 5).

    Args:
        result: a result of an Acclimate model, or its file.

    Returns:
        A Matplotlib figure.

    Example:
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.AcclimateBasic().run(economy, flood, days=10)
        >>> figure = ko.plots.stocks_and_flows(result)
    """
    return figure_of(run_charts.stocks_and_flows(as_run(result)))


def observed(result: Source) -> Figure:
    """Draw the observed and the modelled change in output, in per cent.

    Args:
        result: a result of a run with `observed`, or its file.

    Returns:
        A Matplotlib figure.

    Example:
        >>> import pandas as pd
        >>> seen = pd.DataFrame([{"region": "Harbour", "sector": "refining", "start": 0, "end": 3, "change": -0.5}])
        >>> economy = ko.read_table(builtin="toy-coast")
        >>> flood = ko.Shock(region="Harbour", sector="refining", loss=0.6, days=4)
        >>> result = ko.Mria().run(economy, flood, days=10, observed=seen)
        >>> figure = ko.plots.observed(result)
    """
    data = as_run(result).data
    if "observed_change" not in data:
        raise InputError("This run has no observations. Give its scenario `observed`.")
    return figure_of(observed_charts(data), columns=3)


def savings(result: Source, regions: str | Sequence[str] = ()) -> Figure:
    """Draw households' savings (Wang, Fig. 6).

    Args:
        result: a result of `ces`, or its file.
        regions: one region or several. Left out: the seven whose savings change most.

    Returns:
        A Matplotlib figure.

    Example:
        >>> strike = ko.Shock(region="R1", sector="S1", kind="labour", loss=0.05, days=4)
        >>> result = ko.Ces().run(ko.read_table(builtin="wang-2020"), strike, days=10)
        >>> figure = ko.plots.savings(result)
    """
    return figure_of(
        [run_charts.savings(as_run(result), [regions] if isinstance(regions, str) else list(regions))]
    )
