"""A stored scenario's shocks and settings in words."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from knockon.results.display.labelled import Labelled
from knockon.shocks.passage import PASSAGES
from knockon.support.errors import InputError, some

_WHAT_IS_LOST = {
    "capacity": "capacity",
    "labour": "labour",
    "capital": "capital",
    "storage": "stocks",
    "consumption": "consumption",
    "demand": "final demand",
    "transport": "shipments",
}


@dataclass(frozen=True)
class Span:
    """The values that a study gives a setting, from the least to the greatest. It is written like a number."""

    low: float
    high: float

    def words(self, of: Callable[[float], str]) -> str:
        return " to ".join(dict.fromkeys(map(of, (self.low, self.high))))

    def __format__(self, spec: str) -> str:
        return self.words(lambda end: format(end, spec or "g"))

    def __str__(self) -> str:
        return format(self)


def _span(value: Any) -> Span:
    return value if isinstance(value, Span) else Span(value, value)


def scenario_of(source: Labelled) -> dict[str, Any]:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        keys = yaml.load(source.data.attrs.get("scenario", ""), loader)
    except yaml.YAMLError:
        raise InputError("The scenario stored in the file is damaged. Run it again.") from None
    return keys if isinstance(keys, dict) else {}


def what_happens(source: Labelled, shocks: Sequence[Mapping[str, Any]]) -> str:
    """The shocks in a sentence or two."""
    if not shocks:
        return "The scenario has no shock."
    events = {(shock.get("name", n), shock["kind"], _timing(shock)) for n, shock in enumerate(shocks)}
    if len(shocks) > len(events) == 1:
        return _one_event(source, shocks)
    if len(shocks) > 2:
        return f"The scenario has {len(shocks):,} shocks, listed under Assumptions."
    return " ".join(shock_in_words(source, shock) for shock in shocks)


def _one_event(source: Labelled, shocks: Sequence[Mapping[str, Any]]) -> str:
    """Shocks of one name, kind and timing, such as those that a hazard map gives."""
    regions = dict.fromkeys(region for shock in shocks for region in shock.get("region") or ["all regions"])
    where, first = some([source.name("region", region) for region in regions], 4), shocks[0]
    if all(isinstance(shock.get("damage"), int | float) for shock in shocks):
        size = f"{source.words(sum(shock['damage'] for shock in shocks))} of capital destroyed"
    elif all(isinstance(shock.get("loss"), float) and shock["loss"] >= 0 for shock in shocks):
        most = max(shock["loss"] for shock in shocks)
        size = f"{_WHAT_IS_LOST.get(first['kind'], first['kind'])} down by up to {100 * most:.3g}%"
    else:
        size = "as listed under Assumptions,"
    return f"Shock ({first['name']}) in {where}: {size} {_timing(first)}."


def shock_in_words(source: Labelled, shock: Mapping[str, Any]) -> str:
    def named(key: str, dim: str) -> str:
        return some([source.name(dim, label) for label in shock.get(key) or [f"all {dim}s"]], 4)

    lost = _WHAT_IS_LOST.get(shock["kind"], shock["kind"])
    lost += f" of {named('good', 'sector')}" * ("good" in shock)
    lost += f" to {named('to_region', 'region')}" * ("to_region" in shock)
    lost += f" ({some(shock['category'], 4)})" if "category" in shock else ""
    if "damage" in shock:
        what = "housing" if shock["kind"] == "housing" else "capital"
        size = f"{_span(shock['damage']).words(source.words)} of {what} destroyed"
    elif isinstance(shock.get("loss"), Mapping):
        peak = max(shock["loss"].values(), key=abs)
        size = f"{lost} {'down' if peak >= 0 else 'up'} by up to {100 * abs(peak):.3g}%, along a path"
    elif "loss" in shock:
        loss = _span(shock["loss"])
        way, per_cent = ("down", 100) if loss.high >= 0 else ("up", -100)
        size = f"{lost} {way} {Span(*sorted([per_cent * loss.low, per_cent * loss.high])):.6g}%"
    else:
        size = f"{lost} down by the shares of a given array"
    name = f" ({shock['name']})" if "name" in shock else ""
    who = "households" if shock["kind"] == "housing" else named("sector", "sector")
    where = f"{who} in {named('region', 'region')}"
    if "passage" in shock:
        where = PASSAGES[shock["passage"]] + f", for {where}" * bool({"sector", "region"} & shock.keys())
    return f"Shock{name} to {where}: {size} {_timing(shock)}."


def _timing(shock: Mapping[str, Any]) -> str:
    def moment(key: str) -> str:
        return f"day {shock[key]}" if isinstance(shock[key], int | Span) else str(shock[key])

    when = f"from {moment('start')}"
    if "end" in shock:
        when += f" to {moment('end')}"
    elif "days" in shock:
        when = f"for {shock['days']} days {when}" if shock["days"] != 1 else f"on {moment('start')}"
    if shock.get("recovery") == "rebuild":
        return f"{when}, then rebuilt (each day 1/{shock['recovery_days']:g} of what is left is ordered)"
    if "recovery_days" in shock:
        return f"{when}, then {shock['recovery']} recovery ({shock['recovery_days']:g} days)"
    return f"{when}, then a given recovery" if "recovery" in shock else when


def in_words(value: Any) -> str:
    """A setting as the scenario file would have it."""
    if isinstance(value, dict):
        return "{" + some((f"{key}: {in_words(inner)}" for key, inner in value.items()), 12) + "}"
    if isinstance(value, list):
        return f"[{some(map(in_words, value), 12)}]" if len(value) != 1 else in_words(value[0])
    return (
        f"{value:,.10g}"
        if isinstance(value, float)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )
