"""What a run found, in plain words."""

import numpy as np
import pandas as pd

from knockon.results.display.blocks import Text
from knockon.results.display.labelled import ROUNDING, Run, counted
from knockon.results.display.scenario_words import scenario_of, what_happens
from knockon.results.headline import (
    delay_clause,
    headline_facts,
    headline_sentence,
    listed,
    percent,
    with_clauses,
)
from knockon.results.tracing.knock_on import CAUSES

LARGE_MULTIPLE = 3  # of the direct loss: from here on the findings say which input causes it


def moved(run: Run) -> bool:
    """Whether any industry's production left its baseline, or any demand went unmet, by more than rounding."""
    off = run.firms["production"].abs().sum() + float(run.data["gross_loss"].sum())
    off += run.daily("rationing").sum() if "rationing" in run.data else 0.0
    return bool(off > ROUNDING * run.firms["baseline"].sum())


def headline(run: Run) -> str:
    if moved(run) or run.figures.get("assets_destroyed"):
        others = _others(run)
        loser = (run.name("region", others.idxmax()), others.max()) if len(others) else None
        text = headline_sentence(run.figures, run.place, run.words, loser=loser)
    else:
        text = (
            f"No production is lost in {counted(len(run.days), 'day')}{delay_clause(run.figures, run.words)}"
        )
    return with_clauses(text, run.data.attrs)


def facts(run: Run) -> dict[str, str]:
    """The key figures."""
    names, regions = [run.name("region", region) for region in run.hit], run.data.sizes["region"]
    found = headline_facts(run.figures, run.place, run.words, len(names) == regions, _causes(run))
    return found | listed(names, regions)


def _causes(run: Run) -> dict[str, float]:
    """The parts of the knock-on loss in the regions hit."""
    parts = run.causes.by_region.loc[run.hit].sum() if run.causes else {}
    rounding = ROUNDING * run.firms["baseline"].sum()
    return {CAUSES[str(cause)]: part for cause, part in parts.items() if abs(part) > rounding}


def paragraphs(run: Run) -> list[str]:
    """What happens, and how the headline comes about."""
    scenario = scenario_of(run)
    calendar = f" Day 0 is {scenario['start_date']}." if "start_date" in scenario else ""
    shocks = what_happens(run, scenario.get("shocks", [])) + calendar
    if not moved(run):
        consumption = run.firms["consumption"].sum() if "consumption" in run.firms else 0.0
        felt = abs(consumption) > ROUNDING * run.firms["baseline"].sum()
        lost = f" Consumers {_verb(consumption)} {run.words(abs(consumption))}." * bool(felt)
        return [shocks, f"Every industry stays at its baseline production.{lost}"]
    return [
        shocks,
        _direct_and_knock_on(run) + _elsewhere(run) + _multiple(run),
        _rebuilding(run),
        _production(run) + _rationing(run),
    ]


def _direct_and_knock_on(run: Run) -> str:
    direct, knock_on = run.figures["hit_direct_loss"], run.figures["hit_knock_on_loss"]
    days = counted(len(run.days), "day")
    if not direct:
        return f"The shocks take no output directly, so all of the change in {days} is a knock-on effect."
    first = f"In {days}, the industries hit lose {run.words(direct)} of value added directly."
    if abs(knock_on) <= ROUNDING * run.firms["baseline"].sum():
        return f"{first} Knock-on effects add nothing to that."
    if knock_on > 0:
        return f"{first} Knock-on effects in {run.place} add {run.words(knock_on)}."
    extra = "Extra production there" + ", with that for rebuilding," * ("rebuilt" in run.data)
    return f"{first} {extra} exceeds the knock-on losses by {run.words(-knock_on)}."


def _others(run: Run) -> pd.Series:
    """The value added lost by those regions that are not hit, but lose or gain."""
    others = run.value_added.drop(run.hit)
    return others[others.abs() > ROUNDING * run.gdp[others.index]]


def _elsewhere(run: Run) -> str:
    others = _others(run)
    leaders = [
        f"{run.name('region', region)} {verb} most ({_amount_and_share(run, region)})"
        for verb, side in (("loses", others[others > 0]), ("gains", -others[others < 0]))
        for region in side.nlargest(1).index
    ]
    return f" Of the other regions, {', and '.join(leaders)}." * bool(leaders)


def _multiple(run: Run) -> str:
    """A loss far above the direct one, and the input that causes it."""
    lost, direct = run.figures["value_added_loss"], float(np.nansum(run.totals["direct_value_added"]))
    if not lost > LARGE_MULTIPLE * direct > 0:
        return ""
    text = f" The whole loss of value added is {lost / direct:,.1f} times the direct loss."
    missing = run.causes.missing if run.causes else pd.DataFrame(columns=["input", "total"])
    by_input = missing.groupby("input")["total"].sum()
    if len(by_input) and by_input.max() > 0.1 * (lost - direct):
        good = by_input.idxmax()
        origin = missing.loc[missing["input"] == good, "origin"].iloc[0]
        name = run.name("sector", good)
        name += f", above all from {run.name('region', origin)}" * bool(
            origin and run.data.sizes["region"] > 1
        )
        amount = run.words(by_input.max())
        return (
            f"{text} The input missed most is {name}: industries lose {amount} on the days that they lack it."
        )
    return f"{text} It spreads mostly from {run.name('sector', run.losses('sector')['direct'].idxmax())}."


def _rebuilding(run: Run) -> str:
    if "rebuilt" not in run.data:
        return ""
    work = float(run.losses("region")["rebuilding_value_added"].reindex(run.hit).sum())
    diverted, abroad = run.figures["hit_diverted_to_rebuilding"], run.figures["rebuilding_value_added"] - work
    text = (
        f"The rebuilding takes {run.words(work)} of the value added made in {run.place}: {run.words(diverted)} is "
        f"diverted from other uses, and {run.words(max(work - diverted, 0.0))} is extra output."
    )
    text += f" Other regions supply {run.words(abroad)}." * (abroad > ROUNDING * work)
    return f"{text} That is how the damage is paid for, so do not add it to the assets destroyed."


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
