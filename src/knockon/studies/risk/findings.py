"""The findings of a risk study."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from knockon.charts.bars import bars
from knockon.results.display.blocks import (
    ByRegion,
    Cell,
    Section,
    Table,
    Text,
    money,
)
from knockon.results.display.labelled import Labelled, counted, extremes
from knockon.results.display.places import where
from knockon.results.doubts import doubts_of
from knockon.results.findings import Brief, Findings
from knockon.results.headline import FIGURES
from knockon.studies.display.common import has_ranges, meaning_of_likely, study_findings
from knockon.studies.display.tables import (
    each_region,
    place_hit,
    regions_table,
    runs_table,
)
from knockon.studies.display.wording import (
    LEAD,
    amounts,
    lead_facts,
    leading_regions,
    words_of,
)
from knockon.studies.risk.chart import exceedance, measure_of
from knockon.studies.spread.influence import (
    influence_answer,
    influence_briefs,
    influence_sections,
)
from knockon.studies.spread.likely import likely, likely_words, rough

WHOLE_ECONOMY = "(all)"
_BESIDE_THE_LOSS = {
    "damage": "assets is destroyed",
    "hit_diverted_to_rebuilding": "output there goes to rebuilding in place of other uses",
}


def table(data: xr.Dataset) -> pd.DataFrame:
    """A row for each region and part of the loss."""
    regions = [WHOLE_ECONOMY, *data["region"].values.tolist()]
    rows = pd.MultiIndex.from_product([regions, data["part"].values], names=["region", "part"])

    def stacked(name: str) -> np.ndarray:
        by_region = data[f"region_{name}"].transpose("region", "part", ...).to_numpy()
        return np.concatenate([data[name].to_numpy()[None], by_region]).reshape(len(rows), -1)

    columns = ["expected_annual_loss", *(f"loss_{years:g}_years" for years in data["return_period"].values)]
    values = np.hstack([stacked("expected_annual_loss"), stacked("return_period_loss")])
    found = pd.DataFrame(values, rows, columns).reset_index().dropna(subset=columns[0])
    if doubts := doubts_of(data):
        found["doubt"] = " ".join(doubt.kind for doubt in doubts)
    return found


def findings(study: Labelled) -> Findings:
    data, ranged = study.data, has_ranges(study.data)
    total = study.outcome(float(data["expected_annual_loss"].sel(part="total")))
    headline = f"Expect {total} a year"
    if LEAD in data:
        name = f"expected_annual_{LEAD}"
        lost = likely(data[f"{name}_band"].values, study.unit) if ranged else study.words(float(data[name]))
        headline = f"Expect a loss of {lost} of value added a year in {place_hit(study)}"
        for name, what in _BESIDE_THE_LOSS.items():
            if (amount := float(data.get(f"expected_annual_{name}", 0.0))) > 0:
                headline += (
                    f"; {rough(amount, study.unit) if ranged else study.words(amount)} a year of {what}"
                )
    answer = [
        f"That is the sum over {counted(data.sizes['event'], 'event')} of each one's loss times its yearly "
        f"frequency. In all regions, expect {total} a year of {measure_of(data)}."
    ]
    if "member" in data.dims:
        median = f"Each figure is the median of {data.sizes['member']:,} runs of all the events."
        answer += [median + f" {meaning_of_likely(data)}" * ranged, *influence_answer(study)]
    return study_findings(
        study,
        title=f"Risk from {counted(data.sizes['event'], 'event')} in {data.attrs['model']}",
        headline=headline,
        answer=answer,
        facts=_expected_facts(data),
        briefs=[*influence_briefs(study), *_briefs(data)],
        charts=lambda: [exceedance(study)] if data.sizes["rank"] else [],
        sections=lambda: [*influence_sections(study, "the expected loss"), *_sections(study)],
    )


def _by_return_period(data: xr.Dataset, region: str | None = None) -> pd.DataFrame:
    """The measure's parts as far as the events reach; for all regions, also value added and damage to assets."""
    parts = data["region_return_period_loss"].sel(region=region) if region else data["return_period_loss"]
    table = parts.transpose("return_period", "part").to_pandas().rename(columns=str.capitalize)
    for name, heading in ((LEAD, "Value added, regions hit"), ("damage", "Damage to assets")):
        if f"return_period_{name}" in data and not region:
            table[heading] = data[f"return_period_{name}"].to_numpy()
    if has_ranges(data) and not region:
        band = data["return_period_loss_band"].sel(part="total")
        table.insert(3, "Total, low", band.sel(quantile=0.05).to_numpy())
        table.insert(4, "Total, high", band.sel(quantile=0.95).to_numpy())
    return pd.DataFrame(table).dropna(how="all").dropna(how="all", axis=1)


def _expected_facts(data: xr.Dataset) -> dict[str, str]:
    """The headline of an average year, and the damage to assets."""

    def yearly(amount: float) -> str:
        if has_ranges(data):
            return likely_words(data, f"expected_annual_{LEAD}", figures[LEAD], " a year")(amount)
        return f"{words_of(data)(amount)} a year"

    known = [name for name in FIGURES if f"expected_annual_{name}" in data and name != "assets_destroyed"]
    figures = {name: float(data[f"expected_annual_{name}"]) for name in known}
    facts = lead_facts(data, figures, yearly) if LEAD in data else {}
    return facts | (
        {"Damage to assets": yearly(float(data["expected_annual_damage"]))} if "damage" in data else {}
    )


def _briefs(data: xr.Dataset) -> list[Brief]:
    words, unit, measure, facts = words_of(data), data.attrs["unit"], measure_of(data), {}
    for part, amount in data["expected_annual_loss"].to_series().dropna().items():
        facts[f"Expected annual {part} loss"] = f"{words(amount)} of {measure}"
    facts["Events a year"] = f"{float(data['frequency'].sum()):.3g}"
    periods = _by_return_period(data).rename(lambda years: f"{years:,g} years")
    by_region = data["region_expected_annual_loss"].transpose("region", "part").to_pandas()
    largest = leading_regions(data, by_region, by_region["total"]).dropna(how="all", axis=1)
    tables = {
        f"Loss by return period: {measure} ({unit}; each column is ranked by itself)": amounts(periods),
        f"Expected annual loss by region: {measure} ({unit})": amounts(
            largest.rename(columns=str.capitalize)
        ),
    }
    shown = (
        Brief(name, table=t.rename_axis(index=None, columns=None)) for name, t in tables.items() if t.size
    )
    return [Brief("In all regions", facts), *shown]


def _sections(study: Labelled) -> list[Section]:
    data, measure = study.data, measure_of(study.data)
    regions: Any = data["region_expected_annual_loss"].transpose("region", "part").to_pandas()
    losses = data[data["expected_annual_loss"].attrs.get("measure", "total_loss")]
    losses = losses.median("member") if "member" in losses.dims else losses
    weighted = extremes((data["frequency"] * losses).to_series(), 10)
    events = [bars("Events that add most to the expected annual loss", weighted, str, study.words)]

    def region_answer(region: str) -> list[Any]:
        total, direct = study.outcome(regions["total"][region]), regions["direct"][region]
        text = f"{study.name('region', region)} can expect {total} a year."
        return [Text(text + f" Its direct loss is {study.words(direct)}." * bool(direct > 0), "picked")]

    places: list[Any] = [Text(f"The figures from here on are losses of {measure}.", "aside")]
    if regional := regions["total"].notna().any():
        places += where(
            study, "Expected loss a year", regions["total"], None, events, each_region(study, region_answer)
        )
    else:
        places += events
    by_region = (
        regions[["total", "direct", "indirect"]].dropna(how="all", axis=1).rename(columns=str.capitalize)
    )
    tables = [
        regions_table(study, "Expected loss", by_region, " a year") if regional else None,
        runs_table(study, "Events", {"Times a year": data["frequency"].to_numpy()}),
    ]
    sections = [Section("Where", places), Section("Regions and events", tables)]
    if data.sizes["rank"]:
        picked = each_region(study, lambda region: _curve(study, region)) if regional else {}
        curves = ByRegion(_curve(study, None), picked)
        sections.insert(1, Section("How often", [curves]))
    return sections


def _curve(study: Labelled, region: str | None) -> list[Any]:
    losses = _by_return_period(study.data, region)
    if losses.empty:
        return [exceedance(study, region)]
    amounts, unit = money(study.unit, {str(name): values for name, values in losses.items()})
    years = {"Years": [Cell(f"{period:,g}", f"{period:g}") for period in losses.index]}
    note = "Each column is ranked by itself, so the parts need not add up to the total."
    table = Table(f"Reached once in so many years ({unit})", years | amounts, note)
    return [exceedance(study, region, most_steps=80 if region else 400), table]
