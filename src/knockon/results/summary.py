"""The few figures that answer "who lost how much"."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import xarray as xr

from knockon.results.display.labelled import Run
from knockon.results.findings import Findings
from knockon.results.observed.score import errors
from knockon.results.sections.losses import own_totals
from knockon.results.sections.of_run import run_findings


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """Losses summed over a run, in the table's `unit`. A gain is a negative loss.

    Printed, it shows the warnings, the headline and the main figures. The manual's page on results defines every
    measure. A measure that the model or the shocks do not give is None.

    Attributes:
        headline: the sentence to quote.
        doubts: the warnings, each of which says why the figures may be wrong and what to do.
        notes: what was assumed, dropped or repaired.
        model: the model's name.
        days: the length of the run.
        unit: the unit of all amounts.
        regions_hit: the regions in which shocks act.
        assets_destroyed: the sum of the shocks' `damage`.
        hit_value_added_loss: the fall in the GDP of the regions hit, which is the sum of the next two.
        hit_direct_loss: the value added that the shocks take directly there.
        hit_knock_on_loss: the rest of the value added lost there.
        hit_share_of_gdp: `hit_value_added_loss` as a share of one year's GDP of the regions hit.
        hit_diverted_to_rebuilding: the value added there that serves rebuilding in place of other uses.
        losses_elsewhere: the value added lost in the other regions that lose.
        gains_elsewhere: the value added gained in the other regions that gain, as a positive number.
        value_added_loss: the net fall in the GDP of all regions.
        rebuilding_value_added: the value added in all work for rebuilding, in all regions.
        output_taken: the production that the shocks take, with no knock-on and no spare capacity.
        total_loss: the production lost in all regions, which is the sum of the next two.
        direct_loss: the production that is lost to the shocks themselves.
        indirect_loss: the rest of the production lost.
        amplification: `total_loss` divided by `direct_loss`. It is NaN if there is no direct loss.
        gross_loss: the production lost by the industries below their baseline, with no credit for gains.
        consumption_loss: the final demand that is not met.
        export_loss: the sales to places outside the table that are not made.
        delayed_trade: the value of the goods that arrive late because a sea passage is closed.
        by_region: the table of `Result.losses` for regions.
        by_sector: the same for sectors.
        rationing: in `mria`, the final demand that goes unmet.
        trade: in `mria`, the extra trade between regions.
        cost: in `mria`, the economic cost, which is the sum of the next three.
        cost_of_supply: the production lost, less rationing.
        cost_of_waste: the products that nobody uses.
        cost_of_rationing: the production that would be needed to meet the unmet demand.
        error: the mean error against the scenario's `observed`, in percentage points.
        error_direct_only: the same error for the direct shock alone.
        error_no_loss: the same error for a forecast of no loss.

    Example:
        >>> flood = ko.Shock(region="Harbour", damage=500, capital_ratio=3, days=5)
        >>> summary = ko.Mria().run(ko.read_table(builtin="toy-coast"), flood, days=10).summary()
        >>> summary.regions_hit, summary.assets_destroyed
        (('Harbour',), 500.0)
    """

    model: str
    days: int
    unit: str
    direct_loss: float
    indirect_loss: float
    total_loss: float
    gross_loss: float
    amplification: float
    value_added_loss: float | None
    consumption_loss: float | None
    by_region: pd.DataFrame
    by_sector: pd.DataFrame
    notes: tuple[str, ...]
    rationing: float | None = None
    trade: float | None = None
    cost: float | None = None
    cost_of_supply: float | None = None
    cost_of_waste: float | None = None
    cost_of_rationing: float | None = None
    doubts: tuple[str, ...] = ()
    regions_hit: tuple[str, ...] = ()
    hit_value_added_loss: float = math.nan
    hit_direct_loss: float = math.nan
    hit_knock_on_loss: float = math.nan
    hit_share_of_gdp: float = math.nan
    losses_elsewhere: float = math.nan
    gains_elsewhere: float = math.nan
    rebuilding_value_added: float = 0.0
    output_taken: float = math.nan
    export_loss: float | None = None
    error: float | None = None
    error_direct_only: float | None = None
    error_no_loss: float | None = None
    assets_destroyed: float | None = None
    hit_diverted_to_rebuilding: float = 0.0
    delayed_trade: float | None = None
    headline: str = ""
    _findings: Findings = field(default_factory=lambda: Findings(title="", headline=""))

    def _repr_html_(self) -> str:
        return self._findings._repr_html_()

    def __repr__(self) -> str:
        return repr(self._findings)


def summarise(data: xr.Dataset) -> Summary:
    """Sum a result over its days."""
    run = Run(data)
    findings = replace(run_findings(run), charts=tuple, sections=tuple)  # so that it holds none of the series
    figures: dict[str, Any] = {"consumption_loss": None, **run.figures, **own_totals(run), **errors(data)}
    return Summary(
        model=data.attrs["model"],
        days=data.sizes["day"],
        unit=data.attrs["unit"],
        by_region=run.losses("region"),
        by_sector=run.losses("sector"),
        notes=tuple(data.attrs["notes"].splitlines()),
        doubts=tuple(findings.warnings),
        regions_hit=tuple(run.hit),
        headline=findings.headline,
        _findings=findings,
        **figures,
    )
