"""What a closed passage did: which trade was delayed, and by how long."""

from typing import Any

import pandas as pd

from knockon.charts.bars import bars
from knockon.charts.chart import GREEN, PINK, Line
from knockon.report.run_charts import amount_chart
from knockon.results.delays import delayed_routes, mean_delay
from knockon.results.display.blocks import ByRegion, Row, Section, Table, Text, money, numbers, texts
from knockon.results.display.labelled import Run

_LISTED_ROUTES = 20
_KEYS = (("From", "from_region", "region"), ("To", "to_region", "region"), ("Good", "sector", "sector"))


def delay_answer(run: Run) -> list[Text]:
    """For the top of the page."""
    if (trade := delayed_routes(run.data)).empty:
        return [Text("No trade is delayed.")] * ("delayed_trade" in run.data)
    waiting = float(run.data["queued"][-1])
    return [
        Text(_in_words(run, trade) + f" {run.words(waiting)} still queue on the last day." * (waiting > 0))
    ]


def delay_section(run: Run) -> Section | None:
    if (trade := delayed_routes(run.data)).empty:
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
    meaning = (
        "Goods that set off while the passage is closed take a detour, or queue if there is none. A delay is no "
        "loss: output falls only where stocks run out first. Freight costs are not counted."
    )
    picked = {region: of_region(region) for region in run.labels("region")}
    return Section("Delayed trade", [Text(meaning, "aside"), ByRegion(overall, picked)])


def _in_words(run: Run, trade: pd.DataFrame) -> str:
    total = run.words(trade["delayed_trade"].sum())
    return f"{total} of goods are delayed, by {mean_delay(trade):.1f} days on average."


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
