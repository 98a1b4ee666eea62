"""Where and when a run's losses fall, and who bears them."""

import math
from typing import Any

import pandas as pd

from knockon.results.accounts import NOISE, summed
from knockon.results.display import run_charts
from knockon.results.display.blocks import ByRegion, Row, Section, Table, Text, money, percents, texts
from knockon.results.display.labelled import ROUNDING, Run, extremes, hardest_hit
from knockon.results.display.places import ranking, where
from knockon.results.display.shading import heat_table
from knockon.results.findings import Brief
from knockon.results.headline import ranked
from knockon.results.sections import answer

_HEADINGS = {
    "value_added": "Value added",
    "production": "Production",
    "direct": "Direct",
    "indirect": "Indirect",
    "consumption": "Consumption",
    "exports": "Exports",
    "rationing": "Rationing",
    "rebuilding_value_added": "Work on rebuilding",
}
_IN_BRIEF = ("value_added", "production", "direct", "consumption", "rationing")
_OWN_TOTALS = {  # variables that only some models have
    "rationing": "Rationing (unmet final demand)",
    "trade": "Disaster trade",
    "cost": "Economic cost",
    "cost_of_supply": "  of which supply lost, less rationing",
    "cost_of_waste": "  of which waste",
    "cost_of_rationing": "  of which production equivalent of rationing",
}
_LISTED_INDUSTRIES = 40


def own_totals(run: Run) -> dict[str, float]:
    """The amounts that only some models have, summed over the run."""
    return {name: float(summed(run.data, name).sum()) for name in _OWN_TOTALS if name in run.data}


def totals(run: Run) -> Brief:
    """The measures of loss that the headline leaves out."""
    figures, noise = run.figures | own_totals(run), NOISE * float(run.firms["baseline"].sum())

    def amounts(**headings: str) -> dict[str, str]:
        found = {heading: figures[name] for name, heading in headings.items() if name in figures}
        return {heading: run.words(amount * (abs(amount) > noise)) for heading, amount in found.items()}

    facts = amounts(direct_loss="Direct loss", indirect_loss="Indirect loss", total_loss="Total loss")
    facts |= amounts(gross_loss="Gross loss (gains left out)")
    if figures["amplification"] >= 0:  # a net gain, or no direct loss, amplifies nothing
        facts["Amplification (total / direct)"] = f"{figures['amplification']:.2f}"
    facts |= amounts(consumption_loss="Consumption lost", export_loss="Exports lost", **_OWN_TOTALS)
    return Brief("Production and final use, in all regions", facts)


def largest(run: Run, by: str) -> Brief | None:
    """The regions hit, then the regions or sectors whose value added changes most."""
    table = run.losses(by)
    table = table.loc[ranked(table["value_added"], run.hit if by == "region" else (), 9)]
    amounts = table[[column for column in _IN_BRIEF if column in table]].rename(columns=_HEADINGS)
    size = amounts.abs().max().max()
    if (
        run.data.sizes[by] == 1 or not size > ROUNDING * table["baseline"].sum()
    ):  # as when stocks cover a delay
        return None
    digits = min(8, 3 - math.floor(math.log10(size))) if size < 1000 else 0
    text = amounts.map(lambda amount: f"{round(amount, digits) + 0.0:,.{digits}f}")
    text.insert(2, "Of output", [cell.text for cell in percents(table["share"])])
    title = f"Largest losses and gains by {by} ({run.unit}; a gain is negative)"
    return Brief(title, table=text.rename(lambda label: run.title(by, label)))


def sections(run: Run) -> list[Section | None]:
    sectors_of = {region: rows.droplevel("region") for region, rows in run.firms.groupby(level="region")}
    return [_where(run, sectors_of), _when(run), _who(run, sectors_of)]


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


def _who(run: Run, sectors_of: dict[str, pd.DataFrame]) -> Section:
    firms = run.firms.loc[extremes(run.firms["production"], _LISTED_INDUSTRIES).index]
    shares = hardest_hit(run.firms["share"], 15, 20, by=run.firms["production"])
    overall = [
        _losses(run, "Sectors", run.losses("sector")),
        _losses(run, "Industries that lose or gain most", firms),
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
        "Losses over the whole run; a gain is negative. An industry is one sector of one region. Direct loss is the "
        "production that the industries hit lose, up to what the shocks take, and indirect loss is all the rest. "
        "Production counts each sale along a supply chain; value added does not, and compares with GDP. "
        "Click a heading to sort."
    )
    regions = _losses(run, "Regions, those hit first", run.hit_first(run.losses("region"), run.value_added))
    return Section(
        "Who loses and who gains", [Text(meaning, "aside"), regions, ByRegion(overall, picked), totals(run)]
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
