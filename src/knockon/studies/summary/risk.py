"""The summary of a risk study."""

import pandas as pd
import xarray as xr

from knockon.results.headline import FIGURES
from knockon.studies.summary.wording import LEAD, Parts, amounts, lead_facts, leading_regions, words_of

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


def expected_figures(data: xr.Dataset) -> dict[str, float]:
    return {name: float(data[f"expected_annual_{name}"]) for name in FIGURES if name in data}


def by_return_period(data: xr.Dataset, region: str | None = None) -> pd.DataFrame:
    """The measure's parts as far as the events reach; for all regions, also value added and damage to assets."""
    parts = data["region_return_period_loss"].sel(region=region) if region else data["return_period_loss"]
    table = parts.transpose("return_period", "part").to_pandas().rename(columns=str.capitalize)
    for name, heading in ((LEAD, "Value added, regions hit"), ("damage", "Damage to assets")):
        if f"return_period_{name}" in data and not region:
            table[heading] = data[f"return_period_{name}"].to_numpy()
    return pd.DataFrame(table).dropna(how="all").dropna(how="all", axis=1)


def expected_facts(data: xr.Dataset) -> dict[str, str]:
    """The headline of an average year, and the damage to assets."""

    def yearly(amount: float) -> str:
        return f"{words_of(data)(amount)} a year"

    facts = lead_facts(data, expected_figures(data), yearly) if LEAD in data else {}
    return facts | (
        {"Damage to assets": yearly(float(data["expected_annual_damage"]))} if "damage" in data else {}
    )


def risk(data: xr.Dataset) -> Parts:
    words, unit, measure, facts = words_of(data), data.attrs["unit"], measure_of(data), expected_facts(data)
    for part, amount in data["expected_annual_loss"].to_series().dropna().items():
        facts[f"Expected annual {part} loss"] = f"{words(amount)} of {measure}"
    facts["Events a year"] = f"{float(data['frequency'].sum()):.3g}"
    periods = by_return_period(data).rename(lambda years: f"{years:,g} years")
    by_region = data["region_expected_annual_loss"].transpose("region", "part").to_pandas()
    largest = leading_regions(data, by_region, by_region["total"]).dropna(how="all", axis=1)
    tables = {
        f"Loss by return period: {measure} ({unit}; each column is ranked by itself)": amounts(periods),
        f"Expected annual loss by region: {measure} ({unit})": amounts(
            largest.rename(columns=str.capitalize)
        ),
    }
    title = f"Risk from {data.sizes['event']:,} events in {data.attrs['model']}"
    return (
        title,
        facts,
        {name: t.rename_axis(index=None, columns=None) for name, t in tables.items() if t.size},
    )
