"""Tables and sentences that the pages of several kinds of study share."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from knockon.results.display.blocks import Cell, Table, money, numbers, percents, texts
from knockon.results.display.labelled import Labelled
from knockon.studies.display.charts import axes_of, heading
from knockon.studies.display.wording import LEAD, setting, where_hit

MOST_ROWS = 1000
_AMOUNTS = (
    *("damage", LEAD, "value_added_loss", "output_taken"),
    *(f"{part}_loss" for part in ("total", "direct", "indirect", "consumption")),
    *("rationing", "cost", "trade", "waste", "value_of_information"),
)


def each_region(study: Labelled, blocks: Callable[[str], list[Any]]) -> dict[str, list[Any]]:
    return {region: blocks(region) for region in study.labels("region")}


def lead_measure(study: Labelled) -> str:
    """The variable that a page leads with. A study of format 1 has only production."""
    return LEAD if LEAD in study.data else "total_loss"


def gdp_of(study: Labelled) -> pd.Series | None:
    return study.data["gdp"].to_series() if "gdp" in study.data else None


def place_hit(study: Labelled) -> str:
    return where_hit(study.data, lambda region: study.name("region", region))


def loss_range(study: Labelled, totals: Any) -> str:
    """A headline for some values of the `lead_measure`."""
    low, high = np.nanmin(totals), np.nanmax(totals)
    what, where = ("value added", f" in {place_hit(study)}") if LEAD in study.data else ("production", "")
    subject = f"The {what} lost{where}" if low >= 0 else f"The change in {what}{where}"
    words = study.words if low >= 0 else study.outcome
    if words(low) == words(high):
        return f"{subject} is {words(low)}"
    return f"{subject} ranges from {words(low)} to {words(high)}"


def regions_table(study: Labelled, title: str, amounts: pd.DataFrame, per: str = "") -> Table:
    amounts = study.hit_first(amounts, amounts.abs().median(axis=1))
    columns, unit = money(study.unit, {str(name): values for name, values in amounts.items()})
    names = {"Region": texts(study.title("region", region) for region in amounts.index)}
    return Table(f"{title} ({unit}{per}; a gain is negative)", names | columns, picks=list(amounts.index))


def runs_table(study: Labelled, title: str, extra: dict[str, Any] | None = None) -> Table:
    """A row for each run; with members, for their median. Of too many, those with the largest loss."""
    data, axes = study.data, axes_of(study)
    names = [name for name in (*_AMOUNTS, "hit_share_of_gdp", "amplification", "error") if name in data]
    runs = data[names].reset_coords(drop=True)
    frame = (runs.median("member") if "member" in runs.dims else runs).to_dataframe(axes).reset_index()
    frame = frame.assign(**extra or {})
    if "doubt" in data and (data["doubt"] != "").any():
        kinds = data["doubt"].transpose(*axes, ...).to_numpy().reshape(len(frame), -1)
        frame["Warning"] = [", ".join(dict.fromkeys(" ".join(row).split())) for row in kinds]
    note = f"The {MOST_ROWS:,} largest of {len(frame):,}; knockon export gives all." * (
        len(frame) > MOST_ROWS
    )
    frame = frame.nlargest(MOST_ROWS, "total_loss") if note else frame
    labels = {
        name: [
            Cell(setting(value), "" if isinstance(value, str) else repr(value))
            for value in frame[name].tolist()
        ]
        for name in (*axes, *(extra or {}), "Warning")
        if name in frame
    }
    amounts, unit = money(study.unit, {heading(name): frame[name] for name in _AMOUNTS if name in frame})
    if LEAD in frame:
        labels |= {name: amounts.pop(name) for name in map(heading, ("damage", LEAD)) if name in amounts}
        labels["Of their GDP"] = percents(frame["hit_share_of_gdp"], 3)
    ratio = {"Total / direct": numbers(frame["amplification"], 2)}
    if "error" in frame:
        ratio["Error (points)"] = numbers(frame["error"], 2)
    return Table(f"{title} ({unit})", labels | amounts | ratio, note)
