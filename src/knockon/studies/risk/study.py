"""Risk: from events with yearly frequencies to expected annual loss, exceedance curves and return periods."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from knockon.readers.scenario_file import beside, locate_maps
from knockon.results.variables import AMOUNT, Variable
from knockon.studies.engine.gathering import label, put
from knockon.studies.engine.jobs import Job
from knockon.studies.engine.measures import check_measure, totals
from knockon.studies.engine.plan import Plan, ScenarioSource, at, planned
from knockon.studies.engine.running import Engine, Progress
from knockon.studies.risk.catalogue import Catalogue, read_catalogue
from knockon.studies.risk.curves import add_risk
from knockon.studies.risk.settings import Risk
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
    workers: int | None = None,
    scheduler: Any = None,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run each event on the scenario's table and model, and weigh the losses by how often they happen.

    events: a file or frame with `event`, `frequency` and a shock's fields, a row for each shock; or damage with
    a row for each event and a column for each region, as CLIMADA's `Impact.impact_at_reg()` gives it; or a
    hazard map with a layer for each event, for which `shock` gives `exposure` and `curve`.
    frequency: times a year, if `events` lacks it: a number, one for each event, a series by event, or a file.
    shock: fields that all shocks share, such as `{"days": 20, "capital_ratio": 3}`.
    unit: of the damage, such as "USD".
    regions: where the columns belong that are no region of the table, such as `{"*": "ROW"}`.
    interpolate: between the events' return periods, as CLIMADA does. Left out: the curve's steps.
    measure: what the curves are of: any amount that a sweep gives. Left out: `gross_loss`, never negative.
    These override the scenario's `risk` keys. The last four arguments are those of `sweep`.
    """
    engine = Engine(workers, scheduler, output, progress)
    with planned(scenario, "risk") as plan:
        given = {"events": events, "frequency": frequency, "shock": shock, "unit": unit, "regions": regions}
        settings = _settings(
            plan, given | {"return_periods": return_periods, "interpolate": interpolate, "measure": measure}
        )
        with at("risk"):
            check_measure(settings.measure, plan.case.model.name)
        catalogue = read_catalogue(settings, plan.economy)
        gathered = engine.run(plan, {"event": len(catalogue.events)}, lambda: _jobs(plan, catalogue))

        notes = [*plan.notes, *catalogue.notes, "Each event is run by itself, on an economy at its baseline."]
        if plan.case.shocks and settings.events is not plan.case.shocks[0].hazard:
            notes.append(
                "The scenario's `shocks` are not used here: `risk.shock` holds what all events share."
            )
        # What a run says of its own damage is no note on the study.
        gathered.notes = {
            note: runs for note, runs in gathered.notes.items() if not note.startswith("Damage as")
        }
        text = replace(plan, case=replace(plan.case, shocks=())).text(risk=dict(settings))
        data = gathered.dataset("risk", plan.case.model.name, text, notes)
        label(data, "event", catalogue.events, "event")
        put(
            data,
            "frequency",
            Variable(("event",), "1/year", "how often the event happens"),
            catalogue.frequency,
        )
        damage = [
            sum(shock.damage or 0.0 for shock in catalogue.shocks(n)) for n in range(len(catalogue.events))
        ]
        if any(damage):
            put(data, "damage", Variable(("event",), AMOUNT, "assets destroyed"), damage)
        if settings.measure not in data:
            raise InputError(f"risk: no event gives the measure {settings.measure}. Choose another.")
        add_risk(data, settings.measure, sorted(set(settings.return_periods)), settings.interpolate)
    return engine.finish(data)


def _settings(plan: Plan, given: Mapping[str, Any]) -> Risk:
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


def _jobs(plan: Plan, catalogue: Catalogue) -> Iterator[Job]:
    for number, event in enumerate(catalogue.events):
        yield Job((number,), f"event {event}", replace(plan.case, shocks=catalogue.shocks(number)), totals)
