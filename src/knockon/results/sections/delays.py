"""What a closed passage did: which trade was delayed, and by how long."""

from typing import Any

import pandas as pd

from knockon.charts.bars import bars
from knockon.charts.chart import GREEN, PINK, Line
from knockon.results.display.blocks import ByRegion, Row, Section, Table, Text, money, numbers, texts
from knockon.results.display.labelled import Run
from knockon.results.display.run_charts import amount_chart
from knockon.results.findings import Brief

_LISTED_ROUTES = 20
_KEYS = (("From", "from_region", "region"), ("To", "to_region", "region"), ("Good", "sector", "sector"))
_NOT_COUNTED = (
    "The loss counts only output that is not made. Higher freight rates and prices, late sales and spoilt cargo are "
    "left out, so the true cost is higher."
)


def paragraph(run: Run) -> str:
    """For the top of the findings."""
    if (trade := _delayed_routes(run)).empty:
        return "No trade is delayed." * ("delayed_trade" in run.data)
    waiting = float(run.data["queued"][-1])
    queue = f" {run.words(waiting)} still queue on the last day." * (waiting > 0)
    return f"{_in_words(run, trade)}{queue} {_NOT_COUNTED}"


def brief(run: Run) -> Brief | None:
    if (trade := _delayed_routes(run)).empty:
        return None
    most = trade.iloc[0]
    route = run.route(most["from_region"], most["to_region"], most["sector"])
    facts = {
        "Goods delayed": run.words(trade["delayed_trade"].sum()),
        "Mean delay": f"{_mean_delay(trade):.1f} days",
        "Largest": f"{route}, {run.words(most['delayed_trade'])} by {most['delay']:.1f} days",
    }
    return Brief("Delayed trade", facts)


def section(run: Run) -> Section | None:
    if (trade := _delayed_routes(run)).empty:
        return None

    def of_region(region: str) -> list[Any]:
        own = trade[(trade["from_region"] == region) | (trade["to_region"] == region)]
        if own.empty:
            return [Text(f"No trade of {run.name('region', region)} is delayed.")]
        return [Text(f"To and from {run.name('region', region)}, {_in_words(run, own)}"), _routes(run, own)]

    held = (("On a detour", "on_detour", GREEN), ("In a queue", "queued", PINK))
    lines = [Line(label, run.daily(name), colour) for label, name, colour in held if run.data[name].any()]
    overall = [
        amount_chart(run, "Goods held up", lines),
        Row(
            [
                _ranking(run, trade, "Delayed by buyer", "to_region"),
                _ranking(run, trade, "Delayed by seller", "from_region"),
            ]
        ),
        _routes(run, trade),
    ]
    meaning = "Goods that set off while the passage is closed take a detour, or queue if there is none."
    picked = {region: of_region(region) for region in run.labels("region")}
    return Section("Delayed trade", [Text(meaning, "aside"), ByRegion(overall, picked)])


def _delayed_routes(run: Run) -> pd.DataFrame:
    """A row for each route and good with any delay, the largest first."""
    if "delayed_trade" not in run.data:
        return pd.DataFrame()
    trade = run.data[["delayed_trade", "delay"]].reset_coords(drop=True).to_dataframe().dropna()
    return trade.sort_values("delayed_trade", ascending=False).reset_index()


def _mean_delay(routes: pd.DataFrame) -> float:
    """In days, weighted by value."""
    return float(routes["delay"] @ routes["delayed_trade"] / routes["delayed_trade"].sum())


def _in_words(run: Run, trade: pd.DataFrame) -> str:
    total = run.words(trade["delayed_trade"].sum())
    return f"{total} of goods are delayed, by {_mean_delay(trade):.1f} days on average."


def _ranking(run: Run, trade: pd.DataFrame, title: str, end: str) -> Any:
    amounts = trade.groupby(end)["delayed_trade"].sum().nlargest(8)
    return bars(title, amounts, lambda region: run.name("region", region), run.words, pick=str)


def _routes(run: Run, trade: pd.DataFrame) -> Table:
    largest = trade.head(_LISTED_ROUTES)
    amounts, unit = money(run.unit, {"Delayed": largest["delayed_trade"]})
    columns = {head: texts(run.title(dim, label) for label in largest[key]) for head, key, dim in _KEYS}
    columns |= amounts | {"By days": numbers(largest["delay"], 1)}
    note = f"The {len(largest)} largest of {len(trade):,}; the result's delayed_trade and delay hold all."
    return Table(f"Trade delayed ({unit})", columns, note * (len(largest) < len(trade)))
