"""What a run found, in plain words."""

from typing import Any

import numpy as np
import pandas as pd

from knockon.report.page.assumptions import scenario_of, what_happens
from knockon.report.page.blocks import Text
from knockon.report.sources import ROUNDING, Run, counted

UNSETTLED = 0.05  # of the worst day's loss: with more left on the last day, the total is not final


def moved(run: Run) -> bool:
    """Whether any firm's production left its baseline, or any demand went unmet, by more than rounding."""
    off = run.firms["production"].abs().sum() + float(run.data["gross_loss"].sum())
    off += run.daily("rationing").sum() if "rationing" in run.data else 0.0
    return bool(off > ROUNDING * run.firms["baseline"].sum())


def headline(run: Run) -> str:
    total, days = float(run.data["total_loss"].sum()), counted(len(run.days), "day")
    if not moved(run):
        return f"No production is lost in {days}"
    return f"{run.words(abs(total))} of production is {'lost' if total >= 0 else 'gained'} in {days}"


def answer(run: Run) -> list[Text]:
    scenario = scenario_of(run)
    calendar = f" Day 0 is {scenario['start_date']}." if "start_date" in scenario else ""
    shocks = Text(what_happens(run, scenario.get("shocks", [])) + calendar)
    if not moved(run):
        consumption = run.firms["consumption"].sum() if "consumption" in run.firms else 0.0
        felt = abs(consumption) > ROUNDING * run.firms["baseline"].sum()
        lost = f" Consumers {_verb(consumption)} {run.words(abs(consumption))}." * bool(felt)
        return [shocks, Text(f"Every firm stays at its baseline production.{lost}")]
    return [
        shocks,
        Text(_direct_and_indirect(run)),
        Text(_who_and_when(run) + _rationing(run)),
        *_warnings(run),
    ]


def _direct_and_indirect(run: Run) -> str:
    direct, indirect = (float(run.data[f"{part}_loss"].sum()) for part in ("direct", "indirect"))
    if not direct:
        return "No firm loses capacity itself, so all of the change in production is indirect."
    first = f"The firms hit {_verb(direct)} {run.words(abs(direct))} of production while the shock lasts."
    if abs(indirect) <= ROUNDING * run.firms["baseline"].sum():
        return f"{first} Knock-on effects add nothing to that."
    if indirect > 0:
        ratio = f", which makes the total {1 + indirect / direct:,.2f} times the direct loss" * (direct > 0)
        return f"{first} Knock-on effects add {run.words(indirect)}{ratio}."
    return f"{first} Extra production elsewhere or later, net of knock-on losses, makes up {run.words(-indirect)}."


def _who_and_when(run: Run) -> str:
    regions, daily = run.losses("region"), run.data["total_loss"].to_numpy()
    sentences = [
        f"{run.name('region', row.name)} {verb} most: {_amount_and_share(run, row)}."
        for row, verb, sign in ((regions.iloc[0], "loses", 1), (regions.iloc[-1], "gains", -1))
        if sign * row["share"] > ROUNDING and len(regions) > 1
    ]
    if daily.max() > 0 and np.ptp(daily) > 1e-6 * daily.max():
        worst = int(np.argmax(daily >= daily.max() * (1 - ROUNDING)))
        sentences.append(f"The daily loss peaks on {_day(run, worst)}, at {run.words(daily[worst])}.")
    return " ".join(sentences)


def _rationing(run: Run) -> str:
    if "rationing" not in run.data:
        return ""
    unmet, cost = run.daily("rationing").sum(), run.daily("cost").sum()
    rationed = f"Final demand of {run.words(unmet)} goes unmet" if unmet > 0 else "All final demand is met"
    return f" {rationed}, and the economic cost is {run.words(cost)}."


def _warnings(run: Run) -> list[Text]:
    if run.data.attrs.get("diverged"):
        return [
            Text("The run diverges, so its figures mean little. See the notes under Assumptions.", "warning")
        ]
    daily = run.data["total_loss"].to_numpy()
    if len(daily) == 1 or abs(daily[-1]) <= UNSETTLED * np.abs(daily).max():
        return []
    level = f"{run.words(abs(daily[-1]))} {'below' if daily[-1] > 0 else 'above'}"
    return [
        Text(
            f"On the last day, production is still {level} its baseline. A longer run gives another total.",
            "warning",
        )
    ]


def region_answer(run: Run, row: pd.Series, sectors: pd.DataFrame) -> Text:
    """What befalls one region, from its row of the losses and those of its sectors."""
    name = run.name("region", str(row.name))
    if not (sectors["share"].abs() > ROUNDING).any():
        return Text(f"{name} neither loses nor gains production.", "picked")
    text = f"{name} {_verb(row['production'])}s {_amount_and_share(run, row)} in {counted(len(run.days), 'day')}."
    if row["direct"]:
        text += f" Its direct loss is {run.words(row['direct'])}."
    else:
        text += " All of it is indirect."
    for sector, verb, sign in ((sectors.iloc[0], "loses", 1), (sectors.iloc[-1], "gains", -1)):
        if sign * sector["share"] > ROUNDING:
            text += (
                f" {run.name('sector', sector.name)} {verb} most ({run.words(abs(sector['production']))})."
            )
    return Text(text, "picked")


def _verb(loss: float) -> str:
    return "lose" if loss >= 0 else "gain"


def _amount_and_share(run: Run, row: Any) -> str:
    share = np.format_float_positional(100 * abs(row["share"]), 2, fractional=False, trim="-")
    return f"{run.words(abs(row['production']))}, or {share}% of its output"


def _day(run: Run, day: int) -> str:
    date = (
        f" ({np.datetime_as_string(run.data['date'].values[day], 'D')})" if "date" in run.data.coords else ""
    )
    return f"day {day}{date}"
