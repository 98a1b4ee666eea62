"""The findings of a risk study."""

from typing import Any

from knockon.report import risk_chart, study_charts
from knockon.report.page.blocks import ByRegion, Cell, Row, Section, Table, Text, bars, money
from knockon.report.page.places import where
from knockon.report.page.studies.parts import Findings, each_region, regions_table, runs_table
from knockon.report.sources import Labelled, counted, extremes


def findings(study: Labelled) -> Findings:
    data = study.data
    expected = data["expected_annual_loss"].to_series()
    regions: Any = data["region_expected_annual_loss"].transpose("region", "part").to_pandas()
    weighted = extremes((data["frequency"] * data["total_loss"]).to_series(), 10)
    events = [bars("Events that add most to the expected annual loss", weighted, str, study.words)]

    def region_answer(region: str) -> list[Any]:
        total, direct = study.outcome(regions["total"][region]), study.words(regions["direct"][region])
        return [
            Text(
                f"{study.name('region', region)} can expect {total} a year. Its direct loss is {direct}.",
                "picked",
            )
        ]

    places = where(
        study, "Expected loss a year", regions["total"], None, events, each_region(study, region_answer)
    )
    by_region = regions[["total", "direct", "indirect"]].rename(columns=str.capitalize)
    tables = [
        regions_table(study, "Expected loss", by_region, " a year"),
        runs_table(study, "Events", {"Times a year": data["frequency"].to_numpy()}),
    ]
    sections = [Section("Where", places), Section("Regions and events", tables)]
    if data.sizes["rank"]:
        curves = ByRegion(_curve(study, None), each_region(study, lambda region: _curve(study, region)))
        sections.insert(1, Section("How often", [curves]))
    answer = (
        f"That is the sum over {counted(data.sizes['event'], 'event')} of each one's loss of production "
        f"times its yearly frequency. The firms hit lose {study.words(expected['direct'])} a year directly; "
        "knock-on effects "
        f"{'add' if expected['indirect'] >= 0 else 'make up'} {study.words(abs(expected['indirect']))}."
    )
    return Findings(f"Expect {study.outcome(expected['total'])} a year", answer, sections)


def _curve(study: Labelled, region: str | None) -> list[Any]:
    data = study.data
    at = data["region_return_period_loss"].sel(region=region) if region else data["return_period_loss"]
    losses = at.transpose("return_period", "part").to_pandas()
    losses = losses[losses.notna().any(axis=1)]
    amounts, unit = money(study.unit, {part.capitalize(): losses[part] for part in study_charts.PARTS})
    years = {"Years": [Cell(f"{period:,g}", f"{period:g}") for period in losses.index]}
    note = "Each column is ranked by itself, so the parts need not add up to the total."
    return [
        Row(
            [
                risk_chart.exceedance(study, region, most_steps=80 if region else 400),
                Table(f"Reached once in so many years ({unit})", years | amounts, note),
            ]
        )
    ]
