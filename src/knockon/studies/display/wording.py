"""Words and short tables that all studies share. Those of study format 1 have no value added by region."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from knockon.economy.units import Unit
from knockon.results.findings import Brief
from knockon.results.headline import (
    FIGURES,
    Words,
    headline_facts,
    hit_in_any,
    names_of,
    percent,
    place,
    ranked,
)
from knockon.results.observed.score import ERRORS, mean_gap

TOP = 10
LEAD = "hit_value_added_loss"
HEADINGS = {
    "output_taken": "Shock",
    "direct_loss": "Direct",
    "indirect_loss": "Indirect",
    "total_loss": "Total",
    "gross_loss": "Gross",
    "value_added_loss": "Value added",
    "consumption_loss": "Consumption",
    "export_loss": "Exports",
    "rationing": "Rationing",
    "trade": "Trade",
    "cost": "Cost",
    "value_of_information": "Avoided",
    "amplification": "Total/direct",
}
OF_PRODUCTION = ("direct_loss", "indirect_loss", "total_loss", "gross_loss")
_OF_VALUE_ADDED = {
    LEAD: "Lost",
    "hit_direct_loss": "Direct",
    "hit_knock_on_loss": "Knock-on",
    "losses_elsewhere": "Others lose",
    "gains_elsewhere": "Others gain",
    "rebuilding_value_added": "Rebuilding",
    "value_added_loss": "Net",
}


def where_hit(data: xr.Dataset, name: Callable[[str], str] | None = None) -> str:
    """The regions hit by name, unless they differ between the runs."""
    hit, names = hit_in_any(data), names_of(data, "region")
    if (data["region_hit"].sel(region=hit) == 0).any():
        return "the regions hit"
    return place(list(map(name or names.__getitem__, hit)), len(names))


def hits_all(data: xr.Dataset) -> bool:
    return not (data["region_hit"] == 0).any()


def medians(data: xr.Dataset) -> dict[str, float]:
    """The headline's figures from their bands."""
    return {name: float(data[f"{name}_band"].sel(quantile=0.5)) for name in FIGURES if name in data}


def lead_facts(
    data: xr.Dataset, figures: Mapping[str, float], words: Words | None = None, where: str = ""
) -> dict[str, str]:
    return headline_facts(figures, where or where_hit(data), words or words_of(data), hits_all(data))


def value_added_brief(
    data: xr.Dataset, figures: pd.DataFrame, warnings: Iterable[str], by: str = ""
) -> Brief:
    """The headline's figures, a row for each run, and the kinds of warning that each raises."""
    alone = hits_all(data) and "rebuilding_value_added" not in figures
    shown = [name for name in list(_OF_VALUE_ADDED)[: 3 if alone else None] if name in figures]
    table = amounts(figures[shown]).rename(columns=_OF_VALUE_ADDED)
    shares = [
        "-" * bool(share < 0) + percent(share) if share == share else ""
        for share in figures["hit_share_of_gdp"]
    ]
    table.insert(1, "Of GDP", shares)
    title = f"Value added lost in {where_hit(data)}{by} ({data.attrs['unit']}; a gain is negative)"
    return Brief(title, table=with_warnings(table, warnings))


def with_warnings(table: pd.DataFrame, warnings: Iterable[str]) -> pd.DataFrame:
    """With a column of each row's gravest kind of warning, if there is any."""
    kinds = [text.partition(" ")[0] for text in warnings]
    return table.assign(Warning=kinds) if any(kinds) else table


def leading_regions(data: xr.Dataset, table: pd.DataFrame, by: pd.Series, most: int = TOP) -> pd.DataFrame:
    """The rows of the regions hit, then of those with the largest amounts `by`, under their names."""
    titles = dict(zip(data["region"].values.tolist(), named(data, "region"), strict=True))
    return table.loc[ranked(by, hit_in_any(data), most)].rename(titles).rename_axis(index=None, columns=None)


def regional_measure(data: xr.Dataset) -> tuple[str, str]:
    """The variable to rank regions by, and its name."""
    if "region_value_added_loss" in data:
        return "region_value_added_loss", "Value added lost"
    return "region_total_loss", "Production lost"


def trust(low: float, median: float, high: float) -> str:
    """How far a band reaches from its median."""
    if math.isnan(median):
        return ""
    if low < 0 < high or (median == 0 and low != high):
        return "sign uncertain"
    reach = max(high - median, median - low) / abs(median) if median else 0.0
    if reach >= 1:
        return f"up to {1 + reach:.1f} times that"
    return "within 0.01 %" if reach < 1e-4 else f"within {float(f'{100 * reach:.2g}'):g} %"


def words_of(data: xr.Dataset) -> Words:
    return Unit.parse(data.attrs["unit"]).words if data.attrs["unit"] else "{:,.4g}".format


def named(data: xr.Dataset, dim: str) -> list[str]:
    return [label if label == name else f"{label} {name}" for label, name in names_of(data, dim).items()]


def setting(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def point_in_words(axes: Iterable[str], labels: Iterable[Any]) -> str:
    return ", ".join(f"{axis} {setting(value)}" for axis, value in zip(axes, labels, strict=True))


def losses(measures: pd.DataFrame) -> pd.DataFrame:
    text = amounts(measures.drop(columns="amplification", errors="ignore"))
    if "amplification" in measures:
        text["amplification"] = [
            f"{ratio:.2f}" if ratio == ratio else "" for ratio in measures["amplification"]
        ]
    return text.rename(columns=HEADINGS)


def amounts(table: pd.DataFrame) -> pd.DataFrame:
    """Numbers as text, with five digits for the largest."""
    largest = table.abs().max().max()
    digits = min(8, max(0, 4 - math.floor(math.log10(largest)))) if largest > 0 else 0
    return table.map(lambda amount: f"{round(amount, digits) + 0.0:,.{digits}f}" if amount == amount else "")


def error_briefs(data: xr.Dataset, labels: Sequence[str]) -> list[Brief]:
    """The first runs under their `labels`, beside the central answer if there is one, and those with no model."""
    if "error" not in data:
        return []
    runs = data["error"].median("member") if "member" in data.dims else data["error"]
    rows = list(zip(labels, runs.values.ravel(), strict=False))
    if "in_central" in data:
        central = data[["modelled_change_band", "observed_change_band", "observed_weight_band"]].sel(
            quantile=0.5
        )
        rows.append(("Central figure", mean_gap(*central.values())))
    rows += [(ERRORS[name], np.nanmin(data[name])) for name in ERRORS if name != "error"]
    names, values = zip(*rows, strict=True)
    table = pd.DataFrame({"Error": [f"{value:.2f}" if value == value else "" for value in values]}, names)
    return [Brief("Error against what was observed (percentage points)", table=table)]
