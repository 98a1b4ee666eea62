"""The findings of a sweep."""

from typing import Any

import numpy as np
import pandas as pd

from knockon.report import study_charts
from knockon.report.page.studies.parts import (
    Findings,
    each_region,
    lead_measure,
    loss_range,
    regions_table,
    runs_table,
)
from knockon.results.display.blocks import ByRegion, Row, Section
from knockon.results.display.labelled import Labelled, counted
from knockon.results.display.places import ranking, where
from knockon.studies.summary.wording import LEAD, regional_measure

_CURVES = (
    *(LEAD, "error", "total_loss", "amplification"),
    *("rationing", "waste", "efficient_production", "trade", "cost"),  # with `total_loss`: MRIA, Fig. 1
    "value_of_information",
)


def findings(study: Labelled) -> Findings:
    axes, banded = study_charts.axes_of(study), "member" in study.data.dims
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
    answer = f"The scenario was run at {counted(data[lead].size, 'setting')} of {', '.join(axes)}. "
    answer += "Losses are summed over each run; a negative loss is a gain."
    answer += " Lines and figures are the members' medians; bands reach from 5 to 95%." * banded
    tables = [runs_table(study, "Runs"), regions_table(study, f"{measure} over the settings", spans)]
    sections = [
        Section("Curves", [_curves(study)]),
        Section("Where", where(study, f"{measure} on average", spans["Mean"], overall=[sectors])),
        Section("Runs and regions", tables),
    ]
    return Findings(loss_range(study, data[lead]), answer, sections)


def _curves(study: Labelled) -> ByRegion:
    curves = [study_charts.sweep(study, name) for name in _CURVES if name in study.data]
    curves[1:] = [chart for chart in curves[1:] if any(np.nan_to_num(line.y).any() for line in chart.lines)]
    overall: list[Any] = [Row(curves[first : first + 2]) for first in range(0, len(curves), 2)]
    if study.data.sizes["day"] > 1:
        overall.append(study_charts.loss_curves(study))
    regional = regional_measure(study.data)[0].removeprefix("region_")
    return ByRegion(
        overall, each_region(study, lambda region: [study_charts.sweep(study, regional, region=region)])
    )
