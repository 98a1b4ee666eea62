"""The page of one run."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from knockon.report import run_charts
from knockon.report.page import answer
from knockon.report.page.causes import bottleneck_section
from knockon.report.page.delays import delay_answer, delay_section
from knockon.report.page.observed import observed_section
from knockon.report.page.rationing import rationing_section
from knockon.report.page.rebuilding import rebuilding_section
from knockon.results.display.blocks import (
    ByRegion,
    Listing,
    Row,
    Section,
    Table,
    Text,
    money,
    percents,
    texts,
)
from knockon.results.display.labelled import Run, extremes, hardest_hit
from knockon.results.display.places import ranking, where
from knockon.results.display.scenario_words import scenario_of
from knockon.results.display.shading import heat_table
from knockon.results.findings import Findings
from knockon.results.headline import headline_facts
from knockon.results.result import Result
from knockon.results.summary import Summary

_HEADINGS = {
    "value_added": "Value added",
    "production": "Production",
    "rebuilding_value_added": "Rebuilding",
    "direct": "Direct",
    "indirect": "Indirect",
    "consumption": "Consumption",
    "exports": "Exports",
    "rationing": "Rationing",
}
_LISTED_FIRMS = 40
# Further sections, shown before the assumptions. Each gives None for a result without it.
SECTIONS: tuple[Callable[[Run], Section | None], ...] = (
    observed_section,
    delay_section,
    rebuilding_section,
)


def result_findings(result: Result) -> Findings:
    run, summary = Run(result.data), result.summary()
    sectors_of = {region: rows.droplevel("region") for region, rows in run.firms.groupby(level="region")}
    moved = answer.moved(run)

    def sections() -> list[Section]:
        found = []
        if moved:
            found += [_where(run, sectors_of), _when(run), _who(run, sectors_of, summary)]
            found += [rationing_section(run), bottleneck_section(run)]
        return list(filter(None, [*found, *(section(run) for section in SECTIONS)]))

    regions = [region for region in run.labels("region") if region in sectors_of and moved]
    return Findings(
        title=f"{run.data.attrs['model']} · at baseline prices",
        headline=answer.headline(run),
        warnings=summary.doubts,
        answer=[block.text for block in (*answer.answer(run), *delay_answer(run))],
        facts=headline_facts(run.figures, run.place, run.words, len(run.hit) == len(run.gdp)),
        sections=sections,
        regions={region: run.title("region", region) for region in regions},
        scenario=scenario_of(run),
        notes=summary._remarks,
        credit=run.data.attrs["credit"],
    )


def _where(run: Run, sectors_of: dict[str, pd.DataFrame]) -> Section:
    regions = run.losses("region")
    picked = {
        region: [
            answer.region_answer(run, regions.loc[region], sectors),
            ranking(run, f"Sectors of {run.name('region', region)}", "sector", sectors["value_added"], 8),
        ]
        for region, sectors in sectors_of.items()
    }
    overall = [
        ranking(run, "Sectors that lose or gain most", "sector", run.losses("sector")["value_added"], 8)
    ]
    return Section("Where", where(run, "Value added lost", run.value_added, run.gdp, overall, picked))


def _when(run: Run) -> Section | None:
    if len(run.days) == 1:
        return None

    def regional(region: str) -> list[Any]:
        charts = [run_charts.daily_losses(run, region)]
        return charts + ([run_charts.savings(run, [region])] if "savings" in run.data else [])

    overall: list[Any] = [run_charts.daily_losses(run), Row(run_charts.cumulative_losses(run))]
    if "in_transit" in run.data:
        overall.append(Row(run_charts.stocks_and_flows(run)))
    if "savings" in run.data:
        overall.append(run_charts.savings(run))
    return Section("When", [ByRegion(overall, {region: regional(region) for region in run.labels("region")})])


def _who(run: Run, sectors_of: dict[str, pd.DataFrame], summary: Summary) -> Section:
    firms = run.firms.loc[extremes(run.firms["production"], _LISTED_FIRMS).index]
    shares = hardest_hit(run.firms["share"], 15, 20, by=run.firms["production"])
    overall = [
        _losses(run, "Sectors", run.losses("sector")),
        _losses(run, "Firms that lose or gain most", firms),
        heat_table(
            run,
            "Share of output lost, in %",
            shares,
            "The regions and sectors that change most. " * (shares.size < len(run.firms))
            + "Orange is a loss, and blue a gain.",
        ),
    ]
    picked = {
        region: [_losses(run, f"Sectors of {run.name('region', region)}", sectors)]
        for region, sectors in sectors_of.items()
    }
    meaning = (
        "Losses over the whole run; a gain is negative. Direct loss is the production that the firms hit "
        "lose, up to what the shocks take, and indirect loss is all the rest. A firm is one sector of one "
        "region. Production counts each sale along a supply chain; value added does not, and compares with GDP. "
        "Click a heading to sort."
    )
    regions = _losses(run, "Regions, those hit first", run.hit_first(run.losses("region"), run.value_added))
    world = Listing(summary._totals_title, [f"{n.strip()}: {t}" for n, t in summary._totals().items()])
    return Section(
        "Who loses and who gains", [Text(meaning, "aside"), regions, ByRegion(overall, picked), world]
    )


def _losses(run: Run, title: str, losses: pd.DataFrame) -> Table:
    index = losses.index
    labels = {
        dim.title(): texts(run.title(dim, label) for label in index.get_level_values(dim))
        for dim in index.names
    }
    amounts, unit = money(run.unit, {name: losses[key] for key, name in _HEADINGS.items() if key in losses})
    columns = labels | {name: amounts.pop(name) for name in ("Value added", "Production")}
    columns |= {"Of output": percents(losses["share"])} | amounts
    picks = index.get_level_values("region").tolist() if "region" in index.names else ()
    return Table(f"{title} ({unit})", columns, picks=picks)
