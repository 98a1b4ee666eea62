"""A study's answer in words and short tables."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from knockon.economy.units import Unit
from knockon.studies.tables import tidy

MOST_ROWS = 40
TOP = 10
ZONES = ("none", "limited", "cascade")
_HEADINGS = {
    "direct_loss": "Direct",
    "indirect_loss": "Indirect",
    "total_loss": "Total",
    "gross_loss": "Gross",
    "value_added_loss": "Value added",
    "consumption_loss": "Consumption",
    "rationing": "Rationing",
    "trade": "Trade",
    "cost": "Cost",
    "value_of_information": "Avoided",
    "amplification": "Total/direct",
}
Parts = tuple[str, dict[str, str], dict[str, pd.DataFrame]]  # title, facts and tables


@dataclass(frozen=True, eq=False, repr=False)
class StudySummary:
    """What a study found, as text."""

    title: str
    facts: Mapping[str, str]
    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        facts = "\n".join(f"{name}: {text}" for name, text in self.facts.items())
        tables = [f"{title}\n{table.to_string()}" for title, table in self.tables.items()]
        return "\n\n".join(
            filter(None, [self.title, facts, *tables, "\n".join(f"- {n}" for n in self.notes)])
        )

    def _repr_html_(self) -> str:
        from knockon.notebook import facts_html, frame_html, notes_html, view

        tables = (frame_html(table, title) for title, table in self.tables.items())
        return view(self.title, facts_html(self.facts), *tables, notes_html(self.notes))


def summarise(data: xr.Dataset) -> StudySummary:
    title, facts, tables = _KINDS[data.attrs["kind"]](data)
    if failed := int((data["failure"] != "").sum()):
        facts["Failed runs"] = f"{failed:,}, left out of every figure (see the notes)"
    return StudySummary(title, facts, tables, tuple(data.attrs["notes"].splitlines()))


def _sweep(data: xr.Dataset) -> Parts:
    axes = [axis for axis in data.attrs["axes"].split() if axis != "member"]
    banded = "member" in data.dims
    wanted = [
        "direct_loss",
        "total_loss",
        "rationing",
        "trade",
        "cost",
        "value_of_information",
        "amplification",
    ]
    names = [name for name in wanted if name in data]
    values = {n: data[f"{n}_band"].sel(quantile=0.5, drop=True) if banded else data[n] for n in names}
    points = pd.MultiIndex.from_product([data[axis].values for axis in axes])
    rows = pd.Index([", ".join(map(_label, point)) for point in points[:MOST_ROWS]])
    table = _losses(pd.DataFrame({n: array.values.ravel()[:MOST_ROWS] for n, array in values.items()}, rows))
    if banded:
        bands = data["total_loss_band"].values.reshape(-1, 3)[:MOST_ROWS]
        table["Band of total"] = [_trust(*band) for band in bands]
    elif "zone" in data:
        table["Zone"] = [ZONES[int(z)] if z == z else "" for z in data["zone"].values.ravel()[:MOST_ROWS]]

    words, total, facts = _words(data), values["total_loss"].values.ravel(), {}
    for name, point in (("Least total loss", np.nanargmin(total)), ("Most total loss", np.nanargmax(total))):
        facts[name] = f"{words(total[point])} at {_point(axes, points[point])}"
    if (
        "value_of_information" in values
        and np.isfinite(avoided := values["value_of_information"].values).any()
    ):
        point = np.nanargmax(avoided)
        facts["Most loss avoided by information"] = (
            f"{words(avoided.flat[point])} at {_point(axes, points[point])}"
        )
    if "rationing_threshold" in data:
        facts |= _thresholds(data)
    shown = f"; the first {MOST_ROWS} of {len(points):,}" * (len(points) > MOST_ROWS)
    heading = f"{'Median losses' if banded else 'Losses'} by {', '.join(axes)} ({data.attrs['unit']}{shown})"
    return f"Sweep of {data.attrs['model']}, {data['failure'].size:,} runs", facts, {heading: table}


def _thresholds(data: xr.Dataset) -> dict[str, str]:
    dims, facts = [str(dim) for dim in data["rationing_threshold"].dims], {}
    for index in list(np.ndindex(data["rationing_threshold"].shape))[:MOST_ROWS]:
        where = _point(dims, [data[dim].values[i] for dim, i in zip(dims, index, strict=True)])
        first, second = (data[f"{name}_threshold"].values[index] for name in ("rationing", "cascade"))
        cascade = f"cascade from {second:.1%}" if second == second else "no cascade"
        text = f"rationing from a loss of {first:.1%}, {cascade}" if first == first else "no rationing"
        facts[f"Zones, {where}" if where else "Zones"] = text
    return facts


def _spread(data: xr.Dataset) -> Parts:
    words, facts = _words(data), {}
    for name in [name for name in _HEADINGS if name in data and name != "amplification"]:
        low, median, high = data[f"{name}_band"].values
        heading = _HEADINGS[name] + " loss" * name.endswith("_loss")
        facts[heading] = f"{words(median)}, {_trust(low, median, high)}"
    by_region = data["region_total_loss_band"].transpose("region", "quantile").to_pandas()
    by_region = by_region.set_axis(["5 %", "Median", "95 %"], axis=1).set_axis(_named(data, "region"))
    largest = by_region.loc[by_region["Median"].abs().nlargest(TOP).index].sort_values(
        "Median", ascending=False
    )
    totals = pd.DataFrame({n: data[f"{n}_band"].values for n in _HEADINGS if n in data}, by_region.columns)
    unit = data.attrs["unit"]
    tables = {
        f"Losses ({unit})": _losses(totals).T,
        f"Largest total losses and gains by region ({unit})": _amounts(largest).assign(
            Band=[_trust(*band) for band in largest.to_numpy()]
        ),
    }
    title = (
        f"{data.attrs['model']}, {data.sizes['member']:,} members: the median, and the band from 5 to 95 %"
    )
    return title, facts, tables


def _trust(low: float, median: float, high: float) -> str:
    """How far a band reaches from its median."""
    if math.isnan(median):
        return ""
    if low < 0 < high or (median == 0 and low != high):
        return "sign uncertain"
    reach = max(high - median, median - low) / abs(median) if median else 0.0
    return "within 0.01 %" if reach < 1e-4 else f"within {float(f'{100 * reach:.2g}'):g} %"


def _compare(data: xr.Dataset) -> Parts:
    models, unit = data["model"].values.tolist(), data.attrs["unit"]
    losses = pd.DataFrame({name: data[name].values for name in _HEADINGS if name in data}, models)
    by_region = (
        data["region_total_loss"].transpose("region", "model").to_pandas().set_axis(_named(data, "region"))
    )
    largest = by_region.loc[by_region.abs().median(axis=1).nlargest(6).index].T
    first = ["direct_loss", "indirect_loss", "total_loss", "amplification"]
    tables = {
        f"Production lost ({unit}; a gain is negative)": _losses(losses[first]),
        f"Other measures ({unit}; blank where a model has none)": _losses(losses.drop(columns=first)),
        f"Total loss in the regions most affected ({unit})": _amounts(largest.iloc[:, :4]).rename_axis(
            index=None, columns=None
        ),
    }
    facts = dict(zip(models, data["measures"].values.tolist(), strict=True))
    return f"{len(models)} models compared over {data.sizes['day']} days", facts, tables


def _criticality(data: xr.Dataset) -> Parts:
    firms = tidy(data)
    top = firms.dropna(subset="impact").head(TOP)
    names = {dim: dict(zip(data[dim].values, _named(data, dim), strict=True)) for dim in ("region", "sector")}
    table = _amounts(top[["impact"]]).set_axis(["Impact"], axis=1)
    table["Score"], table["Of output"] = (
        top[name].map("{:.2%}".format) for name in ("score", "output_share")
    )
    table["Location quotient"] = top["location_quotient"].map("{:.2f}".format)
    table.index = pd.Index([f"{s} in {r}" for r, s in zip(top["region"], top["sector"], strict=True)])
    facts = {"Firms that cause a loss": f"{(firms['impact'] > 0).sum():,} of {len(firms):,}"}
    if len(top) and (first := top.iloc[0])["impact"] > 0:
        firm = f"{names['sector'][first['sector']]} in {names['region'][first['region']]}"
        facts["Most critical"] = (
            f"{firm}: {_words(data)(first['impact'])}, {first['score']:.1%} of all impacts"
        )
    what = ", ".join(filter(None, [data["impact"].attrs["measure"].replace("_", " "), data.attrs["unit"]]))
    title = f"Criticality of {len(firms):,} firms" + f" in {data.attrs['model']}" * bool(data.attrs["model"])
    return title, facts, {f"The most critical firms ({what})": table}


def _risk(data: xr.Dataset) -> Parts:
    words, unit = _words(data), data.attrs["unit"]
    expected = data["expected_annual_loss"].to_series()
    facts = {f"Expected annual {part} loss": words(amount) for part, amount in expected.items()}
    facts["Events a year"] = f"{float(data['frequency'].sum()):.3g}"
    periods = data["return_period_loss"].dropna("return_period", how="all").T.to_pandas()
    periods = periods.rename(lambda years: f"{years:,g} years").rename(columns=str.capitalize)
    by_region = data["region_expected_annual_loss"].transpose("region", "part").to_pandas()
    largest = by_region.set_axis(_named(data, "region")).nlargest(TOP, "total").rename(columns=str.capitalize)
    tables = {
        f"Loss by return period ({unit}; each column is ranked by itself)": _amounts(periods),
        f"Largest expected annual losses by region ({unit})": _amounts(largest),
    }
    title = f"Risk from {data.sizes['event']:,} events in {data.attrs['model']}"
    return (
        title,
        facts,
        {name: t.rename_axis(index=None, columns=None) for name, t in tables.items() if len(t)},
    )


_KINDS = {"sweep": _sweep, "spread": _spread, "compare": _compare, "criticality": _criticality, "risk": _risk}


def _words(data: xr.Dataset) -> Callable[[float], str]:
    return Unit.parse(data.attrs["unit"]).words if data.attrs["unit"] else "{:,.4g}".format


def _named(data: xr.Dataset, dim: str) -> list[str]:
    pairs = zip(data[dim].values.tolist(), data[f"{dim}_name"].values.tolist(), strict=True)
    return [label if label == name else f"{label} {name}" for label, name in pairs]


def _label(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def _point(axes: Iterable[str], labels: Iterable[Any]) -> str:
    return ", ".join(f"{axis} {_label(value)}" for axis, value in zip(axes, labels, strict=True))


def _losses(measures: pd.DataFrame) -> pd.DataFrame:
    text = _amounts(measures.drop(columns="amplification", errors="ignore"))
    if "amplification" in measures:
        text["amplification"] = [
            f"{ratio:.2f}" if ratio == ratio else "" for ratio in measures["amplification"]
        ]
    return text.rename(columns=_HEADINGS)


def _amounts(table: pd.DataFrame) -> pd.DataFrame:
    """Numbers as text, with five digits for the largest."""
    largest = table.abs().max().max()
    digits = min(8, max(0, 4 - math.floor(math.log10(largest)))) if largest > 0 else 0
    return table.map(lambda amount: f"{round(amount, digits) + 0.0:,.{digits}f}" if amount == amount else "")
