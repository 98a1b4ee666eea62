"""The findings of a risk study."""

from typing import Any

from knockon.charts.bars import bars
from knockon.report import risk_chart
from knockon.report.page.studies.parts import Findings, each_region, place_hit, regions_table, runs_table
from knockon.results.display.blocks import ByRegion, Cell, Section, Table, Text, money
from knockon.results.display.labelled import Labelled, counted, extremes
from knockon.results.display.places import where
from knockon.studies.summary.risk import by_return_period, expected_facts, expected_figures, measure_of
from knockon.studies.summary.wording import LEAD


def findings(study: Labelled) -> Findings:
    data, measure = study.data, measure_of(study.data)
    expected = data["expected_annual_loss"].to_series()
    regions: Any = data["region_expected_annual_loss"].transpose("region", "part").to_pandas()
    losses = data[data["expected_annual_loss"].attrs.get("measure", "total_loss")]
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
    answer = (
        f"That is the sum over {counted(data.sizes['event'], 'event')} of each one's loss times its yearly "
        f"frequency. In all regions, expect {study.outcome(expected['total'])} a year of {measure}."
    )
    if LEAD not in data:
        return Findings(f"Expect {study.outcome(expected['total'])} a year", answer, sections)
    lost = study.words(expected_figures(data)[LEAD])
    return Findings(
        f"Expect a loss of {lost} of value added a year in {place_hit(study)}",
        answer,
        sections,
        expected_facts(data),
    )


def _curve(study: Labelled, region: str | None) -> list[Any]:
    losses = by_return_period(study.data, region)
    if losses.empty:
        return [risk_chart.exceedance(study, region)]
    amounts, unit = money(study.unit, {str(name): values for name, values in losses.items()})
    years = {"Years": [Cell(f"{period:,g}", f"{period:g}") for period in losses.index]}
    note = "Each column is ranked by itself, so the parts need not add up to the total."
    table = Table(f"Reached once in so many years ({unit})", years | amounts, note)
    return [risk_chart.exceedance(study, region, most_steps=80 if region else 400), table]
