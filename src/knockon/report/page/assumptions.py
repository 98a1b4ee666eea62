"""What went into a result or a study, in words: the shocks, the model and the table."""

from collections.abc import Mapping, Sequence
from pathlib import PureWindowsPath
from typing import Any

import yaml

from knockon.models.registry import MODELS, model_class
from knockon.report.page.blocks import Listing, Section, Table, Text, texts
from knockon.report.page.shading import map_credit
from knockon.report.sources import Labelled
from knockon.shocks.passage import PASSAGES
from knockon.support.errors import InputError, some

MOST_SHOCKS = 200

_MODELS = {
    "acclimate": "Firms hold stocks, bid for scarce inputs and work overtime when it pays; consumers react to "
    "prices (Otto et al. 2017). Buyers keep to the suppliers that they have, and no input replaces another. "
    "Single firms and days are sensitive to tiny changes; totals are firmer.",
    "acclimate-basic": "Shortages travel downstream through transport and stocks (Bierkandt et al. 2014). Nobody "
    "orders or produces more than usual, so nothing is made up later and losses can circulate for good.",
    "acclimate-demand": "Buyers refill their stocks and shift orders to reliable suppliers, who use their spare "
    "capacity (Wenz et al. 2014). There are no prices, and no input replaces another.",
    "mria": "Production and trade are rearranged so that as little final demand as possible goes unmet (Vanniya "
    "Perumal et al.). This is the best that full coordination could do, with no stocks and no delays. Total "
    "rationing is unique; its split over regions and products is one of several that are equally good.",
    "ces": "Firms substitute as far as their elasticities allow, and act on what they know of their suppliers; "
    "households smooth consumption with savings (Wang 2020).",
    "ario": "Firms share out a shortage in proportion, refill their stocks and stretch their capacity (Hallegatte "
    "2008, 2014). There are no prices or transit times, and final demand that goes unmet is lost, not owed.",
}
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
    return " ".join(_shock_in_words(source, shock) for shock in shocks)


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


def _shock_in_words(source: Labelled, shock: Mapping[str, Any]) -> str:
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


def assumptions(source: Labelled, with_map: bool, remarks: Sequence[str] = ()) -> Section:
    """The page's last section. `remarks` say what a study varies."""
    attrs, scenario = source.data.attrs, scenario_of(source)
    shocks = [shock for shock in scenario.get("shocks") or () if isinstance(shock, dict) and "kind" in shock]
    listed = [_shock_in_words(source, shock) for shock in shocks[:MOST_SHOCKS]]
    listed += [f"And {len(shocks) - MOST_SHOCKS:,} more."] * (len(shocks) > MOST_SHOCKS)
    listed += [f"Day 0 is {scenario.get('start_date')}."] * ("start_date" in scenario)
    models = [f"{name}: {_MODELS[name]}" for name in attrs.get("model", "").split(", ") if name in _MODELS]
    made = f"Made with Knockon {attrs.get('knockon_version', '')}".strip()
    credits = [attrs.get("credit", ""), map_credit() * with_map, f"{made}."]
    return Section(
        "Assumptions",
        [
            Text(
                "These figures are a model's estimate, not a forecast. They hold under the assumptions below."
            ),
            Listing("The study", remarks),
            Listing("Shocks", listed),
            Listing("Models" if len(models) > 1 else "Model", models),
            _parameters(scenario.get("model")),
            Listing(
                "The table and its repairs", [*_table(source, scenario), *attrs.get("notes", "").splitlines()]
            ),
            Listing("Credit", [credit for credit in credits if credit]),
        ],
    )


def _parameters(model: Any) -> Table | None:
    if not isinstance(model, dict) or model.get("name") not in MODELS:
        return None
    fields = model_class(model["name"]).model_fields
    given = {key: value for key, value in model.items() if key in fields}
    columns = {
        "Parameter": texts(given),
        "Value": texts(map(in_words, given.values())),
        "Meaning": texts((fields[key].description or "").replace("`", "") for key in given),
    }
    return Table(f"Parameters of {model['name']}", columns, style="prose")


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


def _table(source: Labelled, scenario: Mapping[str, Any]) -> list[str]:
    """The table by its file's name alone: the page is handed on, and the folder is nobody's business."""
    if not source.unit:
        return []
    table, sizes = scenario.get("table") or {}, source.data.sizes
    name = table.get("builtin") or PureWindowsPath(table.get("path", "")).name or "A table made in Python"
    size = " and ".join(f"{sizes[dim]:,} {dim}s" for dim in ("region", "sector") if dim in sizes)
    return [f"{name}: {size}, in {source.unit}. Checksum {source.data.attrs['table_checksum'][:12]}."]
