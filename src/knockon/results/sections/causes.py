"""Why production is lost: the inputs that run out, or in `mria` the limits that bind."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from knockon.charts.bars import bars
from knockon.economy.units import Unit
from knockon.results.display.blocks import (
    ByRegion,
    Listing,
    Row,
    Section,
    Table,
    Text,
    money,
    numbers,
    percents,
    texts,
)
from knockon.results.display.labelled import Run
from knockon.results.tracing.trace import trace

_OVERALL, _PER_REGION, _MISSING = 25, 6, 8  # rows
_CAUSES = {"missing_inputs": "Missing inputs", "lost_orders": "Lost orders", "extra_output": "Extra output"}


def bottleneck_section(run: Run) -> Section:
    return Section("Bottlenecks", _limits(run) if "capacity_shadow_price" in run.data else _shortages(run))


def _by_region(
    run: Run, rows: pd.DataFrame, ends: list[str], table: Callable[..., Table], none: str
) -> ByRegion:
    """The first rows, and for each region the first that have it in one of the columns `ends`."""
    regions = rows[ends].to_numpy()

    def blocks(region: str) -> list[Any]:
        own = rows[(regions == region).any(axis=1)].head(_PER_REGION)
        return [table(run, own)] if len(own) else [Text(none.format(run.name("region", region)), "picked")]

    overall = [table(run, rows.head(_OVERALL))]
    return ByRegion(overall, {region: blocks(region) for region in run.labels("region")})


def _shortages(run: Run) -> list[Any]:
    traced = trace(run.data)
    found = traced.bottlenecks
    causes = traced.knock_on.sum().rename(_CAUSES)
    why = bars("Knock-on loss of value added in all regions, by cause", causes[causes != 0], str, run.words)
    if found.empty:
        largest = Listing("From the largest knock-on loss back to its cause", traced._chain(), "chain")
        return [
            Text("No industry is held back by the lack of an input."),
            why,
            largest if len(traced.steps) > 1 else None,
        ]
    worst = found.iloc[0]
    text = (
        f"The costliest bottleneck: {run.firm(worst['region'], worst['sector'])} runs short of "
        f"{run.name('sector', worst['input'])}, mostly from {run.name('region', worst['supplier_region'])}, from day "
        f"{worst['first_day']}. With all that follows from it, that costs {run.words(worst['total_loss'])} "
        "of production."
    )
    if worst["cost_share"] < 0.01:
        text += (
            f" The input is only {100 * worst['cost_share']:.2g}% of what the industry buys: check that it is as "
            "essential as the model takes it to be."
        )
    chain = Listing("From that loss back to its cause", traced._chain(), "chain")
    none = "No industry of {} runs short of an input, or is the main cause of a shortage elsewhere."
    table = _by_region(run, found, ["region", "supplier_region"], _shortage_table, none)
    missing = _missing_table(run, traced.missing.head(_MISSING)) if len(traced.missing) else None
    return [ByRegion(list(filter(None, [why, missing, Text(text), chain, *table.overall])), table.regions)]


def _missing_table(run: Run, rows: pd.DataFrame) -> Table:
    columns = {"Missing input": texts(run.title("sector", good) for good in rows["input"])}
    lost = {"In all": rows["total"]}
    if rows["origin"].all():
        columns["From"] = texts(run.name("region", origin) for origin in rows["origin"])
        lost |= {"Lost there": rows["at_origin"], "Lost in other regions": rows["elsewhere"]}
    amounts, unit = money(run.unit, lost)
    return Table(f"Value added lost for lack of each input ({unit})", columns | amounts)


def _shortage_table(run: Run, rows: pd.DataFrame) -> Table:
    amounts, unit = money(
        run.unit, {"With all that follows": rows["total_loss"], "Own loss": rows["own_loss"]}
    )
    columns = {
        "Industry": texts(map(run.firm, rows["region"], rows["sector"])),
        "Runs short of": texts(map(run.firm, rows["supplier_region"], rows["input"])),
        **amounts,
        "First day": numbers(rows["first_day"]),
        "Days": numbers(rows["days"]),
        "Share of inputs": percents(rows["cost_share"]),
    }
    note = "Losses along one chain overlap, so the rows do not add up. Follow any chain with knockon trace."
    return Table(f"The costliest shortages ({unit})", columns, note)


def _limits(run: Run) -> list[Any]:
    """The shadow prices of `mria`, summed over days: what one more unit a day, on every day, would avoid."""
    firms, routes = (
        _positive(run, f"{limit}_shadow_price").reset_index(name="avoided") for limit in ("capacity", "trade")
    )
    if firms.empty and routes.empty:
        return [Text("No limit on capacity or trade causes rationing.")]
    one = f"1 {Unit.parse(run.unit).currency}".strip()
    text = (
        f"What to strengthen: the rationing that is avoided over the whole run for each {one} a day by which a limit "
        "is raised. The figures hold for small changes."
    )
    tables = [
        _by_region(run, firms, ["region"], _capacity_table, "More capacity in {} would avoid no rationing."),
        _by_region(
            run,
            routes,
            ["from_region", "to_region"],
            _route_table,
            "More trade with {} would avoid no rationing.",
        ),
    ]
    return [Text(text), Row(tables)]


def _positive(run: Run, variable: str) -> pd.Series:
    values = run.summed(variable).to_series()
    return values[values > 0.005].sort_values(ascending=False, kind="stable")


def _capacity_table(run: Run, rows: pd.DataFrame) -> Table:
    firms = texts(map(run.firm, rows["region"], rows["sector"]))
    return Table("Limits on capacity", {"Industry": firms, "Avoided": numbers(rows["avoided"], 2)})


def _route_table(run: Run, rows: pd.DataFrame) -> Table:
    routes = texts(map(run.route, rows["from_region"], rows["to_region"], rows["product"]))
    return Table("Limits on trade", {"Route": routes, "Avoided": numbers(rows["avoided"], 2)})
