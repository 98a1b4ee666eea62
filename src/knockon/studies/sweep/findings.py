"""The findings of a sweep."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from knockon.results.display.blocks import (
    ByRegion,
    Row,
    Section,
)
from knockon.results.display.labelled import Labelled, counted
from knockon.results.display.places import ranking, where
from knockon.results.findings import Brief, Findings
from knockon.results.headline import FIGURES, percent
from knockon.studies.display import charts
from knockon.studies.display.common import study_findings
from knockon.studies.display.tables import (
    each_region,
    lead_measure,
    loss_range,
    regions_table,
    runs_table,
)
from knockon.studies.display.wording import (
    LEAD,
    error_briefs,
    losses,
    point_in_words,
    regional_measure,
    setting,
    trust,
    value_added_brief,
    where_hit,
    words_of,
)

MOST_POINTS = 40  # in a short table
ZONES = ("none", "limited", "cascade")
_SWEPT = ("direct_loss", "total_loss", "rationing", "trade", "cost", "value_of_information", "amplification")
_CURVES = (
    *(LEAD, "error", "total_loss", "amplification"),
    *("rationing", "waste", "efficient_production", "trade", "cost"),  # with `total_loss`: MRIA, Fig. 1
    "value_of_information",
)


def findings(study: Labelled) -> Findings:
    data, axes, lead = study.data, charts.axes_of(study), lead_measure(study)
    banded = "member" in data.dims
    points = pd.MultiIndex.from_product([data[axis].values for axis in axes])
    runs = pd.DataFrame(
        {
            name: (data[f"{name}_band"].sel(quantile=0.5) if banded else data[name]).values.ravel()
            for name in (*FIGURES, *_SWEPT, "error")
            if name in data
        }
    )
    answer = f"The scenario was run at {counted(len(points), 'setting')} of {', '.join(axes)}. "
    answer += "Losses are summed over each run; a negative loss is a gain."
    answer += " Lines and figures are the members' medians; bands reach from 5 to 95%." * banded
    title = f"Sweep of {data.attrs['model']}, {data['failure'].size:,} runs"
    return study_findings(
        study,
        title=title + ": medians of the members" * banded,
        headline=loss_range(study, runs[lead]),
        answer=[answer],
        facts=_facts(data, runs, points, axes),
        briefs=_briefs(data, runs, points, axes),
        charts=lambda: [charts.sweep(study, lead)],
        sections=lambda: _sections(study),
    )


def _facts(data: xr.Dataset, runs: pd.DataFrame, points: pd.MultiIndex, axes: list[str]) -> dict[str, str]:
    words = words_of(data)

    def extreme(name: str, row: int) -> str:
        share = runs["hit_share_of_gdp"][row] if name == LEAD else np.nan
        remark = f", {percent(share)} of yearly GDP," if share == share else " of production" * (name != LEAD)
        return f"{words(runs[name][row])}{remark} at {point_in_words(axes, points[row])}"

    facts = {}
    if LEAD in data:
        facts[f"Least value added lost in {where_hit(data)}"] = extreme(LEAD, int(runs[LEAD].argmin()))
        facts[f"Most value added lost in {where_hit(data)}"] = extreme(LEAD, int(runs[LEAD].argmax()))
    facts["Least total loss"] = extreme("total_loss", int(runs["total_loss"].argmin()))
    facts["Most total loss"] = extreme("total_loss", int(runs["total_loss"].argmax()))
    if "value_of_information" in runs and (avoided := runs["value_of_information"]).notna().any():
        facts["Most loss avoided by information"] = extreme("value_of_information", int(avoided.argmax()))
    if "error" in runs:
        best = int(runs["error"].argmin())
        facts["Least error"] = f"{runs['error'][best]:.2f} points at {point_in_words(axes, points[best])}"
    if "rationing_threshold" in data:
        facts |= _thresholds(data)
    return facts


def _briefs(data: xr.Dataset, runs: pd.DataFrame, points: pd.MultiIndex, axes: list[str]) -> list[Brief]:
    shown = runs[:MOST_POINTS].set_axis([", ".join(map(setting, point)) for point in points[:MOST_POINTS]])
    by = f", by {', '.join(axes)}" + f", the first {MOST_POINTS} of {len(points):,}" * (
        len(points) > MOST_POINTS
    )
    briefs = []
    if LEAD in data:
        kinds = [
            " ".join(filter(None, row)) for row in data["doubt"].values.reshape(len(points), -1)[:MOST_POINTS]
        ]
        briefs.append(value_added_brief(data, shown, kinds, by))
    table = losses(shown[[name for name in _SWEPT if name in shown]])
    if "member" in data.dims:
        bands = data["total_loss_band"].values.reshape(-1, 3)[:MOST_POINTS]
        table["Band of total"] = [trust(*band) for band in bands]
    elif "zone" in data:
        table["Zone"] = [ZONES[int(z)] if z == z else "" for z in data["zone"].values.ravel()[:MOST_POINTS]]
    briefs.append(Brief(f"Production lost in all regions{by} ({data.attrs['unit']})", table=table))
    return briefs + error_briefs(data, shown.index)


def _thresholds(data: xr.Dataset) -> dict[str, str]:
    dims, facts = [str(dim) for dim in data["rationing_threshold"].dims], {}
    for index in list(np.ndindex(data["rationing_threshold"].shape))[:MOST_POINTS]:
        where = point_in_words(dims, [data[dim].values[i] for dim, i in zip(dims, index, strict=True)])
        first, second = (data[f"{name}_threshold"].values[index] for name in ("rationing", "cascade"))
        cascade = f"cascade from {second:.1%}" if second == second else "no cascade"
        text = f"rationing from a loss of {first:.1%}, {cascade}" if first == first else "no rationing"
        facts[f"Zones, {where}" if where else "Zones"] = text
    return facts


def _sections(study: Labelled) -> list[Section]:
    axes, banded = charts.axes_of(study), "member" in study.data.dims
    (by_region, measure), lead = regional_measure(study.data), lead_measure(study)
    by_sector = by_region.replace("region", "sector")
    data = study.data[[lead, by_region, by_sector]]
    data = data.median("member") if banded else data
    regions = data[by_region]
    spans = pd.DataFrame(
        {"Mean": regions.mean(axes), "Least": regions.min(axes), "Most": regions.max(axes)},
        study.labels("region"),
    )
    sectors = ranking(
        study, f"{measure}, mean by sector", "sector", data[by_sector].mean(axes).to_series(), 10
    )
    tables = [runs_table(study, "Runs"), regions_table(study, f"{measure} over the settings", spans)]
    return [
        Section("Curves", [_curves(study)]),
        Section("Where", where(study, f"{measure} on average", spans["Mean"], overall=[sectors])),
        Section("Runs and regions", tables),
    ]


def _curves(study: Labelled) -> ByRegion:
    curves = [charts.sweep(study, name) for name in _CURVES if name in study.data]
    curves[1:] = [chart for chart in curves[1:] if any(np.nan_to_num(line.y).any() for line in chart.lines)]
    overall: list[Any] = [Row(curves[first : first + 2]) for first in range(0, len(curves), 2)]
    if study.data.sizes["day"] > 1:
        overall.append(charts.loss_curves(study))
    regional = regional_measure(study.data)[0].removeprefix("region_")
    return ByRegion(
        overall, each_region(study, lambda region: [charts.sweep(study, regional, region=region)])
    )
