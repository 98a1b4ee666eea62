"""Matplotlib figures of results and studies. Each function takes the object or its file and returns a `Figure`."""

from knockon.report.plots.grids import criticality, disaster_trade, heat_map, ranking
from knockon.report.plots.links import network
from knockon.report.plots.studies import comparison, exceedance, loss_curves, spread, sweep
from knockon.report.plots.time_series import (
    cumulative_losses,
    daily_losses,
    firm,
    observed,
    orders,
    savings,
    spillover,
    stocks_and_flows,
)

__all__ = [
    "comparison",
    "criticality",
    "cumulative_losses",
    "daily_losses",
    "disaster_trade",
    "exceedance",
    "firm",
    "heat_map",
    "loss_curves",
    "network",
    "observed",
    "orders",
    "ranking",
    "savings",
    "spillover",
    "spread",
    "stocks_and_flows",
    "sweep",
]
