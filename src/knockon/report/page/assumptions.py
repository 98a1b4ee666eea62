"""What went into a result or a study, in words: the shocks, the model and the table."""

import re
from collections.abc import Mapping
from pathlib import PureWindowsPath
from typing import Any

from knockon.models.registry import MODELS, model_class
from knockon.results.display.blocks import Listing, Section, Table, Text, texts
from knockon.results.display.labelled import Labelled
from knockon.results.display.scenario_words import in_words, shock_in_words
from knockon.results.display.shading import map_credit
from knockon.results.findings import Findings

MOST_SHOCKS = 200
_LINK = re.compile(r"\[([^]]*)]\([^)]*\)")  # to the manual, in a parameter's description

_MODELS = {
    "acclimate": "Industries hold stocks, bid for scarce inputs and work overtime when it pays; consumers react to "
    "prices (Otto et al. 2017). Buyers keep to the suppliers that they have, and no input replaces another. "
    "Single industries and days are sensitive to tiny changes; totals are firmer.",
    "acclimate-basic": "Shortages travel downstream through transport and stocks (Bierkandt et al. 2014). Nobody "
    "orders or produces more than usual, so nothing is made up later and losses can circulate for good.",
    "acclimate-demand": "Buyers refill their stocks and shift orders to reliable suppliers, who use their spare "
    "capacity (Wenz et al. 2014). There are no prices, and no input replaces another.",
    "mria": "Production and trade are rearranged so that as little final demand as possible goes unmet (Vanniya "
    "Perumal et al.). This is the best that full coordination could do, with no stocks and no delays. Total "
    "rationing is unique; its split over regions and products is one of several that are equally good.",
    "ces": "Industries substitute as far as their elasticities allow, and act on what they know of their suppliers; "
    "households smooth consumption with savings (Wang 2020).",
    "ario": "Industries share out a shortage in proportion, refill their stocks and stretch their capacity (Hallegatte "
    "2008, 2014). There are no prices or transit times, and final demand that goes unmet is lost, not owed.",
}


def assumptions(source: Labelled, findings: Findings, with_map: bool) -> Section:
    """The page's last section."""
    attrs, scenario = source.data.attrs, findings.scenario
    shocks = [shock for shock in scenario.get("shocks") or () if isinstance(shock, dict) and "kind" in shock]
    listed = [shock_in_words(source, shock) for shock in shocks[:MOST_SHOCKS]]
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
            Listing("The study", findings.design),
            Listing("Shocks", listed),
            Listing("Models" if len(models) > 1 else "Model", models),
            _parameters(scenario.get("model")),
            Listing("The table", _table(source, scenario)),
            Listing("Notes", findings.notes),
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
        "Meaning": texts(_LINK.sub(r"\1", fields[key].description or "").replace("`", "") for key in given),
    }
    return Table(f"Parameters of {model['name']}", columns, style="prose")


def _table(source: Labelled, scenario: Mapping[str, Any]) -> list[str]:
    """The table by its file's name alone: the page is handed on, and the folder is nobody's business."""
    if not source.unit:
        return []
    table, sizes = scenario.get("table") or {}, source.data.sizes
    name = table.get("builtin") or PureWindowsPath(table.get("path", "")).name or "A table made in Python"
    size = " and ".join(f"{sizes[dim]:,} {dim}s" for dim in ("region", "sector") if dim in sizes)
    return [f"{name}: {size}, in {source.unit}. Checksum {source.data.attrs['table_checksum'][:12]}."]
