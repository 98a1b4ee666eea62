"""`settings.yml` of the authors' program, in its 2017 and its later form, as the keys of a scenario."""

import logging
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from knockon.economy.labels import natural_order
from knockon.readers.acclimate.forcing import Shocks
from knockon.readers.acclimate.network import UNIT, consumer_shares, is_consumer, read_agents
from knockon.readers.acclimate.node import Findings, Node
from knockon.readers.acclimate.parameters import Parameters
from knockon.readers.acclimate.transport import transit_of
from knockon.support.errors import InputError

_LATER_RULES = (
    "These settings are for version 3 of the authors' program. Knockon follows the version of 2017, whose firms "
    "leave tomorrow's arrivals out of their expectations and order nothing while they expect no use."
)


def scenario_keys(settings: dict[str, Any], file: Path) -> dict[str, Any]:
    """Settings that Knockon cannot honour are an error. Those without effect in it are named in a notice."""
    findings = Findings(file)
    root, old = Node(settings, "", findings), "variant" in settings or "parameters" in settings
    # Up to version 3.2 there is a list of scenarios, and their time span stands apart.
    listed = "scenarios" in root and "scenario" not in root
    scenarios = root.entries("scenarios") if listed else [root.group("scenario")]
    network, span = root.group("network"), root.group("run" if listed else "scenario")
    index = network.path("index") if network.choice("type", "netcdf", "csv") == "csv" else None
    path = network.path("file")
    agents = read_agents(path, index)
    regions = natural_order(region for region, _ in agents)
    sectors = natural_order(sector for _, sector in agents if not is_consumer(sector))
    parameters = Parameters(root, old, regions, sectors)
    start = span.whole("start", 0)
    if (days := span.whole("stop") - start + 1) < 1:
        raise span.error("stop", "should not be before start.")
    keys = {
        "table": {"path": str(path), "unit": str(UNIT)} | ({"labels": str(index)} if index else {}),
        "transit": transit_of(root.group("transport"), old, regions),
        "model": parameters.model | {"flow_threshold": network.number("threshold") * UNIT.scale},
        "days": days,
        "shocks": Shocks(
            scenarios,
            parameters,
            regions,
            sectors,
            start,
            days,
            lambda: consumer_shares(path, index, regions),
        ).read(),
    } | _start_date(scenarios[0] if scenarios else span, start)
    if findings.unsupported:
        raise InputError("\n".join(f"{file}: {problem}" for problem in findings.unsupported))
    if "outputs" in root:
        root.notice("outputs", "Knockon writes its own result file instead, the one given with -o.")
    if not old:
        findings.notices.append(_LATER_RULES)
    if unread := list(root.unread()):
        findings.notices.append(f"Settings without effect in Knockon: {', '.join(unread)}.")
    for notice in dict.fromkeys(findings.notices):
        logging.getLogger("knockon").warning("%s: %s", file, notice)
    return keys


def _start_date(scenario: Node, start: int) -> dict[str, date]:
    if not (key := next((key for key in ("basedate", "baseyear") if key in scenario), None)):
        return {}
    try:
        year, month, day = [*map(int, scenario.text(key).split()[0].split("-")), 1, 1][:3]
        return {"start_date": date(year, month, day) + timedelta(start)}
    except (IndexError, OverflowError, ValueError):
        scenario.notice(key, "is no date, so the days are only numbered.")
        return {}
