"""Risk: from events with yearly frequencies to expected annual loss, exceedance curves and return periods."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from knockon.arrays import Floats
from knockon.errors import InputError
from knockon.files import PathLike
from knockon.readers.scenario_file import beside
from knockon.results.variables import AMOUNT, Variable
from knockon.studies.engine.gathering import label, put
from knockon.studies.engine.jobs import Job
from knockon.studies.engine.measures import PARTS, totals
from knockon.studies.engine.plan import Plan, ScenarioSource, at, planned
from knockon.studies.engine.running import Engine, Progress
from knockon.studies.risk.catalogue import Catalogue, read_catalogue
from knockon.studies.risk.settings import Risk
from knockon.studies.study import Study

ROUNDING = 1e-9  # a hundred frequencies of 0.001 must reach 0.1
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
    workers: int | None = None,
    scheduler: Any = None,
    output: PathLike | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run each event on the scenario's table and model, and weigh the losses by how often they happen.

    events: a file or frame with `event`, `frequency` and a shock's fields, a row for each shock; or damage with
    a row for each event and a column for each region, as CLIMADA's `Impact.impact_at_reg()` gives it.
    frequency: times a year, if `events` lacks it: a number, one for each event, a series by event, or a file.
    shock: fields that all shocks share, such as `{"days": 20, "capital_ratio": 3}`.
    unit: of the damage, such as "USD".
    regions: where the columns belong that are no region of the table, such as `{"*": "ROW"}`.
    These override the scenario's `risk` keys. The last four arguments are those of `sweep`.
    """
    engine = Engine(workers, scheduler, output, progress)
    with planned(scenario, "risk") as plan:
        given = {"events": events, "frequency": frequency, "shock": shock, "unit": unit, "regions": regions}
        settings = _settings(plan, given | {"return_periods": return_periods})
        catalogue = read_catalogue(settings, plan.economy)
        gathered = engine.run(plan, {"event": len(catalogue.events)}, lambda: _jobs(plan, catalogue))

        notes = [*plan.notes, *catalogue.notes, "Each event is run by itself, on an economy at its baseline."]
        if plan.case.shocks:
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
        _add_risk(data, sorted(set(settings.return_periods)))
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
    if "events" not in keys:
        raise InputError("no events are given. Add `risk: {events: events.csv}`, or pass them with --events.")
    with at("risk"):
        return Risk(**keys)


def _jobs(plan: Plan, catalogue: Catalogue) -> Iterator[Job]:
    for number, event in enumerate(catalogue.events):
        yield Job((number,), f"event {event}", replace(plan.case, shocks=catalogue.shocks(number)), totals)


def _add_risk(data: xr.Dataset, periods: Sequence[float]) -> None:
    """Events that failed or never happen are in no curve."""
    counted = ((data["failure"] == "") & (data["frequency"] > 0)).to_numpy()
    frequency = data["frequency"].to_numpy()[counted]
    label(data, "part", PARTS, "part of the loss")
    label(data, "rank", np.arange(1, len(frequency) + 1), "rank of the event's loss, from the largest")
    label(data, "return_period", periods, "return period", "year")
    for prefix, dims in (("", ("part",)), ("region_", ("part", "region"))):
        losses = np.stack([data[f"{prefix}{part}_loss"].to_numpy()[counted].T for part in PARTS])
        ranked, exceeded = exceedance(losses, frequency)
        for name, more, units, long_name, values in (
            (
                "expected_annual_loss",
                (),
                "{unit} per year",
                "expected annual loss",
                (losses * frequency).sum(axis=-1),
            ),
            ("exceedance_loss", ("rank",), AMOUNT, "the events' losses, from the largest", ranked),
            (
                "exceedance_frequency",
                ("rank",),
                "1/year",
                "frequency of a loss at least this large",
                exceeded,
            ),
            (
                "return_period_loss",
                ("return_period",),
                AMOUNT,
                "loss reached or exceeded once in the return period, on average",
                np.stack([loss_once_in(years, ranked, exceeded, frequency) for years in periods], axis=-1),
            ),
        ):
            put(data, prefix + name, Variable(dims + more, units, long_name), values)


def exceedance(losses: Floats, frequency: Floats) -> tuple[Floats, Floats]:
    """Along the last axis: the losses from the largest, and how often a year each is reached or exceeded."""
    order = np.argsort(-losses, axis=-1, kind="stable")
    ranked, summed = np.take_along_axis(losses, order, axis=-1), np.cumsum(frequency[order], axis=-1)
    last_of_equals = np.where(np.diff(ranked, append=-np.inf) != 0, summed, np.inf)
    return ranked, np.minimum.accumulate(last_of_equals[..., ::-1], axis=-1)[..., ::-1]


def loss_once_in(years: float, ranked: Floats, exceeded: Floats, frequency: Floats) -> Floats:
    """The largest loss reached at least once in `years`: 0 if no event is that frequent, NaN if none is that rare."""
    if not len(frequency) or frequency.min() * years > 1 + ROUNDING:
        return np.full(ranked.shape[:-1], np.nan)
    reached = exceeded * years >= 1 - ROUNDING
    first = np.take_along_axis(ranked, reached.argmax(axis=-1)[..., None], axis=-1)[..., 0]
    return np.where(reached.any(axis=-1), first, 0.0)
