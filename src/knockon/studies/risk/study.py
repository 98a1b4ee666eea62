"""Risk: from events with yearly frequencies to expected annual loss, exceedance curves and return periods."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from knockon.readers.scenario_file import beside, locate_maps
from knockon.results.variables import AMOUNT, Variable
from knockon.studies.engine.gathering import put
from knockon.studies.engine.measures import check_measure, totals
from knockon.studies.engine.plan import Plan, ScenarioSource, at, planned
from knockon.studies.engine.running import Engine, Progress
from knockon.studies.risk.catalogue import read_catalogue
from knockon.studies.risk.curves import add_risk, add_risk_of_members
from knockon.studies.risk.events import Events
from knockon.studies.risk.settings import Risk
from knockon.studies.spread.members import spread_of
from knockon.studies.study import Study
from knockon.support.errors import InputError
from knockon.support.files import PathLike

_NUMBER = re.compile(r"[-+]?[0-9.]+([eE][-+]?[0-9]+)?")


def risk(
    scenario: ScenarioSource,
    events: Any = None,
    *,
    frequency: Any = None,
    shock: Mapping[str, Any] | None = None,
    unit: str | None = None,
    regions: Mapping[str, str] | None = None,
    return_periods: Sequence[float] | None = None,
    interpolate: bool | None = None,
    measure: str | None = None,
    members: int | None = None,
    ranges: str | Mapping[str, Any] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run each event on the scenario's table and model, and weigh the losses by how often they happen.

    An argument that is given overrides the scenario's key of that name.

    Args:
        scenario: a file, a `Scenario`, or a dict of a scenario's keys, whose `table` may be an `Economy`.
        events: a file or frame with `event`, `frequency` and a shock's fields, with a row for each shock. Or damage
            with a row for each event and a column for each region, as CLIMADA's `Impact.impact_at_reg()` gives it.
            Or hazard maps, for which `shock` gives `exposure` and `curve`.
        frequency: times a year, if `events` lacks it: a number, one for each event, a series by event, or a file.
        shock: fields that all shocks share, such as `{"days": 20, "capital_ratio": 3}`.
        unit: of the damage, such as "USD". Left out: the table's.
        regions: where the columns belong that are no region of the table, such as `{"*": "ROW"}`.
        return_periods: the years for which to give the loss.
        interpolate: whether to interpolate between the events' return periods, as CLIMADA does.
        measure: what the curves are of: any amount that a sweep gives. Left out: `gross_loss`.
        members: how many times each run is made, with new draws. Left out: 32 if there are `ranges`.
        ranges: `"recommended"`, or settings with their lowest and highest value, such as
            `{"model": "recommended", "shocks.size": [0.7, 1.3]}`.
        seed: a whole number that fixes the draws. The same seed gives the same members.
        workers: how many runs are made at once on this machine. Left out: one for each core.
        scheduler: the address of a Dask scheduler, or a `dask.distributed.Client`, instead of `workers`.
        output: a .nc or .csv file. Finished runs are kept beside it, so that the same call goes on after a stop.
        progress: a function that is called with the number of runs done, and of all runs.

    Returns:
        A study with `expected_annual_loss`, in the table's unit a year, and `return_period_loss`.

    Example:
        >>> import pandas as pd
        >>> events = pd.DataFrame({"event": ["flood"], "frequency": [0.1], "loss": [0.5], "days": [1]})
        >>> study = ko.risk({"table": {"builtin": "toy-coast"}, "model": "mria", "days": 1}, events, workers=1)
        >>> study.summary().title
        'Risk from 1 event in mria'
    """
    engine = Engine(workers, scheduler, output, progress)
    with planned(scenario, "risk") as plan:
        given = {"events": events, "frequency": frequency, "shock": shock, "unit": unit, "regions": regions}
        settings = risk_settings(
            plan, given | {"return_periods": return_periods, "interpolate": interpolate, "measure": measure}
        )
        with at("risk"):
            check_measure(settings.measure, plan.case.model.name)
        catalogue = read_catalogue(settings, plan.economy)
        events = Events(plan, catalogue, spread_of(plan, members=members, ranges=ranges, seed=seed))
        gathered = engine.run(plan, events.axes, lambda: events.jobs(totals))
        data = events.dataset(gathered, "risk", settings)
        damage = [
            sum(shock.damage or 0.0 for shock in catalogue.shocks(n)) for n in range(len(catalogue.events))
        ]
        if any(damage):
            put(data, "damage", Variable(("event",), AMOUNT, "assets destroyed"), damage)
        if settings.measure not in data:
            raise InputError(f"risk: no event gives the measure {settings.measure}. Choose another.")
        curves = settings.measure, sorted(set(settings.return_periods)), settings.interpolate
        (add_risk_of_members if events.members else add_risk)(data, *curves)
    return engine.finish(data)


def risk_settings(plan: Plan, given: Mapping[str, Any]) -> Risk:
    """The scenario's `risk` keys, with those `given` in their place."""

    def located(keys: Mapping[str, Any], file: Path | None) -> dict[str, Any]:
        found = {key: value for key, value in keys.items() if value is not None}
        for key in found.keys() & {"events", "frequency"}:
            if isinstance(value := found[key], str | os.PathLike) and not _NUMBER.fullmatch(str(value)):
                found[key] = beside(file, value) if file else Path(value)
        return found

    stated = plan.keys.get("risk") or {}
    keys = located(stated if isinstance(stated, Mapping) else {"events": stated}, plan.file) | located(
        given, None
    )
    if plan.file and isinstance(stated, Mapping):
        if isinstance(keys.get("shock"), dict) and given["shock"] is None:
            keys["shock"] = locate_maps(keys["shock"], plan.file)
        if isinstance(keys.get("events"), dict) and given["events"] is None:
            keys["events"] = locate_maps({"hazard": keys["events"]}, plan.file)["hazard"]
    if "events" not in keys:
        keys |= _map_as_events(plan, keys.get("shock"))
    if "events" not in keys:
        raise InputError("no events are given. Add `risk: {events: events.csv}`, or pass them with --events.")
    with at("risk"):
        return Risk(**keys)


def _map_as_events(plan: Plan, shared: Any) -> dict[str, Any]:
    """With no `events`, they are the layers of the `hazard` in `risk.shock` or in the scenario's only shock."""
    if shared is None and len(plan.case.shocks) == 1:
        shared = {key: value for key, value in plan.case.shocks[0] if value is not None}
    if not (isinstance(shared, Mapping) and "hazard" in shared):
        return {}
    return {"events": shared["hazard"], "shock": {key: shared[key] for key in shared if key != "hazard"}}
