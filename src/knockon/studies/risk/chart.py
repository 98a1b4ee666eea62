"""A risk study's exceedance curves as a chart."""

from typing import Any

import numpy as np
import xarray as xr

from knockon.charts.chart import Chart, Line, money_chart
from knockon.results.display.labelled import Labelled
from knockon.studies.display.charts import PARTS
from knockon.studies.display.wording import LEAD
from knockon.support.errors import InputError

_MEASURES = {
    "gross_loss": "production, gains left out",
    "total_loss": "production, net of gains",
    "value_added_loss": "value added in all regions",
    LEAD: "value added in the regions hit",
}


def measure_of(data: xr.Dataset) -> str:
    """What the study's curves are of, in words."""
    measure = data["expected_annual_loss"].attrs.get("measure", "total_loss")
    return _MEASURES.get(measure, str(measure).removesuffix("_loss").replace("_", " "))


def exceedance(study: Labelled, region: str | None = None, most_steps: int = 2000) -> Chart:
    """The largest loss that is reached at least once in a return period, on average: steps, unless interpolated."""
    names = [f"{'region_' * bool(region)}exceedance_{what}" for what in ("loss", "frequency")]
    place = {"region": study.position("region", region)} if region else {}
    losses, frequencies = (
        study.data[name].isel(place).transpose("part", "rank").to_numpy() for name in names
    )
    periods = np.divide(1, frequencies, out=np.full_like(frequencies, np.inf), where=frequencies > 0)
    steps = np.unique(periods[np.isfinite(periods)])
    if not len(steps):
        raise InputError("No event of the study has a frequency above 0, so there is no exceedance curve.")
    frequency = study.data["frequency"].where(study.data["failure"] == "")
    last = max(steps[-1] * 1.25, 1 / float(frequency[frequency > 0].min()))  # as far as the table of periods
    if len(steps) > most_steps:  # too fine to see: a curve through some of the corners
        x = np.unique(
            steps[
                np.searchsorted(steps, np.geomspace(steps[0], steps[-1], most_steps)).clip(0, len(steps) - 1)
            ]
        )
    else:
        x = np.unique(np.concatenate([steps, steps[1:] * (1 - 1e-5)]))  # both ends of each step
    x = np.append(x, last)
    if interpolated := study.data["return_period"].attrs.get("interpolated"):
        x = np.union1d(x, np.geomspace(x[0], last, 60))  # straight lines bend on a logarithmic axis

    def curve(loss: Any, period: Any) -> Any:
        if interpolated:
            return np.interp(x, period[::-1], loss[::-1].clip(0))
        return np.where(period <= x[:, None], loss, 0.0).max(axis=1, initial=0.0)

    lines = [
        Line(f"{part.capitalize()} loss", curve(loss, period), PARTS[part], dashed=part == "total")
        for part, loss, period in zip(study.labels("part"), losses, periods, strict=True)
        if np.isfinite(loss).all()
    ]
    title = f"Loss of {measure_of(study.data)}, by return period" + (
        f" in {study.name('region', region)}" if region else ""
    )
    return money_chart(title, x, lines, study.unit, x_label="Return period (years)", log_x=True)
