"""What a run found, in plain words."""

import numpy as np
import pandas as pd

from knockon.results.display.blocks import Text
from knockon.results.display.labelled import ROUNDING, Run, counted
from knockon.results.display.scenario_words import scenario_of, what_happens
from knockon.results.headline import headline_sentence, percent
from knockon.results.rebuilding import net_loss_where_hit


def moved(run: Run) -> bool:
    """Whether any firm's production left its baseline, or any demand went unmet, by more than rounding."""
    off = run.firms["production"].abs().sum() + float(run.data["gross_loss"].sum())
    off += run.daily("rationing").sum() if "rationing" in run.data else 0.0
    return bool(off > ROUNDING * run.firms["baseline"].sum())


def headline(run: Run) -> str:
    if not moved(run):
        return f"No production is lost in {counted(len(run.days), 'day')}"
    return headline_sentence(run.figures, run.place, run.words)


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
        Text(_direct_and_knock_on(run) + _rebuilding(run) + _elsewhere(run)),
        Text(_production(run) + _rationing(run)),
    ]


def _direct_and_knock_on(run: Run) -> str:
    direct, knock_on = run.figures["hit_direct_loss"], run.figures["hit_knock_on_loss"]
    days = counted(len(run.days), "day")
    if not direct:
        return f"The shocks take no output directly, so all of the change in {days} is a knock-on effect."
    first = f"In {days}, the firms hit lose {run.words(direct)} of value added directly."
    if abs(knock_on) <= ROUNDING * run.firms["baseline"].sum():
        return f"{first} Knock-on effects add nothing to that."
    if knock_on > 0:
        return f"{first} Knock-on effects in {run.place} add {run.words(knock_on)}."
    return f"{first} Extra production there, net of knock-on losses, makes up {run.words(-knock_on)}."


def _rebuilding(run: Run) -> str:
    if "rebuilt" not in run.data:
        return ""
    net = run.outcome(net_loss_where_hit(run.data))
    return f" That leaves out the work of rebuilding; counting it, GDP there shows {net}."


def _elsewhere(run: Run) -> str:
    others = run.value_added.drop(run.hit)
    others = others[others.abs() > ROUNDING * run.gdp[others.index]]
    leaders = [
        f"{run.name('region', region)} {verb} most ({_amount_and_share(run, region)})"
        for verb, side in (("loses", others[others > 0]), ("gains", -others[others < 0]))
        for region in side.nlargest(1).index
    ]
    return f" Of the other regions, {', and '.join(leaders)}." * bool(leaders)


def _production(run: Run) -> str:
    total, ratio, daily = (
        run.figures["total_loss"],
        run.figures["amplification"],
        run.data["total_loss"].to_numpy(),
    )
    text = f"In all regions, {run.words(abs(total))} of production is {'lost' if total >= 0 else 'gained'}"
    text += ", counting what is made for rebuilding" * ("rebuilt" in run.data)
    text += f", {ratio:,.2f} times what is lost directly." if ratio > 0 else "."
    if daily.max() > 0 and np.ptp(daily) > 1e-6 * daily.max():
        worst = int(np.argmax(daily >= daily.max() * (1 - ROUNDING)))
        text += f" The daily loss peaks on {_day(run, worst)}, at {run.words(daily[worst])}."
    return text


def _rationing(run: Run) -> str:
    if "rationing" not in run.data:
        return ""
    unmet, cost = run.daily("rationing").sum(), run.daily("cost").sum()
    rationed = f"Final demand of {run.words(unmet)} goes unmet" if unmet > 0 else "All final demand is met"
    return f" {rationed}, and the economic cost is {run.words(cost)}."


def region_answer(run: Run, row: pd.Series, sectors: pd.DataFrame) -> Text:
    """What befalls one region, from its row of the losses and those of its sectors."""
    name = run.name("region", str(row.name))
    if not (sectors["share"].abs() > ROUNDING).any():
        return Text(f"{name} neither loses nor gains production.", "picked")
    region, days = str(row.name), counted(len(run.days), "day")
    text = f"{name} {_verb(run.value_added[region])}s {_amount_and_share(run, region)}, in {days}."
    text += f" In production that is {run.outcome(row['production'])}"
    text += (
        f", with a direct loss of {run.words(row['direct'])}." if row["direct"] else ", all of it indirect."
    )
    for sector, verb, sign in ((sectors.iloc[0], "loses", 1), (sectors.iloc[-1], "gains", -1)):
        if sign * sector["share"] > ROUNDING:
            text += (
                f" {run.name('sector', sector.name)} {verb} most ({run.words(abs(sector['production']))})."
            )
    return Text(text, "picked")


def _verb(loss: float) -> str:
    return "lose" if loss >= 0 else "gain"


def _amount_and_share(run: Run, region: str) -> str:
    lost, gdp = run.value_added[region], run.gdp[region]
    return f"{run.words(abs(lost))} of value added" + (
        f", or {percent(lost / gdp)} of its yearly GDP" if gdp > 0 else ""
    )


def _day(run: Run, day: int) -> str:
    date = (
        f" ({np.datetime_as_string(run.data['date'].values[day], 'D')})" if "date" in run.data.coords else ""
    )
    return f"day {day}{date}"
