"""The summaries of a sweep, and of a run with many members."""

import numpy as np
import pandas as pd
import xarray as xr

from knockon.results.headline import FIGURES, percent
from knockon.studies.summary.observed import error_table
from knockon.studies.summary.wording import (
    HEADINGS,
    LEAD,
    OF_PRODUCTION,
    Parts,
    amounts,
    lead_facts,
    leading_regions,
    losses,
    medians,
    point_in_words,
    regional_measure,
    setting,
    trust,
    value_added_table,
    where_hit,
    with_doubts,
    words_of,
)

MOST_ROWS = 40
ZONES = ("none", "limited", "cascade")
_SWEPT = ("direct_loss", "total_loss", "rationing", "trade", "cost", "value_of_information", "amplification")


def sweep(data: xr.Dataset) -> Parts:
    axes = [axis for axis in data.attrs["axes"].split() if axis != "member"]
    banded, words = "member" in data.dims, words_of(data)
    points = pd.MultiIndex.from_product([data[axis].values for axis in axes])
    runs = pd.DataFrame(
        {
            name: (data[f"{name}_band"].sel(quantile=0.5) if banded else data[name]).values.ravel()
            for name in (*FIGURES, *_SWEPT, "error")
            if name in data
        }
    )
    shown = runs[:MOST_ROWS].set_axis([", ".join(map(setting, point)) for point in points[:MOST_ROWS]])
    by = f", by {', '.join(axes)}" + f", the first {MOST_ROWS} of {len(points):,}" * (len(points) > MOST_ROWS)

    def extreme(name: str, row: int) -> str:
        share = runs["hit_share_of_gdp"][row] if name == LEAD else np.nan
        remark = f", {percent(share)} of yearly GDP," if share == share else " of production" * (name != LEAD)
        return f"{words(runs[name][row])}{remark} at {point_in_words(axes, points[row])}"

    facts, tables = {}, {}
    if LEAD in data:
        facts[f"Least value added lost in {where_hit(data)}"] = extreme(LEAD, int(runs[LEAD].argmin()))
        facts[f"Most value added lost in {where_hit(data)}"] = extreme(LEAD, int(runs[LEAD].argmax()))
        doubts = [
            " ".join(filter(None, row)) for row in data["doubt"].values.reshape(len(points), -1)[:MOST_ROWS]
        ]
        tables = {title: with_doubts(t, doubts) for title, t in value_added_table(data, shown, by).items()}
    facts["Least total loss"] = extreme("total_loss", int(runs["total_loss"].argmin()))
    facts["Most total loss"] = extreme("total_loss", int(runs["total_loss"].argmax()))
    if "value_of_information" in runs and (avoided := runs["value_of_information"]).notna().any():
        facts["Most loss avoided by information"] = extreme("value_of_information", int(avoided.argmax()))
    if "error" in runs:
        best = int(runs["error"].argmin())
        facts["Least error"] = f"{runs['error'][best]:.2f} points at {point_in_words(axes, points[best])}"
    if "rationing_threshold" in data:
        facts |= _thresholds(data)

    table = losses(shown[[name for name in _SWEPT if name in shown]])
    if banded:
        bands = data["total_loss_band"].values.reshape(-1, 3)[:MOST_ROWS]
        table["Band of total"] = [trust(*band) for band in bands]
    elif "zone" in data:
        table["Zone"] = [ZONES[int(z)] if z == z else "" for z in data["zone"].values.ravel()[:MOST_ROWS]]
    tables[f"Production lost in all regions{by} ({data.attrs['unit']})"] = table
    tables |= error_table(data, shown.index)
    title = (
        f"Sweep of {data.attrs['model']}, {data['failure'].size:,} runs" + ": medians of the members" * banded
    )
    return title, facts, tables


def _thresholds(data: xr.Dataset) -> dict[str, str]:
    dims, facts = [str(dim) for dim in data["rationing_threshold"].dims], {}
    for index in list(np.ndindex(data["rationing_threshold"].shape))[:MOST_ROWS]:
        where = point_in_words(dims, [data[dim].values[i] for dim, i in zip(dims, index, strict=True)])
        first, second = (data[f"{name}_threshold"].values[index] for name in ("rationing", "cascade"))
        cascade = f"cascade from {second:.1%}" if second == second else "no cascade"
        text = f"rationing from a loss of {first:.1%}, {cascade}" if first == first else "no rationing"
        facts[f"Zones, {where}" if where else "Zones"] = text
    return facts


def spread(data: xr.Dataset) -> Parts:
    words, unit, facts = words_of(data), data.attrs["unit"], {}
    if LEAD in data:
        facts = lead_facts(data, medians(data))
        facts[next(iter(facts))] += f"; {trust(*data[f'{LEAD}_band'].values)}"
    for name in [name for name in HEADINGS if name in data and name not in ("amplification", "output_taken")]:
        low, median, high = data[f"{name}_band"].values
        amount = words(median) + " of production" * (name in OF_PRODUCTION)
        facts[HEADINGS[name] + " loss" * name.endswith("_loss")] = f"{amount}, {trust(low, median, high)}"
    variable, heading = regional_measure(data)
    by_region = data[f"{variable}_band"].transpose("region", "quantile").to_pandas()
    by_region = by_region.set_axis(["5 %", "Median", "95 %"], axis=1)
    largest = leading_regions(data, by_region, by_region["Median"])
    totals = pd.DataFrame({n: data[f"{n}_band"].values for n in HEADINGS if n in data}, by_region.columns)
    tables = {
        f"{heading} by region ({unit}; a gain is negative)": amounts(largest).assign(
            Band=[trust(*band) for band in largest.to_numpy()]
        ),
        f"Losses in all regions ({unit})": losses(totals).T,
    }
    title = (
        f"{data.attrs['model']}, {data.sizes['member']:,} members: the median, and the band from 5 to 95 %"
    )
    return title, facts, tables
