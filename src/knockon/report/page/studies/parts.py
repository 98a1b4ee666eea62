"""What the pages of several kinds of study share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from knockon.report.page.blocks import Cell, Section, Table, money, numbers, texts
from knockon.report.sources import Labelled
from knockon.report.study_charts import axes_of, heading, setting

MOST_ROWS = 1000
_AMOUNTS = (
    *(f"{part}_loss" for part in ("total", "direct", "indirect", "value_added", "consumption")),
    *("rationing", "cost", "trade", "waste", "value_of_information"),
)


class Findings(NamedTuple):
    headline: str
    answer: str
    sections: list[Section]
    figures: dict[str, str] | None = None  # left out: the facts of the study's summary


def each_region(study: Labelled, blocks: Callable[[str], list[Any]]) -> dict[str, list[Any]]:
    return {region: blocks(region) for region in study.labels("region")}


def loss_range(study: Labelled, totals: Any) -> str:
    """A headline for some total losses."""
    low, high = np.nanmin(totals), np.nanmax(totals)
    subject, words = ("The production lost", study.words) if low >= 0 else ("The result", study.outcome)
    if words(low) == words(high):
        return f"{subject} is {words(low)}"
    return f"{subject} ranges from {words(low)} to {words(high)}"


def regions_table(study: Labelled, title: str, amounts: pd.DataFrame, per: str = "") -> Table:
    amounts = amounts.sort_values(list(amounts.columns), ascending=False)
    columns, unit = money(study.unit, {str(name): values for name, values in amounts.items()})
    names = {"Region": texts(study.title("region", region) for region in amounts.index)}
    return Table(f"{title} ({unit}{per}; a gain is negative)", names | columns, picks=list(amounts.index))


def runs_table(study: Labelled, title: str, extra: dict[str, Any] | None = None) -> Table:
    """A row for each run; with members, for their median. Of too many, those with the largest loss."""
    data, axes = study.data, axes_of(study)
    runs = data[[name for name in (*_AMOUNTS, "amplification") if name in data]].reset_coords(drop=True)
    frame = (runs.median("member") if "member" in runs.dims else runs).to_dataframe(axes).reset_index()
    frame = frame.assign(**extra or {})
    note = f"The {MOST_ROWS:,} largest of {len(frame):,}; knockon export gives all." * (
        len(frame) > MOST_ROWS
    )
    frame = frame.nlargest(MOST_ROWS, "total_loss") if note else frame
    labels = {
        name: [
            Cell(setting(value), "" if isinstance(value, str) else repr(value))
            for value in frame[name].tolist()
        ]
        for name in (*axes, *(extra or {}))
    }
    amounts, unit = money(study.unit, {heading(name): frame[name] for name in _AMOUNTS if name in frame})
    ratio = {"Total / direct": numbers(frame["amplification"], 2)}
    return Table(f"{title} ({unit})", labels | amounts | ratio, note)
