"""A stored scenario's shocks and settings in words."""

from collections.abc import Mapping, Sequence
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
    events = {(shock.get("name", n), shock["kind"], _course(shock)) for n, shock in enumerate(shocks)}
    if len(shocks) > len(events) == 1:
        return _one_event(source, shocks)
    if len(shocks) > 2:
        return f"The scenario has {len(shocks):,} shocks, listed under Assumptions."
    return " ".join(shock_in_words(source, shock) for shock in shocks)


def _one_event(source: Labelled, shocks: Sequence[Mapping[str, Any]]) -> str:
    """Shocks of one name, kind and course, such as those that a hazard map gives."""
    regions = dict.fromkeys(region for shock in shocks for region in shock.get("region") or ["all regions"])
    where, first = some([source.name("region", region) for region in regions], 4), shocks[0]
    if all("damage" in shock for shock in shocks):
        size = f"{source.words(sum(shock['damage'] for shock in shocks))} of capital destroyed"
    elif all(isinstance(shock.get("loss"), float) and shock["loss"] >= 0 for shock in shocks):
        most = max(shock["loss"] for shock in shocks)
        size = f"{_WHAT_IS_LOST.get(first['kind'], first['kind'])} down by up to {100 * most:.3g}%"
    else:
        size = "as listed under Assumptions,"
    return f"Shock ({first['name']}) in {where}: {size} {_course(first)}."


def shock_in_words(source: Labelled, shock: Mapping[str, Any]) -> str:
    def named(key: str, dim: str) -> str:
        return some([source.name(dim, label) for label in shock.get(key) or [f"all {dim}s"]], 4)

    lost = _WHAT_IS_LOST.get(shock["kind"], shock["kind"])
    lost += f" of {named('good', 'sector')}" * ("good" in shock)
    lost += f" to {named('to_region', 'region')}" * ("to_region" in shock)
    lost += f" ({some(shock['category'], 4)})" if "category" in shock else ""
    if "damage" in shock:
        size = f"{source.words(shock['damage'])} of {'housing' if shock['kind'] == 'housing' else 'capital'} destroyed"
    elif isinstance(shock.get("loss"), Mapping):
        peak = max(shock["loss"].values(), key=abs)
        size = f"{lost} {'down' if peak >= 0 else 'up'} by up to {100 * abs(peak):.3g}%, along a path"
    elif "loss" in shock:
        size = f"{lost} {'down' if shock['loss'] >= 0 else 'up'} {100 * abs(shock['loss']):.6g}%"
    else:
        size = f"{lost} down by the shares of a given array"
    name = f" ({shock['name']})" if "name" in shock else ""
    who = "households" if shock["kind"] == "housing" else named("sector", "sector")
    where = f"{who} in {named('region', 'region')}"
    if "passage" in shock:
        where = PASSAGES[shock["passage"]] + f", for {where}" * bool({"sector", "region"} & shock.keys())
    return f"Shock{name} to {where}: {size} {_course(shock)}."


def _course(shock: Mapping[str, Any]) -> str:
    def moment(key: str) -> str:
        return f"day {shock[key]}" if isinstance(shock[key], int) else str(shock[key])

    when = f"from {moment('start')}"
    if "end" in shock:
        when += f" to {moment('end')}"
    elif "days" in shock:
        when = f"for {shock['days']} days {when}" if shock["days"] > 1 else f"on {moment('start')}"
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
